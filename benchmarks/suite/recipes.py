"""The samples of the benchmark, and how each is made."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from programs import note, require

from suite import haplotypes as donor
from suite.bases import first_bases, write_indexed
from suite.events import known_events, random_events, write_truth
from suite.folder import Sample
from suite.sequencing import CLASSIC, MATE_PAIR, MODERN, NARROW, Library, align, sequence

PART = 2_500_000  # the reference is cut into contigs of this length
HOMOZYGOUS_SHARE = 0.35


@dataclass(frozen=True)
class Recipe:
    seed: int
    parts: int = 2
    library: Library = MODERN
    depth: float = 30
    spacing: int = 9000  # the mean gap between random events; 0 plants none
    absent: float = 0  # the share of the events that the donor lacks
    translocate: bool = False
    known: bool = False  # plants a VCF's alleles instead, on one contig with their coordinates


RECIPES = {
    "modern": Recipe(1, parts=4, translocate=True),
    "classic": Recipe(2, library=CLASSIC, depth=40),
    "shallow": Recipe(3, depth=10),
    "narrow": Recipe(4, library=NARROW),
    "matepair": Recipe(5, library=MATE_PAIR, depth=15, spacing=25_000, translocate=True),
    "null": Recipe(6, spacing=0),
    "cohort": Recipe(7, absent=0.33),
    "hg002": Recipe(8, parts=4, known=True),
}


def obtain(
    name: str, suite: Path, fasta: Path, known: Path | None, seed_offset: int = 0
) -> Sample | None:
    """The sample, built unless the suite holds it. None if it needs a VCF and there is none."""
    sample = Sample(suite / (f"{name}+{seed_offset}" if seed_offset else name))
    recipe = replace(RECIPES[name], seed=RECIPES[name].seed + seed_offset)
    if sample.complete:
        return sample
    if recipe.known and known is None:
        note(f"{name} is left out: it needs real alleles, from --known")
        return None
    require("bwa", "samtools")
    note(f"building {sample.folder}")
    contig, bases = first_bases(fasta, recipe.parts * PART)
    parts = {f"part{n + 1}": bases[n * PART : (n + 1) * PART] for n in range(recipe.parts)}
    build(sample, {contig: bases} if recipe.known else parts, recipe, known)
    return sample


def build(sample: Sample, reference: Mapping[str, str], recipe: Recipe, known: Path | None) -> None:
    sites, rng = np.random.default_rng(recipe.seed), np.random.default_rng([recipe.seed, 1])
    if not recipe.known:
        events = random_events(sites, reference, recipe.spacing) if recipe.spacing else []
    elif not (events := list(known_events(known, reference))):
        raise SystemExit(
            f"{known} has no allele that fits {next(iter(reference))}. Check its build."
        )
    carried: tuple[list, list] = [], []
    for number, event in enumerate(events):
        event["id"] = f"sv{number}"
        drawn = 0 if rng.random() < recipe.absent else 1 + int(rng.random() < HOMOZYGOUS_SHARE)
        for copy in rng.permutation(2)[: event.setdefault("copies", drawn)]:
            carried[copy].append(event)
    haplotypes = [donor.build_haplotype(rng, reference, own) for own in carried]
    for event in donor.translocate(haplotypes[0], reference) if recipe.translocate else ():
        events.append({"id": f"sv{len(events)}", **event})
    write_indexed(sample.reference, reference.items())
    write_truth(sample, events)
    haplotypes = [donor.with_small_indels(rng, haplotype) for haplotype in haplotypes]
    genome = donor.joined(haplotypes, donor.paralogs(sites, reference))
    align(sample, f"S{recipe.seed}", sequence(rng, genome, recipe.library, recipe.depth))
