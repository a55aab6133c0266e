"""One locus of a cohort, from each file's line to the records with every sample's column."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.formats.loci.placement import placed
from arcsv.formats.loci.samples import call_in, number_or_none
from arcsv.formats.loci.vcf import variants_of
from arcsv.formats.table.cells import UNUSABLE
from arcsv.formats.vcf.header import FIXED_COLUMNS, FORMAT_KEYS
from arcsv.formats.vcf.records import Header, Record, parse_record
from arcsv.formats.vcf.samples import (
    CARRIER_INFO,
    EVENT_FIELDS,
    EVENT_INFO,
    JUNCTION_FIELDS,
    Fields,
    format_columns,
)
from arcsv.formats.vcf.sites import SITE_KEYS, Info, Site
from arcsv.formats.vcf.text import prose_text, read_prose
from arcsv.formats.vcf.writing import COUNT_KEYS, count_info, record_line
from arcsv.genome.call import Call, UnusableLocus
from arcsv.genome.matching.junctions import same_junction
from arcsv.genome.matching.tolerances import MOVED_ALLELE, Tolerance
from arcsv.genome.matching.variants import distance
from arcsv.genome.variant import Variant

MAX_REFINEMENT = 1000  # how far apart two samples may put an imprecise end of one locus
REMEDY = "Genotype every sample with the same --loci file."
_ANOTHER_VARIANT = "it was genotyped at another variant under this id"
_FORMAT = len(FIXED_COLUMNS)  # the number of that column
_ALWAYS_KEYS = (
    "GT",
    "FT",
    "VQ",
    "DO",
    "NOCALL",
)  # which a sample may get though its line lacks them
_KEY_ORDER = {key: number for number, key in enumerate(FORMAT_KEYS)}
_RECOMPUTED = {*SITE_KEYS, *COUNT_KEYS}


class Source(NamedTuple):
    path: Path
    header: Header


@dataclass(eq=False)
class Spelling:
    """The variant as some of the files have it. Carriers refine imprecise ends, each in its way."""

    record: Record
    header: Header
    variant: Variant

    @cached_property
    def call(self) -> Call:
        return call_in(self.record, 0, 0, Call("", self.variant), self.header)

    def alike(self, other: "Spelling", bases: int) -> bool:
        """Whether they are one variant, or their ends agree within `bases` and the uncertainty."""
        ours, theirs = self.variant.junctions, other.variant.junctions
        same = partial(same_junction, tolerance=Tolerance(bases))
        near = len(ours) == len(theirs) and all(map(same, ours, theirs))
        return near or distance(self.call, other.call) is not None


class Stated(NamedTuple):
    """What a line says before its samples' columns."""

    info: Mapping[str, str]
    variant: Spelling | UnusableLocus


@dataclass
class JoinedLocus:
    """A variant, and every sample's fields. The most convincing carrier speaks for it."""

    spelling: Spelling
    info: Info
    samples: list[Fields]
    best: Fields
    keys: list[str]

    def line(self, site: Site) -> str:
        info, samples, keys = self.info, self.samples, self.keys
        if site.junction is not None:
            info = {key: value for key, value in info.items() if not key.startswith(EVENT_INFO)}
            samples = [_of_junction(fields, site.junction) for fields in samples]
            keys = [key for key in keys if key not in EVENT_FIELDS]
        counts = count_info(allele_counts(f["GT"]) for f in samples) if len(samples) > 1 else {}
        columns = format_columns(samples, keys)
        return record_line(site, self.best["VQ"], self.best["FT"], info | counts, columns)


class LocusReader:
    """Makes sense of the lines of one locus, and parses what several of them share only once."""

    def __init__(self, name: str, lengths: Mapping[str, int], *, strict: bool) -> None:
        """If `strict`, there are no other contigs than those of `lengths`."""
        self.name, self._lengths, self._strict = name, lengths, strict
        self._stated: dict[tuple[str, ...], Stated] = {}
        self._variants: dict[tuple[str | None, ...], Spelling | UnusableLocus] = {}
        self._first: tuple[Path, Spelling] | None = None
        self._keys = dict.fromkeys(_ALWAYS_KEYS)
        self._samples: list[tuple[Stated, Fields]] = []

    def add(self, source: Source, line: str) -> None:
        cells = line.split("\t")
        site = cells[0], cells[1], cells[4], cells[7]
        stated = self._stated.get(site) or self._stated.setdefault(site, self._read(source, cells))
        keys = _keys_of(cells[_FORMAT])
        self._keys |= keys
        # FILTER, QUAL and INFO stand in for the fields in which a file's samples agree.
        shared = {
            "GT": ".",
            "FT": cells[6],
            "VQ": cells[5],
            "DO": "01"["DEPTH_ONLY" in stated.info],
        }
        for cell in cells[_FORMAT + 1 :]:
            fields = shared.copy()
            fields.update(zip(keys, cell.split(":"), strict=False))
            self._samples.append((stated, fields))

    def unusable(self) -> UnusableLocus | None:
        """If no file could use the locus."""
        first = self._samples[0][0].variant
        return first if self._first is None and isinstance(first, UnusableLocus) else None

    def joined(self, order: Sequence[int]) -> Iterator[JoinedLocus]:
        """Several if the id stands for different variants. `order` is that of the samples."""
        samples = [self._samples[number] for number in order]
        keys = sorted(self._keys, key=lambda key: _KEY_ORDER.get(key, len(_KEY_ORDER)))
        for members in _alike_groups(s.variant for s, _ in samples):
            inside = [sample for sample in samples if sample[0].variant in members]
            speaker, best = max(inside, key=lambda sample: _conviction(sample[1]))
            assert isinstance(speaker.variant, Spelling)
            others = (stated for stated in self._stated.values() if stated.variant in members)
            fields = [f if s.variant in members else _no_genotype(s) for s, f in samples]
            yield JoinedLocus(speaker.variant, _info(speaker, others), fields, best, keys)

    def _read(self, source: Source, cells: list[str]) -> Stated:
        info = dict(item.partition("=")[::2] for item in cells[7].split(";"))
        defining = cells[0], cells[1], cells[4], info.get("END"), info.get("JUNCTIONS", cells[7])
        if defining not in self._variants:
            record = parse_record(0, cells[: _FORMAT + 2], 0, source.header.encoded)
            self._variants[defining] = variant = self._variant_of(record, source.header)
            if isinstance(variant, Spelling):
                self._check(source.path, variant)
        return Stated(info, self._variants[defining])

    def _variant_of(self, record: Record, header: Header) -> Spelling | UnusableLocus:
        reason = read_prose(record.info.get("REASON", ""))
        if record.filters != UNUSABLE:
            try:
                variant = variants_of([(record, 0)], None)[0][0]
                return Spelling(record, header, placed(variant, self._lengths, strict=self._strict))
            except ArcsvError as error:
                reason = str(error)
        return UnusableLocus(self.name, record.contig, record.position, reason)

    def _check(self, path: Path, spelling: Spelling) -> None:
        if self._first is None:
            self._first = path, spelling
        elif not spelling.alike(self._first[1], MAX_REFINEMENT):
            raise ArcsvError(
                f"{self._first[0]} and {path} have different loci: {self.name} is not the same "
                f"variant in both. {REMEDY}"
            )


@cache
def allele_counts(genotype: str) -> tuple[int, int]:
    """The copies of the variant in a GT, and its alleles that are known. `0/.` tells nothing."""
    alleles = genotype.replace("|", "/").split("/")
    copies, unknown = alleles.count("1"), alleles.count(".")
    return (copies, len(alleles) - unknown) if copies or not unknown else (0, 0)


def has_passed(fields: Fields) -> bool:
    return fields["FT"] in ("PASS", ".")


@cache
def _keys_of(column: str) -> dict[str, None]:
    return dict.fromkeys(column.split(":"))


def _conviction(fields: Fields) -> tuple[bool, bool, float]:
    """The order of `best_carrier`."""
    return allele_counts(fields["GT"])[0] > 0, has_passed(fields), number_or_none(fields["VQ"]) or 0


def _alike_groups(variants: Iterable[Spelling | UnusableLocus]) -> list[set[Spelling]]:
    """The least precise spelling leads each, since the others were refined from it."""
    spellings = dict.fromkeys(each for each in variants if isinstance(each, Spelling))
    groups: dict[Spelling, set[Spelling]] = {}
    for each in sorted(spellings, key=lambda s: -sum(end.uncertainty for end in s.variant.ends)):
        leader = next((other for other in groups if each.alike(other, 2 * MOVED_ALLELE.ends)), each)
        groups.setdefault(leader, set()).add(each)
    return list(groups.values())


def _no_genotype(stated: Stated) -> Fields:
    unusable = stated.variant if isinstance(stated.variant, UnusableLocus) else None
    reason = unusable.reason if unusable else _ANOTHER_VARIANT
    return {"GT": "./.", "FT": "PASS", "VQ": ".", "DO": "0", "NOCALL": prose_text(reason) or "."}


def _info(speaker: Stated, others: Iterable[Stated]) -> Info:
    """The speaker's, and what only others know of the allele, such as its element or its genes."""
    info, novelty = dict(speaker.info), list[str]()
    for other in others:
        info |= {k: v for k, v in other.info.items() if k not in info and k not in CARRIER_INFO}
        novelty += filter(str.isdecimal, [other.info.get("NOVELTY_QUALITY", "")])
    if novelty:
        info["NOVELTY_QUALITY"] = max(novelty, key=int)
    return {key: value or True for key, value in info.items() if key not in _RECOMPUTED}


def _of_junction(fields: Fields, junction: int) -> Fields:
    counts = {key: fields[key].split(",")[junction:] for key in JUNCTION_FIELDS if key in fields}
    return fields | {key: values[0] if values else "." for key, values in counts.items()}
