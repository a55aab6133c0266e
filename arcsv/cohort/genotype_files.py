"""A file of genotypes as lines of our VCF, one for each locus.

Our VCFs are passed on as text. That is many times faster than making calls of them, and keeps
fields that this version does not know. Any other file is read as calls and spelled again.
"""

from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from urllib.parse import unquote

from arcsv.cohort.inputs import Inputs, recorded_bases
from arcsv.errors import ArcsvError
from arcsv.formats.output_names import is_vcf_name
from arcsv.formats.recorded_genome import RecordedGenome
from arcsv.formats.run_check import check_ending, check_samples, read_origin
from arcsv.formats.run_folder import run_file
from arcsv.formats.text import read_lines
from arcsv.formats.vcf.header import FIXED_COLUMNS, FORMAT_KEY, FORMAT_VERSION
from arcsv.formats.vcf.records import is_bcf, parse_vcf
from arcsv.formats.vcf.writing import VCF_NAME, vcf_text

# These tools join the alleles of several loci in one record.
_REARRANGED = ("##bcftools_merge", "##bcftools_norm")
# Later formats only add keys to format 2. Format 1 spelled some names in another way.
_PASSED_ON = {f"##{FORMAT_KEY}={version}" for version in range(2, FORMAT_VERSION + 1)}
_DECLARATIONS = ("##FILTER=", "##INFO=", "##FORMAT=")


class GenotypeFile:
    def __init__(self, path: Path, inputs: Inputs) -> None:
        """`path` is a run or a file. `inputs` learns its contigs."""
        self.path = path
        vcf = run_file(path, VCF_NAME) if path.is_dir() else path
        plain = _is_as_written(vcf)
        self._lines = read_lines(vcf) if plain else enumerate(_spelled(path, inputs), 1)
        above = list(_through_header(self._lines))
        self.header = parse_vcf(vcf, iter(above))[0]
        self.declarations = [line for _, line in above if line.startswith(_DECLARATIONS)]
        if plain:
            inputs.note_contigs(path, self.header.contigs)
        if path.is_dir() and plain and (origin := read_origin(path)):
            check_ending(vcf)
            check_samples(vcf, self.header.samples, origin)

    def loci(self, genome: RecordedGenome) -> Iterator[tuple[str, str]]:
        """Each id with its line, which for an event of several records is the first.

        `genome` learns the bases under the other records.
        """
        tabs = len(FIXED_COLUMNS) + len(self.header.samples)
        events: dict[str, bool] = {}  # and whether the first record was there
        for number, line in self._lines:
            if line.count("\t") != tabs or line.startswith("#"):
                if not line.strip() or line.startswith("#"):
                    continue
                raise self._damaged(f"line {number} does not have the columns of the header")
            contig, position, name, ref, alt, _, _, info, _ = line.split("\t", len(FIXED_COLUMNS))
            if "," in alt or not position.isdecimal():
                raise self._damaged(f"line {number} is not one allele at one position")
            if ";EVENT=" in info:
                event = info.partition(";EVENT=")[2].partition(";")[0]
                first = name in (event, f"{event}_1a")
                events[event] = first or events.get(event, False)
                name = event
                if not first:
                    genome.add(self.header.encoded.get(contig, contig), int(position), ref)
                    continue
            yield unquote(name), line
        if headless := [event for event, whole in events.items() if not whole]:
            raise self._damaged(f"the first record of {headless[0]} is missing")

    def _damaged(self, cause: str) -> ArcsvError:
        return ArcsvError(f"{self.path}: {cause}. Give the file as arcsv wrote it.")


def _is_as_written(vcf: Path) -> bool:
    """Whether it is a text VCF of ours, with a locus in each record."""
    if not (is_vcf_name(vcf) and vcf.is_file()) or is_bcf(vcf):
        return False
    header = [*takewhile(lambda line: line.startswith("#"), (line for _, line in read_lines(vcf)))]
    return (
        not _PASSED_ON.isdisjoint(header)
        and header[-1].startswith("\t".join((*FIXED_COLUMNS, "FORMAT", "")))
        and not any(line.startswith(_REARRANGED) for line in header)
    )


def _spelled(path: Path, inputs: Inputs) -> Iterator[str]:
    samples = inputs.read_one(path)
    recorded = None if inputs.reference else recorded_bases([path])
    return vcf_text(samples, inputs.genome("cpx", recorded), "cpx", inputs.reference_name(recorded))


def _through_header(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for number, line in lines:
        yield number, line
        if line.startswith(FIXED_COLUMNS[0]):
            return
