"""A finished run, and its files."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from arcsv.formats.atomic import atomic_path
from arcsv.formats.bed import write_regions
from arcsv.formats.run_folder import RUN_FILES, SUMMARY_NAME
from arcsv.formats.table.files import write_samples
from arcsv.formats.vcf.writing import write_vcf
from arcsv.genome.call import CallSet
from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome
from arcsv.pipeline.summary import Summary, write_summary


@dataclass(frozen=True)
class Results:
    samples: Sequence[CallSet]
    summary: Summary
    skipped: Sequence[tuple[Region, str]]
    genome: Genome

    def write(self, folder: Path) -> None:
        """No file takes its name until all are complete, and the summary is the last to."""
        with ExitStack() as stack:
            summary, table, vcf, skipped = (
                stack.enter_context(atomic_path(folder / name)) for name in RUN_FILES
            )
            write_samples(table, self.samples)
            write_vcf(
                vcf,
                self.samples,
                self.genome,
                "cpx" if self.summary.command == "genotype" else "breakends",
            )
            write_regions(skipped, self.skipped)
            write_summary(summary, self.summary)
            # An earlier summary must not vouch for a mix of old and new files.
            if (earlier := (folder / SUMMARY_NAME).resolve()).is_file():
                earlier.unlink()
