"""A rearrangement as lettered blocks: `ABCDE -> AC'E`."""

import re
import string
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise

from arcsv.errors import ArcsvError
from arcsv.genome._cuts import MIN_INSERTED_BLOCK as MIN_INSERTED_BLOCK
from arcsv.genome._cuts import Cuts as Cuts
from arcsv.genome._cuts import Step as Step
from arcsv.genome.junction import NOTHING, Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAKPOINT, FLANK
from arcsv.genome.variant import Variant

# No locus in a file may be larger. The most shattered chromosomes have a few hundred junctions.
MAX_JUNCTIONS = 1000
MAX_COMPARISONS = 2_000_000  # blocks times steps, which is what aligning its two strings costs
UNKNOWN_INSERTION = Insertion(open_ended=True)

_LETTERS = string.ascii_uppercase + string.ascii_lowercase
_NAME = re.compile(r"[A-Za-z]\d{0,6}")
_STEP = re.compile(rf"({_NAME.pattern}|_)('?)")


INSERTED = Step(-1)


@dataclass(frozen=True, slots=True)
class Blocks:
    """A variant in letters. `+` separates its regions, and its walks."""

    spans: tuple[Region, ...]  # of each block, flanks included
    bounds: tuple[int, ...]  # of each region in turn, the outer ends of its flanks included
    widths: tuple[int, ...]  # of the interval in which each bound lies
    walks: tuple[tuple[Step, ...], ...]
    inserted: tuple[Insertion, ...]  # what each INSERTED step stands for

    @property
    def count(self) -> int:
        return len(self.spans)

    @property
    def path(self) -> tuple[Step, ...]:
        """The steps of each walk in turn."""
        return tuple(step for walk in self.walks for step in walk)

    @property
    def flanks(self) -> set[int]:
        """The first and the last block of each region."""
        regions = [
            [*numbers] for _, numbers in groupby(range(self.count), lambda b: self.spans[b].contig)
        ]
        return {block for numbers in regions for block in (numbers[0], numbers[-1])}

    @property
    def arms(self) -> set[int]:
        """The flanks that are lost or gained, and have been followed to their contigs' ends."""
        changed = (block for block in self.flanks if self.copies(block) != 1)
        return {block for block in changed if self.length(block) > FLANK + BREAKPOINT}

    @property
    def measured(self) -> set[int]:
        """Those whose whole length is known, as that of an ordinary flank is not."""
        return set(range(self.count)) - self.flanks | self.arms

    @property
    def reference(self) -> str:
        contigs = groupby(range(self.count), lambda block: self.spans[block].contig)
        return "+".join(["".join(map(block_name, blocks)) for _, blocks in contigs])

    @property
    def rearrangement(self) -> str:
        return "+".join(map(spell_path, self.walks))

    def length(self, block: int) -> int:
        return self.spans[block].length

    def copies(self, block: int) -> int:
        return sum(step.block == block for walk in self.walks for step in walk)


@lru_cache
def block_name(index: int) -> str:
    """A-Z, a-z, A1-Z1, ..."""
    lap, letter = divmod(index, len(_LETTERS))
    return _LETTERS[letter] + (str(lap) if lap else "")


def spell_path(path: Iterable[Step]) -> str:
    return "".join(["_" if s == INSERTED else block_name(s.block) + "'" * s.inverted for s in path])


def steps_of(pieces: Iterable[Step | Insertion]) -> tuple[Step, ...]:
    return tuple(piece if isinstance(piece, Step) else INSERTED for piece in pieces)


def cuts_of(regions: Sequence[Region], junctions: Iterable[Junction]) -> Cuts:
    return Cuts(regions, _with_widths(junctions))


def _with_widths(junctions: Iterable[Junction]) -> list[tuple[Breakend, int]]:
    return [(end, j.homology + 2 * end.uncertainty) for j in junctions for end in j.ends]


@lru_cache  # a call's class, size, copy numbers and cells each ask for them
def blocks_of(variant: Variant, cuts: tuple[Breakend, ...] = ()) -> Blocks:
    """Letter a resolved variant. Further `cuts` let two haplotypes share their letters."""
    further = [(end, 2 * end.uncertainty) for end in (*cuts, *variant.loose_ends)]
    cut = Cuts(variant.regions, _with_widths(variant.junctions) + further)
    pieces = [cut.pieces(walk) for walk in variant.walks]
    inserted = tuple(
        piece for walk_pieces in pieces for piece in walk_pieces if isinstance(piece, Insertion)
    )
    return Blocks(cut.spans, cut.bounds, cut.widths, tuple(map(steps_of, pieces)), inserted)


def check_size(variant: Variant) -> Variant:
    """Refuses one from a file that would take minutes to letter and measure."""
    count = len(variant.junctions)
    if count > MAX_JUNCTIONS:
        raise ArcsvError(f"it has {count:,} junctions, and the most is {MAX_JUNCTIONS:,}")
    # Each junction cuts two blocks, and at worst walks them all.
    if variant.resolved and count * (2 * count) ** 2 > MAX_COMPARISONS:
        blocks = blocks_of(variant)
        if blocks.count * len(blocks.path) > MAX_COMPARISONS:
            raise ArcsvError(f"its path of {len(blocks.path):,} blocks is too long")
    return variant


def parse_blocks(
    contig: str,
    bounds: Sequence[int],
    reference: str,
    rearrangement: str,
    inserted: Sequence[Insertion] = (),
    widths: Sequence[int] = (),
) -> Variant:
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
    return check_size(Variant.through(Region(contig, bounds[0], bounds[-1]), tuple(junctions)))
