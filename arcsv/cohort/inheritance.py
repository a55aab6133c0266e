"""From which parent a child has each of its variants."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import StrEnum

from arcsv.formats.ped import Person
from arcsv.genome.call import Call, CallSet, Genotype
from arcsv.genome.ploidy import pseudoautosomal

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
    HEMIZYGOUS = "hemizygous"
    COMPOUND = "compound_heterozygous"
    POSSIBLE_COMPOUND = "possible_compound_heterozygous"  # the two may be on one chromosome


def with_origins(samples: Sequence[CallSet], pedigree: Mapping[str, Person]) -> list[CallSet]:
    """The samples share the ids of their loci. Whatever was said of inheritance is replaced."""
    genotypes = {sample.sample: {c.id: c.genotype for c in sample.calls} for sample in samples}
    lengths = samples[0].contigs

    def described(call: Call, person: Person) -> Call:
        mother, father = (
            genotypes[name].get(call.id, Genotype(None)) if name in genotypes else None
            for name in (person.mother or "", person.father or "")
        )
        terms: list[Inheritance | None] = []
        if call.genotype.copies and (single := _only_copy(call, person, lengths)):
            parents = (mother, Genotype(0)) if single == "X" else (Genotype(0), father)
            terms = [
                _origin(call, *parents),
                _mosaic_parent(call, *parents),
                Inheritance.HEMIZYGOUS,
            ]
        elif call.genotype.copies:
            terms = [_origin(call, mother, father), _mosaic_parent(call, mother, father)]
        return replace(call, inheritance=tuple(filter(None, terms)), second_hits=())

    return [
        replace(s, calls=tuple(described(c, pedigree.get(s.sample, Person())) for c in s.calls))
        for s in samples
    ]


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
