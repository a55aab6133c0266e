"""The prior of the pair of alleles that a sample has at a site."""

from collections.abc import Sequence

import numpy as np

from arcsv.genome.matching.tolerances import SAME_CALL, SAME_INDEL
from arcsv.panel.population import Population
from arcsv.reads.arrays import STABLE_DIGITS, Floats, Ints, encode
from arcsv.signals._periods import new_joints
from arcsv.signals.assembly.site_alleles import CELLS, GRID_RATIO, cells_of

CHANGED = 0.01  # the chance of the shortest change in length. One long repeat in three has some
UNCHANGED = 0.3  # of the reference's length with other bases, and again of its very bases
BY_DESCENT = 0.3  # that the second haplotype is the first again: a third of variants are homozygous
MUTATION = 3.0  # nats for each new base or joint, so that no allele is bent to fit a lone read
MUTATED = 0.1  # that a copy of a panel's allele has gained a SNP or a small indel

_NEW_LENGTHS: Floats = np.where(CELLS == 0, 2 * UNCHANGED, CHANGED / GRID_RATIO ** np.abs(CELLS))


def cell_chances(site_length: int, population: Population | None) -> Floats:
    """Of each cell of the grid of lengths. A change is rarer by the square of its size."""
    chances = _NEW_LENGTHS
    if population is not None:
        cells = _cells(population.alleles, site_length)
        known = np.bincount(cells, population.chances, len(CELLS))
        chances = population.novelty * chances + (1 - population.novelty) * known
    return chances


def pair_priors(alleles: Sequence[str], population: Population | None) -> Floats:
    """Log odds of each two alleles against the reference's, which is the first.

    A haplotype is a copy of one in the panel, or else is new. The alleles in one cell of the grid
    share its chance, so that proposing a length ten times does not make it ten times as likely.
    """
    cells = _cells(alleles, len(alleles[0]))
    new = _NEW_LENGTHS[cells] / np.bincount(cells)[cells]
    pairs = np.outer(new, new)
    novelty = 1.0
    if population is not None:
        novelty = population.novelty
        copied = novelty * new[:, None] + (1 - novelty) * copies_of(alleles, population)
        pairs = np.einsum("aj,bj->ab", np.einsum("ai,ij->aj", copied, population.pairs), copied)
    pairs = pairs + pairs.T - np.diag(pairs.diagonal() - BY_DESCENT * novelty * new)
    priors: Floats = np.log(pairs / pairs[0, 0]).round(STABLE_DIGITS) - MUTATION * _mutations(
        alleles, population
    )
    return priors


def _mutations(alleles: Sequence[str], population: Population | None) -> Floats:
    """How many each two alleles need between them, beyond the reference's bases and the panel's."""
    known = encode("N".join([alleles[0], *(population.alleles if population else ())]))
    joints = [new_joints(encode(allele), known) for allele in alleles]
    return np.array([[len(one | other) for other in joints] for one in joints], float)


def copies_of(alleles: Sequence[str], population: Population) -> Floats:
    """Alleles by the panel's: the chance that a copy of the panel's is that allele."""
    near = np.array(
        [[_is_like(a, known, alleles[0]) for known in population.alleles] for a in alleles]
    )
    same = np.array([[allele == known for known in population.alleles] for allele in alleles])
    chances: Floats = MUTATED * near / np.maximum(near.sum(axis=0), 1) + (1 - MUTATED) * same
    return chances


def _is_like(allele: str, known: str, plain: str) -> bool:
    allowed = max(SAME_INDEL.length, SAME_CALL.inserted_share / 2 * abs(len(known) - len(plain)))
    return abs(len(allele) - len(known)) <= allowed


def _cells(alleles: Sequence[str], site_length: int) -> Ints:
    return cells_of(np.array([len(allele) - site_length for allele in alleles]))
