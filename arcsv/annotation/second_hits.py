"""Compound heterozygotes: genes of which two different variants each damage one copy."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from arcsv.annotation.molecules import molecules_of
from arcsv.annotation.ranking import highest_frequency
from arcsv.annotation.small_variants import SmallVariant, SmallVariants
from arcsv.annotation.terms import damaged_genes
from arcsv.cohort.inheritance import Inheritance
from arcsv.formats.ped import Person
from arcsv.genome.call import Call, CallSet
from arcsv.genome.matching.variants import distance
from arcsv.settings import Settings

# ACMG's criterion BA1: a variant that is commoner than this in any population is benign.
BENIGN_ABOVE = 0.05
_SIDES = (Inheritance.MATERNAL, Inheritance.PATERNAL)
_KINDS = {True: Inheritance.COMPOUND, None: Inheritance.POSSIBLE_COMPOUND}


class _Hit(NamedTuple):
    name: str
    opposite: bool | None  # whether it is on the other chromosome; None if that is not known


def with_second_hits(
    sample: CallSet, pedigree: Mapping[str, Person], small: SmallVariants | None
) -> CallSet:
    """The calls must have their parental origins. Earlier second hits are replaced."""
    by_gene: dict[str, list[Call]] = defaultdict(list)
    for call in filter(_may_be_a_hit, sample.calls):
        for gene in damaged_genes(call):
            by_gene[gene].append(call)

    def hits_in(gene: str, call: Call) -> Iterator[_Hit]:
        for other in by_gene[gene]:
            if other is not call and distance(call, other) is None:
                yield _Hit(other.id, _opposite(_side(call), _side(other)))
        if small is not None:
            person = pedigree.get(sample.sample, Person())
            for variant in small.in_gene(gene, sample.sample):
                if not _is_the_call(variant, call):
                    everywhere = sample.sample in variant.homozygous
                    sides = _side(call), _small_side(variant, person, small)
                    yield _Hit(
                        variant.name, everywhere or _deletes(call, variant) or _opposite(*sides)
                    )

    def completed(call: Call) -> Call:
        heterozygous = _may_be_a_hit(call) and call.genotype.copies != call.genotype.ploidy
        genes = damaged_genes(call) if heterozygous else []
        hits = [(g, hit) for g in genes for hit in hits_in(g, call) if hit.opposite is not False]
        hits.sort(key=lambda found: not found[1].opposite)
        terms = [term for term in call.inheritance if term not in _KINDS.values()]
        terms += [_KINDS[hit.opposite] for _, hit in hits[:1]]
        named = tuple(f"{gene}:{hit.name}" for gene, hit in hits)
        return replace(call, inheritance=tuple(terms), second_hits=named)

    return replace(sample, calls=tuple(map(completed, sample.calls)))


def _may_be_a_hit(call: Call) -> bool:
    return bool(call.passed and call.genotype.copies) and highest_frequency(call) <= BENIGN_ABOVE


def _side(call: Call) -> set[str]:
    """The parents on whose chromosomes it lies, if that is known."""
    if call.genotype.copies == call.genotype.ploidy:
        return {*_SIDES}
    return {side for side in _SIDES if side in call.inheritance}


def _small_side(variant: SmallVariant, person: Person, small: SmallVariants) -> set[str]:
    mother, father = small.copies(variant, person.mother), small.copies(variant, person.father)
    return {
        side
        for side, n, other in zip(_SIDES, (mother, father), (father, mother), strict=True)
        if n and not other
    }


def _opposite(side: set[str], other: set[str]) -> bool | None:
    return True if len(other) > 1 else side != other if side and other else None


def _deletes(call: Call, variant: SmallVariant) -> bool:
    """Then the variant can only be on the other chromosome."""
    kept = (stretch.region for molecule in molecules_of(call.variant) for stretch in molecule)
    place = variant.changed.contig, variant.changed.start
    return call.variant.resolved and not any(region.holds(*place) for region in kept)


def _is_the_call(variant: SmallVariant, call: Call) -> bool:
    """Callers of small variants also report indels as long as our shortest."""
    size = abs(variant.net_length)
    alike = size >= Settings.min_size and call.size / 2 <= size <= 2 * call.size
    return alike and variant.changed.padded(size).overlaps(call.span.padded(1))
