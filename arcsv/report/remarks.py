"""What a report says of a variant in words."""

from collections.abc import Iterator

from arcsv.formats.table.cells import STRANDS
from arcsv.genome.call import Call

LONGEST_UNIT = 12  # bases of a repeat's unit that are spelled out


def descriptions(call: Call) -> Iterator[str]:
    """What is inserted, or which repeat changes."""
    if element := call.element:
        yield f"{element.family} {element.start + 1:,}-{element.end:,}, {STRANDS[element.inverted]}"
    if repeat := call.repeat:
        unit = repeat.unit if len(repeat.unit) <= LONGEST_UNIT else f"{len(repeat.unit)} bases"
        yield f"in a repeat of {unit}" if unit else "in a repeat"
    sides = (junction.inserted.other_side for junction in call.variant.junctions)
    yield from (f"joined to {side} sequence" for side in dict.fromkeys(sides) if side)


def size_range(call: Call) -> str:
    """Empty for a size that is measured."""
    if call.open_ended or not call.size_interval:
        return "or more" * call.open_ended
    least, most = call.size_interval
    return f"{least:,} or more" if most is None else f"{least:,} to {most:,}"


def cautions(call: Call) -> Iterator[str]:
    """What is not known of the variant, in whichever sample."""
    if call.depth_only:
        yield "only depth shows it"
    if doubt := max(end.uncertainty for end in call.variant.ends):
        yield f"ends \N{PLUS-MINUS SIGN}{doubt:,}"
    if call.variant.resolved and call.variant.loose_ends:
        yield "has a loose end"
