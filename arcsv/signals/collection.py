"""The list of signals, and what is done with all of them."""

from collections.abc import Iterator

from arcsv.genome.region import Region
from arcsv.reads.columns import Reads
from arcsv.reads.library import SampleModel
from arcsv.reads.pairs import PairReader
from arcsv.reads.sample import Sample
from arcsv.settings import Settings
from arcsv.signals import clips, misfits, pairs, repeat_lengths, repeats, spanning
from arcsv.signals.assembly import sites
from arcsv.signals.observed_length import SpanningModel
from arcsv.signals.proposals import Candidate
from arcsv.signals.signal import Evidence, Listing, Tile
from arcsv.signals.significance import Cutoffs

# Assembly is last, since it works on the sites that the others ask for.
SIGNALS = (
    clips.SIGNAL,
    pairs.SIGNAL,
    spanning.SIGNAL,
    repeats.SIGNAL,
    misfits.SIGNAL,
    repeat_lengths.SIGNAL,
    sites.SIGNAL,
)
MARGIN = 1000  # beyond two fragments, for the contig that grows from a site at a tile's edge


class Collector:
    """Shows one sample's tiles to the signals."""

    def __init__(self, sample: Sample, model: SampleModel, settings: Settings) -> None:
        self.sample, self.settings = sample, settings
        self.pair_reader = PairReader(model, settings.discordance_sd)
        self.spanning = [SpanningModel(library) for library in model.libraries]
        # Reads this far outside a region can bear on the evidence within it.
        self.margin = 2 * model.longest_fragment + MARGIN

    def tile(self, reads: Reads, region: Region, model: SampleModel) -> Tile:
        window = region.padded(self.margin)
        shared = self.sample, model, self.settings, self.pair_reader, self.spanning
        return Tile(region, window, reads, *shared)


def observe(tile: Tile) -> Evidence:
    evidence = Evidence()
    for signal in SIGNALS if len(tile.reads) else ():
        evidence.note(signal.observe(tile))
    return evidence


def learn_cutoffs(evidence: Evidence, false_discovery_rate: float) -> Cutoffs:
    return Cutoffs(
        pairs.score_cutoffs(evidence, false_discovery_rate),
        *spanning.p_value_cutoffs(evidence, false_discovery_rate),
    )


def proposals(evidence: Evidence, cutoffs: Cutoffs) -> Iterator[Candidate]:
    for signal in SIGNALS:
        yield from signal.propose(evidence, cutoffs)


def listings(evidence: Evidence, cutoffs: Cutoffs, settings: Settings) -> Iterator[Listing]:
    for signal in SIGNALS:
        yield from signal.describe(evidence, cutoffs, settings)
