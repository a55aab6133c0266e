"""From which parent a child has each of its variants."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum

from arcsv.formats.ped import Person
from arcsv.genome.call import Call, CallSet, Genotype
from arcsv.genome.matching.junctions import same_junction
from arcsv.genome.matching.tolerances import SAME_CALL
from arcsv.genome.ploidy import pseudoautosomal
from arcsv.signals.proposals import is_far

SURE_QUALITY = 20  # of a parent's genotype, to say that the parent lacks a variant
MIN_MOSAIC_FRAGMENTS = 2  # one may be a chimera, or another sample's read
MOSAIC_BELOW = 0.4  # the top of a measured fraction's interval, clear of a heterozygote's half


class Inheritance(StrEnum):
    DE_NOVO = "de_novo"
    MATERNAL = "maternal"
    PATERNAL = "paternal"
    BIPARENTAL = "biparental"  # a copy from each
    INHERITED = "inherited"  # from one parent, who may be either
    MATERNAL_MOSAIC = "possible_maternal_mosaic"  # she has it in some cells, so it may recur
    PATERNAL_MOSAIC = "possible_paternal_mosaic"
    UNBALANCED = "unbalanced"  # a part of that parent's rearrangement
    HEMIZYGOUS = "hemizygous"
    COMPOUND = "compound_heterozygous"
    POSSIBLE_COMPOUND = "possible_compound_heterozygous"  # the two may be on one chromosome


def only_if_passing(call: Call) -> Call:
    """A filtered call is not flagged as new."""
    return call if call.passed or not call.novelty else replace(call, novelty=None)


def with_origins(samples: Sequence[CallSet], pedigree: Mapping[str, Person]) -> list[CallSet]:
    """The samples share the ids of their loci. Whatever was said of inheritance is replaced."""
    genotypes = {sample.sample: {c.id: c.genotype for c in sample.calls} for sample in samples}
    lengths = samples[0].contigs

    rearranged = {each.sample: list(filter(_has_parts, each.calls)) for each in samples}

    def described(call: Call, person: Person) -> Call:
        mother, father = (
            genotypes[name].get(call.id, Genotype(None)) if name in genotypes else None
            for name in (person.mother or "", person.father or "")
        )
        sides = (Inheritance.MATERNAL, person.mother), (Inheritance.PATERNAL, person.father)
        carriers = [s for s, name in sides if _is_part(call, rearranged.get(name or "", ()))]
        terms = inheritance_of(call, person, mother, father, lengths)
        if carriers and not any(parent and parent.copies for parent in (mother, father)):
            terms = Inheritance.INHERITED if carriers[1:] else carriers[0], Inheritance.UNBALANCED
        return replace(call, inheritance=terms, second_hits=())

    return [
        replace(s, calls=tuple(described(c, pedigree.get(s.sample, Person())) for c in s.calls))
        for s in samples
    ]


def inheritance_of(
    call: Call,
    person: Person,
    mother: Genotype | None,
    father: Genotype | None,
    lengths: Mapping[str, int],
) -> tuple[Inheritance, ...]:
    """From the genotypes at its own locus. A parent who is not among the samples is None."""
    if not call.genotype.copies:
        return ()
    if single := _only_copy(call, person, lengths):
        mother, father = (mother, Genotype(0)) if single == "X" else (Genotype(0), father)
    terms = _origin(call, mother, father), _mosaic_parent(call, mother, father)
    return (*filter(None, terms), *[Inheritance.HEMIZYGOUS] * bool(single))


def _has_parts(call: Call) -> bool:
    """Whether it is carried, and meiosis could separate its junctions."""
    junctions = call.variant.junctions
    return bool(call.genotype.copies and junctions[1:] and any(map(is_far, junctions)))


def _is_part(call: Call, wholes: Iterable[Call]) -> bool:
    """Whether it is carried, and one of those has all its junctions."""
    return bool(call.genotype.copies) and any(
        all(
            any(same_junction(junction, other, SAME_CALL) for other in whole.variant.junctions)
            for junction in call.variant.junctions
        )
        for whole in wholes
    )


def _only_copy(call: Call, person: Person, lengths: Mapping[str, int]) -> str:
    """X or Y, if the variant is on the only one. Other callers write a male's genotype as 1/1."""
    span, genotype = call.span, call.genotype
    shared = pseudoautosomal(lengths)
    male = person.sex == "male" and bool(shared) and not any(map(span.padded(1).overlaps, shared))
    single = genotype.ploidy == 1 or (male and genotype.copies == genotype.ploidy)
    name = span.contig.removeprefix("chr")
    return name if single and name in ("X", "Y") else ""


def _origin(call: Call, mother: Genotype | None, father: Genotype | None) -> Inheritance | None:
    """A parent who is not among the samples is None."""
    if call.novelty:
        return Inheritance.DE_NOVO if call.novelty.kind == "DENOVO" else None
    if mother and father and mother.copies and father.copies:
        if call.genotype.copies == call.genotype.ploidy:
            return Inheritance.BIPARENTAL
        # A homozygous parent has surely passed it on, so the other has not.
        homozygous = [parent.copies == parent.ploidy for parent in (mother, father)]
        sides = {(True, False): Inheritance.MATERNAL, (False, True): Inheritance.PATERNAL}
        return sides.get((homozygous[0], homozygous[1]), Inheritance.INHERITED)
    for side, one, other in (
        (Inheritance.MATERNAL, mother, father),
        (Inheritance.PATERNAL, father, mother),
    ):
        if one and one.copies:
            return side if other is None or other.copies == 0 else Inheritance.INHERITED
    return Inheritance.DE_NOVO if call.passed and _lacks(mother) and _lacks(father) else None


def _mosaic_parent(
    call: Call, mother: Genotype | None, father: Genotype | None
) -> Inheritance | None:
    """Reads in both parents are rather an artefact's, and a copy in one explains the child's."""
    for term, one, other in (
        (Inheritance.MATERNAL_MOSAIC, mother, father),
        (Inheritance.PATERNAL_MOSAIC, father, mother),
    ):
        clear = other is None or not (other.copies or _shows_a_trace(other))
        if call.passed and one and _shows_a_trace(one) and clear:
            return term
    return None


def _shows_a_trace(parent: Genotype) -> bool:
    _, most = parent.fraction_interval or (0, 1)
    partial = parent.copies == 0 or most < MOSAIC_BELOW
    return partial and (parent.variant_fragments or 0) >= MIN_MOSAIC_FRAGMENTS


def _lacks(parent: Genotype | None) -> bool:
    """A stray fragment may be the sign of a mosaic parent."""
    if parent is None or parent.copies != 0 or parent.variant_fragments:
        return False
    return parent.quality is None or parent.quality >= SURE_QUALITY
