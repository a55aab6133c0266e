"""The report of a cohort's VCF: its loci, the frequencies of their classes, and its samples."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from xml.etree.ElementTree import Element

from arcsv.cohort.overview import CohortLocus, Overview, SampleCounts, outliers, read_overview
from arcsv.report.colours import BLOCK_COLOURS, BLOCK_GREY
from arcsv.report.page import data_script, table_of, tag, write_page
from arcsv.report.run_calls import listed_locus
from arcsv.signals.signal import Row

FREQUENCY_BINS = {0: "under 1%", 0.01: "1-5%", 0.05: "5-50%", 0.5: "50% up"}
NO_CARRIER, ONE_CARRIER = "no carrier", "one carrier"


def write_cohort_report(vcf: Path, path: Path) -> None:
    cohort = read_overview(vcf)
    title = f"arcsv cohort: {vcf.name}"
    sections = {
        "loci": ("Loci", _loci(cohort.loci)),
        "frequencies": ("Allele frequencies", _frequencies(cohort.loci)),
        "samples": ("Samples", _samples(cohort.samples)),
    }
    if cohort.unusable:
        rows: list[Row] = [{"id": locus.id, "reason": locus.reason} for locus in cohort.unusable]
        sections["unusable"] = "Unusable loci", iter([table_of(rows, vcf.name)])
    body = [
        tag("h1", title),
        table_of([_totals(cohort)]),
        *_warnings(cohort.samples),
        tag("nav", *(tag("a", name, href=f"#{key}") for key, (name, _) in sections.items())),
        *(tag("section", tag("h2", name), *parts, id=k) for k, (name, parts) in sections.items()),
    ]
    write_page(path, title, body, "diagram.js", "cohort.js")


def _totals(cohort: Overview) -> Row:
    genotypes = len(cohort.samples) * len(cohort.loci)
    missing = sum(locus.missing for locus in cohort.loci)
    return {
        "samples": len(cohort.samples),
        "loci": len(cohort.loci),
        "with_a_passing_carrier": sum(map(_is_carried, cohort.loci)),
        "median_variants_a_sample": round(median(sample.variants for sample in cohort.samples)),
        "percent_genotyped": round(100 * (1 - missing / genotypes), 1) if genotypes else None,
    }


def _is_carried(locus: CohortLocus) -> bool:
    return locus.carriers > 0 and locus.call.passed


def _warnings(samples: Sequence[SampleCounts]) -> Iterator[Element]:
    if odd := outliers(samples):
        texts = (f"{s.name} has {s.variants:,} variants, far from the others' counts." for s in odd)
        yield tag("ul", *(tag("li", text) for text in texts), class_="warnings")


def _frequencies(loci: Sequence[CohortLocus]) -> Iterator[Element]:
    bounds, labels = list(FREQUENCY_BINS), list(FREQUENCY_BINS.values())
    classes: dict[str, Counter[str]] = defaultdict(Counter)
    for locus in (locus for locus in loci if locus.call.passed):
        label = labels[bisect_right(bounds, locus.frequency or 0) - 1]
        classes[locus.call.sv_class][
            {0: NO_CARRIER, 1: ONE_CARRIER}.get(locus.carriers, label)
        ] += 1
    columns = NO_CARRIER, ONE_CARRIER, *labels
    rows: list[Row] = [
        {"class": name, "loci": counts.total(), **{label: counts[label] for label in columns}}
        for name, counts in sorted(classes.items(), key=lambda item: (-item[1].total(), item[0]))
    ]
    note = "Passing loci. Those with two or more carriers are sorted by the variant's frequency."
    yield tag("p", note, class_="note")
    yield from [table_of(rows)] if rows else []


def _samples(samples: Sequence[SampleCounts]) -> Iterator[Element]:
    note = "The first four counts are of passing calls. No other sample has a private variant."
    yield tag("p", note, class_="note")
    rows: list[Row] = [
        {
            "sample": sample.name,
            "variants": sample.variants,
            "heterozygous": sample.heterozygous,
            "homozygous": sample.homozygous,
            "private": sample.private,
            "filtered": sample.filtered,
            "without_genotype": sample.missing,
        }
        for sample in samples
    ]
    yield table_of(rows, most=len(rows))


def _loci(loci: Sequence[CohortLocus]) -> Iterator[Element]:
    frequency = {"type": "number", "min": 0, "max": 1, "step": "any", "placeholder": "0.01"}
    yield tag(
        "div",
        tag("input", id="search", type="search", placeholder="id, gene, sample or chr1:1-2,000"),
        tag("label", "class ", tag("select", id="class")),
        tag("label", "frequency at most ", tag("input", id="rarest", **frequency)),
        tag("button", "previous", id="previous"),
        tag("button", "next", id="next"),
        tag("span", id="count", role="status"),
        class_="controls",
    )
    yield tag("noscript", "This table needs JavaScript. The loci are also in the VCF.")
    yield tag("div", tag("table", tag("thead"), tag("tbody"), id="call-table"), class_="table")
    rows = list(map(_shown, loci))
    fields = list(rows[0]) if rows else []
    values = [list(row.values()) for row in rows]
    yield data_script(
        {"fields": fields, "loci": values, "colours": BLOCK_COLOURS, "grey": BLOCK_GREY}
    )


def _shown(locus: CohortLocus) -> dict[str, object]:
    listed = listed_locus(locus.call, given=False)._asdict()
    kept = ("id", "places", "size", "reference", "structure", "lengths", "joins", "consequences")
    return {key: listed[key] for key in kept} | {
        "svClass": locus.call.sv_class,
        "frequency": locus.frequency,
        "carriers": locus.carriers,
        "names": locus.named_carriers,
        "missing": locus.missing,
        "filter": ";".join(locus.call.filters) or "PASS",
    }
