"""The assembler, the contig aligner and the repeat finder, against plain twins."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from simulation import random_bases, reverse_complement

from arcsv.reads._bases import differing_bits, looked_up_nibbles
from arcsv.reads.arrays import encode, spell
from arcsv.signals._periods import (
    commonest_copy,
    longest_foreign,
    longest_repeat,
    new_joints,
    occurring_thrice,
    recurring_runs,
    shared_words,
)
from arcsv.signals.assembly._assembler import Assembler
from arcsv.signals.assembly._chainer import best_chain

TEXT = random_bases(600, seed=1)


def assembled(reads, seed):
    bases = np.array([encode(read) for read in reads])
    lengths = np.full(len(reads), bases.shape[1], np.int32)
    assembler = Assembler(bases, np.full_like(bases, 35), lengths, np.ones(len(reads), np.uint8))
    return spell(assembler.grow(seed, patience=200)[0])


def tiled(sequence, step=10, length=100):
    reads = [sequence[at : at + length] for at in range(0, len(sequence) - length + 1, step)]
    return [reverse_complement(read) if number % 2 else read for number, read in enumerate(reads)]


def test_reads_of_both_strands_assemble_into_their_source_despite_errors():
    reads = tiled(TEXT)
    for number in range(6, 44, 2):
        read, at = reads[number], 7 * number % 100
        reads[number] = read[:at] + ("A" if read[at] != "A" else "C") + read[at + 1 :]
    assert assembled(reads, seed=20) == TEXT


def test_the_seeds_haplotype_is_followed_where_two_part():
    deleted = TEXT[:250] + TEXT[350:]
    reads = tiled(deleted) + tiled(TEXT)
    assert deleted[180:320] in assembled(reads, seed=20)


def test_copies_of_a_repeat_that_a_read_spans_are_counted_right():
    allele = TEXT[:200] + "GATTACAGGC" * 7 + TEXT[200:430]
    assert assembled(tiled(allele, step=5), seed=36) == allele


def test_a_lone_chimera_does_not_lead_the_contig_astray():
    chimera = TEXT[300:390] + random_bases(10, seed=9)
    assert assembled([*tiled(TEXT), chimera], seed=10) == TEXT


def plain_chain_score(contig, text):
    """The best series of ungapped matches: 1 a match, -4 a mismatch, -15 to open each."""
    strands = [encode(text), encode(reverse_complement(text))]
    best, open_matches = 0, [np.full(len(text), -99)] * 2
    for base in encode(contig):
        open_matches = [
            np.maximum(np.r_[-99, scores[:-1]], best - 15) + np.where(strand == base, 1, -4)
            for scores, strand in zip(open_matches, strands, strict=True)
        ]
        best = max(best, *(scores.max() for scores in open_matches))
    return best


@given(
    st.lists(
        st.tuples(st.integers(0, 500), st.integers(30, 100), st.booleans()), min_size=1, max_size=4
    )
)
def test_the_chain_scores_as_well_as_a_search_of_every_diagonal(pieces):
    parts = [(TEXT[start : start + length], turned) for start, length, turned in pieces]
    contig = "".join(reverse_complement(part) if turned else part for part, turned in parts)
    chain = best_chain(encode(contig), encode(TEXT), 0, 0, len(TEXT))
    score = sum(end - start - 5 * mismatches - 15 for start, end, _, _, mismatches in chain)
    assert score == plain_chain_score(contig, TEXT)


@pytest.mark.parametrize("seed", range(8))
def test_the_chain_is_as_good_among_the_diverged_copies_of_a_repeat(seed):
    random = np.random.default_rng(seed)

    def copy():
        bases = list(TEXT[:45])
        bases[random.integers(45)] = "ACGT"[random.integers(4)]
        return "".join(bases)

    copies = [copy() for _ in range(8)]
    text = "".join(copies)
    contig = "".join(random.choice([*copies, copy(), copy()], 7))
    chain = best_chain(encode(contig), encode(text), 0, 0, len(text))
    score = sum(end - start - 5 * mismatches - 15 for start, end, _, _, mismatches in chain)
    assert score == plain_chain_score(contig, text)


@pytest.mark.parametrize("home", [100, 400])
def test_of_two_equal_copies_the_chain_takes_the_nearer(home):
    text = TEXT[:300] + TEXT[:300]
    assert best_chain(encode(TEXT[100:200]), encode(text), home, 0, 600) == [
        (0, 100, home, False, 0)
    ]


def test_recurring_kmers_equal_a_plain_search():
    text = TEXT[:200] + "ACGGTCATTGCAAGT" * 6 + "NNNN" + TEXT[200:260] + TEXT[210:300]
    kmers = [text[at : at + 11] for at in range(len(text) - 10)]
    expected = [
        at
        for at, kmer in enumerate(kmers)
        if "N" not in kmer and kmers[max(at - 60, 0) : at + 61].count(kmer) > 1
    ]
    assert recurring_runs(encode(text), 11, 60, 0, 1) == [(at, at + 11, 1) for at in expected]
    runs = np.split(expected, np.flatnonzero(np.diff(expected) > 12) + 1)
    long = [(run[0], run[-1] + 11, len(run)) for run in runs if len(run) >= 50]
    assert recurring_runs(encode(text), 11, 60, 12, 50) == long != []


def test_shared_words_equal_a_plain_search():
    one, other = TEXT[:300] + "N" * 40, TEXT[400:450] + TEXT[95:200] + "N" * 40 + TEXT[20:70]
    places = {one[at : at + 24]: at for at in range(0, 280, 10)}
    words = (other[there : there + 24] for there in range(len(other) - 24))
    expected = [[places[w], there - places[w]] for there, w in enumerate(words) if w in places]
    assert shared_words(encode(one), encode(other), 10).T.tolist() == expected != []


REPEATS = st.lists(
    st.sampled_from([TEXT[:17], TEXT[5:17], TEXT[40:65], "N", "A"]), min_size=1, max_size=12
).map("".join)


@given(REPEATS.filter(lambda text: "N" not in text))
def test_the_longest_repeat_equals_a_plain_search(text):
    twice = (
        end - start
        for start in range(len(text))
        for end in range(start + 16, len(text) + 1)
        if text.find(text[start:end]) < start
    )
    assert longest_repeat(encode(text)) == max(twice, default=0)


def test_an_allele_is_compared_with_the_kmers_of_its_site():
    known, new = TEXT[:100], random_bases(70, seed=991)
    snp = known[:50] + {"A": "C"}.get(known[50], "A") + known[51:]
    assert longest_foreign(encode(known), encode(known)) == 0
    assert longest_foreign(encode(known[:40] + new + known[40:]), encode(known)) in range(66, 71)
    alleles = known, snp, known[:70] + known[30:], snp[:80] + snp[20:]
    assert [len(new_joints(encode(bases), encode(known))) for bases in alleles] == [0, 1, 1, 2]


@given(REPEATS)
def test_kmers_that_stand_thrice_equal_a_plain_search(text):
    kmers = [text[at : at + 11] for at in range(len(text) - 10)]
    expected = [
        at + 5 for at, kmer in enumerate(kmers) if "N" not in kmer and kmers.count(kmer) > 2
    ]
    assert np.flatnonzero(occurring_thrice(encode(text), 11)).tolist() == expected


@given(REPEATS)
def test_the_commonest_copy_equals_a_plain_search(text):
    kmers = [text[at : at + 11] for at in range(len(text) - 10)]
    distances = Counter(
        kmers[:at][::-1].index(kmer) + 1
        for at, kmer in enumerate(kmers)
        if "N" not in kmer and kmer in kmers[:at]
    )
    period = max(distances, key=distances.get, default=len(text))
    copies = [text[at : at + period] for at in range(len(text) - period + 1)]
    assert commonest_copy(encode(text), 11) == (copies.index(max(copies, key=copies.count)), period)


BLOCKS = st.lists(st.integers(0, 4), min_size=64, max_size=64).map(bytes)


@given(BLOCKS, BLOCKS)
def test_vector_instructions_compare_a_block_as_the_fallback_does(one, other):
    expected = sum((one[at] != other[at]) << at for at in range(64))
    assert differing_bits(one, other, True) == differing_bits(one, other, False) == expected


@given(*[st.binary(min_size=16, max_size=16)] * 2)
def test_vector_instructions_unpack_bases_as_the_fallback_does(packed, table):
    expected = bytes(table[half] for byte in packed for half in divmod(byte, 16))
    assert looked_up_nibbles(packed, table, True) == expected
    assert looked_up_nibbles(packed, table, False) == expected
