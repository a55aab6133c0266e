"""The loops over the reads and fragments of a locus, each against a plain twin."""

from collections import Counter

import numpy as np
import pytest
from reads.drawn_pairs import LENGTH, MODEL, READ, drawn_pairs

from arcsv.calls._votes import count_over_breaks, count_over_junction
from arcsv.genome.blocks import parse_blocks
from arcsv.genome.region import Region
from arcsv.model._windows import tally_blocks
from arcsv.model.fragments import gather_fragments
from arcsv.model.layout import NO_BLOCK, Layout
from arcsv.model.local_reference import LocalReference
from arcsv.reads.columns import Flag

MIN_MAPQ, REPEAT = 20, Region("one", 3100, 3500)
JUNCTIONS = parse_blocks("one", [0, 2000, 2500, 2560, 3000, LENGTH], "ABCDE", "ACE").junctions
LAYOUT = Layout.of(JUNCTIONS, MODEL.longest_fragment, [REPEAT])


class Genome:
    def fetch(self, contig, start, end):
        return "A" * (end - start)


def block_of(start, end):
    holding = (n for n, block in enumerate(LAYOUT.blocks) if block.start <= start < block.end)
    number = next(holding, 0 if start < LAYOUT.blocks[0].start else len(LAYOUT.blocks) - 1)
    return number if end <= LAYOUT.blocks[number].end else NO_BLOCK


@pytest.mark.parametrize("seed", range(3))
def test_fragments_and_reads_are_counted_in_the_blocks_that_hold_them(seed):
    pairs, expected = drawn_pairs(seed), Counter()
    reads, counts = pairs.reads, np.zeros((3, len(LAYOUT.blocks)))
    for row in range(len(reads)):
        start = min(reads.start[row], reads.mate_start[row])
        end, middle = reads.end[row] + reads.clip_right[row], (reads.start + reads.end)[row] // 2
        if pairs.concordant[row] and not pairs.faces_right[row] and start >= 700 and end <= 4200:
            expected[0, block_of(start, end)] += 1
            expected[1, block_of(start, end)] += int(reads.mapq[row] >= MIN_MAPQ)
        expected[2, block_of(middle, middle)] += int(pairs.both_mapped[row])
    tally_blocks(reads.table, pairs.masks, 700, 4200, MIN_MAPQ, *LAYOUT.limits["one"], counts)
    assert all(count == expected[cell] for cell, count in np.ndenumerate(counts))


def plain_fragments(pairs):
    """For each: its name, its reads' rows, its home, and whether it is counted."""
    reads, (library,), (near,) = pairs.reads, MODEL.libraries, LAYOUT.near
    starts, ends = reads.start - reads.clip_left, reads.end + reads.clip_right
    mapped, usual = ~reads.has(Flag.UNMAPPED), int(library.median + 2 * library.sd)
    placed = mapped & (reads.mapq >= MIN_MAPQ)
    in_repeat = (starts < REPEAT.end) & (ends > REPEAT.start)
    rows = np.flatnonzero((reads.start >= near.start) & (reads.start < near.end - READ))
    rows = rows[~reads.has(Flag.SUPPLEMENTARY)[rows]]
    molecules = set()
    for key in np.unique(keys := reads.name_keys(rows)):
        named = rows[keys == key].tolist()
        mates = sorted(named[:2], key=lambda row: reads.has(Flag.SECOND)[row])
        for own in mates, *([row] for row in named[2:]):
            if len(own) == 1:
                usable = placed[own[0]] and not pairs.concordant[own[0]]
            else:
                usable = placed[own].any() or in_repeat[own].all()
            anchor = own[0] if mapped[own[0]] else own[-1]
            reached = starts[anchor] if pairs.faces_right[anchor] else ends[anchor] - usual
            home = block_of(reached, reached + usual)
            if len(own) == 2 and mapped[own].all():
                first, second = (block_of(starts[row], ends[row]) for row in own)
                home = first if first == second else NO_BLOCK
            left = own[-1] if pairs.faces_right[own[0]] else own[0]
            counted = len(own) == 2 and mapped[own[1]] and pairs.concordant[left] and placed[left]
            long = home != NO_BLOCK and LAYOUT.blocks[home].length > MODEL.longest_fragment
            if not usable or (counted and long and not in_repeat[own].any()):
                continue
            outer = [-ends[row] if reads.has(Flag.REVERSE)[row] else starts[row] for row in own]
            molecule = (*outer, reads.mate_start[own[0]])[:2]
            if molecule not in molecules:
                molecules.add(molecule)
                home = NO_BLOCK if home != NO_BLOCK and LAYOUT.in_site[home] else home
                yield key, pairs.faces_right[own].tolist(), home, counted


@pytest.mark.parametrize("seed", range(3))
def test_reads_are_joined_into_the_fragments_that_are_worth_realigning(seed):
    pairs = drawn_pairs(seed)
    reference = LocalReference(LAYOUT, Genome(), MODEL.longest_fragment)
    found = gather_fragments([pairs], reference, MODEL, MIN_MAPQ)
    facing = [found.faces_right[own[own >= 0]].tolist() for own in found.table[:, :2]]
    expected = list(plain_fragments(pairs))
    assert list(zip(found.keys, facing, found.home, found.counted, strict=True)) == expected
    assert 0 < found.counted.sum() < len(found)

    halves = [pairs[: len(pairs.reads) // 2], pairs[len(pairs.reads) // 2 :]]
    again = gather_fragments(halves, reference, MODEL, MIN_MAPQ)
    assert np.array_equal(again.sequences.bases, found.sequences.bases)
    assert np.array_equal(again.table, found.table)


def test_fragments_vote_by_where_their_reads_lie():
    places = {  # the reads' starts, and whether the first faces left; a junction is at 1,000
        "split": (950, 1200, 0),
        "pair whose read hardly crosses": (903, 1200, 0),
        "pair whose mate has no place": (800, -1, 0),
        "the same, facing away": (800, -1, 1),
        "beside": (1000, 1200, 0),
        "split, but fits another haplotype": (950, 1200, 0),
    }
    favours, marks = np.arange(6) < 5, np.zeros((2, 6), bool)
    shapes = (
        np.array([*places.values()], np.int32),
        np.full((6, 2), READ, np.int32),
        np.full(6, 220),
    )
    counts = count_over_junction(*shapes, favours, [(1000, 1000)], marks[0])
    assert counts == ((1, 2), (2, 2), (1, 0))
    assert count_over_breaks(*shapes, favours, [1000, 1250], marks[1]) == 6
    assert [np.flatnonzero(own).tolist() for own in marks] == [[0, 1, 2], [0, 1, 2, 4]]
