"""A change to a set of calls, as `annotate` and `filter` make, and what the outputs say of it."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from arcsv.formats.loci.reading import id_of, unique_ids
from arcsv.formats.ped import Person
from arcsv.formats.sources import Source
from arcsv.genome.call import Call, CallSet


@dataclass(frozen=True)
class Revision:
    apply: Callable[[Sequence[CallSet]], list[CallSet]]  # it may leave calls out
    keys: Sequence[str] = ()  # of INFO, which it writes anew. With none, no call is changed
    list_columns: Sequence[str] = ()  # which it writes anew too
    sources: Sequence[Source] = ()
    pedigree: Mapping[str, Person] = field(default_factory=dict)
    selection: str = ""  # the options that say which calls are left out

    def of_rows(self, rows: Sequence[tuple[str, Call]]) -> list[Call | None]:
        """For the calls of a file as they come, each with its sample. None for one that goes."""
        numbers: dict[str, list[int]] = defaultdict(list)
        for number, (sample, _) in enumerate(rows):
            numbers[sample].append(number)
        names: dict[int, str] = {}
        samples = []
        for sample, its in numbers.items():
            names.update(zip(its, unique_ids([id_of([rows[n][1]]) for n in its]), strict=True))
            samples.append(
                CallSet(sample, {}, tuple(replace(rows[n][1], id=names[n]) for n in its))
            )
        revised = {
            (s.sample, c.id): c for s in (self.apply(samples) if rows else ()) for c in s.calls
        }
        found = (revised.get((sample, names[n])) for n, (sample, _) in enumerate(rows))
        return [new and replace(new, id=old.id) for new, (_, old) in zip(found, rows, strict=True)]
