"""What `arcsv explain` is asked: a region of a sample or of a finished run, and hypotheses."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.execution.job import Inputs
from arcsv.execution.runner import Resources, open_runner
from arcsv.explain.hypothesis import Hypothesis, parse_hypothesis
from arcsv.formats.run_check import check_run
from arcsv.formats.run_folder import run_file
from arcsv.formats.table.cells import call_cells
from arcsv.formats.table.files import TABLE_NAME, checked_row
from arcsv.formats.table.rows import Row, read_rows
from arcsv.formats.text import one_line
from arcsv.genome.call import Call
from arcsv.genome.region import Region
from arcsv.genome.scales import FLANK
from arcsv.genome.variant import Variant
from arcsv.pipeline.discovery import discover
from arcsv.pipeline.request import Prepared, Request, prepare
from arcsv.pipeline.summary import SampleSummary, Summary, read_summary

MAX_REGION = 1_000_000  # all its reads are held and copied
COMPARED_COLUMNS = ("junctions", "gt", "filter")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Run:
    folder: Path
    summary: Summary
    sample: SampleSummary

    def covers(self, region: Region) -> bool:
        wanted = self.summary.regions
        return not wanted or any(region.overlaps(asked) for asked in wanted)

    @cached_property
    def rows(self) -> list[Row] | None:
        """Of its table, if that holds discovered calls."""
        path = run_file(self.folder, TABLE_NAME)
        if self.summary.command != "call" or not path.exists():
            return None
        rows, name = read_rows(path)[1], one_line(self.sample.name).strip()
        if len(self.summary.samples) == 1:
            return rows
        return [row for row in rows if row.text("sample") == name and row.integer("copies")]

    @cached_property
    def calls(self) -> list[Call]:
        return [call for call in map(checked_row, self.rows or ()) if isinstance(call, Call)]

    def ends_around(self, region: Region) -> list[Region]:
        """All ends of the events that break in the region, or that hold it on one chromosome.

        The reads of the region may lead to only some of them, or to none.
        """
        return [
            end.interval
            for call in self.calls
            if any(other.interval.overlaps(region) for other in call.variant.ends)
            or (call.variant.linear and call.span.overlaps(region))
            for end in call.variant.ends
            if not region.holds(end.contig, end.position)
        ]


@dataclass(frozen=True)
class Question:
    prepared: Prepared
    region: Region
    hypotheses: tuple[Hypothesis, ...]
    run: Run | None = None


def ask(request: Request, hypotheses: Sequence[str] = (), run: Run | None = None) -> Question:
    """The request must name one region."""
    prepared = prepare(request)
    assert prepared.regions is not None
    (asked,) = prepared.regions
    lengths = {c: n for c, n in prepared.sample.lengths.items() if c in prepared.sample.shared}
    parsed = tuple(parse_hypothesis(text, asked, lengths) for text in hypotheses)
    if asked.length <= MAX_REGION:
        return Question(prepared, asked, parsed, run)
    variants = [hypothesis.variant for hypothesis in parsed] or _passing(prepared, asked, run)
    region = _first_breakpoint(asked, variants, lengths[asked.contig])
    return Question(replace(prepared, regions=[region]), region, parsed, run)


def ask_of_run(
    folder: Path,
    region: str,
    hypotheses: Sequence[str] = (),
    sample: str | None = None,
    alignments: Sequence[Path] = (),
    reference: Path | None = None,
) -> Question:
    """With everything as the run had it. The files need only be named if they have moved."""
    summary = read_summary(folder)
    check_run(folder)
    chosen = _chosen_sample(folder, summary, sample)
    inputs = Inputs(
        tuple(alignments) or chosen.inputs.alignments,
        reference or chosen.inputs.reference,
        chosen.name,
        chosen.inputs.panel,
    )
    for path in {*chosen.inputs.alignments, chosen.inputs.reference}:
        if path in (*inputs.alignments, inputs.reference) and not path.exists():
            raise ArcsvError(
                f"{path}, which the run in {folder} read, is gone. Give its place with -i or -r."
            )
    request = Request(inputs, summary.settings, [region], forest=summary.forest)
    question = ask(request, hypotheses, Run(folder, summary, chosen))
    if chosen.model and len(chosen.model.library_of_group) != len(question.prepared.sample.groups):
        raise ArcsvError(
            f"{inputs.alignments[0]} has other libraries than the run in {folder} saw. "
            "Give the run's own files, or leave out --from-run."
        )
    prepared = replace(question.prepared, excluded=tuple(summary.excluded), ploidy=chosen.ploidy)
    return replace(question, prepared=prepared)


def warn_of_differences(run: Run, region: Region, calls: Sequence[Call]) -> None:
    """A replay is exact only while the files and the program are those of the run."""
    # Several samples were solved together, and a replay has the reads of only one.
    if run.rows is None or len(run.summary.samples) > 1 or not run.covers(region):
        return
    replayed = {call.id: call_cells(call) for call in calls}
    differing = []
    for row in run.rows:
        if (cells := replayed.pop(row.cells["id"], None)) is not None:
            differs = any(row.text(column) != (cells[column] or "") for column in COMPARED_COLUMNS)
        else:
            span = _span(row)
            differs = any(region.holds(span.contig, end) for end in (span.start, span.end))
        differing += [row.cells["id"]] * differs
    # A shortlist lacks the calls that were not chosen.
    if differing := [*differing, *(() if run.summary.selection else replayed)]:
        _log.warning(
            "%s is not the same here as in %s. The run may not cover all of the region, or the "
            "reads, the table or arcsv have changed since",
            differing[0],
            run_file(run.folder, TABLE_NAME),
        )


def _passing(prepared: Prepared, region: Region, run: Run | None) -> list[Variant]:
    """The run's variants, or else those that `call` finds in the region."""
    if run and run.rows is not None:
        calls = run.calls
    elif workspace := prepared.workspace(run.sample.model if run else None):
        with open_runner(workspace, Resources()) as runner:
            calls = discover(workspace, runner, [region]).calls
    else:
        calls = []
    return [call.variant for call in calls if call.passed]


def _first_breakpoint(region: Region, variants: Sequence[Variant], length: int) -> Region:
    """A long region is explained by its largest event, which is followed from one breakpoint."""
    inside = [
        (not variant.linear, variant.span.length, -end.position)
        for variant in variants
        for end in variant.ends
        if end.interval.overlaps(region)
    ]
    if not inside:
        raise ArcsvError(
            f"region {region} has {region.length:,} bases and no passing call. Without one, at "
            f"most {MAX_REGION:,} can be explained. Give the surroundings of one breakpoint."
        )
    position = -max(inside)[-1]
    narrow = Region(region.contig, max(position - FLANK, 0), min(position + FLANK, length))
    _log.warning("%s is long, so only its largest event is explained, from %s", region, narrow)
    return narrow


def _span(row: Row) -> Region:
    return Region(row.cells["chrom"], row.integer("minbp") or 0, row.integer("maxbp") or 0)


def _chosen_sample(folder: Path, summary: Summary, name: str | None) -> SampleSummary:
    if name is None and summary.command == "call":  # a family's first child, or the tumour
        children = [child for child, person in summary.pedigree.items() if person.parents]
        name = next(iter(children), summary.samples[0].name)
    chosen = [sample for sample in summary.samples if name in (None, sample.name)]
    if len(chosen) != 1:
        names = ", ".join(sample.name for sample in summary.samples)
        raise ArcsvError(f"the run in {folder} holds {names}. Pick one of them with --sample.")
    return chosen[0]
