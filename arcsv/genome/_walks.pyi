from typing import Final, Self

from arcsv.genome._value import Value
from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.region import Region
from arcsv.genome.variant import Walk

class WalkFields(Value, tuple[Breakend, tuple[Junction, ...], Breakend]):  # type: ignore[misc]
    origin: Final[Breakend]
    junctions: Final[tuple[Junction, ...]]
    terminus: Final[Breakend]
    def __init__(
        self, origin: Breakend, junctions: tuple[Junction, ...], terminus: Breakend
    ) -> None: ...
    @classmethod
    def through(cls, region: Region, junctions: tuple[Junction, ...] = ()) -> Self: ...
    def stretches(self) -> list[tuple[Breakend, Breakend]]: ...
    @property
    def is_path(self) -> bool: ...

class VariantFields(Value):
    regions: Final[tuple[Region, ...]]
    walks: Final[tuple[Walk, ...]]
    junctions: Final[tuple[Junction, ...]]
    resolved: Final[bool]
    linear: Final[bool]
    def __init__(self, regions: tuple[Region, ...], walks: tuple[Walk, ...]) -> None: ...
    @property
    def ends(self) -> list[Breakend]: ...
    @property
    def span(self) -> Region: ...
