"""Reads that go from one copy of a repeat into another, against a search of every two places."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from simulation import diverged, random_bases

from arcsv.reads.arrays import encode
from arcsv.signals._crossovers import crossovers

UNIT = random_bases(23, seed=3)
TEXT = random_bases(40, seed=4) + "".join(diverged(UNIT, 0.05, seed) for seed in range(9))
TEXT += random_bases(40, seed=5)
LENGTH, SEED, LEAST = 70, 16, 20


def change_of(read, unsure=()):
    qualities = np.full((1, len(read)), 35, np.uint8)
    qualities[0, list(unsure)] = 10
    lengths = np.array([len(read)], np.int32)
    return crossovers(np.array([encode(read)]), qualities, lengths, encode(TEXT), LEAST)


def plain_change(read, unsure):
    places = [TEXT[at : at + len(read)] for at in range(len(TEXT) - len(read) + 1)]
    wrong = [
        [at for at, base in enumerate(read) if base != place[at] and at not in unsure]
        for place in places
    ]
    heads = [n for n, place in enumerate(places) if place[:SEED] == read[:SEED]]
    tails = [n for n, place in enumerate(places) if place[-SEED:] == read[-SEED:]]
    changes = [
        abs(head - tail)
        for head in heads
        for tail in tails
        if max(wrong[tail], default=-1) < min(wrong[head], default=len(read))
    ]
    return [min(changes)] if changes and min(changes) >= LEAST else []


def test_a_read_gives_the_bases_that_it_skips_unless_they_are_few():
    assert change_of(TEXT[10:40] + TEXT[-40:]) == [len(TEXT) - 80]
    assert change_of(TEXT[:20] + TEXT[24:74]) == []
    assert change_of(TEXT[50:120]) == []


PLACES = st.integers(0, LENGTH - 1)


@given(st.integers(0, 200), st.integers(0, 200), PLACES, st.sets(PLACES, max_size=3), PLACES)
def test_the_change_equals_a_search_of_every_two_places(first, second, cut, unsure, error):
    read = TEXT[first : first + cut] + TEXT[second + cut : second + LENGTH]
    read = read[:error] + "A" + read[error + 1 :]
    assert change_of(read, unsure) == plain_change(read, unsure)
