"""Clusters of discordant pairs, each seen from one of its two ends."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.junction import Breakend, Side
from arcsv.reads.arrays import Floats, Ints, chains
from arcsv.reads.pairs import Pairs
from arcsv.signals._cliques import MAX_NODES, largest_clique
from arcsv.signals.observed_length import SpanningModel
from arcsv.signals.significance import ALPHA, Cutoffs

MAX_CLIQUES = 4  # in one connected group
# Clusters are only formed where the pairs' surprises, less this much each, add up to the minimum:
# two pairs that no fragment explains, or four from the density's tail.
SURPRISE_ALLOWANCE, MIN_SURPRISE = 3.0, 8.0
OVERSHOOT = 3  # bases that an alignment runs past a breakpoint by chance


class PairKind(IntEnum):
    LONG = 0  # a deletion
    SHORT = auto()  # an insertion, or a duplication if the reads pass each other
    INVERTED = auto()
    DISTANT = auto()  # on two contigs


@dataclass(frozen=True, slots=True)
class PairCluster:
    kind: PairKind
    here: Breakend
    there: Breakend  # less exact, since records do not say where their mates end
    shift: int  # for pairs on one strand: the bases deleted, or inserted if negative
    pairs: frozenset[int]
    score: float  # log-likelihood ratio of the junction against none
    weakest: float = 0.0  # the score of the weakest junction that a genotype could give

    def needed_score(self, cutoffs: Cutoffs) -> float:
        """To be scored. The permutation only spares the work on clusters too weak for any genotype.

        It cannot ask for more, as in a small run a true junction's pairs meet again by chance.
        """
        return min(cutoffs.cluster_scores[self.kind], self.weakest)


@dataclass(frozen=True)
class DiscordantPairs:
    """One library's. Positions grow towards the junction, so they are negated facing left."""

    contig: str
    model: SpanningModel
    size_range: tuple[int, int]
    keys: NDArray[np.uint64]
    kind: Ints
    mate_contig: Ints
    directions: Ints  # two rows, for the read and its mate: 1 facing right, -1 facing left
    outer: Ints
    inner: Ints
    density: Floats  # of the size as it is aligned

    @classmethod
    def of(
        cls,
        pairs: Pairs,
        library: int,
        model: SpanningModel,
        size_range: tuple[int, int],
        min_mapq: int,
    ) -> "DiscordantPairs":
        odd = np.flatnonzero(pairs.both_mapped & ~pairs.concordant)
        odd = odd[(pairs.library[odd] == library) & (pairs.reads.mapq[odd] >= min_mapq)]
        keys = pairs.reads.name_keys(odd)
        order = np.lexsort((pairs.faces_right[odd], keys))
        odd, keys = odd[order], keys[order]
        reads, size, inward = pairs.reads[odd], pairs.size[odd], pairs.inward[odd]
        kind = np.where(
            inward,
            np.where(size > size_range[1], PairKind.LONG, PairKind.SHORT),
            np.where(reads.mate_contig_id == reads.contig_id, PairKind.INVERTED, PairKind.DISTANT),
        )
        right = np.array([pairs.faces_right[odd], pairs.mate_faces_right[odd]])
        mate = reads.mate_start.astype(np.int64)
        lefts = np.array([reads.start - reads.clip_left, mate])
        rights = np.array([reads.end + reads.clip_right, mate + model.library.read_length])
        # A mate may be clipped, so only a little of it is taken to be aligned.
        aligned_rights = np.array([reads.end, mate + model.anchor // 2])
        return cls(
            contig=reads.contig,
            model=model,
            size_range=size_range,
            keys=keys,
            kind=kind,
            mate_contig=reads.mate_contig_id,
            directions=2 * right - 1,
            outer=np.where(right, lefts, -rights),
            inner=np.where(right, aligned_rights, -np.array([reads.start, mate])),
            density=inward * model.library.density_at(size) + model.library.outlier_density,
        )

    def permuted(self, starts: Ints, random: np.random.Generator) -> "DiscordantPairs":
        """Each pair moved to where some read starts, which keeps to the covered positions."""
        moves = random.choice(starts, len(self.keys)) - self.directions[0] * self.outer[0]
        moves = self.directions * [moves, np.where(self.kind == PairKind.DISTANT, 0, moves)]
        return replace(self, outer=self.outer + moves, inner=self.inner + moves)


class Clique(NamedTuple):
    """Pairs that one junction explains. Positions grow towards it, as in `DiscordantPairs`."""

    kind: PairKind
    rows: list[int]
    innermost: list[int]  # the furthest that the reads reach, and their mates
    total: int  # of the junction's two positions, going by the fragments' usual size
    score: float  # log-likelihood ratio of the junction against none

    @classmethod
    def of(cls, pairs: DiscordantPairs, rows: list[int]) -> "Clique":
        library, taken = pairs.model.library, np.array(rows)
        sums = pairs.outer[0].take(taken) + pairs.outer[1].take(taken)
        total = round(sum(sums.tolist()) / len(rows) + pairs.model.null[0])
        innermost = list(map(max, pairs.inner.take(taken, 1).tolist()))
        explained = library.density_at(max(total, sum(innermost)) - sums) + library.outlier_density
        score = float(np.log(explained / pairs.density.take(taken)).sum())
        return cls(PairKind(pairs.kind.item(rows[0])), rows, innermost, total, score)


def largest_cliques(pairs: DiscordantPairs, least: int) -> Iterator[Clique]:
    """The largest cliques of each connected group that have at least so many fragments."""
    (low, high), keys = pairs.size_range, pairs.keys.tolist()
    for group in _connected(pairs, least):
        rows = sorted(group.tolist())[:MAX_NODES]  # they are in the order of names, so this is fair
        for _ in range(MAX_CLIQUES):
            if len(rows) < least:
                break
            outer = pairs.outer.take(rows, 1)
            members = [
                rows[n] for n in largest_clique(outer[0], outer[0] + outer[1], high, high - low)
            ]
            # Both reads of a fold-back may be in one clique, and are still one fragment.
            distinct = {keys[row]: row for row in reversed(members)}
            if len(distinct) < least:
                break
            yield Clique.of(pairs, sorted(distinct.values()))
            rows = sorted(set(rows).difference(members))


def uniform_margin(count: int, extent: float) -> float:
    """How far a uniform distribution may reach beyond the last of its samples."""
    return float((ALPHA ** (-1 / (count - 1)) - 1) * extent)


def _connected(pairs: DiscordantPairs, least: int) -> Iterator[Ints]:
    """Groups of one kind, on the same strands (SVDetect's strand filter), close at both ends."""
    if len(pairs.keys) < least:
        return
    gap = pairs.size_range[1] // 2 + pairs.model.anchor
    group = pairs.mate_contig.astype(np.int64) * len(PairKind) + pairs.kind
    for direction in pairs.directions:
        group = 2 * group + (direction > 0)
    order = np.arange(len(group))
    for positions in pairs.outer:  # split the groups by the reads' positions, then by the mates'
        values = group * (np.ptp(positions) + gap + 1) + positions[order]
        ranks = values.argsort(kind="stable")
        order, values = order[ranks], values[ranks]
        group[0], group[1:] = 0, (values[1:] - values[:-1] > gap).cumsum()
        if not np.count_nonzero(group[least - 1 :] == group[: len(group) - least + 1]):
            return  # none is large enough, as in most tiles
    surprise = np.log(pairs.model.library.density.max() / pairs.density[order]) - SURPRISE_ALLOWANCE
    promising = np.bincount(group, surprise)[group] >= MIN_SURPRISE
    order, group = order[promising], group[promising]
    for run in chains(group, 0, least):
        yield order[run]


def place_clique(pairs: DiscordantPairs, clique: Clique, contigs: Sequence[str]) -> PairCluster:
    """With the ends of its junction, which lie beyond the innermost reads."""
    kind, rows, innermost, total, score = clique
    library, sd, count, first = pairs.model.library, pairs.model.null[1], len(rows), rows[0]
    unread = total - sum(innermost)  # the bases between the innermost reads and the junction
    most_unread = min(unread + 2 * sd / math.sqrt(count), library.longest_fragment)
    extents = (max(outer) - min(outer) for outer in pairs.outer.take(rows, 1).tolist())
    margins = [min(uniform_margin(count, extent), most_unread) for extent in extents]
    if sum(margins) < unread:  # a repeat beside the junction hides the pairs that reach further
        margins = [most_unread] * 2
    ends = []
    for end, contig in enumerate((pairs.contig, contigs[pairs.mate_contig[first]])):
        margin = max(round(margins[end]), OVERSHOOT)
        offset = min(max(unread // 2, 0), margin // 2)
        direction = int(pairs.directions[end, first])
        position = max(direction * (innermost[end] + offset), 0)
        uncertainty = max(margin - offset, offset + OVERSHOOT)
        ends.append(Breakend(contig, position, Side(-direction), uncertainty))
    keys = frozenset(pairs.keys.take(rows).tolist())
    return PairCluster(kind, ends[0], ends[1], -total, keys, score)
