"""A father, a mother, and a child who has one whole haplotype of each."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from programs import note, require

from suite import haplotypes as donor
from suite.bases import write_indexed
from suite.events import random_events, write_truth
from suite.folder import Sample
from suite.sequencing import MODERN, align, sequence

MEMBERS = {"child": (0, 2), "father": (0, 1), "mother": (2, 3)}  # of the four founder haplotypes
SPACING = 9000
ALLELE_FREQUENCY = 0.4  # gives every pair of parental genotypes, and few events that nobody has


def obtain_trio(
    folder: Path, reference: Mapping[str, str], depth: float, seed: int
) -> list[Sample]:
    """The members, each built unless the folder holds it. Their truth lists the same events."""
    members = [Sample(folder / name) for name in MEMBERS]
    rng = np.random.default_rng(seed)
    events = random_events(rng, reference, SPACING)
    carries = rng.random((4, len(events))) < ALLELE_FREQUENCY
    founders = [
        donor.build_haplotype(rng, reference, [events[i] for i in np.flatnonzero(row)])
        for row in carries
    ]
    founders = [donor.with_small_indels(rng, haplotype) for haplotype in founders]
    paralogs = list(donor.paralogs(rng, reference))
    for number, member in enumerate(members):
        if member.complete:
            continue
        require("bwa", "samtools")
        note(f"building {member.folder}")
        own = list(MEMBERS[member.name])
        copies = carries[own].sum(axis=0).tolist()
        write_indexed(member.reference, reference.items())
        write_truth(
            member, [{**e, "id": f"sv{i}", "copies": copies[i]} for i, e in enumerate(events)]
        )
        genome = donor.joined([founders[index] for index in own], paralogs)
        reads = sequence(np.random.default_rng([seed, number + 1]), genome, MODERN, depth)
        align(member, member.name, reads)
    return members
