"""The stage that says what each call's unplaced sequence is."""

from collections.abc import Sequence
from dataclasses import replace

from arcsv.elements.families import Families
from arcsv.elements.other_sides import other_side
from arcsv.execution.job import Workspace
from arcsv.execution.runner import Runner
from arcsv.genome.call import Call
from arcsv.genome.junction import Junction, Side
from arcsv.genome.scales import NEARBY
from arcsv.reads.columns import Flag


def with_other_sides(calls: Sequence[Call], runner: Runner) -> list[Call]:
    """The same calls, with `other_side` set wherever bases were assembled beyond a break."""
    junctions = list(
        dict.fromkeys(
            junction
            for call in calls
            for junction in call.variant.junctions
            if junction.inserted.other_side and junction.inserted.length
        )
    )
    if not junctions:
        return list(calls)
    reference = runner.workspace.sample.reference
    families, named = Families(reference, reference.lengths), {}
    mates = list(runner.run("Naming breakends", _count_mates, junctions))
    for junction, counts in zip(junctions, mates, strict=True):
        inserted = junction.inserted
        side = other_side(inserted.head + inserted.tail, *counts, families)
        named[junction] = junction._replace(inserted=inserted._replace(other_side=side))
    return [
        replace(call, variant=call.variant.with_junctions([named.get(j, j) for j in taken]))
        if not named.keys().isdisjoint(taken := call.variant.junctions)
        else call
        for call in calls
    ]


def _count_mates(workspace: Workspace, junction: Junction) -> tuple[int, int]:
    """Of the reads that face its surest end: how many mates are unmapped, and how many far away."""
    end = min(junction.ends, key=lambda end: end.uncertainty)
    region = Junction(end, end.advanced(-workspace.model.longest_fragment)).span
    reads = workspace.fetch(region).reads
    pairs = workspace.collector.pair_reader.read(reads[reads.starting_in(region.start, region.end)])
    reads, facing = pairs.reads, pairs.faces_right == (end.side is Side.LEFT)
    far = (reads.mate_contig_id != reads.contig_id) | (abs(reads.mate_start - reads.start) > NEARBY)
    unmapped = reads.has(Flag.MATE_UNMAPPED)
    return int((facing & unmapped).sum()), int((facing & pairs.both_mapped & far).sum())
