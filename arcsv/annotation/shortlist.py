"""A ranked shortlist as lines for the terminal."""

from collections.abc import Iterator, Sequence

from arcsv.annotation.terms import leading_changes
from arcsv.formats.text import one_line
from arcsv.genome.call import Call

NAMED_GENES = 3  # of one call
LONGEST_NAME = 80  # characters. An insertion's name has all its bases


def shortlist_lines(rows: Sequence[tuple[str, Call]], most: int) -> Iterator[str]:
    """Each row is a sample and its call."""
    for rank, (sample, call) in enumerate(rows[:most], 1):
        name = call.hgvs or call.id
        name = name if len(name) <= LONGEST_NAME else f"{name[:LONGEST_NAME]}..."
        inheritance = ", ".join(call.inheritance).replace("_", " ")
        yield one_line(f"{rank}. {name} in {sample}" + f": {inheritance}" * bool(inheritance))
        genes = [
            f"{change.gene} {change.transcript} {change.exons} {', '.join(change.terms)}"
            for change in leading_changes(call)
        ] or list(call.consequences)
        yield from (one_line(f"   {gene}") for gene in genes[:NAMED_GENES])
        if genes[NAMED_GENES:]:
            yield f"   and {len(genes) - NAMED_GENES:,} more"
    if rows[most:]:
        yield f"and {len(rows) - most:,} more"
