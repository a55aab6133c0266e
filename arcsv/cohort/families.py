"""Which people of a PED file are among some samples, and what that leaves unflagged."""

import logging
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.formats.ped import Person
from arcsv.graph.components import linked_groups
from arcsv.model.pedigree import Pedigree

_log = logging.getLogger(__name__)


def check_listed(samples: Collection[str], people: Mapping[str, Person], ped: Path) -> None:
    if strangers := [name for name in samples if name not in people]:
        raise ArcsvError(
            f"{ped} does not list {', '.join(strangers)}. Its second column must have each "
            "sample's name as the read groups (SM) give it."
        )


def pedigree_among(
    samples: Collection[str], people: Mapping[str, Person], advice: str = ""
) -> dict[str, Person]:
    """The samples' rows, with a warning for each child that cannot be flagged."""
    pedigree = {name: people[name] for name in samples}
    warnings = [text for name in samples if (text := _absent_parents(name, people[name], samples))]
    for text in warnings:
        _log.warning("%s%s", text, advice)
    trios = any(len(person.parents) == 2 for person in pedigree.values())
    if len(samples) > 1 and not trios and not warnings:
        _log.warning("no sample has both its parents in this run, so nothing is flagged DENOVO")
    return pedigree


def pedigree_of(samples: Sequence[str], people: Mapping[str, Person]) -> Pedigree:
    """With the samples by their numbers."""
    numbers: dict[str | None, int] = {name: number for number, name in enumerate(samples)}
    listed = ((number, people.get(name, Person())) for number, name in enumerate(samples))
    return Pedigree({n: (numbers.get(p.father), numbers.get(p.mother)) for n, p in listed})


def families_of(samples: Sequence[str], people: Mapping[str, Person]) -> list[list[str]]:
    """The samples that are tied together as parents and children. Any other stands alone."""
    parents = pedigree_of(samples, people).parents
    ties = [(child, p) for child, couple in parents.items() for p in couple if p is not None]
    groups = linked_groups({number: [] for number in parents}, ties)
    return [[samples[number] for number in sorted(group)] for group in sorted(groups, key=min)]


def _absent_parents(child: str, person: Person, samples: Collection[str]) -> str | None:
    """A child that cannot be flagged looks just like one with no new variant."""
    absent = [parent for parent in person.parents if parent not in samples]
    if not absent:
        return None
    others = {name.lower(): name for name in samples if name not in (child, *person.parents)}
    alike = get_close_matches(absent[0].lower(), others, 1)
    return (
        f"this run lacks {' and '.join(absent)}, whom the PED gives as {child}'s "
        f"{'parents' if absent[1:] else 'parent'}, so nothing in {child} is flagged DENOVO"
    ) + (f". Is {absent[0]} a misspelling of {others[alike[0]]}?" if alike else "")
