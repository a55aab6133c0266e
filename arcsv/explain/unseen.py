"""The causes of a miss that lie in the reads, before any evidence is gathered."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pysam

from arcsv.explain.bam import records_in
from arcsv.explain.explanation import Explanation
from arcsv.genome.region import Region
from arcsv.reads.arrays import chains
from arcsv.reads.columns import Flag
from arcsv.reads.pairs import LONG_CLIP
from arcsv.reads.quality import LOW_DEPTH

BARE_SHARE, MIN_HOLE = 0.2, 200  # of the depth, and bases: rarely seen by chance at usual depths
_FLAGS = {Flag.DUPLICATE: "as duplicates", Flag.QC_FAIL: "as failing quality control"}
_MATCHES = (0, 7, 8)  # M, = and X in a CIGAR


class Finding(NamedTuple):
    stage: str  # reads, evidence, merging, graph, genotype, size, filter or called
    place: Region
    fragments: int | None
    reason: str


def blind_spots(explanation: Explanation) -> Iterator[Finding]:
    """Where `call` does not look, whatever the reads hold."""
    region, job, run = explanation.region, explanation.workspace.job, explanation.question.run
    if run and not run.covers(region):
        yield Finding("reads", region, None, "The run's --region left this region out.")
    for excluded in job.excluded:
        if excluded.overlaps(region):
            yield Finding("reads", excluded, None, "This stretch is excluded by --exclude.")
    if not job.ploidy.at(region.contig, (region.start + region.end) // 2):
        yield Finding("reads", region, None, "The ploidy here is 0, from --sex or --ploidy.")
    for deep in explanation.home.high_depth:
        if deep.overlaps(region):
            ratio = f"{job.settings.max_depth_ratio:g} times"
            reason = f"These reads were skipped as too deep: over {ratio} the sample's depth."
            yield Finding("reads", deep, None, reason)


def discarded_reads(explanation: Explanation) -> Iterator[Finding]:
    """Reads that look like evidence but were not used, if they outnumber those that were."""
    region, window, workspace = explanation.region, explanation.home, explanation.workspace
    settings, (odd, placed) = workspace.settings, window.odd_fragments(region)
    enough = max(len(placed) + 1, settings.min_junction_fragments)
    if len(odd - placed) >= enough or window.counts["low_mapq"] > window.counts["used"]:
        reason = (
            f"The mapping quality is too low, as in a repeat: {len(odd - placed)} of {len(odd)} "
            f"clipped or discordant fragments are unusable (pairs need {settings.min_mapq}, clips "
            f"{settings.min_clip_mapq}), and {window.counts['low_mapq']:,} reads are poorly placed."
        )
        yield Finding("reads", region, len(odd - placed), reason)
    flagged = [
        (lane, record)
        for lane, record in (() if window.high_depth else records_in(workspace.sample, [region]))
        if record.flag & sum(_FLAGS) and _looks_odd(record, workspace.model.longest_fragment)
    ]
    for flag, how in _FLAGS.items():
        count = len({(lane, r.query_name) for lane, r in flagged if r.flag & int(flag)})
        if count >= enough:
            reason = f"{count} clipped or discordant fragments are flagged {how}."
            yield Finding("reads", region, count, reason)


def _looks_odd(record: pysam.AlignedSegment, longest_fragment: int) -> bool:
    """For flagged records, which the scanner never describes."""
    far = (
        record.next_reference_id != record.reference_id
        or abs(record.template_length) > longest_fragment
    )
    broken = any(kind not in _MATCHES and n >= LONG_CLIP for kind, n in record.cigartuples or ())
    return broken or (far and not record.flag & int(Flag.UNMAPPED | Flag.MATE_UNMAPPED))


def thin_reads(explanation: Explanation) -> Iterator[Finding]:
    window, region, workspace = explanation.home, explanation.region, explanation.workspace
    if window.high_depth or window.counts["excluded"]:
        return
    within = slice(region.start - window.region.start, region.end - window.region.start)
    every, placed = window.depth()[within], window.depth(workspace.settings.min_mapq)[within]
    depth = float(every.mean())
    bare = np.flatnonzero(placed < BARE_SHARE * depth)
    holes = chains(bare, 1, at_least=MIN_HOLE) if len(bare) else ()
    if not depth:
        yield Finding("reads", region, None, "No usable read is aligned here.")
    elif np.delete(every, bare).sum() < LOW_DEPTH * (len(every) - len(bare)):
        reason = f"The depth is only {depth:.1f}x, so a junction may have too few fragments."
        yield Finding("reads", region, None, reason)
    elif len(hole := max((bare[run] for run in holes), key=len, default=bare[:0])):
        place = Region(region.contig, region.start + int(hole[0]), region.start + int(hole[-1]) + 1)
        reason = (
            f"Hardly a well-placed read covers {place}, as in a deletion, a repeat or a gap. "
            "Depth alone proposes only changes of 10 kb or more, but --hypothesis can score any."
        )
        yield Finding("reads", place, None, reason)
