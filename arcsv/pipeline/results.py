"""A finished run, and its files."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

from arcsv.execution.pool import Pool
from arcsv.formats.atomic import atomic_path, atomic_write
from arcsv.formats.bed import write_regions
from arcsv.formats.depth import Track, write_profile
from arcsv.formats.run_folder import (
    COMPRESSED_NAME,
    COPY_NUMBER_NAME,
    MULTIQC_NAME,
    SKIPPED_NAME,
    SUMMARY_NAME,
    RunFiles,
    remove_report,
)
from arcsv.formats.table.files import TABLE_NAME, table_text, write_samples
from arcsv.formats.vcf.compression import compressed_copy
from arcsv.formats.vcf.sites import Form
from arcsv.formats.vcf.writing import VCF_NAME, write_vcf
from arcsv.genome.call import CallSet
from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome
from arcsv.pipeline.multiqc import write_multiqc
from arcsv.pipeline.summary import Summary, write_summary


@dataclass(frozen=True)
class Results:
    samples: Sequence[CallSet]
    summary: Summary
    skipped: Sequence[tuple[Region, str]]
    genome: Genome
    copy_number: Sequence[Track] = ()  # of the first sample

    def write(self, run: RunFiles, pool: Pool | None = None) -> None:
        """No file takes its name until all are complete, and the summary is the last to."""
        with ExitStack() as stack:
            summary, table, vcf, skipped = (
                stack.enter_context(atomic_path(run / name))
                for name in (SUMMARY_NAME, TABLE_NAME, VCF_NAME, SKIPPED_NAME)
            )
            text = pool and pool.meanwhile(partial(table_text, self.samples))
            form: Form = "cpx" if self.summary.command == "genotype" else "breakends"
            write_vcf(
                vcf, self.samples, self.genome, form, self.summary.samples[0].inputs.reference
            )
            if vcf.is_file():  # what went into a pipe cannot be read again
                stack.enter_context(compressed_copy(vcf, run / COMPRESSED_NAME))
            if self.copy_number:
                profile = stack.enter_context(atomic_write(run / COPY_NUMBER_NAME))
                write_profile(profile, self.copy_number, self.samples[0].sample)
            if text:
                table.write_text(text(), encoding="utf-8", newline="\n")
            else:
                write_samples(table, self.samples)
            write_regions(skipped, self.skipped)
            write_multiqc(stack.enter_context(atomic_path(run / MULTIQC_NAME)), self.summary)
            write_summary(summary, self.summary)
            # An earlier summary must not vouch for a mix of old and new files.
            if (earlier := (run / SUMMARY_NAME).resolve()).is_file():
                earlier.unlink()
            remove_report(run)
            if not self.copy_number:
                (run / COPY_NUMBER_NAME).unlink(missing_ok=True)
