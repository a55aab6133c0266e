"""Markdown tables, ready for docs/."""

from collections.abc import Iterable, Sequence


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Nothing is printed for a table without rows."""
    if lines := [_line(map(_cell, row)) for row in rows]:
        rule = "|" + "---|" * len(headings)
        print(f"## {title}\n", _line(headings), rule, *lines, "", sep="\n", flush=True)


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3f}"
    return "-" if value is None else f"{value:,}" if isinstance(value, int) else str(value)
