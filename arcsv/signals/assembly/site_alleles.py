"""Spells the alleles of a site from flank to flank, at every length that its reads allow."""

from collections.abc import Iterator, Sequence

import numpy as np

from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import Floats, Ints, encode, spell
from arcsv.signals.assembly._annealer import Annealer
from arcsv.signals.site_reads import SiteReads

LONGEST_ALLELE = 8000
# Changes in length are told apart on a grid, whose cells grow by a tenth from 3 bases on.
GRID_SCALE, GRID_RATIO = 30, 1.1
KEPT_WITHIN = 7.0  # nats below the best pair of haplotypes, beyond which a length is not proposed
MAX_PAIRS = 6  # of haplotypes that a site proposes
ROUNDS = 3  # each a nat cooler than the last. A hot one gets out of dead ends
PATIENCE = 8  # bases of the haplotypes, for which a round takes one more step in vain
MAX_WORK = 260_000  # alignments in one round: a few thousandths of a second

_CHANGES = np.arange(-LONGEST_ALLELE, LONGEST_ALLELE + 1)
_STEPS = np.sign(_CHANGES) * np.log1p(np.abs(_CHANGES) / GRID_SCALE) / np.log(GRID_RATIO)
CELLS, _CELL_OF_CHANGE = np.unique(_STEPS.round(), return_inverse=True)  # 0 is no change
CELL_CHANGES = (np.sign(CELLS) * GRID_SCALE * (GRID_RATIO ** np.abs(CELLS) - 1)).round().astype(int)

Found = dict[tuple[int, int], tuple[float, bytes, bytes]]


def cells_of(changes: Ints) -> Ints:
    """Their numbers among the CELLS."""
    return _CELL_OF_CHANGE.take(changes + LONGEST_ALLELE, mode="clip")


def spell_alleles(
    reads: SiteReads, seeds: Sequence[str], chances: Floats, genome: Genome
) -> list[str]:
    """`seeds` are what contigs or a panel spell there, and `chances` are those of the CELLS.

    The two seeds that fit best are where the search starts, and are themselves proposed.
    """
    if not len(reads):
        return []
    site = reads.site
    plain = genome.fetch(site.contig, site.start, site.end)
    annealer = _annealer(reads, chances, genome, max(map(len, [plain, *seeds])))
    starts = [encode(bases).tobytes() for bases in dict.fromkeys([plain, *seeds])]
    start = starts[0], starts[0]
    for _ in range(min(len(starts) - 1, ROUNDS)):
        start = start[1], max(starts, key=lambda other: annealer.score(start[1], other))
    annealer.score(*start)
    for temperature in range(ROUNDS, 0, -1):
        _, first, second = max(annealer.found.values())
        annealer.score(first, second)
        steps = (len(first) + len(second)) // PATIENCE
        annealer.anneal(steps, annealer.work + MAX_WORK, temperature, KEPT_WITHIN)
        spanned = max(len(first), len(second)) < reads.model.mean_fragment
        if spanned and list(_spread(annealer.found)) == [(first, second)]:
            break  # the contigs had it right, and no other length comes near
    alleles = dict.fromkeys(bases for pair in (*_spread(annealer.found), start) for bases in pair)
    return [spell(np.frombuffer(allele, np.uint8)) for allele in alleles]


def _spread(found: Found) -> Iterator[tuple[bytes, bytes]]:
    """The best pair, and then each time a good one whose lengths are far from those before it."""
    best = max(score for score, _, _ in found.values())
    distances = {c: len(CELLS) for c, (score, _, _) in found.items() if best - score <= KEPT_WITHIN}
    for _ in range(min(MAX_PAIRS, len(distances))):
        short, long = chosen = max(distances, key=lambda c: distances[c] / (2 + best - found[c][0]))
        yield found[chosen][1:]
        for cells, distance in distances.items():
            distances[cells] = min(distance, max(abs(cells[0] - short), abs(cells[1] - long)))


def _annealer(reads: SiteReads, chances: Floats, genome: Genome, longest_seed: int) -> Annealer:
    site, model = reads.site, reads.model
    flank = model.longest_fragment
    # Beyond what anchored fragments reach, only inner ones could show a haplotype to be longer.
    inner = reads.inner_among(len(reads))
    longest = site.length + 2 * (flank + int(inner / reads.rate))
    lengths = np.arange(min(max(longest, longest_seed + flank), LONGEST_ALLELE))
    shares, priors = reads.likely_shares
    return Annealer(
        *reads.fragments.sequences,
        library=reads.fragments.library.astype(np.int32),
        density=model.relative_densities,
        reference=encode(genome.fetch(site.contig, site.start - flank, site.end + flank)),
        flank=flank,
        rate=reads.rate / 2,
        fragment_size=model.mean_fragment,
        dispersion=reads.dispersion,
        inner_room=reads.inner_rooms(lengths),
        shares=shares,
        share_scores=priors + inner * np.log(shares),
        cells=cells_of(lengths - site.length),
        cell_scores=np.log(chances),
    )
