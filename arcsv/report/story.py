"""An explanation's stages as text and as JSON."""

import json
import textwrap
from collections.abc import Iterator, Sequence

from arcsv.explain.explanation import Explanation
from arcsv.explain.reasons import CALLED, judge
from arcsv.explain.stages import Stage
from arcsv.explain.unseen import Finding
from arcsv.formats.text import one_line
from arcsv.genome.junction import Breakend
from arcsv.genome.region import Region
from arcsv.signals.signal import Cell, Row
from arcsv.version import __version__

FORMAT_VERSION = 1
TERMINAL_ROWS = 12  # of one table; the page and the JSON have the rest
TERMINAL_WIDTH = 100
JSON_ONLY = ("fate", "junctions")  # columns that are for programs


def columns_of(rows: Sequence[Row]) -> list[str]:
    return [column for column in rows[0] if column not in JSON_ONLY]


def heading(column: str) -> str:
    return column.replace("_percent", " %").replace("_", " ")


def is_number(cell: Cell) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def spell_cell(cell: Cell) -> str:
    match cell:
        case None:
            return "-"
        case bool():
            return "yes" if cell else "no"
        case int():
            return f"{cell:,}"
        case float():
            return f"{cell:.1e}" if 0 < abs(cell) < 0.01 else f"{cell:,}"
        case Breakend(contig, position, side, uncertainty):
            return f"{contig}:{position}{side.name[0]}" + f"~{uncertainty}" * bool(uncertainty)
        case Region(contig, start, end):
            return f"{contig}:{start + 1:,}" + f"-{end:,}" * (end > start + 1)
    return cell


def conclusions(explanation: Explanation, findings: Sequence[Finding]) -> list[tuple[str, str]]:
    """A label and a sentence for each call (or the likeliest loss) and each hypothesis."""
    labels = {CALLED: "Called", "filter": "Filtered"}
    lines = [
        (labels.get(f.stage, f"Lost at the {f.stage} stage"), f.reason)
        for f in findings[: max(len(explanation.calls), 1)]
    ]
    return lines + [(f"Hypothesis {t.hypothesis.text}", judge(t)) for t in explanation.trials]


def story_lines(
    explanation: Explanation, stages: Sequence[Stage], findings: Sequence[Finding]
) -> Iterator[str]:
    yield one_line(f"{explanation.workspace.sample.name} at {spell_cell(explanation.region)}")
    for number, stage in enumerate(stages, 1):
        yield f"\n{number}. {stage.title.upper()}"
        yield from _wrapped(stage.note, "   ")
        for table in stage.tables:
            yield f"\n   {table.title}:" + " none" * (not table.rows)
            yield from (f"     {line}" for line in _aligned(table.rows))
    yield ""
    for label, sentence in conclusions(explanation, findings):
        yield from _wrapped(f"{label}: {sentence}", "")


def story_json(explanation: Explanation, stages: Sequence[Stage]) -> str:
    stored = {
        "format_version": FORMAT_VERSION,
        "arcsv_version": __version__,
        "sample": explanation.workspace.sample.name,
        "region": _stored(explanation.region),
        "stages": {
            stage.key: {
                table.key: [{key: _stored(cell) for key, cell in row.items()} for row in table.rows]
                for table in stage.tables
            }
            for stage in stages
        },
    }
    return json.dumps(stored, indent=1) + "\n"


def _stored(cell: Cell) -> object:
    if isinstance(cell, Breakend):
        return dict(zip(cell._fields, cell, strict=True)) | {"side": cell.side.name.lower()}
    if isinstance(cell, Region):
        return {"contig": cell.contig, "start": cell.start, "end": cell.end}
    return cell


def _wrapped(text: str, indent: str) -> list[str]:
    return textwrap.wrap(
        one_line(text),
        TERMINAL_WIDTH,
        initial_indent=indent,
        subsequent_indent="   ",
        break_on_hyphens=False,
        break_long_words=False,
    )


def _aligned(rows: Sequence[Row]) -> Iterator[str]:
    if not rows:
        return
    shown, columns = rows[:TERMINAL_ROWS], []
    for name in columns_of(rows):
        cells = [heading(name), *(one_line(spell_cell(row[name])) for row in shown)]
        pad = str.rjust if any(is_number(row[name]) for row in shown) else str.ljust
        columns.append([pad(cell, max(map(len, cells))) for cell in cells])
    yield from ("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))
    if len(rows) > len(shown):
        yield f"... and {len(rows) - len(shown):,} more"
