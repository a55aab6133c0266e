"""The one reader of users' text files, however their editor or spreadsheet saved them."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from arcsv.errors import ArcsvError, remedy_for
from arcsv.reads import bgzf

MAX_LINE = 1 << 26  # characters: room for alleles of megabases, or for a million samples
MAX_CELLS = 1 << 20  # in a row. The rest stay joined, since each cell costs some 60 bytes
MAX_FIELD = 1 << 20  # characters of anything but bases: room for every gene of a chromosome
GZIP_MAGIC = b"\x1f\x8b"

_NOT_TEXT = re.compile("[\0\udc80-\udcff]")  # NUL, and bytes that the encoding has no place for
# `1.000` is left out: it is one in some countries, and a thousand in others.
_WHOLE_NUMBER = re.compile(
    r"(?!-?\d{1,3}\.000$)[+-]?(\d{1,18}|\d{1,3}([,_' \xa0\u202f]\d{3}){1,5})"
    r"(?P<zeros>\.0{1,20}|,00?)?"
)
_SCIENTIFIC = re.compile(r"-?\d(\.\d{1,20})?[eE]\+?(0?\d|1[0-4])")  # from R, NumPy or a spreadsheet
_FORMULA = re.compile(r"'*\s*[=+@-]")  # with the marks of any earlier protection
_NUMBERS = re.compile(r"-?[\d.]+(e[+-]\d+)?([,;]-?[\d.]+)*|[+-]")


def read_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Every line without its ending, numbered from 1. Takes gzip, UTF-16, a BOM and CRLF."""
    number = 0
    try:
        with ExitStack() as stack:
            file = stack.enter_context(path.open("rb"))
            compressed = file.peek(2).startswith(GZIP_MAGIC)
            raw = stack.enter_context(_inflated(file, path)) if compressed else file
            text = io.TextIOWrapper(raw, _encoding(raw.peek(4)), errors="surrogateescape")
            while line := text.readline(MAX_LINE + 1):
                number += 1
                unusual = "\0" in line or not line.isascii()  # far quicker than the search
                if len(line) > MAX_LINE or (unusual and _NOT_TEXT.search(line)):
                    raise _not_text(path, number, too_long=len(line) > MAX_LINE)
                yield number, line.rstrip("\n").lstrip("\ufeff")
    except UnicodeError as error:
        raise _not_text(path, number + 1, too_long=False) from error
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise ArcsvError(f"{path} is a truncated or corrupt gzip file. Copy it again.") from error
    except OSError as error:
        raise ArcsvError(f"cannot read {path}: {error.strerror}. {remedy_for(error)}") from error


def _inflated(file: BinaryIO, path: Path) -> gzip.GzipFile:
    whole = file if file.seekable() else io.BytesIO(file.read())  # the end of a pipe is needed too
    bgzf.check_whole(whole, path)
    return gzip.GzipFile(fileobj=whole)


def is_blank(line: str) -> bool:
    """Spreadsheets save an empty row as its separators."""
    return not line.strip(' \t,;"\xa0')


def separator_of(line: str) -> str:
    """What parts the cells of a file's first row. A space stands for any run of white space."""
    if "\t" in line.strip():
        return "\t"
    return max(" ;,", key=lambda separator: len(split_cells(line, separator)))


def split_cells(line: str, separator: str) -> list[str]:
    """The cells of one row, without quotes or padding."""
    if separator == " ":
        line = " ".join(line.split(maxsplit=MAX_CELLS))
    cells = line.split(separator, MAX_CELLS)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def whole_number(text: str, meaning: str) -> int:
    """Also as people and their tools write it: `1,000`, `1000.0`, `1e+05`."""
    text = text.strip()
    if number := _WHOLE_NUMBER.fullmatch(text):
        return int(re.sub(r"[^\d-]", "", text.removesuffix(number["zeros"] or "")))
    if _SCIENTIFIC.fullmatch(text) and float(text).is_integer():
        return int(float(text))
    raise ArcsvError(f"{meaning} must be a whole number, not '{text[:40]}'")


def one_line(text: str) -> str:
    """Text that cannot break out of its cell in a tab-separated file."""
    return text if text.isprintable() else re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", text)


def as_cell(text: str) -> str:
    """On one line, and with an apostrophe in front if a spreadsheet would run it as a formula."""
    if text.isalnum():
        return text
    text = one_line(text)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBERS.fullmatch(text) else text


def from_cell(cell: str) -> str:
    """The text that `as_cell` was given."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    zeros = [byte == 0 for byte in head[:4]]
    if zeros in ([False, True] * 2, [True, False] * 2):
        return "utf-16-be" if zeros[0] else "utf-16-le"
    return "utf-8"


def _not_text(path: Path, number: int, *, too_long: bool) -> ArcsvError:
    cause = f"is longer than {MAX_LINE:,} characters" if too_long else "is not UTF-8 or UTF-16 text"
    return ArcsvError(
        f"{path}, line {number} {cause}. Check that it is the right file, "
        "and save it as tab-separated UTF-8 text."
    )
