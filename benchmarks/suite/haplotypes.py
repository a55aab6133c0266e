"""A donor's sequence: the planted events, small variants, and paralogs that the reference lacks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from suite.bases import BASES, COMPLEMENT, encode, log_uniform, random_bases
from suite.folder import Event

SNP_RATE = 1.1e-3  # of redrawn bases, a quarter of which stay as they were
INDEL_SPACING = 8000
PARALOG_SPACING = 400_000
SWAPPED_TAIL = 3000  # past the last event, so that it is the same stretch in donor and reference
WALL = encode("N" * 10_000)  # no fragment crosses it

Haplotype = dict[str, np.ndarray]


def build_haplotype(
    rng: np.random.Generator, reference: Mapping[str, str], events: Sequence[Event]
) -> Haplotype:
    return {
        contig: _with_events(
            _mutated(rng, encode(bases), SNP_RATE), (e for e in events if e["chrom"] == contig)
        )
        for contig, bases in reference.items()
    }


def translocate(haplotype: Haplotype, reference: Mapping[str, str]) -> Iterator[Event]:
    """Swap the tails of each two contigs, in place."""
    names = list(reference)
    for a, b in zip(names[::2], names[1::2], strict=False):
        haplotype[a], haplotype[b] = (
            np.concatenate([haplotype[head][:-SWAPPED_TAIL], haplotype[tail][-SWAPPED_TAIL:]])
            for head, tail in ((a, b), (b, a))
        )
        yield {
            "class": "TRA",
            "copies": 1,
            "chrom": a,
            "start": len(reference[a]) - SWAPPED_TAIL,
            "mate_chrom": b,
            "mate_start": len(reference[b]) - SWAPPED_TAIL,
        }


def with_small_indels(rng: np.random.Generator, haplotype: Haplotype) -> Haplotype:
    changed = {}
    for contig, bases in haplotype.items():
        parts, at = [], 0
        sites = rng.integers(100, len(bases) - 100, len(bases) // INDEL_SPACING)
        for site in np.unique(sites // 50 * 50):  # on a grid, so that no two touch
            size = min(int(rng.geometric(0.35)), 15)
            parts.append(bases[at:site])
            at = site + size if rng.random() < 0.5 else site - size  # delete, or repeat
        changed[contig] = np.concatenate([*parts, bases[at:]])
    return changed


def paralogs(rng: np.random.Generator, reference: Mapping[str, str]) -> Iterator[np.ndarray]:
    """Diverged copies between random flanks. Their reads pile up at the original."""
    for bases in reference.values():
        for start in rng.integers(0, len(bases), rng.poisson(len(bases) / PARALOG_SPACING)):
            original = encode(bases[start : start + log_uniform(rng, 200, 3000)])
            for _ in range(log_uniform(rng, 1, 12)):
                yield encode(random_bases(rng, 600))
                yield _mutated(rng, original, rng.uniform(0.03, 0.09))
                yield encode(random_bases(rng, 600))


def joined(haplotypes: Iterable[Haplotype], extra: Iterable[np.ndarray]) -> np.ndarray:
    """All of a donor's sequence end to end, to draw fragments from."""
    pieces = [p for haplotype in haplotypes for bases in haplotype.values() for p in (WALL, bases)]
    return np.concatenate([*pieces, WALL, *extra, WALL])


def _mutated(rng: np.random.Generator, bases: np.ndarray, rate: float) -> np.ndarray:
    changed = bases.copy()
    sites = rng.integers(0, len(bases), rng.binomial(len(bases), rate))
    sites = sites[changed[sites] != ord("N")]
    changed[sites] = rng.choice(BASES, len(sites))
    return changed


def _with_events(bases: np.ndarray, events: Iterable[Event]) -> np.ndarray:
    parts, at = [], 0
    for event in events:
        parts.append(bases[at : event["start"]])
        for segment in event["segments"]:
            if isinstance(segment, str):
                parts.append(encode(segment))
            else:
                piece = bases[segment[0] : segment[1]]
                parts.append(COMPLEMENT[piece[::-1]] if segment[2] == "-" else piece)
        at = event["end"]
    return np.concatenate([*parts, bases[at:]])
