"""Users' text inside a VCF. What would break a field is percent-encoded, as VCF 4.3 does it."""

import re
from collections.abc import Iterable
from urllib.parse import unquote

_ALWAYS = r"%(?=[0-9A-Fa-f]{2})|[^!-~]"
_IN_ID = re.compile(rf"{_ALWAYS}|;|^\.$")
_IN_VALUE = re.compile(rf"{_ALWAYS}|[;=,]|^\.$")
_IN_CONTIG = re.compile(r"""[^!-~]|[\\,"'`()\[\]{}<>]|^[*#=]""")  # see VCF 4.3, section 1.4.7
_IN_LABEL = re.compile(rf"{_ALWAYS}|{_IN_CONTIG.pattern}|=")
_IN_LIST = re.compile(r"%(?=[0-9A-Fa-f]{2})|,")
_IN_PROSE = re.compile(r"%|[^ -~]|[;=,:_]")


def id_text(text: str) -> str:
    return _IN_ID.sub(_encoded, text)


def value_text(text: str) -> str:
    """For a value of INFO."""
    return text and _IN_VALUE.sub(_encoded, text)


def field_text(text: str) -> str:
    """For a value in a sample's column."""
    return value_text(text).replace(":", "%3A")


def list_text(items: Iterable[str]) -> str:
    """For a cell of the table, in which only a comma would break an item."""
    return ",".join([_IN_LIST.sub(_encoded, item) for item in items])


def read_list(text: str) -> tuple[str, ...]:
    return tuple(unquote(item.strip()) for item in text.split(",") if item.strip() not in ("", "."))


def contig_text(name: str) -> str:
    """A legal name stays as it is, so that it still matches the reference and other files."""
    return label_text(name) if _IN_CONTIG.search(name) else name


def label_text(name: str) -> str:
    """For the value of a key in a header or a track line."""
    return _IN_LABEL.sub(_encoded, name)


def filter_text(name: str) -> str:
    return re.sub("[;:]", _encoded, label_text(name))


def prose_text(text: str) -> str:
    """A sentence for INFO or FORMAT, where VCF 4.2 allows no spaces."""
    return _IN_PROSE.sub(_encoded, text).replace(" ", "_")


def read_prose(text: str) -> str:
    return unquote(text.replace("_", " "))


def _encoded(match: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="replace"))
