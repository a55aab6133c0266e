"""A run's table as the report shows it: each locus once, and each sample's genotypes of them."""

import shlex
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.explain.hypothesis import spell_hypothesis
from arcsv.explain.places import MAX_FOLLOWED_SPAN
from arcsv.formats.run_folder import run_file
from arcsv.formats.table.files import TABLE_NAME, checked_row
from arcsv.formats.table.rows import Row, read_rival, read_rows
from arcsv.formats.text import one_line
from arcsv.formats.vcf.text import read_list
from arcsv.genome.blocks import blocks_of
from arcsv.genome.call import Call, KnownVariant, UnusableLocus
from arcsv.genome.names import name_of
from arcsv.genome.region import Region
from arcsv.genome.scales import FLANK
from arcsv.genome.variant import Variant, flanked_regions
from arcsv.pipeline.summary import Summary
from arcsv.report.story import spell_cell

CARRIED = ("HET", "HOM")
NO_GENOTYPE = "./."


class ListedLocus(NamedTuple):
    id: str
    contig: str
    start: int
    places: list[tuple[str, int, int]]  # from the first to the last breakpoint on each contig
    sv_class: str
    name: str  # as the literature has it
    size: int
    reference: str
    structure: str
    lengths: list[int]  # of the blocks
    joins: str  # the junctions of a variant that has no blocks
    arguments: str  # of `arcsv explain`
    consequences: tuple[str, ...]
    known: KnownVariant | None
    carriers: int = 0


class ListedCall(NamedTuple):
    locus: int
    gt: str
    quality: int | None
    fragments: int | None
    filter: str
    flag: str  # DENOVO or SOMATIC
    flag_quality: int | None
    rival: tuple[str, ...] | None  # its consequences, if they differ


@dataclass(frozen=True)
class Listing:
    loci: list[ListedLocus]
    calls: dict[str, list[ListedCall]]  # by the sample's name in the summary
    unusable: list[UnusableLocus]
    definitions: list[Call]  # of each locus, as its first row has it

    def passing(self, sample: str) -> list[ListedLocus]:
        return [self.loci[call.locus] for call in self.calls[sample] if _carries(call)]

    def passing_anywhere(self) -> list[Call]:
        numbers = {call.locus for own in self.calls.values() for call in own if _carries(call)}
        return [self.definitions[number] for number in sorted(numbers)]


def read_listing(folder: Path, summary: Summary) -> Listing:
    """Samples share their loci, so only the first row with each id has its variant read."""
    names = {one_line(sample.name).strip(): sample.name for sample in summary.samples}
    calls: dict[str, list[ListedCall]] = {name: [] for name in names.values()}
    numbers: dict[str, int] = {}
    definitions: list[Call] = []
    unusable = {}
    for row in read_rows(run_file(folder, TABLE_NAME))[1]:
        name = row.cells["id"]
        if name not in numbers or row.unusable or row.surplus:
            call = checked_row(row)
            if isinstance(call, UnusableLocus):
                unusable[name] = call
                continue
            numbers[name] = len(definitions)
            definitions.append(call)
        sample = (
            names.get(row.cells.get("sample", "")) if len(names) > 1 else summary.samples[0].name
        )
        if sample is None:
            raise ArcsvError(
                f"{row.place}: the run has no such sample. Restore the run's own table."
            )
        calls[sample].append(_call(row, numbers[name]))
    carriers = Counter(c.locus for own in calls.values() for c in own if c.gt in CARRIED)
    given = summary.command != "call" or len(names) > 1
    loci = [
        _locus(call, given)._replace(carriers=carriers[n]) for n, call in enumerate(definitions)
    ]
    return Listing(loci, calls, list(unusable.values()), definitions)


def explain_command(folder: Path, summary: Summary, sample: str) -> str:
    """Its start. A locus adds its own arguments."""
    chosen = ["--sample", sample] * (len(summary.samples) > 1)
    return shlex.join(["arcsv", "explain", "--from-run", str(folder.resolve()), *chosen])


def _carries(call: ListedCall) -> bool:
    return call.filter == "PASS" and call.gt in CARRIED


def _call(row: Row, locus: int) -> ListedCall:
    try:
        quality, fragments = row.integer("quality"), row.integer("alt_fragments")
        flag = row.text("novelty"), row.integer("novelty_quality")
    except ArcsvError as error:
        raise ArcsvError(f"{row.place}: {error}. Correct the row or remove it.") from error
    gt, rival = row.text("gt") or NO_GENOTYPE, read_rival(read_list(row.text("rival_consequences")))
    return ListedCall(locus, gt, quality, fragments, row.text("filter"), *flag, rival)


def _locus(call: Call, given: bool) -> ListedLocus:
    """A locus that was given rather than found is explained as a hypothesis, if it can be one."""
    variant, span = call.variant, call.span
    arguments = f"--region {shlex.quote(str(_surroundings(variant)))}"
    if given and (variant.linear or not variant.resolved) and not call.depth_only:
        arguments += f" --hypothesis {shlex.quote(spell_hypothesis(variant))}"
    places = [(own.contig, own.start, own.end) for own in flanked_regions(variant.ends, {}, 0)]
    head = call.id, span.contig, span.start, places, call.sv_class, name_of(call), call.size
    tail = arguments, call.consequences, call.known
    if not variant.resolved:
        joins = "; ".join(" > ".join(map(spell_cell, j.placed_ends)) for j in variant.junctions)
        return ListedLocus(*head, "", "", [], joins, *tail)
    blocks = blocks_of(variant)
    lengths = list(map(blocks.length, range(blocks.count)))
    return ListedLocus(*head, blocks.reference, blocks.rearrangement, lengths, "", *tail)


def _surroundings(variant: Variant) -> Region:
    """A small event with its flanks, or a breakpoint from which a large one is followed."""
    span = variant.span
    if variant.linear and span.length <= MAX_FOLLOWED_SPAN:
        return span.padded(max(FLANK, span.length // 4))
    first = min(variant.ends, key=lambda end: (end.contig != span.contig, end))
    return Region(first.contig, first.position, first.position).padded(FLANK)
