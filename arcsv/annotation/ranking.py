"""The order in which a geneticist would want to look at a sample's calls."""

from arcsv.annotation.terms import Product, Term, effects_of
from arcsv.cohort.inheritance import Inheritance
from arcsv.genome.call import Call

COMMON_ABOVE = 0.01  # the usual limit for a variant that may cause a rare disease
# A variant with one of these could explain a child's disease by itself.
_TELLING = (
    Inheritance.DE_NOVO,
    Inheritance.BIPARENTAL,
    Inheritance.HEMIZYGOUS,
    Inheritance.UNBALANCED,
    Inheritance.COMPOUND,
)
_LOSS_OF_FUNCTION = (
    *(Term.ABLATION, Term.FUSION, Product.ACCEPTOR, Product.DONOR),
    *(Product.STOP_GAINED, Product.FRAMESHIFT, Product.START_LOST),
)
_RANKS = {term.value: term.rank for term in Term}


def gravity(call: Call) -> int:
    """The lowest for a likely loss of function, and the highest for a call in no gene."""
    terms = [term for _, term in effects_of(call)]
    rank = min((_RANKS[term] for term in terms if term in _RANKS), default=len(Term))
    return rank + len(Term) * all(term not in _LOSS_OF_FUNCTION for term in terms)


def priority(call: Call) -> tuple[int, ...]:
    """The lowest comes first. Being in an exon, in a list and tellingly inherited count alike."""
    if call.genotype.copies == 0:
        return (2,)  # after all that the sample has
    genotype, rank = call.genotype, gravity(call)
    exonic = rank < len(Term) + Term.INTRON.rank
    both_copies = exonic and genotype.copies == genotype.ploidy
    telling = bool(call.novelty) or both_copies or any(t in _TELLING for t in call.inheritance)
    return (
        not call.passed,
        highest_frequency(call) > COMMON_ABOVE,
        -sum((exonic, telling, any(values for _, values in call.listed))),
        not telling,
        Inheritance.POSSIBLE_COMPOUND not in call.inheritance,
        rank,
    )


def highest_frequency(call: Call) -> float:
    """A variant of unknown frequency counts as rare. Older files have only the overall one."""
    stated = call.max_frequency, call.known and call.known.frequency, call.panel_frequency
    return max(frequency or 0 for frequency in stated)
