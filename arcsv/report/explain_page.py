"""Writes all the files of an explanation, its page last."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

from arcsv.annotation.genes import Genes
from arcsv.explain.bam import index_name, write_tagged_bam
from arcsv.explain.explanation import Explanation
from arcsv.explain.stages import Stage
from arcsv.explain.unseen import Finding
from arcsv.formats.atomic import atomic_path, atomic_write
from arcsv.graph.network import write_graphml
from arcsv.reads.sample import Sample
from arcsv.report.figure import data_url, draw_figure, rendered
from arcsv.report.page import table_of, tag, write_page
from arcsv.report.sketches import adjacency_graph, insert_sizes
from arcsv.report.story import conclusions, spell_cell, story_json

PAGE_NAME, JSON_NAME = "explain.html", "explain.json"
GRAPH_NAME, BAM_NAME = "graph.graphml", "reads.bam"
MAX_GRAPHS = 12  # drawn on the page


def file_names(sample: Sample, formats: Sequence[str]) -> list[str]:
    figures = [f"figure.{kind}" for kind in formats]
    return [PAGE_NAME, JSON_NAME, GRAPH_NAME, BAM_NAME, index_name(BAM_NAME, sample), *figures]


def write_explanation(
    folder: Path,
    explanation: Explanation,
    stages: Sequence[Stage],
    findings: Sequence[Finding],
    formats: Sequence[str],
    genes: Genes | None = None,
) -> None:
    figure = draw_figure(explanation, genes)
    pictures = {kind: rendered(figure, kind) for kind in {"svg", *formats}}
    write_tagged_bam(folder / BAM_NAME, explanation)
    for kind in formats:
        with atomic_path(folder / f"figure.{kind}") as partial:
            partial.write_bytes(pictures[kind])
    with atomic_path(folder / GRAPH_NAME) as partial:
        write_graphml(partial, [solved.network for solved in explanation.loci])
    with atomic_write(folder / JSON_NAME) as file:
        file.write(story_json(explanation, stages))
    title = f"{explanation.workspace.sample.name} at {spell_cell(explanation.region)}"
    verdicts = (
        tag("li", tag("strong", f"{label}: "), sentence, class_="called" * (label == "Called"))
        for label, sentence in conclusions(explanation, findings)
    )
    source = data_url(pictures["svg"])
    links = (tag("a", f"{n}. {s.title}", href=f"#{s.key}") for n, s in enumerate(stages, 1))
    body = [
        tag("h1", title),
        tag("ul", *verdicts, id="conclusions"),
        tag("img", src=source, id="figure", alt="The depth, the evidence and the haplotypes"),
        tag("nav", *links),
        *(_section(explanation, number, stage) for number, stage in enumerate(stages, 1)),
    ]
    write_page(folder / PAGE_NAME, title, body)


def _section(explanation: Explanation, number: int, stage: Stage) -> Element:
    parts = [tag("h2", f"{number}. {stage.title}"), tag("p", stage.note, class_="note")]
    parts += _sketches(explanation, stage)
    for table in stage.tables:
        if table.rows:
            parts += [tag("h3", table.title), table_of(table.rows, JSON_NAME)]
        else:
            parts.append(tag("p", f"{table.title}: none", class_="note"))
    return tag("section", *parts, id=stage.key)


def _sketches(explanation: Explanation, stage: Stage) -> Iterator[Element]:
    workspace = explanation.workspace
    if stage.key == "library":
        for library in workspace.model.libraries:
            yield insert_sizes(library, workspace.settings.discordance_sd)
    if stage.key == "graph":
        for number, solved in enumerate(explanation.loci[:MAX_GRAPHS], 1):
            caption = f"Locus {number}: reads + pairs for each junction; dashed if not called"
            yield adjacency_graph(solved.network, caption)
