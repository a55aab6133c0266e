"""Refuses at the start an output that would fail, or destroy data, after all the work."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.formats.run_folder import RunFiles, run_of
from arcsv.formats.vcf.compression import COMPRESSED_ENDINGS, INDEX_ENDINGS

_INPUT_INDEXES = (".bai", ".crai", ".fai", ".gzi", *INDEX_ENDINGS)


def check_output(output: Path, inputs: Iterable[Path | None], *, vcf: bool = False) -> None:
    """For a text file, which may be compressed if it is a `vcf`."""
    protect([output], inputs)
    if output.is_dir() or not output.parent.is_dir():
        raise ArcsvError(f"cannot write {output}. Give -o a file in a folder that exists.")
    if output.suffix.lower() == ".bcf":
        raise ArcsvError(
            f"{output} would not be BCF. Write a .vcf.gz, and convert it with bcftools."
        )
    if output.suffix.lower() in COMPRESSED_ENDINGS and not vcf:
        raise ArcsvError(f"{output} would be plain text. Write it first, then run bgzip on it.")


def check_non_vcf_output(output: Path, inputs: Iterable[Path | None]) -> None:
    """For a table or a model, which a name that promises a VCF would disguise."""
    if is_vcf_name(output):
        raise ArcsvError(f"this command writes no VCF. Give {output} another ending.")
    check_output(output, inputs)


def is_vcf_name(path: Path) -> bool:
    return path.name.lower().endswith((".vcf", ".vcf.gz", ".vcf.bgz", ".bcf"))


def protect(
    outputs: Iterable[Path], inputs: Iterable[Path | None], replaced_run: Path | None = None
) -> None:
    """Refuse an output that is an input under any name, or a result of a finished run.

    An input stands for its indexes too, and a run for all of its files. `replaced_run` is the
    folder of a command that writes a whole run, which `--overwrite` guards.
    """
    existing = [output for output in outputs if output.is_file()]
    if not existing:
        return
    read = {
        _identity(file): file
        for path in filter(None, inputs)
        for file in _files_of(path)
        if file.is_file()
    }
    for output in existing:
        if source := read.get(_identity(output)):
            alias = "" if source == output else f", under the name {source}"
            raise ArcsvError(f"{output} is one of the inputs{alias}. Write to another place.")
        for name in output, output.resolve():
            if RunFiles.holding(name) and not (replaced_run and name.parent.samefile(replaced_run)):
                raise ArcsvError(
                    f"{output} is a result of the finished run in {name.parent}. "
                    "Give the output another name."
                )


def _identity(path: Path) -> tuple[int, int]:
    """The same through links, other mounts, and names in another case."""
    status = path.stat()
    return status.st_dev, status.st_ino


def _files_of(path: Path) -> Iterator[Path]:
    if (run := run_of(path)).is_dir():
        yield from RunFiles.found_in(run).paths
        return
    for name in path, path.resolve():
        yield name
        yield from (Path(f"{name}{ending}") for ending in _INPUT_INDEXES)
        yield from (name.with_suffix(ending) for ending in _INPUT_INDEXES)
