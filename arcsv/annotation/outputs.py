"""`arcsv annotate` and `arcsv filter`: from a run or a file of calls to a revised one."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from enum import Enum, auto
from itertools import groupby, pairwise
from pathlib import Path

from arcsv.annotation.revision import Revision
from arcsv.annotation.vcf_copy import provenance, revised_lines
from arcsv.cohort.inputs import Inputs
from arcsv.errors import ArcsvError, raise_if_any
from arcsv.formats.atomic import atomic_path
from arcsv.formats.output_names import check_output, is_vcf_name, protect
from arcsv.formats.ped import Person
from arcsv.formats.run_folder import (
    COMPRESSED_NAME,
    COPY_NUMBER_NAME,
    MULTIQC_NAME,
    SKIPPED_NAME,
    SUMMARY_NAME,
    RunFiles,
    remove_report,
    run_file,
    run_of,
    sole_use_of,
)
from arcsv.formats.sources import Source, still_used
from arcsv.formats.table.files import TABLE_NAME, revise_table, write_samples
from arcsv.formats.table.rows import read_rows
from arcsv.formats.vcf.compression import COMPRESSED_ENDINGS, compressed_copy, vcf_file
from arcsv.formats.vcf.records import read_vcf
from arcsv.formats.vcf.writing import VCF_NAME, write_vcf
from arcsv.genome.call import CallSet
from arcsv.genome.region import match_contig
from arcsv.genome.sequence import Genome
from arcsv.pipeline.summary import Summary, amend_summary, read_summary

TABLE_ENDINGS = (".tab", ".tsv", ".txt")


class Kind(Enum):
    RUN = auto()
    TABLE = auto()
    VCF = auto()
    OTHER = auto()  # such as a BED file


class Rewriting:
    """The output is of the kind that its name asks for, or else of the kind that the source is."""

    def __init__(
        self,
        source: Path,
        output: Path,
        files: Iterable[Path] = (),
        *,
        reference: Path | None = None,
        overwrite: bool = False,
        prefix: str = "",
    ) -> None:
        """Reads the calls, once it is clear that the output can be written and spares the files."""
        given = [source, *files]
        raise_if_any([f"{p} does not exist. Check the path." for p in given if not p.exists()])
        self._source, self._output = source, output
        self._inputs, self._origin = Inputs([source], reference), _kind_of(source)
        self.kind = _kind_asked(output, self._origin)
        if self.kind is Kind.RUN:
            self.run = RunFiles(output, prefix or RunFiles.found_in(source).prefix)
            _check_run(RunFiles.found_in(source), self.run, overwrite)
            protect(self.run.paths, [*given[1:], reference], output)
        elif prefix:
            raise ArcsvError(
                f"--prefix names the files of a run, but {output} is one file. Drop it."
            )
        else:
            check_output(output, [*given, reference], vcf=self.kind is Kind.VCF)
        # Revisions are made under the input's names for its contigs, so -r must not rename any.
        ((_, samples),) = Inputs([source]).read()
        lengths = samples[0].contigs or self._lengths(samples)
        self.samples = [replace(sample, contigs=lengths) for sample in samples]
        self.sources: Sequence[Source] = ()
        self.pedigree: dict[str, Person] = {}
        if run_file(run_of(source), SUMMARY_NAME).is_file():
            summary = read_summary(run_of(source))
            self.sources, self.pedigree = summary.sources, dict(summary.pedigree)
        elif self._origin is Kind.VCF:
            self.sources = list(map(Source.read, read_vcf(source)[0].sources))

    @property
    def reference(self) -> Genome | None:
        """If one was given, and has all the calls' contigs."""
        reference = self._inputs.reference
        used = {end.contig for s in self.samples for c in s.calls for end in c.variant.ends}
        whole = reference and all(match_contig(name, reference.lengths) for name in used)
        return reference if whole else None

    def write(self, revision: Revision, warnings: Sequence[str] = ()) -> list[CallSet]:
        """Returns the revised calls. A run's summary records the `warnings`."""
        source, output, kind = self._source, self._output, self.kind
        revised = revision.apply(self.samples)
        name = VCF_NAME if kind is Kind.VCF else TABLE_NAME
        original = run_file(source, name) if source.is_dir() else source
        copied = self._origin is kind or (self._origin is Kind.RUN and original.exists())
        if kind is Kind.RUN:
            self._write_run(revision, warnings)
        elif kind is Kind.VCF and copied:
            _copy_vcf(original, output, revision)
        elif kind is Kind.VCF:
            genome, reference = self._inputs.genome(), self._inputs.reference_name()
            notes = provenance(revision, self.sources)
            write_vcf(output, revised, genome, reference=reference, notes=notes)
        elif copied:
            _copy_table(original, output, revision)
        else:
            write_samples(output, revised)
        return revised

    def _lengths(self, samples: Sequence[CallSet]) -> dict[str, int]:
        """A table has none, but its run's VCF has, and so has the reference."""
        if (vcf := run_file(run_of(self._source), VCF_NAME)).is_file():
            return read_vcf(vcf)[0].contigs
        lengths = self._inputs.lengths
        used = {end.contig for sample in samples for c in sample.calls for end in c.variant.ends}
        spelled = {match_contig(name, lengths): name for name in sorted(used)}
        return {spelled.get(name, name): length for name, length in lengths.items()}

    def _write_run(self, revision: Revision, warnings: Sequence[str]) -> None:
        """No file takes its name until all are complete, so the output may be the source itself."""
        source, run = RunFiles.found_in(self._source), self.run
        run.claim(overwrite=True)
        with sole_use_of(run.folder), ExitStack() as stack:

            def partial(name: str) -> Path:
                return stack.enter_context(atomic_path(run / name))

            summary = _amended(source.folder, revision, warnings)
            amend_summary(source.folder, partial(SUMMARY_NAME), summary)
            unchanged = (SKIPPED_NAME, COPY_NUMBER_NAME, MULTIQC_NAME)
            for name in (name for name in unchanged if (source / name).is_file()):
                partial(name).write_bytes((source / name).read_bytes())
            _copy_table(source / TABLE_NAME, partial(TABLE_NAME), revision)
            _copy_vcf(source / VCF_NAME, vcf := partial(VCF_NAME), revision)
            stack.enter_context(compressed_copy(vcf, run / COMPRESSED_NAME))
            for name in (name for name in unchanged if not (source / name).is_file()):
                (run / name).unlink(missing_ok=True)  # it would be of another run
            remove_report(run)


def _amended(run: Path, revision: Revision, warnings: Sequence[str]) -> Summary:
    summary = read_summary(run)
    return replace(
        summary,
        warnings=list(dict.fromkeys([*summary.warnings, *warnings])),
        pedigree=revision.pedigree or summary.pedigree,
        sources=still_used(summary.sources, revision.sources),
        selection=[*summary.selection, *filter(None, [revision.selection])],
    )


def _kind_of(source: Path) -> Kind:
    if source.is_dir():
        return Kind.RUN
    for kind, read in ((Kind.VCF, read_vcf), (Kind.TABLE, read_rows)):
        try:
            read(source) if source.is_file() else None
        except ArcsvError:
            continue  # if it is neither, reading its loci says what is wrong
        return kind
    return Kind.OTHER


def _kind_asked(output: Path, origin: Kind) -> Kind:
    if is_vcf_name(output):
        return Kind.VCF
    if output.suffix.lower() in TABLE_ENDINGS or origin is Kind.OTHER:
        return Kind.TABLE
    if output.suffix.lower() in COMPRESSED_ENDINGS:
        raise ArcsvError(f"only a VCF is written compressed. End {output} in .vcf.gz or .tab.")
    return origin


def _check_run(source: RunFiles, output: RunFiles, overwrite: bool) -> None:
    if missing := [n for n in (SUMMARY_NAME, TABLE_NAME, VCF_NAME) if not (source / n).is_file()]:
        raise ArcsvError(
            f"{source.folder} has no {missing[0]}, so it is not a whole run. "
            "Give -o a name that ends in .tab or .vcf."
        )
    if output.folder.exists():  # a new folder is made only once there is something to put in it
        output.claim(overwrite)


def _copy_table(source: Path, output: Path, revision: Revision) -> None:
    revise_table(source, revision.of_rows, output, keep_unusable=not revision.selection)


def _copy_vcf(source: Path, output: Path, revision: Revision) -> None:
    if output.suffix.lower() in COMPRESSED_ENDINGS:
        places = [(record.contig, record.position) for record in read_vcf(source)[1]]
        if not _is_sorted(places):
            raise ArcsvError(
                f"{source} is not sorted, so {output} cannot have an index. "
                "Sort it with bcftools sort, or end the output's name in .vcf."
            )
    with vcf_file(output) as file:
        file.writelines(f"{line}\n" for line in revised_lines(source, revision))


def _is_sorted(places: Sequence[tuple[str, int]]) -> bool:
    contigs = [contig for contig, _ in groupby(contig for contig, _ in places)]
    ascending = all(a <= b for a, b in pairwise(places) if a[0] == b[0])
    return ascending and len(contigs) == len(set(contigs))
