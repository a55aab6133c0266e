"""A run's main figures as custom content of MultiQC, which shows a row for each sample."""

import json
from pathlib import Path

from arcsv.formats.atomic import atomic_write
from arcsv.genome.classes import SIMPLE_CLASSES
from arcsv.pipeline.summary import SampleSummary, Summary

_COLUMNS = {  # their titles and descriptions
    "depth": ("Depth", "Mean depth of the reads that were used"),
    "insert_size": ("Insert size", "Median insert size of the first library"),
    "passing": ("Variants", "Passing variants that the sample has"),
    **{name: (name, f"Passing variants of class {name}") for name in (*SIMPLE_CLASSES, "BND")},
    "complex": ("Complex", "Passing complex variants"),
    "calls_denovo": ("De novo", "Variants flagged DENOVO"),
    "calls_somatic": ("Somatic", "Variants flagged SOMATIC"),
    "loci_without_genotype": ("No genotype", "Loci that the reads could not decide"),
    "bases_skipped": ("Bases skipped", "Bases that could not be called in full"),
    "warnings": ("Warnings", "Warnings of the run, which its summary and its report list"),
}


def write_multiqc(path: Path, summary: Summary) -> None:
    """MultiQC joins the files of one command into one table."""
    section, title = f"arcsv_{summary.command}", f"arcsv {summary.command}"
    content = {
        "id": section,
        "section_name": title,
        "description": "Structural variants from paired-end reads.",
        "plot_type": "table",
        "pconfig": {"id": f"{section}_table", "title": title},
        "headers": {
            key: {"title": heading, "description": text, "format": "{:,.0f}"}
            for key, (heading, text) in _COLUMNS.items()
        },
        "data": {sample.name: _row(sample, len(summary.warnings)) for sample in summary.samples},
    }
    with atomic_write(path) as file:
        file.write(json.dumps(content, indent=2) + "\n")


def _row(sample: SampleSummary, warnings: int) -> dict[str, float]:
    plain = {name: sample.classes.get(name, 0) for name in (*SIMPLE_CLASSES, "BND")}
    passing, model = sum(sample.classes.values()), sample.model
    values: dict[str, float] = {**sample.counts, **plain, "passing": passing, "warnings": warnings}
    values["complex"] = passing - sum(plain.values())
    if model:
        values |= {"depth": round(model.depth, 1), "insert_size": model.libraries[0].median}
    return {key: values[key] for key in _COLUMNS if key in values}
