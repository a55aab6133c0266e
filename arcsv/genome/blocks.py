"""A rearrangement as lettered blocks: `ABCDE -> AC'E`."""

import re
import string
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.genome.junction import NOTHING, Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.variant import Rearrangement

MIN_BLOCK = 10  # closer breakpoints are one: repair leaves such scars at most junctions
MIN_INSERTED_BLOCK = 20  # fewer inserted bases belong to their junction and get no `_`
UNKNOWN_INSERTION = Insertion(open_ended=True)

_NAME = re.compile(r"[A-Za-z]\d{0,6}")
_STEP = re.compile(rf"({_NAME.pattern}|_)('?)")


class Step(NamedTuple):
    block: int
    inverted: bool = False


INSERTED = Step(-1)


@dataclass(frozen=True, slots=True)
class Blocks:
    bounds: tuple[int, ...]  # the outer ends of both flanks included
    widths: tuple[int, ...]  # of the interval in which each bound lies
    path: tuple[Step, ...]
    inserted: tuple[Insertion, ...]  # what each INSERTED step stands for

    @property
    def count(self) -> int:
        return len(self.bounds) - 1

    @property
    def reference(self) -> str:
        return spell_path(map(Step, range(self.count)))

    @property
    def rearrangement(self) -> str:
        return spell_path(self.path)

    def length(self, block: int) -> int:
        return self.bounds[block + 1] - self.bounds[block]

    def copies(self, block: int) -> int:
        return sum(step.block == block for step in self.path)


def block_name(index: int) -> str:
    """A-Z, a-z, A1-Z1, ..."""
    lap, letter = divmod(index, 52)
    return (string.ascii_uppercase + string.ascii_lowercase)[letter] + (str(lap) if lap else "")


def spell_path(path: Iterable[Step]) -> str:
    return "".join("_" if s == INSERTED else block_name(s.block) + "'" * s.inverted for s in path)


def blocks_of(rearrangement: Rearrangement, cuts: Iterable[Breakend] = ()) -> Blocks:
    """Letter a rearrangement. Further `cuts` let two haplotypes share their letters."""
    region = rearrangement.region
    ends = [(e, j.homology + 2 * e.uncertainty) for j in rearrangement.junctions for e in j.ends]
    ends += [(end, 2 * end.uncertainty) for end in cuts]
    bounds, widths = [region.start], [0]
    bound_at: dict[int, int] = {}
    for end, width in sorted(ends):
        if len(bounds) == 1 or end.position - bounds[-1] >= MIN_BLOCK:
            bounds.append(end.position)
            widths.append(0)
        bound_at[end.position] = len(bounds) - 1
        widths[-1] = max(widths[-1], width, end.position - bounds[-1])
    entries = [0, *(bound_at[junction.entry.position] for junction in rearrangement.junctions)]
    exits = [
        *(bound_at[junction.exit.position] for junction in rearrangement.junctions),
        len(bounds),
    ]
    following = [*(junction.inserted for junction in rearrangement.junctions), NOTHING]
    path: list[Step] = []
    inserted = []
    for entry, exit_, insertion in zip(entries, exits, following, strict=True):
        path += [Step(block) for block in range(entry, exit_)]
        path += [Step(block, True) for block in reversed(range(exit_, entry))]
        if insertion.length >= MIN_INSERTED_BLOCK or insertion.open_ended:
            path.append(INSERTED)
            inserted.append(insertion)
    return Blocks((*bounds, region.end), (*widths, 0), tuple(path), tuple(inserted))


def parse_blocks(
    contig: str,
    bounds: Sequence[int],
    reference: str,
    rearrangement: str,
    inserted: Sequence[Insertion] = (),
    widths: Sequence[int] = (),
) -> Rearrangement:
    """Read block strings. Each `_` takes the next of `inserted`, or is of unknown length."""
    names = _NAME.findall(reference)
    if not names or "".join(names) != reference or len(set(names)) < len(names):
        raise ArcsvError(f"reference '{reference}' is not a row of distinct blocks such as ABCD")
    if len(bounds) != len(names) + 1 or any(a > b for a, b in pairwise([0, *bounds])):
        raise ArcsvError(
            f"reference '{reference}' needs {len(names) + 1} ascending positions, "
            "the outer ends of both flanks included"
        )
    tokens = _STEP.findall(rearrangement)
    index = {name: i for i, name in enumerate(names)}
    if "".join(map("".join, tokens)) != rearrangement or {n for n, _ in tokens} - {*index, "_"}:
        raise ArcsvError(f"'{rearrangement}' must be made of the blocks {reference}, ' and _")
    if not tokens or tokens[0] != (names[0], "") or tokens[-1] != (names[-1], ""):
        raise ArcsvError(f"'{rearrangement}' must start with {names[0]} and end with {names[-1]}")

    def breakend(bound: int, side: Side) -> Breakend:
        width = widths[bound] if len(widths) == len(bounds) else 0
        return Breakend(contig, bounds[bound], side, (width + 1) // 2)

    remaining = iter(inserted)
    junctions, last, between = [], Step(0), NOTHING
    for name, tick in tokens[1:]:
        if name == "_":
            between = next(remaining, UNKNOWN_INSERTION)
            continue
        step = Step(index[name], bool(tick))
        if between != NOTHING or step != (last.block + (-1 if last.inverted else 1), last.inverted):
            leaves = (last.block, Side.RIGHT) if last.inverted else (last.block + 1, Side.LEFT)
            enters = (step.block + 1, Side.LEFT) if step.inverted else (step.block, Side.RIGHT)
            junctions.append(Junction(breakend(*leaves), breakend(*enters), between))
        last, between = step, NOTHING
    return Rearrangement(Region(contig, bounds[0], bounds[-1]), tuple(junctions))
