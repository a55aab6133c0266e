"""`report.html`: a run's genome, its calls, their classes, its libraries, and what it skipped."""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from xml.etree.ElementTree import Element

from arcsv.errors import ArcsvError
from arcsv.explain.stages import library_rows
from arcsv.formats.bed import bed_rows, region_of
from arcsv.formats.depth import read_copy_number
from arcsv.formats.run_check import check_run
from arcsv.formats.run_folder import SKIPPED_NAME, run_file
from arcsv.formats.table.files import TABLE_NAME
from arcsv.formats.vcf.records import read_vcf
from arcsv.formats.vcf.writing import VCF_NAME
from arcsv.pipeline.summary import SampleSummary, Summary, describe_purity, read_summary
from arcsv.reads.quality import library_warnings
from arcsv.report.colours import BLOCK_COLOURS, BLOCK_GREY
from arcsv.report.genome_sketch import genome_sketch
from arcsv.report.page import data_script, table_of, tag, write_page
from arcsv.report.run_calls import ListedCall, ListedLocus, Listing, explain_command, read_listing
from arcsv.report.sketches import insert_sizes
from arcsv.signals.signal import Row

SIZE_BINS = {
    0: "under 50",
    50: "50-99",
    100: "100-299",
    300: "300-999",
    1000: "1-10 kb",
    10_000: "10-100 kb",
    100_000: "100 kb up",
}
SHORTLIST_PICTURES = 20  # each takes a second or two, and adds about 100 kB for each sample
OPEN_SAMPLES = 3  # with more, each one's details are folded away

_FREQUENCY = {"type": "number", "min": 0, "max": 1, "step": "any", "placeholder": "0.01"}


def write_report(folder: Path, path: Path, pictures: int | None = None) -> None:
    """`pictures` says how many of the foremost calls get one. By default only a shortlist's do."""
    summary = read_summary(folder)
    check_run(folder)
    listing, samples = read_listing(folder, summary), summary.samples
    subject = samples[0].name if len(samples) == 1 else f"{len(samples)} samples"
    title = f"arcsv {summary.command}: {subject}"
    most = SHORTLIST_PICTURES * bool(summary.selection) if pictures is None else pictures
    calls = _calls(folder, summary, listing, most)
    sections = {
        "calls": ("Shortlist" if summary.selection else "Calls", calls),
        "classes": ("Passing variants", _classes(summary, listing)),
        "libraries": ("Libraries", _libraries(summary)),
        "skipped": ("Skipped", _skipped(folder, listing)),
    }
    if summary.sources:
        sections["sources"] = "Files used", _sources(summary)
    shared_warnings = len(_run_warnings(summary))
    body = [
        tag("h1", title),
        _genome(folder, samples[0].name, listing),
        table_of([_overview(sample, listing, shared_warnings) for sample in samples]),
        *([_note(describe_purity(summary.tumour))] if summary.tumour else []),
        tag("nav", *(tag("a", name, href=f"#{key}") for key, (name, _) in sections.items())),
        *(tag("section", tag("h2", name), *parts, id=k) for k, (name, parts) in sections.items()),
    ]
    if summary.selection:  # the page opens with the shortlist, and the whole run comes after it
        body.insert(1, body.pop(-len(sections)))
    write_page(path, title, body, "diagram.js", "evidence.js", "saving.js", "calls.js")


def _sources(summary: Summary) -> Iterator[Element]:
    yield table_of([source._asdict() for source in summary.sources])


def _genome(folder: Path, sample: str, listing: Listing) -> Element:
    """A contig that the run's VCF does not declare is as long as what is known to lie on it."""
    tracks, calls = read_copy_number(folder), listing.passing_anywhere()
    lengths = (
        read_vcf(run_file(folder, VCF_NAME))[0].contigs
        if run_file(folder, VCF_NAME).is_file()
        else {}
    )
    reached = [end[:2] for call in calls for end in call.variant.ends]
    for contig, position in [*reached, *((t.contig, int(t.ends.max())) for t in tracks)]:
        lengths[contig] = max(lengths.get(contig, 0), position)
    return genome_sketch(lengths, tracks, calls, sample)


def _overview(sample: SampleSummary, listing: Listing, shared_warnings: int) -> Row:
    return {
        "sample": sample.name,
        "alignments": ", ".join(path.name for path in sample.inputs.alignments),
        "reference": sample.inputs.reference.name,
        "depth": round(sample.model.depth, 1) if sample.model else None,
        "rows": len(listing.calls[sample.name]),
        "passing_variants": len(listing.passing(sample.name)),
        "warnings": len(_warnings(sample)) + shared_warnings,
    }


def _warnings(sample: SampleSummary) -> list[str]:
    return list(library_warnings(sample.model)) if sample.model else ["it has no aligned reads"]


def _run_warnings(summary: Summary) -> list[str]:
    """What else the terminal showed."""
    listed = {text for sample in summary.samples for text in _warnings(sample)}
    return [text for text in summary.warnings if text not in listed]


def _of_sample(summary: Summary, sample: SampleSummary, parts: list[Element]) -> Element:
    if len(summary.samples) == 1:
        return tag("div", *parts)
    unfolded = "open" * (len(summary.samples) <= OPEN_SAMPLES)
    return tag("details", tag("summary", sample.name), *parts, open=unfolded)


def _libraries(summary: Summary) -> Iterator[Element]:
    deviations = summary.settings.discordance_sd
    warnings = [tag("li", f"{s.name}: {text}") for s in summary.samples for text in _warnings(s)]
    warnings += [tag("li", text) for text in _run_warnings(summary)]
    yield tag("ul", *warnings, class_="warnings") if warnings else _note("No warnings.")
    for sample in summary.samples:
        if (model := sample.model) is None:
            continue
        shares: list[Row] = [
            {"library": library.name}
            | {f"{k}_percent": round(100 * v, 2) for k, v in library.orientation_shares.items()}
            for library in model.libraries
        ]
        parts = [table_of(list(library_rows(model, deviations)))]
        parts += [insert_sizes(library, deviations) for library in model.libraries]
        parts += [tag("h3", "Orientations of pairs"), table_of(shares)]
        counts = {k: n for k, n in sample.counts.items() if k.startswith("records_") and n}
        if records := {key.removeprefix("records_"): count for key, count in counts.items()}:
            parts += [tag("h3", "Records"), table_of([dict(Counter(records).most_common())])]
        yield _of_sample(summary, sample, parts)


def _classes(summary: Summary, listing: Listing) -> Iterator[Element]:
    yield _note("By class and size in bases. A complex variant's size is its affected length.")
    bounds, labels = list(SIZE_BINS), list(SIZE_BINS.values())
    for sample in summary.samples:
        sizes = defaultdict(list)
        for locus in listing.passing(sample.name):
            sizes[locus.sv_class].append(locus.size)
        rows: list[Row] = []
        for name, class_sizes in sorted(sizes.items(), key=lambda item: (-len(item[1]), item[0])):
            binned = Counter(labels[bisect_right(bounds, size) - 1] for size in class_sizes if size)
            total: Row = {
                "class": name,
                "count": len(class_sizes),
                "median_size": round(median(class_sizes)) or None,
            }
            rows.append({**total, **{label: binned[label] for label in labels}})
        yield _of_sample(summary, sample, [table_of(rows) if rows else _note("None.")])


def _skipped(folder: Path, listing: Listing) -> Iterator[Element]:
    path, rows = run_file(folder, SKIPPED_NAME), list[Row]()
    bases = 0
    for number, cells in bed_rows(path, {locus.contig for locus in listing.loci}):
        try:
            region = region_of(cells)
        except ArcsvError as error:
            raise ArcsvError(f"{path}, line {number}: {error}. Restore the run's file.") from error
        reason = " ".join(cells[3:]).replace("_", " ")
        rows.append({"region": region, "length": region.length, "reason": reason})
        bases += region.length
    if rows:
        yield _note(f"{len(rows):,} regions of {bases:,} bases were not called in full.")
        yield table_of(rows, SKIPPED_NAME)
    else:
        yield _note("No region was skipped.")
    if listing.unusable:
        yield tag("h3", "Records that could not be genotyped")
        unusable: list[Row] = [
            {"id": u.id, "contig": u.contig, "position": u.position, "reason": u.reason}
            for u in listing.unusable
        ]
        yield table_of(unusable, TABLE_NAME)


def _calls(folder: Path, summary: Summary, listing: Listing, pictures: int) -> Iterator[Element]:
    def choice(name: str) -> Element:
        anything = tag("option", "any")
        anything.set("value", "")
        return tag("label", f"{name} ", tag("select", anything, id=name))

    yield from (_note(f"Chosen by: {criteria}") for criteria in summary.selection)
    yield tag(
        "div",
        tag("label", "sample ", tag("select", id="sample")),
        tag("input", id="search", type="search", placeholder="id, blocks or chr1:1,000-2,000"),
        *map(choice, ("class", "gt", "filter")),
        tag("label", "gene ", tag("input", id="gene", type="search", placeholder="names")),
        *map(choice, ("consequence", "flag", "inheritance", "list")),
        tag("label", "known in at most ", tag("input", id="rarest", **_FREQUENCY)),
        tag("label", "least size ", tag("input", id="least", type="number", min=0)),
        tag("button", "previous", id="previous"),
        tag("button", "next", id="next"),
        tag("button", "save table", id="save"),
        tag("span", id="count", role="status"),
        class_="controls",
    )
    yield tag("noscript", f"This table needs JavaScript. The calls are also in {TABLE_NAME}.")
    yield tag("div", tag("table", tag("thead"), tag("tbody"), id="call-table"), class_="table")
    data = {
        "locusFields": list(map(_camel_case, ListedLocus._fields)),
        "callFields": list(map(_camel_case, ListedCall._fields)),
        "loci": listing.loci,
        "samples": [
            {"name": name, "command": explain_command(folder, summary, name), "calls": calls}
            for name, calls in listing.calls.items()
        ],
        "firstSample": next((name for name, _ in listing.foremost(summary)), None),
        "lists": [source.name for source in summary.sources if source.role.endswith("list")],
        "pictures": _pictures(folder, summary, listing, pictures),
        "colours": BLOCK_COLOURS,
        "grey": BLOCK_GREY,
    }
    yield data_script(data)


def _pictures(folder: Path, summary: Summary, listing: Listing, most: int) -> dict[int, str]:
    if not most:
        return {}
    from arcsv.report.pictures import pictures_of  # matplotlib takes a second to load

    return pictures_of(folder, summary, listing, most)


def _camel_case(name: str) -> str:
    return re.sub("_(.)", lambda match: match[1].upper(), name)


def _note(text: str) -> Element:
    return tag("p", text, class_="note")
