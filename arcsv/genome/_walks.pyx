"""The fields of a walk and of a variant, and what is asked of them most. `variant` has the rest."""

from arcsv.genome._region cimport new_region
from arcsv.genome._value cimport same_name
from arcsv.genome.junction cimport LEFT, RIGHT, Junction, new_breakend


cdef class WalkFields(Value):
    _fields = "origin", "junctions", "terminus"

    def __init__(self, Breakend origin not None, tuple junctions not None, Breakend terminus not None):
        self.origin, self.junctions, self.terminus = origin, junctions, terminus
        for junction in junctions:
            if type(junction) is not Junction:
                raise TypeError("a walk takes junctions")

    cdef tuple fields(self):
        return self.origin, self.junctions, self.terminus

    @classmethod
    def through(cls, Region region not None, junctions=()):
        """From the start of the region to its end."""
        origin = new_breakend(region.contig, region.start, RIGHT, 0)
        return cls(origin, junctions, new_breakend(region.contig, region.end, LEFT, 0))

    def stretches(self):
        """Where each of its segments is entered, and where it is left."""
        cdef Junction junction
        stretches, entry = [], self.origin
        for junction in self.junctions:
            stretches.append((entry, junction.exit))
            entry = junction.entry
        stretches.append((entry, self.terminus))
        return stretches

    @property
    def is_path(self):
        """Whether each junction lies ahead of the one before it."""
        cdef Breakend entry, exit
        for entry, exit in self.stretches():
            if entry.direction == exit.direction or (exit.position - entry.position) * entry.direction < 0:
                return False
            if not same_name(entry.contig, exit.contig):
                return False
        return True


cdef class VariantFields(Value):
    _fields = "regions", "walks"

    def __init__(self, tuple regions not None, tuple walks not None):
        cdef WalkFields walk
        cdef Region region
        self.regions, self.walks, self.resolved, self.junctions = regions, walks, bool(regions), ()
        for each in walks:
            walk = <WalkFields?>each
            self.junctions += walk.junctions
        if len(regions) == len(walks) == 1:
            region = <Region?>regions[0]
            self.linear = walk.origin.position == region.start and walk.terminus.position == region.end

    cdef tuple fields(self):
        return self.regions, self.walks

    @property
    def ends(self):
        return [end for junction in self.junctions for end in (<Junction>junction).ends]

    @property
    def span(self):
        """From the first breakpoint to the last, on the contig under which it is filed."""
        if not self.resolved or len(self.walks) == len(self.junctions) == len(self.regions) == 1:
            return (<Junction>self.junctions[0]).span
        if self.known_span is None:
            region = self.regions[0]
            positions = [end.position for end in self.ends if end.contig == region.contig] or [region.start]
            self.known_span = new_region(region.contig, min(positions), max(positions))
        return self.known_span
