"""`merge --ped`: inheritance and new variants, from genotypes that were made one by one.

The reads are no longer at hand, so each sample's PL and AD stand for them, and GT stays as it is.
"""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from arcsv.calls.qualities import MAX_GENOTYPE_QUALITY
from arcsv.calls.solution import MIN_NOVELTY_QUALITY
from arcsv.cohort.inheritance import inheritance_of
from arcsv.cohort.joined_locus import JoinedLocus, allele_counts, has_passed
from arcsv.cohort.kinship import homozygotes, parentage_warning
from arcsv.formats.loci.samples import genotype_in, number_or_none
from arcsv.formats.ped import Person
from arcsv.formats.vcf.samples import Fields
from arcsv.genome.call import Call, Genotype, Novelty
from arcsv.genome.fractions import likelihood_at, profile_of_counts
from arcsv.model.pedigree import FAINT, TRACES
from arcsv.model.prior import DE_NOVO_ODDS

_OURS = ("DENOVO", "DNQ", "INH", "HIT2")  # which may be from another pedigree


class Descents:
    """Takes the loci of a cohort one at a time. Its samples are in the order of their columns."""

    def __init__(
        self, samples: Sequence[str], pedigree: Mapping[str, Person], lengths: Mapping[str, int]
    ) -> None:
        self._pedigree, self._lengths = pedigree, lengths
        self._columns = {name: column for column, name in enumerate(samples)}
        self._pairs: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)

    def described(self, locus: JoinedLocus) -> JoinedLocus:
        samples = [{k: v for k, v in each.items() if k not in _OURS} for each in locus.samples]
        qualities = []
        for name, column in self._columns.items():
            person, fields = self._pedigree[name], samples[column]
            parents = {p: samples[self._columns[p]] for p in person.parents if p in self._columns}
            if not any(allele_counts(each["GT"])[0] for each in (fields, *parents.values())):
                continue  # as most families are, at most loci
            call, *calls = (_call(locus, each) for each in (fields, *parents.values()))
            genotypes = {p: each.genotype for p, each in zip(parents, calls, strict=True)}
            for parent, other in zip(parents, calls, strict=True):
                self._pairs[name, parent].update(homozygotes(call, other))
            mother, father = genotypes.get(person.mother or ""), genotypes.get(person.father or "")
            if mother and father and (quality := _de_novo_quality(call, mother, father)):
                call = replace(call, novelty=Novelty("DENOVO", quality))
                fields["DNQ"] = str(quality)
                qualities.append(quality)
            if terms := inheritance_of(call, person, mother, father, self._lengths):
                fields["INH"] = ",".join(terms)
        info = {key: value for key, value in locus.info.items() if key not in _OURS}
        if "SOMATIC" not in info:
            info |= {"DENOVO": bool(qualities), "NOVELTY_QUALITY": max(qualities, default=None)}
        keys = [*dict.fromkeys([*locus.keys, "DNQ", "INH"])]
        return replace(locus, info=info, samples=samples, keys=keys)

    def warn(self) -> None:
        """Once all loci have been seen."""
        for (child, parent), counts in self._pairs.items():
            if warning := parentage_warning(child, parent, counts):
                logging.getLogger(__name__).warning("%s", warning)


def _call(locus: JoinedLocus, fields: Fields) -> Call:
    stated = {key: value for key, value in fields.items() if value != "."}
    quality = number_or_none(fields["VQ"])
    return Call(
        "",
        locus.spelling.variant,
        genotype_in(locus.spelling.record, 0, stated, ours=True),
        filters=() if has_passed(fields) else (fields["FT"],),
        quality=None if quality is None else round(quality),
    )


def _de_novo_quality(child: Call, mother: Genotype, father: Genotype) -> int:
    """0 if it is too low for a flag. A woman has no genotype on Y, and need have none."""
    on_y = child.span.contig.removeprefix("chr") == "Y"
    parents = [father] if on_y else [mother, father]
    if not (child.genotype.copies and child.passed and child.quality):
        return 0
    if any(parent.copies != 0 or len(parent.likelihoods) < 2 for parent in parents):
        return 0
    # The odds of each way to be wrong: the child lacks it, or a parent has a copy or is mosaic.
    against = 10 ** (-child.quality / 10)
    for parent in parents:
        absent, *carried = parent.likelihoods
        against += 10 ** ((absent - min(carried)) / 10) / DE_NOVO_ODDS + _mosaic_odds(parent)
        against += 10 ** (-(parent.quality or MAX_GENOTYPE_QUALITY) / 10)  # by another allele
    quality = round(min(10 * math.log10(1 + 1 / against), MAX_GENOTYPE_QUALITY))
    return quality if quality >= MIN_NOVELTY_QUALITY else 0


def _mosaic_odds(parent: Genotype) -> float:
    """Against having no more than a faint trace of it. Depth alone could not tell."""
    counts = parent.variant_fragments or 0, parent.reference_fragments or 0
    if not any(counts):
        return 0
    scores = likelihood_at(profile_of_counts(*counts), [0, *TRACES])
    none, *fits = (math.exp(score - scores.max()) for score in scores)
    odds = {fraction: TRACES[fraction] * fit for fraction, fit in zip(TRACES, fits, strict=True)}
    faint = odds.pop(FAINT)
    return sum(odds.values()) / max(none + faint, math.ulp(1))
