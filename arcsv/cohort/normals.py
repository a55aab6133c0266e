"""A panel of normals: the loci of a merged cohort, which no tumour has made."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from arcsv.cohort.inputs import Inputs
from arcsv.cohort.loci import bins_of
from arcsv.cohort.merging import merge_calls
from arcsv.errors import ArcsvError
from arcsv.genome.call import Call
from arcsv.genome.matching.variants import distance
from arcsv.genome.region import match_contig


class PanelOfNormals:
    """Its filtered loci count too, since the artefacts that recur are what it is for."""

    def __init__(self, path: Path, reference: Path, contigs: Mapping[str, int]) -> None:
        """The `contigs` are the reads', whose names the calls will have."""
        inputs = Inputs([path], reference)
        inputs.lengths = {match_contig(c, contigs) or c: n for c, n in inputs.lengths.items()}
        loci = merge_calls(inputs, keep_filtered=True).loci
        if not loci:
            raise ArcsvError(
                f"the panel of normals {path} has no variant that any sample carries. "
                "Give what `arcsv merge --all` makes of the normal samples' runs."
            )
        self.loci = [locus.call.id for locus in loci]
        self._in_bin: defaultdict[tuple[str, int], list[Call]] = defaultdict(list)
        for locus in loci:
            for bin_ in bins_of(locus.call.variant):
                self._in_bin[bin_].append(locus.call)

    def __contains__(self, call: Call) -> bool:
        """By the rules of `merge`."""
        near = (locus for bin_ in bins_of(call.variant) for locus in self._in_bin.get(bin_, ()))
        return any(distance(locus, call) is not None for locus in near)
