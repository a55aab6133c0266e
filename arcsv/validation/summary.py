"""Precision by class and size."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence

from arcsv.genome.call import Call
from arcsv.genome.classes import SIMPLE_CLASSES
from arcsv.validation.verdict import Status, Verdict

SIZE_BOUNDS = (50, 100, 1000, 10_000)
SIZE_NAMES = ("<50", "50-99", "100-999", "1000-9999", "10000+")


def precision_table(calls: Sequence[Call], verdicts: Sequence[Verdict]) -> str:
    """The passing calls by class and size, then all of them, then the filtered ones."""
    groups: defaultdict[tuple[int, str, int], Counter[Status]] = defaultdict(Counter)
    passing, filtered = Counter[Status](), Counter[Status]()
    for call, verdict in zip(calls, verdicts, strict=True):
        if call.passed and call.genotype.copies != 0:
            name, size = call.sv_class, bisect_right(SIZE_BOUNDS, call.size)
            groups[name not in SIMPLE_CLASSES, name, size][verdict.status] += 1
            passing[verdict.status] += 1
        else:
            filtered[verdict.status] += 1
    rows: list[Sequence[object]] = [("class", "size", "calls", *Status, "precision")]
    for (_, name, size), counts in sorted(groups.items()):
        rows.append(_row(name, "any" if name == "BND" else SIZE_NAMES[size], counts))
    rows.append(_row("all passing", "any", passing))
    if filtered:
        rows.append(_row("filtered or 0/0", "any", filtered))
    return tabulate(rows)


def _row(name: str, size: str, counts: Counter[Status]) -> Sequence[object]:
    right, wrong = counts[Status.VALIDATED], counts[Status.REFUTED]
    return name, size, counts.total(), *(counts[s] for s in Status), share(right, right + wrong)


def share(part: int, whole: int) -> str:
    return f"{part / whole:.3f}" if whole else "NA"


def tabulate(rows: Sequence[Sequence[object]]) -> str:
    """Aligned columns: the first to the left, the others to the right."""
    cells = [list(map(str, row)) for row in rows]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, values, widths)]) for name, *values in cells
    )
