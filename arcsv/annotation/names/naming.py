"""Gives a call its names."""

from dataclasses import replace
from pathlib import Path

from arcsv.annotation.contigs import ContigNames
from arcsv.annotation.names.chromosomes import Chromosomes
from arcsv.annotation.names.derivatives import Derivative, derivatives_of
from arcsv.annotation.names.hgvs import hgvs_of
from arcsv.annotation.names.iscn import iscn_of
from arcsv.errors import ArcsvError
from arcsv.formats.cytobands import Band, read_cytobands
from arcsv.genome.call import Call
from arcsv.genome.homology import normalize
from arcsv.genome.region import other_build
from arcsv.genome.sequence import Genome
from arcsv.genome.variant import Variant


class Namer:
    def __init__(self, contigs: ContigNames, cytobands: Path | None, genome: Genome | None) -> None:
        """With a `genome`, the homology of a plain variant is measured and not taken on trust."""
        bands = _bands(cytobands, contigs) if cytobands else {}
        self._chromosomes, self._genome = Chromosomes(contigs.lengths, bands), genome
        self._banded, self.build = bool(bands), self._chromosomes.build
        self._derivatives: dict[Variant, list[Derivative]] = {}

    def __call__(self, call: Call) -> Call:
        """An earlier ISCN description may have bands, and stays unless there are new ones."""
        if call.variant not in self._derivatives:
            measured = self._measured(call.variant)
            self._derivatives[call.variant] = derivatives_of(measured, self._chromosomes)
        derivatives = self._derivatives[call.variant]
        hgvs = hgvs_of(call, derivatives, self._chromosomes)
        if call.iscn and call.hgvs == hgvs and not self._banded:
            return call
        iscn = iscn_of(call, derivatives, self._chromosomes)
        return replace(call, hgvs=hgvs, iscn=iscn and f"{iscn} {hgvs}")

    def _measured(self, variant: Variant) -> Variant:
        junction, *others = variant.junctions
        if self._genome is None or others or not variant.linear or not junction.spelled:
            return variant
        return Variant.flanked((normalize(junction, self._genome),))


def _bands(path: Path, contigs: ContigNames) -> dict[str, list[Band]]:
    theirs = read_cytobands(path)
    bands = {contig: listed for name, listed in theirs.items() if (contig := contigs.of(name))}
    contigs.check_shared(path, theirs, bool(bands))
    ends = {contig: listed[-1].end for contig, listed in bands.items()}
    if differing := other_build(ends, contigs.lengths):
        contig = differing[0]
        raise ArcsvError(
            f"{path} is for another build: its bands of {contig} end at {ends[contig]:,}, not at "
            f"{contigs.lengths[contig]:,}. Give the bands of the calls' reference."
        )
    return bands
