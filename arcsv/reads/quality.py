"""What users should know about their libraries before they trust the calls."""

from collections.abc import Iterator

from arcsv.reads.library import SampleModel

LOW_DEPTH = 15  # below it many heterozygous junctions have fewer than two reads
FEW_PAIRS = 1000
MANY_CHIMERAS = 0.04  # usual libraries have one or two percent
MANY_CLIPS = 0.03  # a fifth of the fragments must be chimeras for as many reads to break off
MANY_FOLDBACKS = 0.01
MIXED_ORIENTATIONS = 0.1


def library_warnings(model: SampleModel) -> Iterator[str]:
    if model.depth < LOW_DEPTH:
        yield f"the depth is about {model.depth:.0f}x, so many heterozygous variants will be missed"
    if not model.limits.use_qualities:
        yield "the base qualities look like placeholders, and are ignored"
    if (clipped := model.clips_per_base / model.limits.reads_per_base) > MANY_CLIPS:
        yield f"{clipped:.0%} of reads are clipped far from any variant, as chimeras are"
    for library in model.libraries:
        name, pairs = f"library {library.name}", sum(library.size_counts)
        other = 1 - library.orientation_shares[library.orientation]
        if pairs < FEW_PAIRS:
            yield f"{name}: its insert sizes are learned from only {pairs} pairs"
        if library.median < 2 * library.read_length:
            yield f"{name}: most mates overlap (median insert {library.median}) and say little"
        if library.hanging_rate > MANY_CHIMERAS:
            yield f"{name}: {library.hanging_rate:.0%} of pairs are chimeric or half unmapped"
        if library.foldback_rate > MANY_FOLDBACKS:
            yield f"{name}: {library.foldback_rate:.0%} of pairs fold back, like small inversions"
        if other > MIXED_ORIENTATIONS:
            yield f"{name}: {other:.0%} of pairs are not {library.orientation}"
