"""The pictures that a report holds: those of `arcsv explain`, for its foremost calls."""

import logging
from collections.abc import Sequence
from pathlib import Path

from arcsv.annotation.genes import Genes
from arcsv.errors import ArcsvError
from arcsv.explain.explanation import explain
from arcsv.explain.request import ask_of_run
from arcsv.formats.run_folder import run_file
from arcsv.formats.sources import Source
from arcsv.formats.vcf.records import read_vcf
from arcsv.formats.vcf.writing import VCF_NAME
from arcsv.pipeline.summary import Summary
from arcsv.report.figure import data_url, draw_figure, rendered
from arcsv.report.run_calls import Listing, surroundings

_log = logging.getLogger(__name__)


def pictures_of(folder: Path, summary: Summary, listing: Listing, most: int) -> dict[int, str]:
    """By the number of the locus."""
    foremost = listing.foremost(summary)[:most]
    genes = _genes(folder, summary.sources) if foremost else None
    pictures = {}
    for sample, locus in foremost:
        region = surroundings(listing.definitions[locus].variant)
        try:
            explanation = explain(ask_of_run(folder, str(region), (), sample))
        except ArcsvError as error:
            cause = str(error).partition(". ")[0]
            _log.warning("the report has no picture of %s: %s", sample, cause)
        else:
            pictures[locus] = data_url(rendered(draw_figure(explanation, genes), "svg"))
    return pictures


def _genes(folder: Path, sources: Sequence[Source]) -> Genes | None:
    """Those that the run was annotated with."""
    if (source := next((source for source in sources if source.role == "genes"), None)) is None:
        return None
    if not source.sha256 or Source.of(source.role, Path(source.path)) != source:
        _log.warning("the pictures have no genes, since %s is gone or has changed", source.path)
        return None
    lengths = read_vcf(run_file(folder, VCF_NAME))[0].contigs
    return Genes.read(Path(source.path), lengths, lengths)
