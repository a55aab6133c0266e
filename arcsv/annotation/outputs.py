"""`arcsv annotate`: from a run or a file of calls to an annotated run, table or VCF."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from enum import Enum, auto
from itertools import groupby, pairwise
from pathlib import Path

from arcsv.annotation.annotator import Annotator
from arcsv.annotation.vcf_copy import annotated_lines
from arcsv.cohort.inputs import Inputs
from arcsv.errors import ArcsvError, raise_if_any
from arcsv.formats.atomic import atomic_path
from arcsv.formats.output_names import check_output, is_vcf_name, protect
from arcsv.formats.run_folder import (
    COMPRESSED_NAME,
    COPY_NUMBER_NAME,
    RUN_FILES,
    SKIPPED_NAME,
    SUMMARY_NAME,
    claim_folder,
    remove_report,
    run_of,
    sole_use_of,
)
from arcsv.formats.table.files import TABLE_NAME, read_table, rewrite_table, write_samples
from arcsv.formats.table.rows import read_rows
from arcsv.formats.vcf.compression import COMPRESSED_ENDINGS, compressed_copy, vcf_file
from arcsv.formats.vcf.records import read_vcf
from arcsv.formats.vcf.writing import VCF_NAME, write_vcf
from arcsv.genome.call import CallSet

TABLE_ENDINGS = (".tab", ".tsv", ".txt")


class Kind(Enum):
    RUN = auto()
    TABLE = auto()
    VCF = auto()
    OTHER = auto()  # such as a BED file


def annotate(
    source: Path,
    output: Path,
    genes: Path | None,
    known: Path | None,
    *,
    reference: Path | None = None,
    overwrite: bool = False,
) -> list[CallSet]:
    """Writes the kind of output that its name asks for, or else the kind that `source` is."""
    given = [path for path in (source, genes, known) if path]
    raise_if_any([f"{p} does not exist. Check the path." for p in given if not p.exists()])
    inputs, origin = Inputs([source], reference), _kind_of(source)
    kind = _kind_asked(output, origin)
    if kind is Kind.RUN:
        _check_run(source, output, overwrite)
        protect((output / name for name in RUN_FILES), [*given[1:], reference], output)
    else:
        check_output(output, [*given, reference], vcf=kind is Kind.VCF)
    # Annotations are found under the input's own names for its contigs, so -r must not rename any.
    ((_, samples),) = Inputs([source]).read()
    if not samples[0].contigs and (run_of(source) / VCF_NAME).is_file():
        samples[0] = replace(samples[0], contigs=read_vcf(run_of(source) / VCF_NAME)[0].contigs)
    samples[0] = replace(samples[0], contigs=samples[0].contigs or inputs.lengths)
    annotator = Annotator(samples, genes, known)
    annotated = [replace(own, calls=tuple(map(annotator, own.calls))) for own in samples]
    original = (
        source / (VCF_NAME if kind is Kind.VCF else TABLE_NAME) if source.is_dir() else source
    )
    copied = origin is kind or (origin is Kind.RUN and original.exists())
    if kind is Kind.RUN:
        _write_run(source, output, annotator)
    elif kind is Kind.VCF and copied:
        _copy_vcf(original, output, annotator)
    elif kind is Kind.VCF:
        write_vcf(output, annotated, inputs.genome(), reference=inputs.reference_name())
    elif copied:
        _copy_table(original, output, annotator)
    else:
        write_samples(output, annotated)
    return annotated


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


def _check_run(source: Path, output: Path, overwrite: bool) -> None:
    if missing := [n for n in (SUMMARY_NAME, TABLE_NAME, VCF_NAME) if not (source / n).is_file()]:
        raise ArcsvError(
            f"{source} has no {missing[0]}, so it is not a whole run. "
            "Give -o a name that ends in .tab or .vcf."
        )
    if output.exists():  # a new folder is made only once there is something to put in it
        claim_folder(output, RUN_FILES, overwrite)


def _write_run(source: Path, folder: Path, annotator: Annotator) -> None:
    """No file takes its name until all are complete, so `folder` may be `source` itself."""
    claim_folder(folder, RUN_FILES, overwrite=True)
    with sole_use_of(folder), ExitStack() as stack:

        def partial(name: str) -> Path:
            return stack.enter_context(atomic_path(folder / name))

        unchanged = (SUMMARY_NAME, SKIPPED_NAME, COPY_NUMBER_NAME)
        for name in (name for name in unchanged if (source / name).is_file()):
            partial(name).write_bytes((source / name).read_bytes())
        _copy_table(source / TABLE_NAME, partial(TABLE_NAME), annotator)
        _copy_vcf(source / VCF_NAME, vcf := partial(VCF_NAME), annotator)
        stack.enter_context(compressed_copy(vcf, folder / COMPRESSED_NAME))
        for name in (name for name in unchanged if not (source / name).is_file()):
            (folder / name).unlink(missing_ok=True)  # it would be of another run
        remove_report(folder)


def _copy_table(source: Path, output: Path, annotator: Annotator) -> None:
    rewrite_table(source, map(annotator, read_table(source).calls), output)


def _copy_vcf(source: Path, output: Path, annotator: Annotator) -> None:
    if output.suffix.lower() in COMPRESSED_ENDINGS:
        places = [(record.contig, record.position) for record in read_vcf(source)[1]]
        if not _is_sorted(places):
            raise ArcsvError(
                f"{source} is not sorted, so {output} cannot have an index. "
                "Sort it with bcftools sort, or end the output's name in .vcf."
            )
    with vcf_file(output) as file:
        file.writelines(f"{line}\n" for line in annotated_lines(source, annotator))


def _is_sorted(places: Sequence[tuple[str, int]]) -> bool:
    contigs = [contig for contig, _ in groupby(contig for contig, _ in places)]
    ascending = all(a <= b for a, b in pairwise(places) if a[0] == b[0])
    return ascending and len(contigs) == len(set(contigs))
