"""`arcsv filter`: which calls stay on a shortlist."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from arcsv.annotation.ranking import highest_frequency, priority
from arcsv.annotation.terms import Term, effects_of, split_consequence
from arcsv.cohort.inheritance import Inheritance
from arcsv.errors import ArcsvError, raise_if_any
from arcsv.formats.sources import Source
from arcsv.genome.call import Call, CallSet

SOMATIC = "somatic"  # is asked for as a way of inheritance, but stands in the column `novelty`
EXONIC = "exonic"  # stands for every term but intron_variant


@dataclass(frozen=True)
class Selection:
    """A call must meet all that is given. Of several terms, one is enough."""

    samples: Collection[str] = ()
    failed_too: bool = False
    min_quality: int | None = None
    min_size: int | None = None
    max_size: int | None = None
    max_frequency: float | None = None
    consequences: Collection[str] = ()
    genes: Collection[str] = ()  # in capitals
    lists: Collection[str] = ()
    inheritance: Collection[str] = ()

    def kept(self, samples: Sequence[CallSet]) -> list[CallSet]:
        """A locus stays in every sample if it is chosen in one."""
        ids = {call.id for _, call in self.shortlist(samples)}
        return [
            replace(sample, calls=tuple(c for c in sample.calls if c.id in ids), unusable=())
            for sample in samples
        ]

    def shortlist(self, samples: Sequence[CallSet]) -> list[tuple[str, Call]]:
        """The chosen calls with their samples, ranked."""
        wanted = (s for s in samples if not self.samples or s.sample in self.samples)
        # In a file of several samples, a locus without a genotype is somebody else's.
        least = 1 if len(samples) > 1 else 0
        chosen = [
            (sample.sample, call)
            for sample in wanted
            for call in sample.calls
            if call.genotype.copies or (call.genotype.copies is None and not least)
            if self._chooses(call)
        ]
        return sorted(chosen, key=lambda row: priority(row[1]))

    def check(self, samples: Sequence[CallSet], sources: Sequence[Source]) -> None:
        """Refuse to ask what the calls cannot answer, since nothing would stay."""
        calls, names = [c for s in samples for c in s.calls], [s.sample for s in samples]
        roles = {source.role for source in sources}
        lists = {s.name for s in sources if s.role.endswith("list")}
        lists |= {column for call in calls for column, _ in call.listed}
        problems = [
            f"there is no sample {name}. Pick from {', '.join(names)}."
            for name in self.samples
            if name not in names
        ]
        problems += [
            f"the calls have no list named {name}. Add it with `arcsv annotate`."
            for name in self.lists
            if name not in lists
        ]
        raise_if_any(problems)
        if not calls:
            return
        in_genes = "genes" in roles or any(call.consequences for call in calls)
        if (self.consequences or self.genes) and not in_genes:
            raise ArcsvError("the calls have no genes. Run `arcsv annotate` with --genes first.")
        if self.inheritance and "ped" not in roles and not any(map(_inheritance, calls)):
            raise ArcsvError(
                "the calls have no inheritance. Run `arcsv annotate` with --ped first."
            )
        compared = any(highest_frequency(c) or c.max_frequency is not None for c in calls)
        if self.max_frequency is not None and not compared:
            logging.getLogger(__name__).warning(
                "no call has a frequency, so all count as rare. Run `arcsv annotate` with --known."
            )

    def _chooses(self, call: Call) -> bool:
        listed = {column for column, values in call.listed if values}
        return (
            (call.passed or self.failed_too)
            and (call.quality is None or call.quality >= (self.min_quality or 0))
            and self._fits_size(call)
            and (self.max_frequency is None or highest_frequency(call) <= self.max_frequency)
            and (not self.lists or not listed.isdisjoint(self.lists))
            and (not self.inheritance or not _inheritance(call).isdisjoint(self.inheritance))
            and self._hits_a_gene(call)
        )

    def _fits_size(self, call: Call) -> bool:
        """A translocation has no size, and that of an insertion may be only a lower bound.

        So may that of a repeat's expansion, even if the reads have spelled one allele of it.
        """
        topless = call.size_interval is not None and call.size_interval[1] is None
        open_ended = any(junction.inserted.open_ended for junction in call.variant.junctions)
        unbounded = not call.variant.linear or open_ended or topless
        long_enough = unbounded or call.size >= (self.min_size or 0)
        return long_enough and (self.max_size is None or call.size <= self.max_size)

    def _hits_a_gene(self, call: Call) -> bool:
        """The gene and the term must go together. A rival structure's count too."""
        if not self.genes and not self.consequences:
            return True
        effects = [*effects_of(call), *map(split_consequence, call.rival_consequences or ())]
        return any(
            (not self.genes or gene.upper() in self.genes)
            and (
                not self.consequences
                or term in self.consequences
                or (EXONIC in self.consequences and term != Term.INTRON)
            )
            for gene, term in effects
        )


def _inheritance(call: Call) -> set[str]:
    """With the wider terms that it implies."""
    terms = {*call.inheritance}
    if call.novelty:
        terms.add(Inheritance.DE_NOVO if call.novelty.kind == "DENOVO" else SOMATIC)
    if Inheritance.POSSIBLE_COMPOUND in terms:
        terms.add(Inheritance.COMPOUND)
    return terms
