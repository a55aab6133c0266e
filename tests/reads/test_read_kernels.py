"""The loops over a table of reads, each against a plain twin."""

import re
from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from libraries import model_of, normal_library
from reads.raw_records import raw_records, scan
from simulation import random_bases

from arcsv.depth._tally import tally_bases, tally_reads
from arcsv.reads._bases import count_bases, plain_bases
from arcsv.reads._pairs import mate_rows
from arcsv.reads.arrays import encode, spell
from arcsv.reads.columns import Flag, Reads
from arcsv.reads.mismatches import count_mismatches
from arcsv.reads.pairs import PairReader

GENOME = random_bases(1500, seed=4) + "N" * 100 + random_bases(3000, seed=5)


class Genome:
    def fetch(self, contig, start, end):
        return "".join(GENOME[at] if 0 <= at < len(GENOME) else "N" for at in range(start, end))


def table_of(raws):
    scanner = scan([bytes(raw) for raw in sorted(raws, key=lambda raw: (raw.contig, raw.start))])
    return Reads("one", 0, scanner.data, scanner.table[:, : scanner.count])


READS = st.lists(raw_records(), min_size=5, max_size=20).map(table_of).filter(len)


@given(READS, st.booleans())
def test_mismatches_are_the_sure_bases_that_differ(reads, with_clips):
    counted = count_mismatches(reads, Genome(), with_clips=with_clips).T.tolist()
    for row, (bases, qualities, length) in enumerate(zip(*reads.sequences(), strict=True)):
        if re.search(r"(.)\1{36}", spell(bases[:length])):
            continue  # `sequences` doubts what follows such a run, and hides its stated qualities
        left, right = int(reads.clip_left[row]), int(reads.clip_right[row])
        first = int(reads.start[row]) - left
        own, expected = spell(bases), Genome().fetch("one", first, first + length)
        places = range(length) if with_clips else range(left, length - right)
        sure = [at for at in places if qualities[at] >= 20 and "N" not in own[at] + expected[at]]
        assert counted[row] == [len(sure), sum(own[at] != expected[at] for at in sure)]


@given(READS)
def test_each_read_tells_the_size_and_the_strands_of_its_pair(reads):
    reads.group[:] = 0
    reader = PairReader(model_of(normal_library(900, 250)), 3)
    pairs, (low, high) = reader.read(reads), reader.ranges[0]
    for row, flag in enumerate(map(Flag, reads.flag.tolist())):
        right, mate = Flag.REVERSE not in flag, int(reads.mate_start[row])
        lone = flag & (Flag.UNMAPPED | Flag.MATE_UNMAPPED | Flag.SUPPLEMENTARY)
        mapped = Flag.PAIRED in flag and not lone and min(reads.mate_contig_id[row], mate) >= 0
        inward = mapped and reads.mate_contig_id[row] == 0 and right == (Flag.MATE_REVERSE in flag)
        outer = reads.start[row] - reads.clip_left[row], reads.end[row] + reads.clip_right[row]
        size = mate + 100 - outer[0] if right else outer[1] - mate
        found = pairs.faces_right, pairs.both_mapped, pairs.inward, pairs.size, pairs.concordant
        expected = [right, mapped, inward, size, inward and low <= size <= high]
        assert [column[row] for column in found] == expected


@given(st.lists(st.integers(0, 12).map(lambda n: n << 59), max_size=30))
def test_the_first_two_records_of_a_name_are_mates(keys):
    expected = [-1] * len(keys)
    for key in keys:
        first, second, *_ = [row for row, own in enumerate(keys) if own == key] + [None]
        if second is not None:
            expected[first], expected[second] = second, first
    assert mate_rows(np.array(keys, np.uint64)).tolist() == expected


@given(READS, st.sampled_from([7, 250, 1000]))
def test_reads_and_their_mates_are_counted_into_bins(reads, size):
    start, end, margin, expected = 130, 2770, 1500, Counter()
    for row in np.flatnonzero(~reads.has(Flag.UNMAPPED | Flag.SUPPLEMENTARY)):
        here, mate, flag = int(reads.start[row]), int(reads.mate_start[row]), reads.flag[row]
        mated = (
            flag & 0x9 == 0x1 and reads.mate_contig_id[row] == 0 and 0 < abs(mate - here) < margin
        )
        changes = [(0, here, 1), (1, here, reads.mapq[row] < 100)]
        changes += [(2 + (here > mate), here, -1), (2 + (mate > here), mate, 1)] * int(mated)
        for kind, at, change in changes:
            expected[kind, at // size - start // size] += int(change) * (start <= at < end)
    counts = tally_reads(reads.table, 0, start, end, size, 100, margin)
    assert all(count == expected[cell] for cell, count in np.ndenumerate(counts))


@given(st.text("ACGTNacgtnRy*!\0", max_size=70))
def test_any_letters_become_plain_bases_and_their_codes(text):
    plain = "".join(base if base in "ACGT" else "N" for base in text.upper())
    assert plain_bases(text) == plain
    assert encode(text).tolist() == ["ACGT".find(base) % 5 for base in text]
    assert count_bases(plain) == (plain.count("G") + plain.count("C"), plain.count("N"))


def test_bases_are_counted_into_bins_of_which_the_first_is_cut():
    bins = [GENOME[max(at, 0) : at + 300] for at in range(-70, len(GENOME), 300)]
    expected = [[sum(map(own.count, kind)) for own in bins] for kind in ("ACGT", "GC", "N")]
    assert tally_bases(GENOME.encode(), 70, 300).tolist() == expected
