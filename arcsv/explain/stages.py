"""An explanation as tables, stage by stage. The terminal, the page and the JSON all show these."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from arcsv.explain.explanation import Explanation
from arcsv.explain.reasons import judge
from arcsv.explain.unseen import Finding
from arcsv.formats.table.cells import call_cells
from arcsv.genome.blocks import block_name
from arcsv.genome.call import Call
from arcsv.genome.region import RegionSet
from arcsv.graph.network import end_name
from arcsv.reads.library import SampleModel
from arcsv.reads.quality import library_warnings
from arcsv.signals.collection import listings
from arcsv.signals.signal import Cell, Evidence, Row, candidate_cells

LISTED_GENOTYPES = 8  # of each locus, besides the reference

RECORD_FATES = {
    "used": "used",
    "low_mapq": "poorly placed: too low a mapping quality for a discordant pair",
    "mate_unplaced": "of those, used as single reads: the mate has no position",
    "unmapped": "unmapped: used only beside a mapped mate",
    "duplicate": "dropped: flagged as a duplicate",
    "failed_qc": "dropped: flagged as failing quality control",
    "secondary": "dropped: a secondary alignment",
    "other_sample": "dropped: from another sample",
    "excluded": "dropped: in an excluded region",
}


class Table(NamedTuple):
    key: str
    title: str
    rows: Sequence[Row]


class Stage(NamedTuple):
    key: str
    title: str
    note: str
    tables: Sequence[Table]


def stages(explanation: Explanation, findings: Sequence[Finding]) -> list[Stage]:
    return [
        _library(explanation),
        _reads(explanation),
        _evidence(explanation),
        _merging(explanation),
        _graph(explanation),
        _genotypes(explanation),
        _calls(explanation, findings),
    ]


def library_rows(model: SampleModel, deviations: float) -> Iterator[Row]:
    for library in model.libraries:
        low, high = library.concordant_range(deviations)
        yield {
            "library": library.name,
            "orientation": library.orientation,
            "read_length": library.read_length,
            "median_insert": library.median,
            "insert_sd": round(library.sd, 1),
            "concordant_from": low,
            "concordant_to": high,
            "depth": round(replace(model, libraries=(library,)).depth, 1),
            "chimeric_percent": round(100 * library.hanging_rate, 2),
            "foldback_percent": round(100 * library.foldback_rate, 2) + 0.0,
        }


def _library(explanation: Explanation) -> Stage:
    model, settings = explanation.workspace.model, explanation.workspace.settings
    source = (
        "Taken from the run." if explanation.question.run else "Learned from a sample of the file."
    )
    tables = [
        Table("libraries", "Libraries", list(library_rows(model, settings.discordance_sd))),
        Table("warnings", "Warnings", [{"warning": text} for text in library_warnings(model)]),
    ]
    return Stage("library", "Library model", source, tables)


def _reads(explanation: Explanation) -> Stage:
    counts: list[Row] = [
        {
            "window": window.region,
            "records": count,
            "fate": fate,
            "meaning": RECORD_FATES.get(fate, fate),
        }
        for window in explanation.windows
        for fate in dict.fromkeys([*RECORD_FATES, *window.counts])
        if (count := window.counts[fate]) or fate == "used"
    ]
    high_depth = [{"region": deep} for window in explanation.windows for deep in window.high_depth]
    least = explanation.workspace.settings.min_mapq
    note = f"Records that start in the view. A well-placed read has MAPQ {least} or more."
    tables = [
        Table("records", "Records", counts),
        Table("piles", "Skipped as too deep", high_depth),
    ]
    return Stage("reads", "Reads", note, tables)


def _evidence(explanation: Explanation) -> Stage:
    found, settings = explanation.found, explanation.workspace.settings
    evidence = Evidence()
    evidence.add(found.scan.evidence)
    evidence.note(cluster for window in explanation.windows for cluster in window.clusters)
    view = RegionSet(window.region for window in explanation.windows)
    tables = [
        Table(key, title, [row for places, row in rows if any(map(view.overlaps, places))])
        for key, title, rows in listings(evidence, found.cutoffs, settings)
    ]
    run = explanation.question.run
    source = "the run's" if run and run.sample.cutoffs else "learned from the surroundings alone"
    note = (
        f"The thresholds for pairs are {source}; where none is shown, no cluster of that kind "
        "stood out from the noise. A junction short of reads may still borrow pairs."
    )
    return Stage("evidence", "Evidence", note, tables)


def _merging(explanation: Explanation) -> Stage:
    found = explanation.found
    solved = [candidate for locus in found.loci for candidate in locus.candidates]
    kept = dict.fromkeys([*solved, *explanation.in_view(found.merged.candidates)])
    outcomes = dict.fromkeys(kept, "kept, but outside the region") | dict.fromkeys(solved, "kept")
    outcomes |= dict.fromkeys(found.set_aside, "set aside: its locus has too many junctions")
    outcomes |= {
        candidate: f"dropped: {reason}"
        for candidate, reason in sorted(found.merged.dropped, key=lambda item: -item[0].fragments)
        if explanation.shows(*candidate.junction.ends)
    }
    rows = [
        {
            **candidate_cells(c),
            "reads": len(c.reads),
            "pairs": len(c.pairs - c.reads),
            "outcome": outcome,
        }
        for c, outcome in outcomes.items()
    ]
    note = (
        "All signals as one list of junctions. A breakpoint is the number of bases to its left; "
        "L or R is the side that is kept, and ~ its uncertainty."
    )
    return Stage("merging", "Merging", note, [Table("candidates", "Candidates", rows)])


def _graph(explanation: Explanation) -> Stage:
    cut_points: list[Row] = []
    blocks: list[Row] = []
    edges: list[Row] = []
    for locus, solved in enumerate(explanation.loci, 1):
        cuts, paths = solved.cuts, len(solved.caller.posterior.haplotypes)
        cut_points += [
            {"locus": locus, "between": place, "paths": paths} for place in solved.claimed
        ]
        blocks += [
            {"locus": locus, "block": block_name(number), "place": block, "length": block.length}
            for number, block in enumerate(cuts.spans)
        ]
        edges += [
            {
                "locus": locus,
                "from": end_name(cuts, edge.junction.exit),
                "to": end_name(cuts, edge.junction.entry),
                "inserted": edge.junction.inserted.length,
                "reads": edge.reads,
                "pairs": edge.pairs,
                "called": edge.called,
            }
            for edge in solved.network.edges
        ]
    note = (
        "The graph is cut into loci where no junction's fragments reach. Each locus is lettered "
        "at all of its candidates, so it may have more blocks than its calls."
    )
    tables = [
        Table("cut_points", "Cut points", cut_points),
        Table("blocks", "Blocks", blocks),
        Table("edges", "Edges besides the reference's own", edges),
    ]
    return Stage("graph", "Adjacency graph", note, tables)


def _genotypes(explanation: Explanation) -> Stage:
    ranked = [
        {"locus": locus, **solved.scored(genotype)._asdict()}
        for locus, solved in enumerate(explanation.loci, 1)
        for genotype in solved.listed(LISTED_GENOTYPES)
    ]
    trials: list[Row] = []
    verdicts: list[Row] = []
    for number, trial in enumerate(explanation.trials, 1):
        cuts = ", ".join(str(block.start) for block in trial.solved.cuts.spans[1:])
        given: dict[str, Cell] = {"hypothesis": number, "given": trial.hypothesis.text}
        verdicts.append(given | {"blocks_start_at": cuts, "verdict": judge(trial)})
        trials += [
            {"hypothesis": number, "whose": whose, **trial.solved.scored(genotype)._asdict()}
            for whose, genotype in sorted(trial.genotypes.items(), key=lambda item: item[1])
        ]
    note = (
        "A score is the natural logarithm of the odds against the homozygous reference, and the "
        "sum of its junction, insert-size, depth and prior terms."
    )
    tables = [Table("ranking", "Best genotypes", ranked)]
    if trials:
        tables.append(Table("hypotheses", "Your hypotheses", verdicts))
        tables.append(Table("contenders", "Yours beside ours, scored on the same reads", trials))
    return Stage("genotypes", "Genotypes", note, tables)


def _calls(explanation: Explanation, findings: Sequence[Finding]) -> Stage:
    tables = [
        Table("calls", "Calls", list(map(_call, explanation.calls))),
        Table("findings", "What became of the evidence", [f._asdict() for f in findings]),
    ]
    note = "A call's support is its split reads + spanning pairs, for each junction."
    return Stage("calls", "Calls", note, tables)


def _call(call: Call) -> Row:
    cells = call_cells(call)
    return {
        "id": call.id,
        "class": call.sv_class,
        "structure": call.structure[1] if call.structure else None,
        "size": call.size,
        "gt": str(cells["gt"]) if cells["gt"] else None,
        "quality": call.quality,
        "structure_quality": call.structure_quality,
        "support": str(cells["junction_support"]),
        "filter": str(cells["filter"]),
        "junctions": str(cells["junctions"]),
    }
