"""Any caller's VCF, read as plain text."""

import gzip
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from scoring.tally import SIMPLE


class Genotype(NamedTuple):
    copies: int | None  # of an alternate allele; None if there is no genotype
    quality: float
    structure_quality: float = 0


class Record(NamedTuple):
    chrom: str
    position: int
    id: str
    ref: str
    alt: str
    passed: bool
    info: dict[str, str]
    genotypes: dict[str, Genotype]  # by sample
    quality: float | None = None

    @property
    def genotype(self) -> Genotype:
        """The first sample's."""
        return next(iter(self.genotypes.values()), Genotype(None, 0))


class SimpleCall(NamedTuple):
    kind: str
    chrom: str
    start: int
    end: int
    size: int | None
    copies: int | None
    breakends: tuple[tuple[str, int], ...] = ()
    qualities: tuple[float | None, float] = None, 0  # of the call, and of its genotype


def read_records(path: Path) -> Iterator[Record]:
    samples: list[str] = []
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as lines:
        for line in lines:
            cells = line.rstrip("\n").split("\t")
            if line.startswith("#"):
                samples = cells[9:]
                continue
            chrom, position, name, ref, alt, quality, status, info = cells[:8]
            fields = dict(item.partition("=")[::2] for item in info.split(";"))
            genotypes = {s: _genotype(cells[8], c) for s, c in zip(samples, cells[9:], strict=True)}
            passed, phred = status in ("PASS", "."), None if quality == "." else float(quality)
            yield Record(chrom, int(position), name, ref, alt, passed, fields, genotypes, phred)


def simple_calls(path: Path) -> list[SimpleCall]:
    """The passing calls that are not 0/0. A breakend pair is read as the variant that it mimics."""
    records = (r for r in read_records(path) if r.passed and r.genotype.copies != 0)
    return [
        call._replace(qualities=(record.quality, record.genotype.quality))
        for record in records
        if (call := simple_call(record)) and call.kind in (*SIMPLE, "TRA")
    ]


def _genotype(keys: str, cell: str) -> Genotype:
    values = dict(zip(keys.split(":"), cell.split(":"), strict=False))
    alleles, quality = re.split("[/|]", values.get("GT", ".")), values.get("GQ", ".")
    copies = None if set(alleles) == {"."} else sum(a not in ("0", ".") for a in alleles)
    qualities = (0 if text == "." else float(text) for text in (quality, values.get("SQ", ".")))
    return Genotype(copies, *qualities)


def simple_call(record: Record) -> SimpleCall | None:
    chrom, start, _, ref, alt, _, info, *_ = record
    kind, breakends = info.get("SVTYPE", "").split(":")[0], ()
    if kind == "CPX":
        return None
    if kind == "TRA" and "CHR2_POS" in info:
        alt = f"N[{info['CHR2']}:{info['CHR2_POS']}["
    if mate := re.search(r"[\[\]](.+):(\d+)[\[\]]", alt):
        end, leads, left_of_mate = int(mate[2]), alt[0] not in "[]", "]" in alt
        breakends = (chrom, start), (mate[1], end)
        if mate[1] != chrom:
            return SimpleCall("TRA", chrom, start, start, None, record.genotype.copies, breakends)
        if end < start:
            return None  # its mate stands for the pair
        kind, size = "INV" if leads == left_of_mate else "DEL" if leads else "DUP", end - start
    elif alt.isalpha():
        kind = kind if kind in SIMPLE else "DEL" if len(ref) > len(alt) else "INS"
        size = len(ref) - 1 if kind == "INV" else abs(len(ref) - len(alt))
        end = start + (size if kind == "DUP" else len(ref) - 1)
    else:
        end, stated = int(info.get("END", start)), info.get("SVLEN", ".").lstrip("-")
        inserted = int(stated) if stated.isdigit() else None
        size = inserted if kind == "INS" else end - start
    end = start if kind == "INS" else end
    return SimpleCall(kind, chrom, start, end, size, record.genotype.copies, breakends)
