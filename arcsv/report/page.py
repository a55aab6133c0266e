"""Self-contained HTML. Pages are built as trees, so that no name can be taken for markup."""

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from importlib.resources import files
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from arcsv.formats.atomic import atomic_write
from arcsv.formats.text import one_line
from arcsv.report.story import columns_of, heading, is_number, spell_cell
from arcsv.signals.signal import Row
from arcsv.version import __version__

PAGE_ROWS = 500  # of one table
OPEN_ROWS = 10  # further ones are scrolled to

Child = Element | str


def tag(name: str, /, *children: Child, **attributes: object) -> Element:
    """`class_="x"` gives `class`, and `text_anchor` gives `text-anchor`."""
    named = {
        k.rstrip("_").replace("_", "-"): one_line(str(v)) for k, v in attributes.items() if v != ""
    }
    element = Element(name, named)
    for child in children:
        if isinstance(child, Element):
            element.append(child)
        elif len(element):
            element[-1].tail = (element[-1].tail or "") + one_line(child)
        else:
            element.text = (element.text or "") + one_line(child)
    return element


def table_of(rows: Sequence[Row], rest: str = "", most: int = PAGE_ROWS) -> Element:
    """`rest` names the file that holds the rows for which there is no room."""
    columns, shown = columns_of(rows), rows[:most]
    kinds = {c: "number" * any(is_number(row[c]) for row in shown) for c in columns}
    head = tag("tr", *(tag("th", heading(column), class_=kinds[column]) for column in columns))
    body = (
        tag(
            "tr",
            *(
                tag("td", spell_cell(row[c]), class_=kinds[c] or _length_class(row, c))
                for c in columns
            ),
            class_="failed" * (row.get("passed") is False),
        )
        for row in shown
    )
    table = tag("table", tag("thead", head), tag("tbody", *body))
    if len(rows) > len(shown):
        table.insert(0, tag("caption", f"{len(rows) - len(shown):,} more rows are in {rest}."))
    return tag("div", table, class_="table" + " long" * (len(rows) > OPEN_ROWS))


def data_script(data: object) -> Element:
    """What a page's script shows."""
    # Nothing is escaped within a script, so no name may hold a literal <.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return tag("script", text, id="data", type="application/json")


def write_page(path: Path, title: str, body: Iterable[Element], *scripts: str) -> None:
    """The page's own policy forbids the network, and any script but the packaged ones named."""
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    closing = [tag("footer", f"Made by arcsv {__version__}")]
    if scripts:
        closing.append(_packaged("script", *scripts))
        digest = hashlib.sha256((closing[-1].text or "").encode()).digest()
        policy += f"; script-src 'sha256-{base64.b64encode(digest).decode()}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("link", rel="icon", href="data:,"),
        tag("title", title),
        _packaged("style", "page.css"),
    )
    page = tag("html", head, tag("body", *body, *closing), lang="en")
    with atomic_write(path) as file:
        file.write(f"<!doctype html>\n{tostring(page, 'unicode', method='html')}\n")


def _packaged(name: str, *parts: str) -> Element:
    element = Element(name)
    element.text = "".join(files("arcsv.report").joinpath(p).read_text("utf-8") for p in parts)
    return element


def _length_class(row: Row, column: str) -> str:
    """Sentences may wrap; positions and block strings may not."""
    return "prose" * (spell_cell(row[column]).count(" ") > 3)
