"""One sample's alignments, in however many files and libraries."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arcsv.errors import ArcsvError, raise_if_any
from arcsv.genome.region import Region, match_contig, merge_regions
from arcsv.reads._scanner import Scanner
from arcsv.reads.alignments import Alignments
from arcsv.reads.arrays import Ints
from arcsv.reads.columns import Flag, Reads
from arcsv.reads.reference import Reference

BIN_SHIFT = 10  # piles are found, and skipped, in bins of 1,024 bases
BIN = 1 << BIN_SHIFT
OTHER_SAMPLE = -1

SKIPPED_FLAGS = {
    "secondary": Flag.SECONDARY,
    "failed_qc": Flag.QC_FAIL,
    "duplicate": Flag.DUPLICATE,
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
    piles: list[Region]  # too deep to use; their reads are left out
    skipped: dict[str, Ints]  # the starts of the records left out for each other reason

    def counts(self, region: Region) -> Counter[str]:
        """What became of the records that start in the region."""
        reads = self.reads[self.reads.starting_in(region.start, region.end)]
        counts = Counter(used=len(reads), unmapped=int(np.count_nonzero(reads.has(Flag.UNMAPPED))))
        counts["used"] -= counts["unmapped"]
        for reason, starts in self.skipped.items():
            counts[reason] = int(np.count_nonzero((starts >= region.start) & (starts < region.end)))
        return counts


class Sample:
    def __init__(self, files: Sequence[Alignments], reference: Reference, name: str | None) -> None:
        self.files, self.reference = files, reference
        self.name = _choose_name(files, name)
        self.lengths = {contig: length for file in files for contig, length in file.lengths.items()}
        self.contigs = list(self.lengths)
        self.contig_ids = {contig: number for number, contig in enumerate(self.contigs)}
        self.shared = {contig for contig in self.contigs if match_contig(contig, reference.lengths)}
        self.groups: list[str] = []  # the libraries that the headers name
        self._numbering = [
            (np.array([self.contig_ids[c] for c in file.lengths], np.int32), *self._groups_of(file))
            for file in files
        ]
        self._mixed = any(OTHER_SAMPLE in groups.values() for _, groups, _ in self._numbering)

    def occupied(self) -> list[Region]:
        """Regions that hold all reads on the contigs that the reference has, in header order."""
        regions = merge_regions(
            Region(contig, max(start, 0), min(end, self.lengths[contig]))
            for file in self.files
            for number, contig in enumerate(file.lengths)
            if number in file.index and contig in self.shared
            for start, end in file.index[number].occupied
        )
        return sorted(regions, key=lambda region: self.contig_ids[region.contig])

    def fetch(self, region: Region, limits: ReadLimits) -> Fetched:
        """The reads that start in the region, widened to whole bins."""
        start, end = region.start // BIN * BIN, -(-region.end // BIN) * BIN
        expected = int(1.25 * limits.reads_per_base * (end - start))
        skip = sum(SKIPPED_FLAGS.values())
        scanner = Scanner(
            start, end, expected, BIN_SHIFT, limits.max_reads_per_bin, skip, limits.use_qualities
        )
        for file, numbering in zip(self.files, self._numbering, strict=True):
            if (number := file.file.get_tid(region.contig)) >= 0:
                scanner.begin_file(number, *numbering)
                file.scan(scanner, number, start, end)
        table = scanner.table[:, : scanner.count]
        reads = Reads(region.contig, self.contig_ids[region.contig], scanner.data, table)
        if len(self.files) > 1:
            reads = reads[np.argsort(reads.start, kind="stable")]
        starts, flags = scanner.skipped[:, : scanner.skipped_count]
        skipped: dict[str, Ints] = {}
        for reason, flag in SKIPPED_FLAGS.items():
            chosen = flags & int(flag) != 0
            skipped[reason], starts, flags = starts[chosen], starts[~chosen], flags[~chosen]
        if self._mixed:
            skipped["other_sample"] = reads.start[reads.group == OTHER_SAMPLE]
            reads = reads[reads.group != OTHER_SAMPLE]
        deep = scanner.depth > limits.max_reads_per_bin
        if deep.any():
            reads = reads[~deep[(reads.start - start) >> BIN_SHIFT]]
        pile_starts = (start + BIN * np.flatnonzero(deep)).tolist()
        piles = merge_regions(Region(region.contig, at, at + BIN) for at in pile_starts)
        return Fetched(reads, piles, skipped)

    def _groups_of(self, file: Alignments) -> tuple[dict[bytes, int], int]:
        """The library of each read group in a file, and that of reads without one."""

        def number(library: str) -> int:
            if library not in self.groups:
                self.groups.append(library)
            return self.groups.index(library)

        groups = {
            str(group["ID"]).encode(): number(str(group.get("LB", group["ID"])))
            if str(group.get("SM", self.name)) == self.name
            else OTHER_SAMPLE
            for group in file.read_groups
        }
        if len(libraries := set(groups.values())) == 1 and OTHER_SAMPLE not in libraries:
            return {}, libraries.pop()  # no need to look at any read's tags
        return groups, OTHER_SAMPLE if OTHER_SAMPLE in libraries else number(file.path.name)


def open_files(paths: Sequence[Path], reference_path: Path) -> tuple[list[Alignments], Reference]:
    """Open the inputs, and report everything that is wrong with any of them."""
    reference = Reference(reference_path)
    files, problems = [], []
    for path in paths:
        try:
            files.append(Alignments(path, reference))
            problems += _build_mismatches(files[-1], reference)
        except ArcsvError as error:
            problems.append(str(error))
    raise_if_any(problems)
    return files, reference


def sample_names(file: Alignments) -> list[str]:
    return list(dict.fromkeys(str(group["SM"]) for group in file.read_groups if "SM" in group))


def _choose_name(files: Sequence[Alignments], wanted: str | None) -> str:
    names = list(dict.fromkeys(name for file in files for name in sample_names(file)))
    where = ", ".join(str(file.path) for file in files)
    if wanted is None and len(names) > 1:
        raise ArcsvError(f"{where} holds the samples {', '.join(names)}. Pick one with --sample.")
    if wanted is not None and names and wanted not in names:
        raise ArcsvError(f"{where} has no sample {wanted}. Pick one of {', '.join(names)}.")
    return wanted or (names[0] if names else files[0].path.stem)


def _build_mismatches(file: Alignments, reference: Reference) -> list[str]:
    remedy = "Give the reference that the reads were aligned to."
    matched = {c: name for c in file.lengths if (name := match_contig(c, reference.lengths))}
    if not matched:
        return [
            f"{file.path} and {reference.path} share no contig: one begins with "
            f"{next(iter(file.lengths))}, the other with {next(iter(reference.lengths))}. {remedy}"
        ]
    return [
        f"{contig} has {file.lengths[contig]:,} bases in {file.path} but "
        f"{reference.lengths[name]:,} in {reference.path}, so they are different builds. {remedy}"
        for contig, name in matched.items()
        if file.lengths[contig] != reference.lengths[name]
    ][:1]
