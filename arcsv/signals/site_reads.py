"""The fragments of a site, and how many of them a haplotype of each length should give.

A site is a stretch whose alleles are spelled from flank to flank, such as a tandem repeat. As in
ExpansionHunter (Dolzhenko et al. 2017), its fragments are of two kinds. An *anchored* one has a
read in a flank, and so is always found. An *inner* one lies wholly in the site, and is found only
if the aligner sees no better place for it, while other places may send it theirs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.region import Region
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.reads.arrays import UNKNOWN, Floats, Ints, Mask
from arcsv.reads.columns import Flag, Sequences
from arcsv.reads.library import SampleModel
from arcsv.signals.assembly.bridging import MIN_MATES
from arcsv.signals.assembly.mates import anchors_facing, mates_of
from arcsv.signals.repeat_reads import local_level
from arcsv.signals.signal import Tile

MARGIN = EVENT_SEPARATION  # of unique sequence around a repeat, which belongs to its site
ANCHOR = MARGIN // 2  # bases beyond the repeat that hold a read in its place
MAX_MATES = 80  # fetched from elsewhere: all that two long alleles have at 30x
# The numbers of inner fragments that are summed over, as multiples of what the depth predicts.
INNER_SHARES = np.geomspace(1 / 128, 8, 71)
TAIL_DEGREES = 4  # of a Student's t around the likeliest of those: GC content may cost many reads


@dataclass(frozen=True, eq=False)
class SiteReads:
    site: Region
    model: SampleModel
    level: float  # the depth to be expected there, over the sample's
    noise: float  # the share by which that may be off
    # Two reads for each fragment, facing right and then left, all along the reference's strand.
    sequences: Sequences
    library: Ints
    keys: NDArray[np.uint64]
    inner: int  # of them are aligned wholly within it
    spanning: Ints  # the size on the reference of each that reaches both flanks, or else 0
    fetched: Mask  # the reads that the aligner has put far away
    drawn: float  # the share of anchored reads' mates in the site that are aligned there or nowhere

    @classmethod
    def of(cls, site: Region, tile: Tile, ploidy: int) -> "SiteReads":
        """The tile must reach a fragment beyond the site on both sides."""
        model, around = tile.model, site.padded(tile.model.longest_fragment)
        pairs = tile.pairs[tile.reads.starting_in(around.start, around.end)]
        reads, right = pairs.reads, pairs.faces_right
        rows = np.flatnonzero(~reads.has(Flag.SUPPLEMENTARY) & (reads.length > 0))
        keys = reads.name_keys(rows)
        # Of each fragment, the better placed read comes first and says how the other one lies.
        mapq = reads.mapq * ~reads.has(Flag.UNMAPPED)
        order = np.lexsort((reads.flag[rows] & int(Flag.SECOND), -mapq[rows], keys))
        rows, keys = rows[order], keys[order]
        keys, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
        read, mate, paired = rows[firsts], rows[firsts + (counts > 1)], counts > 1

        start = np.minimum(reads.start[read], reads.start[mate])
        end = np.maximum(reads.end[read], reads.end[mate])
        inner = (start >= site.start + ANCHOR) & (end <= site.end - ANCHOR)
        spans = pairs.inward[read] & (start < site.start + ANCHOR) & (end > site.end - ANCHOR)
        spanning = (end - start) * (spans & paired)
        open_end = ~pairs.concordant[read]
        touches = ((end > site.start) | open_end & right[read]) & (
            (start < site.end) | open_end & ~right[read]
        )
        kept = touches & ((mapq[read] >= tile.settings.min_mapq) | paired & inner)
        read, mate, paired, keys = read[kept], mate[kept], paired[kept], keys[kept]

        parts = [reads.sequences(np.append(read, mate))]
        faces_right, mates = [right[read], right[mate]], len(read) + np.arange(len(read))
        fetched = np.zeros(len(read), bool)
        if len(anchors := anchors_facing(tile, site)) >= MIN_MATES:
            for distant in mates_of(anchors[:MAX_MATES], tile):
                found = (keys[:, None] == distant.name_keys()) & ~paired[:, None]
                fragments, numbers = found.nonzero()
                mates[fragments] = sum(map(len, faces_right)) + numbers
                fetched[fragments] = True
                parts.append(distant.sequences())
                faces_right.append(tile.pair_reader.read(distant).faces_right)
        numbers = np.array([np.arange(len(read)), mates]).T
        present = np.array([np.ones(len(read), bool), paired | fetched]).T
        distant_reads = np.array([np.zeros(len(read), bool), fetched]).T
        turned = ~right[read]
        for column in numbers, present, distant_reads:
            column[turned] = column[turned, ::-1]
        sequences = Sequences.joined(parts).take(numbers.ravel())
        sequences.lengths[~present.ravel()] = 0
        wanted = np.tile([True, False], len(read))
        _turn(sequences, np.concatenate(faces_right)[numbers.ravel()] != wanted)
        inside = (reads.start >= site.start + ANCHOR) & (reads.end <= site.end - ANCHOR)
        unmapped = paired & reads.has(Flag.UNMAPPED)[mate]
        stayed = paired & ~unmapped & (inside[read] != inside[mate])
        lost = max(int((fetched | unmapped).sum()) - MIN_MATES + 1, 0)
        drawn = lost / (lost + int(stayed.sum()) + 1)
        level = local_level(site, tile.pairs, tile.window, tile.sample.reference, model, ploidy)
        library = pairs.library[read]
        return cls(
            site,
            model,
            *level,
            sequences,
            library,
            keys,
            int(inner[kept].sum()),
            spanning[kept],
            distant_reads.ravel(),
            drawn,
        )

    @property
    def rate(self) -> float:
        """Fragments for each base of the site, were every haplotype to have it."""
        return self.level * self.model.fragments_per_base

    def holds(self, keys: NDArray[np.uint64]) -> Mask:
        """Whether each is one of its fragments."""
        held: Mask = self.keys.searchsorted(keys) < self.keys.searchsorted(keys, side="right")
        return held

    def inner_among(self, fragments: int) -> int:
        """The aligner may lay inner ones over a flank, but no site has more anchored ones than so."""
        anchored = 2 * self.rate * self.model.mean_fragment
        return min(max(self.inner, round(fragments - anchored * (1 + 2 * self.noise))), fragments)

    @property
    def likely_shares(self) -> tuple[Floats, Floats]:
        """A few of the INNER_SHARES, with their log priors."""
        likely = np.flatnonzero(self.share_priors >= self.share_priors.max() - TAIL_DEGREES)
        likely = likely[:: -(-len(likely) // (2 * TAIL_DEGREES))]
        return INNER_SHARES[likely], self.share_priors[likely]

    def inner_room(self, lengths: Ints | int) -> Floats:
        """ARC-SV's G for the inner fragments of alleles of these lengths."""
        return self.model.fragments_within(np.maximum(lengths - 2 * ANCHOR, 0))

    @cached_property
    def share_priors(self) -> Floats:
        """The log prior of each of the INNER_SHARES.

        The aligner draws inner fragments away about as it has drawn the mates of anchored ones.
        The more it has, the less is known of how many are left.
        """
        found = max(1 - self.drawn, INNER_SHARES[0])
        deviations = np.log(INNER_SHARES / found) / (self.noise + 2 * self.drawn**2)
        priors: Floats = -(TAIL_DEGREES + 1) / 2 * np.log1p(deviations**2 / TAIL_DEGREES)
        return priors


def _turn(sequences: Sequences, turned: Mask) -> None:
    """Puts the reverse complement in place of some reads."""
    for row in np.flatnonzero(turned).tolist():
        length = sequences.lengths[row]
        bases = sequences.bases[row, :length][::-1]
        sequences.bases[row, :length] = np.where(bases < UNKNOWN, UNKNOWN - 1 - bases, bases)
        sequences.qualities[row, :length] = sequences.qualities[row, :length][::-1]
