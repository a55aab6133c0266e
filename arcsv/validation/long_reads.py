"""Aligned long reads as the truth."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from pysam import AlignedSegment

from arcsv.errors import ArcsvError
from arcsv.genome.region import Region, match_contig, merge_regions
from arcsv.genome.scales import FLANK
from arcsv.reads.alignments import Alignments
from arcsv.reads.columns import Flag
from arcsv.reads.reference import Reference
from arcsv.reads.sample import open_files
from arcsv.validation.probe import Probe
from arcsv.validation.truth import Witness

MIN_ALIGNED = 200  # shorter pieces are stray hits of repeats in reads from elsewhere
MAX_READS = 60  # for each file and place: enough for both haplotypes, and bounded at any depth
MAX_RECORDS = 5000  # looked at for each place
_UNUSED = Flag.UNMAPPED | Flag.SECONDARY | Flag.QC_FAIL | Flag.DUPLICATE


class LongReads:
    assembled = False

    def __init__(self, paths: Sequence[Path], reference: Reference) -> None:
        self._files, _ = open_files(paths, reference.path)

    def witnesses(self, probes: Iterable[Probe]) -> Iterator[list[Witness]]:
        for probe in probes:
            ends = (Region(end.contig, end.position, end.position) for end in probe.passage.ends)
            regions = merge_regions(end.padded(FLANK) for end in ends)
            found = [(file, read) for file in self._files for read in _reads_in(file, regions)]
            uses = Counter(read.name for _, read in found)  # two files may use one name
            yield [
                read if uses[read.name] == 1 else Witness(f"{file.path}:{read.name}", read.bases)
                for file, read in found
            ]


def _reads_in(file: Alignments, regions: Sequence[Region]) -> list[Witness]:
    """Whole reads, however the aligner has cut them up."""
    try:
        chosen: dict[str, AlignedSegment] = {}
        for region in regions:
            records = [r for r in _records(file, region) if r.query_alignment_length >= MIN_ALIGNED]
            # Those that cover most of the place come first, whichever allele they carry.
            records.sort(key=lambda record: -_overlap(record, region))
            for record in records[:MAX_READS]:
                if record.query_name not in chosen or _is_whole(record):
                    chosen[str(record.query_name)] = record
        whole = {name: _with_all_bases(file, record) for name, record in sorted(chosen.items())}
    except (OSError, ValueError) as error:
        raise ArcsvError(
            f"cannot read {file.path}: {error}. It is corrupt, its index is stale, or it is a CRAM "
            "made with another reference. Check it with `samtools view`, and index it again."
        ) from error
    return [Witness(name, bases) for name, r in whole.items() if (bases := _bases(file, r))]


def _bases(file: Alignments, record: AlignedSegment) -> str:
    """With each `=` spelled out, as `samtools calmd -e` writes it for the reference's base."""
    stored, start = record.query_sequence or "", record.reference_start
    if "=" not in stored:
        return stored
    bases = list(stored)
    under = file.reference.fetch(str(record.reference_name), start, record.reference_end or start)
    for offset, position in record.get_aligned_pairs(matches_only=True):
        if bases[offset] == "=":
            bases[offset] = under[position - start]
    return "".join(bases)


def _records(file: Alignments, region: Region) -> list[AlignedSegment]:
    contig = match_contig(region.contig, file.lengths)
    if contig is None:
        return []
    found = file.file.fetch(contig, region.start, region.end)
    records = [record for record in islice(found, MAX_RECORDS) if not record.flag & _UNUSED]
    if records and all(record.is_paired for record in records):
        raise ArcsvError(
            f"{file.path} holds paired-end reads, which are too short to check a call. "
            "Give long reads or an assembly as --truth."
        )
    return records


def _overlap(record: AlignedSegment, region: Region) -> int:
    """Clipped bases count, or reads with the variant would be the first to be left out."""
    cigar = record.cigartuples or [(0, 0)]
    before, after = (length if code in (4, 5) else 0 for code, length in (cigar[0], cigar[-1]))
    start, end = record.reference_start - before, (record.reference_end or 0) + after
    return min(end, region.end) - max(start, region.start)


def _is_whole(record: AlignedSegment) -> bool:
    return record.query_length == record.infer_read_length()


def _with_all_bases(file: Alignments, record: AlignedSegment) -> AlignedSegment:
    """The primary record in place of a hard-clipped one, if the file has it."""
    if _is_whole(record) or not record.has_tag("SA"):
        return record
    contig, _, rest = str(record.get_tag("SA")).partition(",")  # the primary is listed first
    position = rest.partition(",")[0]
    if not position.isdecimal() or int(position) < 1:
        return record
    others = _records(file, Region(contig, int(position) - 1, int(position)))
    return next((r for r in others if r.query_name == record.query_name and _is_whole(r)), record)
