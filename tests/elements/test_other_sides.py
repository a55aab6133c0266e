import pytest
from simulation import random_bases, reverse_complement

from arcsv.elements.families import Families, consensus_sequences
from arcsv.elements.other_sides import other_side

UNIQUE = random_bases(120, 3)


@pytest.mark.parametrize(
    ("bases", "unmapped", "elsewhere", "expected"),
    [
        ("TTAGGG" * 15, 0, 9, "telomere"),
        (reverse_complement("TTTAGGG" * 15), 9, 0, "telomere"),
        ("GGAAT" * 20, 9, 0, "satellite"),
        (consensus_sequences()["Alu"][:90], 0, 9, "Alu"),
        (UNIQUE, 9, 1, "novel"),
        (UNIQUE, 1, 9, "repeat"),
        (UNIQUE, 0, 0, "unknown"),
    ],
)
def test_the_bases_or_else_the_mates_say_what_it_is(bases, unmapped, elsewhere, expected):
    assert other_side(bases, unmapped, elsewhere, Families(None, {})) == expected
