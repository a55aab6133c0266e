"""One sample's alignments, in however many files and libraries."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arcsv.errors import ArcsvError, raise_if_any
from arcsv.genome.contigs import is_primary
from arcsv.genome.region import Region, match_contig, merge_regions, other_build
from arcsv.genome.scales import NEARBY, NEIGHBOURHOOD
from arcsv.reads._scanner import Scanner
from arcsv.reads.alignments import Alignments
from arcsv.reads.arrays import Ints, encode
from arcsv.reads.columns import Flag, Reads
from arcsv.reads.contents import read_contents
from arcsv.reads.deep_bins import AMPLICON_FACTOR, BIN, BIN_SHIFT, too_deep
from arcsv.reads.excerpts import Piece
from arcsv.reads.files import Problems, Stamp, stamp
from arcsv.reads.lanes import number_lanes
from arcsv.reads.reference import Reference

OTHER_SAMPLE = -1  # stands for the library of another sample's read group

SKIPPED_FLAGS = {
    "secondary": Flag.SECONDARY,
    "failed_qc": Flag.QC_FAIL,
    "duplicate": Flag.DUPLICATE,
    "other_sample": Flag.OTHER_SAMPLE,
}


@dataclass(frozen=True)
class ReadLimits:
    """What a fetch must know of the sample. The defaults serve until it has been sampled."""

    reads_per_base: float = 0.25
    max_reads_per_bin: int = 10_000
    use_qualities: bool = True


@dataclass(frozen=True)
class Fetched:
    reads: Reads
    high_depth: list[Region]  # too deep to use; their reads are left out
    skipped: Ints  # two rows, the start and the flags of the records that those leave out
    unkept: Ints  # two rows, the start and MAPQ of reads that count for the depth but are left out
    level: float = 1.0  # the normal depth of the contig, over the sample's

    def counts(self, region: Region) -> Counter[str]:
        """What became of the records that start in the region."""
        reads = self.reads[self.reads.starting_in(region.start, region.end)]
        counts = Counter(used=len(reads), unmapped=int(np.count_nonzero(reads.has(Flag.UNMAPPED))))
        counts["used"] -= counts["unmapped"]
        # These are used, but as single reads.
        lost = reads[reads.mate_contig_id | reads.mate_start < 0]
        mated = lost.has(Flag.PAIRED) & ~lost.has(Flag.UNMAPPED | Flag.MATE_UNMAPPED)
        counts["mate_unplaced"] = int(np.count_nonzero(mated))
        starts, flags = self.skipped
        flags = flags[(starts >= region.start) & (starts < region.end)]
        for reason, flag in SKIPPED_FLAGS.items():
            others = flags[flags & int(flag) == 0]
            counts[reason], flags = len(flags) - len(others), others
        return counts


class Sample:
    def __init__(self, files: Sequence[Alignments], reference: Reference, name: str | None) -> None:
        self.files, self.reference = files, reference
        self.name = _choose_name(files, name)
        self.lengths: dict[str, int] = {}
        self._numbers = [self._add_contigs(file) for file in files]
        self.contigs = list(self.lengths)
        self.contig_ids = {contig: number for number, contig in enumerate(self.contigs)}
        self.shared = {c for c, length in self.lengths.items() if reference.has(c, length)}
        self.primary = {contig for contig in self.shared if is_primary(contig)}
        self.groups: list[str] = []  # the libraries that the headers name
        self._occupied = list(map(self._occupied_by, files, self._numbers))
        self.lanes = number_lanes(files, self._occupied)
        self._numbering = [
            (
                np.array([self.contig_ids[c] for c in numbers], np.int32),
                *self._groups_of(file),
                lane,
            )
            for file, numbers, lane in zip(files, self._numbers, self.lanes, strict=True)
        ]

    def occupied(self) -> list[Region]:
        """Regions that hold all reads on the reference's primary contigs, in header order."""
        regions = merge_regions(region for regions in self._occupied for region in regions)
        return sorted(regions, key=lambda region: self.contig_ids[region.contig])

    def _occupied_by(self, file: Alignments, numbers: Mapping[str, int]) -> list[Region]:
        return merge_regions(
            Region(contig, max(start, 0), min(end, self.lengths[contig]))
            for contig, number in numbers.items()
            if contig in (self.primary or self.shared)
            for start, end in file.index.occupied.get(number, ())
        )

    def fetch(self, region: Region, limits: ReadLimits, share: float = 1.0) -> Fetched:
        """The reads that start in the region, widened to whole bins.

        Only a `share` of the fragments is kept, chosen by name and so the same in every fetch.
        """
        start = (piece := _whole_bins(region)).start
        reads, scanner = self._scanned(region.contig, piece, limits, share)
        deep = too_deep(reads, scanner.depth, start, limits.max_reads_per_bin, self.reference)
        unkept = scanner.unkept[:, : scanner.unkept_count]
        high_depth = []
        if deep.any():
            dropped = deep[(reads.start - start) >> BIN_SHIFT]
            counted = dropped & ~reads.has(Flag.UNMAPPED | Flag.SUPPLEMENTARY)
            unkept = np.hstack([unkept, [reads.start[counted], reads.mapq[counted]]])
            reads = reads[~dropped]
            deep_starts = (start + BIN * np.flatnonzero(deep)).tolist()
            high_depth = merge_regions(Region(region.contig, at, at + BIN) for at in deep_starts)
        return Fetched(reads, high_depth, scanner.skipped[:, : scanner.skipped_count], unkept)

    def distant_reads(self, region: Region, limits: ReadLimits) -> Reads:
        """Those that start in a short region and have their mates far away, however deep it is."""
        return self._scanned(region.contig, Piece(region.start, region.end, True), limits, 1.0)[0]

    @property
    def keeps_excerpts(self) -> bool:
        return any(file.keeps_excerpts for file in self.files)

    def keep(self, tile: Region, regions: Iterable[Region]) -> None:
        """Has the regions and the tile's distant reads at hand for later stages."""
        pieces = [Piece(tile.start, tile.end + NEARBY, True), *map(_whole_bins, regions)]
        for file, numbers in zip(self.files, self._numbers, strict=True):
            if file.keeps_excerpts and tile.contig in numbers:
                file.keep(numbers[tile.contig], tile, pieces)

    def _scanned(
        self, contig: str, piece: Piece, limits: ReadLimits, share: float
    ) -> tuple[Reads, Scanner]:
        start, end, distant = piece
        expected = int(1.25 * limits.reads_per_base * (end - start))
        most, skip = AMPLICON_FACTOR * limits.max_reads_per_bin, sum(SKIPPED_FLAGS.values())
        choice = skip, limits.use_qualities, share, NEARBY * distant
        scanner = Scanner(start, end, expected, BIN_SHIFT, most, *choice)
        for file, numbers, numbering in zip(
            self.files, self._numbers, self._numbering, strict=True
        ):
            if (number := numbers.get(contig)) is not None:
                scanner.begin_file(number, *numbering)
                file.scan(scanner, number, piece)
        if scanner.has_equals and contig in self.shared:
            scanner.fill_equals(encode(self.reference.fetch(contig, start, end + NEIGHBOURHOOD)))
        table = scanner.table[:, : scanner.count]
        reads = Reads(contig, self.contig_ids[contig], scanner.data, table)
        if len(self.files) > 1:
            reads = reads[np.argsort(reads.start, kind="stable")]
        return reads, scanner

    def _add_contigs(self, file: Alignments) -> dict[str, int]:
        """The file's number for each of its contigs, spelled as in the first file that has it."""
        numbers = {}
        for number, (contig, length) in enumerate(file.lengths.items()):
            known = match_contig(contig, self.lengths)
            name = contig if known is None or known in file.lengths or known in numbers else known
            self.lengths.setdefault(name, length)
            numbers[name] = number
        return numbers

    def _groups_of(self, file: Alignments) -> tuple[dict[bytes, int], int]:
        """The library of each read group in a file, and that of reads without one."""

        def number(library: str) -> int:
            if library not in self.groups:
                self.groups.append(library)
            return self.groups.index(library)

        groups = {
            group["ID"].encode(): number(group.get("LB", group["ID"]))
            if group.get("SM", self.name) == self.name
            else OTHER_SAMPLE
            for group in file.read_groups
        }
        if len(libraries := set(groups.values())) == 1 and OTHER_SAMPLE not in libraries:
            return {}, libraries.pop()  # no need to look at any read's tags
        return groups, OTHER_SAMPLE if OTHER_SAMPLE in libraries else number(file.path.name)


def _whole_bins(region: Region) -> Piece:
    return Piece(region.start // BIN * BIN, -(-region.end // BIN) * BIN)


def open_files(paths: Sequence[Path], reference_path: Path) -> tuple[list[Alignments], Reference]:
    """Open the inputs, and report everything that is wrong with any of them."""
    problems = Problems()
    reference = problems.attempt(Reference, reference_path)
    files, seen = [], dict[Stamp, Path]()
    for path in paths:
        if problems.attempt(read_contents, path) is None:
            continue
        if (identity := stamp(path)) in seen:
            problems.append(
                f"{seen[identity]} and {path} are the same file, whose reads would count twice. "
                "Give it once."
            )
        elif reference is not None:
            files.append(Alignments(path, reference))
            problems.attempt(_check_build, files[-1], reference)
        seen[identity] = path
    raise_if_any(problems)
    assert reference is not None
    return files, reference


def sample_names(file: Alignments) -> list[str]:
    return list(dict.fromkeys(group["SM"] for group in file.read_groups if "SM" in group))


def _choose_name(files: Sequence[Alignments], wanted: str | None) -> str:
    names = list(dict.fromkeys(name for file in files for name in sample_names(file)))
    where = ", ".join(str(file.path) for file in files)
    if wanted is None and len(names) > 1:
        raise ArcsvError(f"{where} holds the samples {', '.join(names)}. Pick one with --sample.")
    if wanted is not None and names and wanted not in names:
        raise ArcsvError(f"{where} has no sample {wanted}. Pick one of {', '.join(names)}.")
    return wanted or (names[0] if names else files[0].path.stem)


def _check_build(file: Alignments, reference: Reference) -> None:
    remedy = "Give the reference that the reads were aligned to."
    if not any(match_contig(contig, reference.lengths) for contig in file.lengths):
        raise ArcsvError(
            f"{file.path} and {reference.path} share no contig: one begins with "
            f"{next(iter(file.lengths))}, the other with {next(iter(reference.lengths))}. {remedy}"
        )
    if differing := other_build(file.lengths, reference.lengths):
        contig, name = differing
        raise ArcsvError(
            f"{contig} has {file.lengths[contig]:,} bases in {file.path} but "
            f"{reference.lengths[name]:,} in {reference.path}, so they are different builds. "
            + remedy
        )
    file.check_decodable()
