"""The normal depth of a contig that is no chromosome, such as a mitochondrion or a plasmid."""

import numpy as np

from arcsv.genome.contigs import is_organelle
from arcsv.genome.region import Region
from arcsv.reads.deep_bins import BIN
from arcsv.reads.library import SampleModel
from arcsv.reads.sample import Sample

MAX_LENGTH = 250_000  # of a plasmid or plastid. A longer contig is a chromosome, unless it is named
MIN_LEVEL = 2.25  # times the sample's depth, which no trisomy or tetrasomy reaches
# A deletion may take much of so short a contig, so its level is that of its deeper parts.
NORMAL_QUANTILE = 0.6


def own_level(sample: Sample, model: SampleModel, contig: str) -> float:
    """Over the sample's depth. It is 1 for any contig that is judged against that."""
    length = sample.lengths[contig]
    if length > MAX_LENGTH and not is_organelle(contig):
        return 1.0
    starts, _ = sample.fetch(Region(contig, 0, length), model.limits, share=0).unkept
    counts = np.bincount(starts // BIN, minlength=length // BIN + 1)[: max(length // BIN, 1)]
    per_base = float(np.quantile(counts, NORMAL_QUANTILE)) / min(length, BIN)
    level = round(per_base / model.limits.reads_per_base, 2)
    return level if level >= MIN_LEVEL or (level and is_organelle(contig)) else 1.0
