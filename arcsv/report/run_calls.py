"""A run's table as the report shows it: each locus once, and each sample's genotypes of them."""

import math
import shlex
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from arcsv.annotation.ranking import gravity, highest_frequency, priority
from arcsv.annotation.terms import Change, effects_of, leading_changes
from arcsv.errors import ArcsvError
from arcsv.explain.hypothesis import spell_hypothesis
from arcsv.explain.places import MAX_FOLLOWED_SPAN
from arcsv.formats.run_folder import run_file
from arcsv.formats.table.files import TABLE_NAME, checked_row
from arcsv.formats.table.rows import Row, read_rival, read_rows
from arcsv.formats.text import one_line
from arcsv.formats.vcf.text import read_list
from arcsv.genome.blocks import blocks_of
from arcsv.genome.call import Call, Genotype, KnownVariant, Novelty, UnusableLocus
from arcsv.genome.names import name_of
from arcsv.genome.region import Region
from arcsv.genome.scales import FLANK
from arcsv.genome.variant import Variant, flanked_regions
from arcsv.pipeline.summary import Summary
from arcsv.report.remarks import cautions, descriptions, size_range
from arcsv.report.story import spell_cell

CARRIED = ("HET", "HOM")
NO_GENOTYPE = "./."
MAX_TRANSCRIPTS = 100  # of one call


class ListedLocus(NamedTuple):
    id: str
    contig: str
    places: list[tuple[str, int, int]]  # from the first to the last breakpoint on each contig
    sv_class: str
    name: str  # as the literature has it
    descriptions: list[str]
    size: int
    size_range: str
    cautions: list[str]
    reference: str
    structure: str
    lengths: list[int]  # of the blocks
    joins: str  # the junctions of a variant that has no blocks
    arguments: str  # of `arcsv explain`
    hgvs: str
    iscn: str  # without its HGVS part
    consequences: tuple[str, ...]
    effects: list[str]  # those, and the terms of the reading frame
    gravity: int
    leading: list[list[str]]  # the transcripts that decide the consequences
    transcripts: list[list[str]]
    more_transcripts: int
    known: KnownVariant | None
    max_frequency: float | None
    matches: list[list[str]]
    listed: list[tuple[str, str]]
    carriers: int = 0


class ListedCall(NamedTuple):
    locus: int
    gt: str
    quality: int | None
    gq: int | None
    fragments: int | None
    reference_fragments: int | None
    split: int | None
    pairs: int | None
    depth_ratio: float | None
    filter: str
    flag: str  # DENOVO or SOMATIC
    flag_quality: int | None
    inheritance: tuple[str, ...]
    second_hits: tuple[str, ...]
    runner_up: str  # if it fits about as well
    rival: tuple[str, ...] | None  # its consequences, if they differ
    priority: int = 0  # the lowest comes first; many calls share one


@dataclass(frozen=True)
class Listing:
    loci: list[ListedLocus]
    calls: dict[str, list[ListedCall]]  # by the sample's name in the summary
    unusable: list[UnusableLocus]
    definitions: list[Call]  # of each locus, as its first row has it

    def passing(self, sample: str) -> list[ListedLocus]:
        return [self.loci[call.locus] for call in self.calls[sample] if _carries(call)]

    def foremost(self, summary: Summary) -> list[tuple[str, int]]:
        """The loci that somebody has, each with one carrier: first those of the leading sample.

        That is the one with most of a shortlist, or else a child, or else has the foremost call.
        """
        carried = {
            name: sorted((call.priority, call.locus) for call in calls if call.gt in CARRIED)
            for name, calls in self.calls.items()
        }
        children = {name for name, person in summary.pedigree.items() if person.parents}

        def precedence(name: str) -> tuple[int, bool, float]:
            best = carried[name][0][0] if carried[name] else math.inf
            return -len(carried[name]) * bool(summary.selection), name not in children, best

        carriers: dict[int, str] = {}
        for name in sorted(carried, key=precedence):
            carriers |= {locus: name for _, locus in carried[name] if locus not in carriers}
        return [(name, locus) for locus, name in carriers.items()]

    def passing_anywhere(self) -> list[Call]:
        numbers = {
            call.locus
            for sample_calls in self.calls.values()
            for call in sample_calls
            if _carries(call)
        }
        return [self.definitions[number] for number in sorted(numbers)]


def read_listing(folder: Path, summary: Summary) -> Listing:
    """Samples share their loci, so only the first row with each id has its variant read."""
    names = {one_line(sample.name).strip(): sample.name for sample in summary.samples}
    rows: dict[str, list[tuple[ListedCall, tuple[int, ...]]]] = {n: [] for n in names.values()}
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
        rows[sample].append(_call(row, numbers[name], definitions[numbers[name]]))
    ranks = {key: n for n, key in enumerate(sorted({key for r in rows.values() for _, key in r}))}
    calls = {name: [c._replace(priority=ranks[key]) for c, key in r] for name, r in rows.items()}
    carriers = Counter(
        c.locus for sample_calls in calls.values() for c in sample_calls if c.gt in CARRIED
    )
    given = summary.command != "call" or len(names) > 1
    loci = [
        listed_locus(call, given)._replace(carriers=carriers[n])
        for n, call in enumerate(definitions)
    ]
    return Listing(loci, calls, list(unusable.values()), definitions)


def explain_command(folder: Path, summary: Summary, sample: str) -> str:
    """Its start. A locus adds its own arguments."""
    chosen = ["--sample", sample] * (len(summary.samples) > 1)
    return shlex.join(["arcsv", "explain", "--from-run", str(folder.resolve()), *chosen])


def _carries(call: ListedCall) -> bool:
    return call.filter == "PASS" and call.gt in CARRIED


def _call(row: Row, locus: int, definition: Call) -> tuple[ListedCall, tuple[int, ...]]:
    """With its priority. Only what differs between samples is read."""
    try:
        support = row.integers("junction_support")
        counts = [row.integer(c) for c in ("quality", "gq", "alt_fragments", "ref_fragments")]
        flag_quality, depth_ratio = row.integer("novelty_quality"), row.number("depth_ratio")
    except ArcsvError as error:
        raise ArcsvError(f"{row.place}: {error}. Correct the row or remove it.") from error
    runner_up = row.text("rearrangement_next") or "another structure"
    call = ListedCall(
        locus,
        row.text("gt") or NO_GENOTYPE,
        counts[0],
        counts[1],
        counts[2],
        counts[3],
        sum(support[::2]) if support else None,
        sum(support[1::2]) if support else None,
        depth_ratio,
        row.text("filter"),
        row.text("novelty"),
        flag_quality,
        read_list(row.text("inheritance")),
        read_list(row.text("second_hits")),
        runner_up * (row.text("ambiguous") == "yes" and row.text("gt") in CARRIED),
        read_rival(read_list(row.text("rival_consequences"))),
    )
    ranked = replace(
        definition,
        genotype=Genotype({"HET": 1, "HOM": 2}.get(call.gt, 0)),
        filters=() if call.filter == "PASS" else (call.filter,),
        novelty=Novelty(call.flag, flag_quality or 0) if call.flag else None,
        inheritance=call.inheritance,
    )
    return call, priority(ranked)


def listed_locus(call: Call, given: bool) -> ListedLocus:
    """A locus that was given rather than found is explained as a hypothesis, if it can be one."""
    variant, span = call.variant, call.span
    arguments = f"--region {shlex.quote(str(surroundings(variant)))}"
    if given and (variant.linear or not variant.resolved) and not call.depth_only:
        arguments += f" --hypothesis {shlex.quote(spell_hypothesis(variant))}"
    blocks = blocks_of(variant) if variant.resolved else None
    joins = (" > ".join(map(spell_cell, j.placed_ends)) for j in variant.junctions if not blocks)
    return ListedLocus(
        id=call.id,
        contig=span.contig,
        places=[(r.contig, r.start, r.end) for r in flanked_regions(variant.ends, {}, 0)],
        sv_class=call.sv_class,
        name=name_of(call),
        descriptions=list(descriptions(call)),
        size=call.size,
        size_range=size_range(call),
        cautions=list(cautions(call)),
        reference=blocks.reference if blocks else "",
        structure=blocks.rearrangement if blocks else "",
        lengths=list(map(blocks.length, range(blocks.count))) if blocks else [],
        joins="; ".join(joins),
        arguments=arguments,
        hgvs=call.hgvs,
        iscn=call.iscn.removesuffix(call.hgvs).strip(),
        consequences=call.consequences,
        effects=[f"{gene}:{term}" for gene, term in effects_of(call)],
        gravity=gravity(call),
        leading=list(map(_change_cells, leading_changes(call))),
        transcripts=[_change_cells(Change.read(t)) for t in call.transcripts[:MAX_TRANSCRIPTS]],
        more_transcripts=len(call.transcripts[MAX_TRANSCRIPTS:]),
        known=call.known,
        max_frequency=highest_frequency(call) or call.max_frequency,
        matches=[list(map(unquote, match.split("|"))) for match in call.known_matches],
        listed=[(column, ", ".join(values)) for column, values in call.listed if values],
    )


def _change_cells(change: Change) -> list[str]:
    return [*change[:3], "&".join(change.terms), change.exons]


def surroundings(variant: Variant) -> Region:
    """A small event with its flanks, or a breakpoint from which a large one is followed."""
    span = variant.span
    if variant.linear and span.length <= MAX_FOLLOWED_SPAN:
        return span.padded(max(FLANK, span.length // 4))
    first = min(variant.ends, key=lambda end: (end.contig != span.contig, end))
    return Region(first.contig, first.position, first.position).padded(FLANK)
