"""The search for a site's two haplotypes, and a plain twin of the score that it climbs."""

import math

import numpy as np
import pytest
from simulation import diverged, random_bases

from arcsv.reads.arrays import encode, spell
from arcsv.signals.assembly._annealer import Annealer

FLANK, READ, SIZE, SD, LONGEST = 400, 100, 300, 25, 1000
RATE, DISPERSION, CHANGE_COST = 0.06, 100, 5
LEFT, RIGHT, UNIT = random_bases(FLANK, 91), random_bases(FLANK, 92), random_bases(45, 93)
COPIES = [diverged(UNIT, 0.1, seed) for seed in range(12)]
DENSITY = np.exp(-(((np.arange(FLANK) - SIZE) / SD) ** 2) / 2)


def allele(*copies):
    return random_bases(40, 94) + "".join(COPIES[n] for n in copies) + random_bases(40, 95)


PLAIN, LONGER, SHORTER = allele(0, 1, 2, 3), allele(0, 1, 7, 2, 8, 9, 2, 3), allele(0, 3)


def drawn(alleles, seed):
    """Both reads of each fragment that touches the site. Some have an error in their middle."""
    random, reads = np.random.default_rng(seed), []
    for bases in alleles:
        whole = LEFT + bases + RIGHT
        for _ in range(round(RATE * (len(bases) + SIZE))):
            size = int(np.clip(random.normal(SIZE, SD), 2 * READ, FLANK - 1))
            start = random.integers(FLANK - size + 1, FLANK + len(bases))
            for at in start, start + size - READ:
                read = whole[at : at + READ]
                wrong = read[:50] + "CGTA"["ACGT".index(read[50])] + read[51:]
                reads.append(wrong if random.random() < 0.05 else read)
    return reads


def annealer_of(reads):
    bases = np.array([encode(read) for read in reads])
    lengths = np.arange(LONGEST)
    return Annealer(
        bases,
        np.full_like(bases, 30),
        np.full(len(reads), READ, np.int32),
        library=np.zeros(len(reads) // 2, np.int32),
        density=DENSITY[None],
        reference=encode(LEFT + PLAIN + RIGHT),
        flank=FLANK,
        rate=RATE,
        fragment_size=SIZE,
        dispersion=DISPERSION,
        inner_room=np.zeros(LONGEST),
        shares=np.ones(1),
        share_scores=np.zeros(1),
        cells=lengths,
        cell_scores=-CHANGE_COST * (lengths != len(PLAIN)).astype(float),
    )


def plain_score(reads, first, second):
    def places(read, whole):
        windows = np.lib.stride_tricks.sliding_window_view(encode(whole), READ)
        wrong = (windows != encode(read)).sum(axis=1)
        return [(at, math.exp(-4 * wrong[at])) for at in np.flatnonzero(wrong <= 2)]

    def density(read, mate, whole):
        ours, theirs = places(read, whole), places(mate, whole)
        paired = sum(
            weight * other * DENSITY[end + READ - start]
            for start, weight in ours
            for end, other in theirs
            if 0 <= end + READ - start < FLANK
        )
        return paired + math.exp(-9) * sum(weight for _, weight in ours + theirs)

    wholes = [LEFT + bases + RIGHT for bases in (first, second)]
    score = sum(
        math.log(sum(density(read, mate, whole) for whole in wholes) + math.exp(-18))
        for read, mate in zip(reads[::2], reads[1::2], strict=True)
    )
    expected = RATE * (len(first) + len(second) + 2 * SIZE)
    score -= (len(reads) / 2 + DISPERSION) * math.log(DISPERSION + expected)
    costs = [CHANGE_COST * (len(bases) != len(PLAIN)) for bases in (first, second)]
    return score - costs[0] - (1 if first == second else costs[1])


def codes(*alleles):
    return [encode(bases).tobytes() for bases in alleles]


def test_the_score_is_the_plain_twins_whatever_was_scored_before():
    reads = drawn([LONGER, SHORTER], 1)
    annealer = annealer_of(reads)
    for pair in (PLAIN, PLAIN), (LONGER, PLAIN), (LONGER, SHORTER), (SHORTER, SHORTER):
        assert annealer.score(*codes(*pair)) == pytest.approx(plain_score(reads, *pair), abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_spells_both_haplotypes_from_the_reference(seed):
    annealer = annealer_of(drawn([LONGER, SHORTER], seed))
    annealer.score(*codes(PLAIN, PLAIN))
    for temperature in 3, 2, 1:
        annealer.anneal(1000, annealer.work + 3_000_000, temperature, 7)
    _, *best = max(annealer.found.values())
    assert sorted(best, key=len) == codes(SHORTER, LONGER)


def test_the_scores_that_a_search_updates_step_by_step_are_the_plain_twins():
    reads = drawn([LONGER, SHORTER], 4)
    annealer = annealer_of(reads)
    annealer.score(*codes(PLAIN, PLAIN))
    annealer.anneal(500, 3_000_000, 3, 40)
    found = sorted(annealer.found.values())[-6:]
    assert len(found) == 6
    for score, *pair in found:
        pair = [spell(np.frombuffer(bases, np.uint8)) for bases in pair]
        assert score == pytest.approx(plain_score(reads, *pair), abs=0.01)
