"""`arcsv_out.vcf` and its other forms: sorted VCF 4.2, for one sample or many."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.formats.table.cells import UNUSABLE
from arcsv.formats.vcf.compression import vcf_file
from arcsv.formats.vcf.header import header_lines
from arcsv.formats.vcf.samples import call_info, sample_columns, status_of, value_of
from arcsv.formats.vcf.sites import Form, Info, Site, base_at, can_spell, sites_of
from arcsv.formats.vcf.text import contig_text, id_text, prose_text
from arcsv.genome.call import Call, CallSet, UnusableLocus, best_carrier
from arcsv.genome.sequence import Genome

VCF_NAME = "arcsv_out.vcf"
NO_CONTIG = "unknown"  # where a locus is filed that does not even name its contig
MAX_POSITION = 2**31 - 2  # the last that VCF has room for
COUNT_KEYS = ("AC", "AN", "AF")

_Locus = Sequence[Call]  # the same locus in each sample


def write_vcf(
    path: Path,
    samples: Sequence[CallSet],
    genome: Genome,
    form: Form = "breakends",
    reference: Path | str = "",
    notes: Sequence[str] = (),
) -> None:
    """Several samples must hold the same loci in the same order.

    A name that ends in .gz gives a compressed file and its index. The last two are for the header.
    """
    names = [sample.sample for sample in samples]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise ArcsvError(f"cannot write {path}: sample {twice[0]} is given twice. Give it once.")
    with vcf_file(path) as file:
        file.writelines(f"{line}\n" for line in vcf_text(samples, genome, form, reference, notes))


def vcf_text(
    samples: Sequence[CallSet],
    genome: Genome,
    form: Form,
    reference: Path | str,
    notes: Sequence[str] = (),
) -> Iterator[str]:
    """The lines that `write_vcf` writes."""
    names, lengths = [sample.sample for sample in samples], samples[0].contigs
    loci = list(zip(*(sample.calls for sample in samples), strict=True))
    # Genotypes are spelled only as each line is written, since a cohort has millions of them.
    records = list(_called(loci, genome, form))
    records += [(unusable_site(locus, lengths, genome), ()) for locus in samples[0].unusable]
    mates = (
        end.contig
        for calls in loci
        for j in best_carrier(calls).variant.junctions
        for end in j.ends
    )
    listed = [*lengths, *(site.contig for site, _ in records), *mates]
    contigs = {name: lengths.get(name) for name in listed}
    rank = {name: index for index, name in enumerate(contigs)}
    records.sort(key=lambda record: (rank[record[0].contig], record[0].position))
    filters = {name for calls in loci for call in calls for name in call.filters}
    columns = dict.fromkeys(c for calls in loci for call in calls for c, _ in call.listed)
    yield from header_lines(contigs, filters, names, reference_text(reference), columns, notes)
    for site, calls in records:
        yield _line(site, calls) if calls else unusable_line(site, len(samples))


def reference_text(reference: Path | str) -> str:
    return reference.absolute().as_uri() if isinstance(reference, Path) else reference


def _called(loci: Sequence[_Locus], genome: Genome, form: Form) -> Iterator[tuple[Site, _Locus]]:
    for calls in loci:
        best = best_carrier(calls)
        yield from ((site, calls) for site in sites_of(best.id, best.variant, genome, form))
    if form == "sequence" and (left := sum(not can_spell(best_carrier(c).variant) for c in loci)):
        logging.getLogger(__name__).warning(
            f"{left} calls stay symbolic or breakends: their alleles are very long or unbounded."
        )


def unusable_site(locus: UnusableLocus, lengths: Mapping[str, int], genome: Genome) -> Site:
    contig, position, base = locus.contig or NO_CONTIG, max(locus.position, 1), "N"
    position = min(position, lengths.get(contig, MAX_POSITION))
    if contig in lengths:
        with suppress(ArcsvError):  # it may be unusable because the reference lacks its contig
            base = base_at(genome, contig, position)
    info: Info = {"REASON": prose_text(locus.reason)}
    return Site(contig, position, id_text(locus.id), base, "<UNUSABLE>", info)


def unusable_line(site: Site, sample_count: int) -> str:
    return record_line(site, None, UNUSABLE, {}, ["GT", *["./."] * sample_count])


def record_line(
    site: Site, quality: object, status: str, info: Info, columns: Sequence[str]
) -> str:
    """`info` follows the site's, and `columns` are FORMAT and the samples."""
    keys = ";".join(
        key if value is True else f"{key}={value_of(value)}"
        for key, value in (site.info | info).items()
        if value is not False and value not in (None, "", ())
    )
    fixed = (contig_text(site.contig), site.position, site.id, site.ref, site.alt, quality)
    return "\t".join([*map(value_of, (*fixed, status, keys)), *columns])


def count_info(counts: Iterable[tuple[int, int]]) -> Info:
    """From each sample's copies of the variant, and its alleles that are known."""
    copies, alleles = map(sum, zip((0, 0), *counts, strict=True))
    frequency = f"{copies / alleles:.6g}" if alleles else None
    return dict(zip(COUNT_KEYS, (copies, alleles, frequency), strict=True))


def _line(site: Site, calls: _Locus) -> str:
    best = best_carrier(calls)
    info = call_info(best, calls, whole=site.junction is None)
    if len(calls) > 1:
        genotypes = (call.genotype for call in calls)
        info |= count_info(
            (g.copies, g.ploidy - g.unknown_alleles) for g in genotypes if g.copies is not None
        )
    return record_line(
        site, best.quality, status_of(best), info, sample_columns(calls, site.junction)
    )
