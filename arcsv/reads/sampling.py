"""Learns a sample's model from windows spread over its genome."""

import logging
import zlib
from collections.abc import Iterator

import numpy as np

from arcsv.errors import ArcsvError
from arcsv.genome.region import Region, grid_cells
from arcsv.reads._pairs import mate_rows
from arcsv.reads.arrays import Floats, Mask
from arcsv.reads.columns import MAX_READ_LENGTH, UNKNOWN_MAPQ, Flag, Reads
from arcsv.reads.deep_bins import BIN
from arcsv.reads.estimation import (
    MIN_PAIRS,
    WINDOW,
    Sampled,
    SampledPairs,
    SampledReads,
    pool_groups,
)
from arcsv.reads.gc_bias import Cells, count_cells, fit_bias
from arcsv.reads.library import SampleModel
from arcsv.reads.mismatches import mismatch_rates
from arcsv.reads.sample import ReadLimits, Sample
from arcsv.settings import Settings

WANTED_PAIRS = 150_000  # pins the density's tails to the one part in 5,000 that is modelled
MIN_WINDOWS = 16  # so that no single odd region sets the depth of a deep sample
MAX_READS = 2_000_000  # ends the search in files that have no usable pairs
FIRST_LOOK, LAST_LOOK = 200, 10_000  # reads that show their length, and that none is paired
MIN_USABLE_QUALITY = 15  # a file whose typical base is worse has placeholder qualities
PARALOG_SHARE = 20  # one read in so many, the worst, is left out of the divergence
SPOT_CHECKS = 20  # reads of each window whose bases and reference are looked at
MOST = 0.5
# Unrelated sequences differ at 3 bases in 4, and no aligner places a read that differs at 2 in 5.
MAX_MISMATCHES = 0.4
MIN_MISMATCHED = 20  # reads of one window: a few odd records say nothing of the reference
MIN_DEEP_READS = 2000  # reads in a bin that are always affordable, however shallow the sample


_log = logging.getLogger(__name__)


def learn_model(sample: Sample, settings: Settings) -> SampleModel | None:
    """None for a sample without reads."""
    windows: list[SampledReads] = []
    paired, qualities, rates, unknown, cells = [], [], [], [], []
    pairs = total = without_bases = without_mapq = 0
    for reads in _sampled_reads(sample):
        mates = mate_rows(reads.name_keys())
        windows.append(SampledReads.of(reads, len(windows), settings.min_mapq))
        paired.append(SampledPairs.of(reads, mates, windows[-1].placed))
        sequences = reads.sequences(np.arange(0, len(reads), max(1, len(reads) // SPOT_CHECKS)))
        qualities.append(sequences.qualities[sequences.bases < 4])
        rates.append(mismatch_rates(reads, sample.reference, settings.min_mapq))
        _check_reference(sample, reads, rates[-1])
        unknown.append(_over_unknown(sample, reads))
        cells.append(_gc_cells(sample, reads))
        pairs += int(np.count_nonzero(mates >= 0)) // 2
        total += len(reads)
        without_bases += int(np.count_nonzero(reads.length == 0))
        without_mapq += int(np.count_nonzero(reads.mapq == UNKNOWN_MAPQ))
        if total >= MAX_READS or (pairs >= WANTED_PAIRS and len(windows) >= MIN_WINDOWS):
            break
    if not windows:
        return None
    seen = Sampled(windows, paired)
    if len(seen.pair_groups) < MIN_PAIRS:
        raise ArcsvError(
            f"{_files_of(sample)} has fewer than {MIN_PAIRS} well-placed pairs, too few to learn "
            "the insert size. Give more of the file, with both mates under one name."
        )
    over_unknown = float(np.concatenate(unknown).mean())
    _warn_if_unreadable(sample, over_unknown, without_bases / total, without_mapq / total)
    pools = pool_groups(seen, len(sample.groups), settings.orientation)
    libraries = tuple(
        seen.library("+".join(sample.groups[group] for group in groups), groups, orientation)
        for orientation, groups in pools
    )
    library_of = {group: index for index, (_, groups) in enumerate(pools) for group in groups}
    limits = ReadLimits(
        seen.reads_per_base,
        max(MIN_DEEP_READS, round(settings.max_depth_ratio * seen.reads_per_base * BIN)),
        use_qualities=not len(all_qualities := np.concatenate(qualities))
        or bool(np.median(all_qualities) >= MIN_USABLE_QUALITY),
    )
    return SampleModel(
        libraries,
        tuple(library_of.get(group, 0) for group in range(len(sample.groups))),
        limits,
        seen.background(seen.reads.clipped & seen.reads.placed) * seen.reads_per_base,
        _mean_rate(np.concatenate(rates)),
        fit_bias(cells, seen.reads_per_base),
    )


def _check_reference(sample: Sample, reads: Reads, rates: Floats) -> None:
    """Names and lengths may agree with a reference that was lifted, shifted or rebuilt."""
    if len(rates) >= MIN_MISMATCHED and (rate := float(np.median(rates))) > MAX_MISMATCHES:
        raise ArcsvError(
            f"the reads of {_files_of(sample)} differ from {sample.reference.path} at {rate:.0%} "
            f"of their bases near {reads.contig}:{reads.start[0] + 1:,}. "
            "Give the reference that they were aligned to."
        )


def _warn_if_unreadable(
    sample: Sample, over_unknown: float, without_bases: float, without_mapq: float
) -> None:
    """By the shares of its reads that are so."""
    if over_unknown > MOST:
        _log.warning(
            "%s is N under most reads, so few variants can be found. "
            "Give the unmasked reference that the reads were aligned to",
            sample.reference.path,
        )
    if without_bases > MOST:
        _log.warning(
            "the reads of %s have no bases, so breakpoints come from their alignments alone",
            _files_of(sample),
        )
    if without_mapq > MOST:
        _log.warning(
            "the reads of %s have no mapping quality (255), so all count as well placed, and "
            "calls in repeats may be false",
            _files_of(sample),
        )


def _mean_rate(rates: Floats) -> float:
    usual = np.sort(rates)[: len(rates) - len(rates) // PARALOG_SHARE]
    return round(float(usual.mean()), 4) if len(usual) else 0.0


def _gc_cells(sample: Sample, reads: Reads) -> Cells:
    first = int(reads.start[0]) // WINDOW * WINDOW
    middles = (reads.start - first + (reads.end - reads.start) // 2).clip(max=WINDOW)
    return count_cells(sample.reference.fetch(reads.contig, first, first + WINDOW), middles)


def _over_unknown(sample: Sample, reads: Reads) -> Mask:
    """For some of the reads, whether the reference is N in their middle."""
    middles = (reads.start // 2 + reads.end // 2)[:: max(1, len(reads) // SPOT_CHECKS)].tolist()
    return np.array([sample.reference.fetch(reads.contig, at, at + 1) == "N" for at in middles])


def check_reads(sample: Sample) -> None:
    """Refuse long reads, single ends and a wrong reference before any sample is worked on."""
    spans, paired = [], False
    for reads in _sampled_reads(sample):
        spans += (reads.end - reads.start).tolist()
        paired = paired or bool(reads.has(Flag.PAIRED).any())
        if len(spans) >= (FIRST_LOOK if paired else LAST_LOOK):
            break
    if spans and np.median(spans) > MAX_READ_LENGTH:
        raise ArcsvError(
            f"{_files_of(sample)} holds long reads, and arcsv calls from paired short reads. "
            "Use a long-read caller; `arcsv validate` checks calls against long reads."
        )
    if spans and not paired:
        raise ArcsvError(
            f"{_files_of(sample)} holds single-end reads. Give paired-end or mate-pair reads."
        )
    if spans:
        _check_reference(sample, reads, mismatch_rates(reads, sample.reference))


def _sampled_reads(sample: Sample) -> Iterator[Reads]:
    """Windows in an order that depends on neither the files' format nor the contigs' names."""

    def shuffled(window: Region) -> int:
        key = f"{sample.lengths[window.contig]}:{window.start}"
        return zlib.crc32(key.encode()) * 2654435761 % 2**32

    too_deep = usable = False
    for window in sorted(grid_cells(sample.occupied(), WINDOW), key=shuffled):
        fetched = sample.fetch(window, ReadLimits())
        reads = fetched.reads[~fetched.reads.has(Flag.UNMAPPED | Flag.SUPPLEMENTARY)]
        too_deep = too_deep or bool(fetched.high_depth)
        if len(reads):
            usable = True
            yield reads
    if too_deep and not usable:
        raise ArcsvError(
            f"{_files_of(sample)} has over {ReadLimits.max_reads_per_bin:,} reads in {BIN:,} bases "
            "wherever it has any. Thin it out with `samtools view --subsample`."
        )


def _files_of(sample: Sample) -> str:
    return ", ".join(str(file.path) for file in sample.files)
