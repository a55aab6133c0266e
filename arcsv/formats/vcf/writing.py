"""`arcsv_out.vcf` and its other forms: sorted VCF 4.2, for one sample or many."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.formats.table.cells import UNUSABLE
from arcsv.formats.vcf.compression import vcf_file
from arcsv.formats.vcf.header import header_lines
from arcsv.formats.vcf.samples import call_info, sample_columns, status_of, value_of
from arcsv.formats.vcf.sites import Form, Info, Site, base_at, can_spell, sites_of
from arcsv.formats.vcf.text import contig_text, id_text, prose_text
from arcsv.genome.call import Call, CallSet, UnusableLocus
from arcsv.genome.sequence import Genome

VCF_NAME = "arcsv_out.vcf"
NO_CONTIG = "unknown"  # where a locus is filed that does not even name its contig
MAX_POSITION = 2**31 - 2  # the last that VCF has room for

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
    lengths = samples[0].contigs
    loci = list(zip(*(sample.calls for sample in samples), strict=True))
    # Genotypes are spelled only as each line is written, since a cohort has millions of them.
    records = [*_called(loci, genome, form), *_unusable(samples, lengths, genome)]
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
    named = reference.absolute().as_uri() if isinstance(reference, Path) else reference
    columns = dict.fromkeys(c for calls in loci for call in calls for c, _ in call.listed)
    header = header_lines(contigs, filters, names, named, columns, notes)
    with vcf_file(path) as file:
        file.writelines(f"{line}\n" for line in header)
        file.writelines(f"{_line(site, calls, len(samples))}\n" for site, calls in records)


def _called(loci: Sequence[_Locus], genome: Genome, form: Form) -> Iterator[tuple[Site, _Locus]]:
    for calls in loci:
        best = best_carrier(calls)
        yield from ((site, calls) for site in sites_of(best.id, best.variant, genome, form))
    if form == "sequence" and (left := sum(not can_spell(best_carrier(c).variant) for c in loci)):
        logging.getLogger(__name__).warning(
            f"{left} calls stay symbolic or breakends: their alleles are very long or unbounded."
        )


def _unusable(
    samples: Sequence[CallSet], lengths: Mapping[str, int], genome: Genome
) -> Iterator[tuple[Site, _Locus]]:
    def site(locus: UnusableLocus) -> Site:
        contig, position, base = locus.contig or NO_CONTIG, max(locus.position, 1), "N"
        position = min(position, lengths.get(contig, MAX_POSITION))
        if contig in lengths:
            with suppress(ArcsvError):  # it may be unusable because the reference lacks its contig
                base = base_at(genome, contig, position)
        info: Info = {"REASON": prose_text(locus.reason)}
        return Site(contig, position, id_text(locus.id), base, "<UNUSABLE>", info)

    return ((site(locus), ()) for locus in samples[0].unusable)


def best_carrier(calls: Sequence[Call]) -> Call:
    """The sample that speaks for a record: its most convincing carrier."""
    return max(calls, key=lambda c: (bool(c.genotype.copies), c.passed, c.quality or 0))


def _line(site: Site, calls: _Locus, sample_count: int) -> str:
    info, quality, status, samples = site.info, None, UNUSABLE, ["GT", *["./."] * sample_count]
    if calls:
        best = best_carrier(calls)
        quality, status, samples = (
            best.quality,
            status_of(best),
            sample_columns(calls, site.junction),
        )
        info = info | call_info(best, calls, whole=site.junction is None)
        info |= _allele_counts(calls) if sample_count > 1 else {}
    keys = ";".join(
        key if value is True else f"{key}={value_of(value)}"
        for key, value in info.items()
        if value is not False and value not in (None, "", ())
    )
    columns = (contig_text(site.contig), site.position, site.id, site.ref, site.alt, quality)
    return "\t".join(map(value_of, (*columns, status, keys, *samples)))


def _allele_counts(calls: _Locus) -> Info:
    called = [call.genotype for call in calls if call.genotype.copies is not None]
    copies = sum(g.copies or 0 for g in called)
    alleles = sum(g.ploidy - g.unknown_alleles for g in called)
    return {"AC": copies, "AN": alleles, "AF": f"{copies / alleles:.6g}" if alleles else None}
