"""The runs and files of a cohort, read one at a time and checked against each other."""

import logging
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

from arcsv.errors import ArcsvError, raise_if_any
from arcsv.formats.loci.placement import check_build
from arcsv.formats.loci.reading import read_loci
from arcsv.formats.output_names import is_vcf_name
from arcsv.formats.recorded_genome import RecordedGenome
from arcsv.formats.run_check import read_origin
from arcsv.formats.run_folder import run_file, run_of
from arcsv.formats.vcf.sites import Form
from arcsv.formats.vcf.writing import VCF_NAME
from arcsv.genome.call import CallSet
from arcsv.genome.region import match_contig, other_build
from arcsv.genome.sequence import Genome
from arcsv.reads.reference import Reference


class Inputs:
    def __init__(self, paths: Sequence[Path], reference: Path | None = None) -> None:
        times = Counter(run_of(path).resolve() for path in paths)
        raise_if_any(
            [f"{path} does not exist. Check the path." for path in paths if not path.exists()]
            + [f"{path} is given {n} times. Give it once." for path, n in times.items() if n > 1]
        )
        self.paths = sorted(paths)  # nothing that follows can then depend on their order
        self.reference = Reference(reference) if reference else None
        self.lengths = dict(self.reference.lengths) if self.reference else {}
        self._named_by: dict[str, Path] = {}

    def are_genotype_runs(self) -> bool:
        """Whether all come from `arcsv genotype`. It is an error if only some do."""
        kinds = {_is_genotype_run(path): path for path in reversed(self.paths)}
        if len(kinds) > 1:
            raise ArcsvError(
                f"{kinds[True]} is a genotype run, but {kinds[False]} is not. Merge calls to get "
                "loci, or genotype runs to get one VCF, but not both at once."
            )
        return True in kinds

    def read(self) -> Iterator[tuple[Path, list[CallSet]]]:
        """Each input with its samples."""
        return ((path, self.read_one(path)) for path in self.paths)

    def read_one(self, path: Path) -> list[CallSet]:
        samples = read_loci(path, self.reference, self.lengths if self.reference else {})
        used = {end.contig for call in samples[0].calls for end in call.variant.ends}
        self.note_contigs(path, samples[0].contigs, used)
        return samples

    def genome(self, form: Form = "cpx", recorded: RecordedGenome | None = None) -> Genome:
        """Where the REF column of a VCF comes from. `recorded` stands for the inputs' bases."""
        if self.reference:
            return self.reference
        recorded = recorded or self._recorded
        if form == "cpx":
            return recorded
        # A <CPX> record does not give the bases at its event's breakends.
        stated = Path(unquote(recorded.reference.removeprefix("file://")))
        with suppress(ArcsvError):
            if not other_build(self.lengths, (reference := Reference(stated)).lengths):
                return reference
        logging.getLogger(__name__).warning(
            "the inputs' reference is not where they say, so REF may be N. Give it with -r."
        )
        return recorded

    def reference_name(self, recorded: RecordedGenome | None = None) -> Path | str:
        """For the header of a VCF."""
        return self.reference.path if self.reference else (recorded or self._recorded).reference

    @cached_property
    def _recorded(self) -> RecordedGenome:
        return recorded_bases(self.paths)

    def note_contigs(
        self, path: Path, declared: Mapping[str, int], used: Collection[str] = ()
    ) -> None:
        """Check an input's contigs. Without a reference, `lengths` grows by those it declares."""
        check_build(path, declared, self.lengths)
        if self.reference:
            return
        self.lengths |= declared
        new = sorted({*declared, *used} - self._named_by.keys())
        for name in new:
            other = match_contig(name, self._named_by)
            if other is not None and other not in declared and other not in used:
                raise ArcsvError(
                    f"{path} has the contig {name} where {self._named_by[other]} has {other}. "
                    "Give the reference with -r, and its names will be used for both."
                )
        self._named_by |= dict.fromkeys(new, path)


def recorded_bases(paths: Sequence[Path]) -> RecordedGenome:
    """Those of the inputs that are or have a VCF."""
    runs = list(map(run_of, paths))
    vcfs = [run for run in runs if is_vcf_name(run) or run_file(run, VCF_NAME).exists()]
    if len(vcfs) < len(runs):
        logging.getLogger(__name__).warning(
            "not every input is or has a VCF, so REF may be N. Give -r for the true bases."
        )
    return RecordedGenome(vcfs)


def _is_genotype_run(path: Path) -> bool:
    origin = read_origin(run_of(path))
    return origin is not None and origin.command == "genotype"
