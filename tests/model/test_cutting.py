"""The change that is cut out of a site's allele, and a plain twin of the kernel that finds it."""

from itertools import accumulate

from hypothesis import given
from hypothesis import strategies as st
from simulation import random_bases

from arcsv.calls._cutting import alike_up_to

TEXT = random_bases(150, seed=61)


def plain_alike_up_to(plain, bases):
    same = [a == b for a, b in zip(plain, bases, strict=False)]
    scores = [0, *accumulate(1 if alike else -8 for alike in same)]
    at = scores.index(max(scores))
    snps = at - sum(same[:at])
    for size in 1, 2, 3:
        for lost, gained in (size, 0), (0, size):
            ours, theirs = plain[at + lost :], bases[at + gained :]
            if len(ours) != len(theirs) and len(ours) >= 20 and theirs.startswith(ours[:20]):
                here, there, more = plain_alike_up_to(ours, theirs)
                return at + lost + here, at + gained + there, snps + more
    return at, at, snps


@given(st.lists(st.tuples(st.integers(0, 140), st.integers(0, 5), st.text("ACGT", max_size=5))))
def test_snps_and_small_indels_are_passed_as_the_plain_twin_passes_them(edits):
    allele = TEXT
    for at, lost, gained in edits[:4]:
        allele = allele[:at] + gained + allele[at + lost :]
    assert alike_up_to(TEXT, allele, 8, 3, 20) == plain_alike_up_to(TEXT, allele)
