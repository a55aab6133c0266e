"""The columns that the user's lists of genes and of regions add to a call."""

import logging
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from arcsv.annotation.contigs import ContigNames
from arcsv.annotation.genes import Genes
from arcsv.annotation.molecules import altered_regions, molecules_of
from arcsv.annotation.terms import split_consequence
from arcsv.errors import ArcsvError
from arcsv.formats.lists import Entry, read_gene_list, read_region_list
from arcsv.formats.table.cells import MISSING
from arcsv.genome.call import Call
from arcsv.genome.region import Region
from arcsv.wording import counted

COVERED = "covered"  # the column with the share of a region that is lost or gained
NAMED_STRANGERS = 5  # in a warning

Columns = dict[str, tuple[str, ...]]

_log = logging.getLogger(__name__)


class NamedList(ABC):
    """Its first column names the entries that a call hits. The others have a value for each."""

    def __init__(self, name: str, columns: Sequence[str]) -> None:
        self.name, self._columns = name, columns

    def columns_of(self, call: Call | None) -> Columns:
        hits = self._hits(call) if call else []
        columns = {self.name: tuple(hit.name for hit in hits)}
        for column in self._columns:
            values = tuple(hit.values.get(column) or MISSING for hit in hits)
            columns[f"{self.name}_{column}"] = () if {*values} == {MISSING} else values
        return columns

    @abstractmethod
    def _hits(self, call: Call) -> list[Entry]: ...


class GeneList(NamedList):
    def __init__(self, name: str, path: Path, genes: Genes | None) -> None:
        listed = read_gene_list(path)
        super().__init__(name, listed.columns)
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        for entry in listed.entries:
            if entry not in (same := self._entries[entry.name.upper()]):
                same.append(entry)
        present = {gene.name.upper() for gene in genes.deciding} if genes else self._entries
        if absent := [rows[0].name for key, rows in self._entries.items() if key not in present]:
            _log.warning(
                f"{path}: {counted(len(absent), 'symbol')} of {len(self._entries):,} name no gene "
                f"on the calls' contigs, such as {', '.join(absent[:NAMED_STRANGERS])}."
            )

    def _hits(self, call: Call) -> list[Entry]:
        genes = dict.fromkeys(split_consequence(text)[0] for text in call.consequences)
        return [e._replace(name=g) for g in genes for e in self._entries.get(g.upper(), ())]


class RegionList(NamedList):
    def __init__(self, name: str, path: Path, contigs: ContigNames, build: str) -> None:
        listed = read_region_list(path)
        super().__init__(name, [COVERED, *(c for c in listed.columns if c != COVERED)])
        if build and listed.build not in ("", build):
            raise ArcsvError(f"{path} is for {listed.build}. Give the list for {build}.")
        self._entries: dict[str, list[tuple[Region, Entry]]] = defaultdict(list)
        placed = [(entry.region, entry) for entry in listed.entries if entry.region]
        ours = {name: contigs.of(name) for name in dict.fromkeys(r.contig for r, _ in placed)}
        for region, entry in placed:
            if contig := ours[region.contig]:
                self._entries[contig].append((region, entry))
        if contigs.lengths:  # without them, a contig may only be one that has no calls
            contigs.check_shared(path, ours, bool(self._entries))
            if outside := [name for name, contig in ours.items() if contig is None]:
                count = counted(len(outside), "contig")
                _log.warning(f"{path} has regions on {count} that the calls lack, as {outside[0]}.")
        self._extents = {
            contig: np.array([[r.start for r, _ in rows], [r.end for r, _ in rows]])
            for contig, rows in self._entries.items()
        }

    def _hits(self, call: Call) -> list[Entry]:
        """The regions that hold a breakpoint, or of which some part is lost or gained."""
        covered: dict[tuple[str, int], int] = defaultdict(int)
        for altered in altered_regions(call.variant, molecules_of(call.variant)):
            if altered.contig in self._extents:
                starts, ends = self._extents[altered.contig]
                for row in np.flatnonzero((starts < altered.end) & (ends > altered.start)).tolist():
                    shared = min(ends[row], altered.end) - max(starts[row], altered.start)
                    covered[altered.contig, row] += int(shared)
        hits = []
        for (contig, row), bases in covered.items():
            region, entry = self._entries[contig][row]
            share = f"{bases / max(region.length, 1):.3g}"
            hits.append(entry._replace(values=entry.values | {COVERED: share}))
        return hits
