# cython: boundscheck=False, wraparound=False, cdivision=True
"""The depth-first search for paths, behind `arcsv.graph.paths`."""

from arcsv.genome.variant import Walk

cimport cython
from libc.stdint cimport int64_t

from arcsv.genome.junction cimport Breakend, Junction
from arcsv.reads._memory cimport Memory, reserve, zeros

cdef enum:
    MAX_STEPS = 5000  # of one enumeration, dead ends included


cdef struct End:
    int contig
    int direction
    int64_t position


cdef struct Edge:  # a junction in one of its two readings
    End exit
    End entry
    int number
    int group


@cython.final
cdef class Enumeration:
    """`edges` are (number, group, reading). Walks start and stop at the `ends` of the regions."""

    cdef list readings, ends, found
    cdef object known
    cdef Memory memory
    cdef Edge *edges
    cdef End *outer
    cdef bint *free  # for each of the ends
    cdef bint *usable  # for each junction
    cdef bint *required
    cdef int *taken
    cdef int *group_user  # the junction of each group that is taken, plus one
    cdef int *trail  # the edges so far, and each walk's two ends as their complements
    cdef int junctions, uses, steps, missing
    cdef Py_ssize_t most

    def __init__(self, list edges not None, list ends not None, int junctions):
        cdef Junction reading
        cdef int n
        self.readings, self.ends, self.junctions, self.memory, contigs = [], ends, junctions, [], {}
        self.edges = <Edge *>reserve(self.memory, len(edges) * sizeof(Edge))
        self.outer = <End *>reserve(self.memory, len(ends) * sizeof(End))
        for n, (number, group, reading) in enumerate(edges):
            self.edges[n] = Edge(end_of(reading.exit, contigs), end_of(reading.entry, contigs), number, group)
            self.readings.append(reading)
        for n in range(len(ends)):
            self.outer[n] = end_of(ends[n], contigs)

    def paths(self, int uses, required, int spare, among, Py_ssize_t most, known):
        """The first so many that are not `known`. `spare` junctions may be taken besides the required ones."""
        cdef Memory memory = []
        cdef int n, count = self.junctions
        self.free = <bint *>reserve(memory, len(self.ends) * sizeof(bint))
        self.usable, self.required = <bint *>reserve(memory, count * sizeof(bint)), <bint *>zeros(memory, count * sizeof(bint))
        self.taken, self.group_user = <int *>zeros(memory, count * sizeof(int)), <int *>zeros(memory, count * sizeof(int))
        self.trail = <int *>reserve(memory, (uses * count + len(self.ends)) * sizeof(int))
        for n in range(len(self.ends)):
            self.free[n] = True
        for n in range(count):
            self.required[n] = n in required
            self.usable[n] = self.required[n] or among is None or n in among
        self.found, self.known, self.uses, self.most, self.steps, self.missing = [], known, uses, most, 0, len(required)
        self.start(0, spare)
        return self.found

    cdef int start(self, int depth, int spare) except -1:
        """A new walk, from the first end that is free."""
        cdef int n
        for n in range(len(self.ends)):
            if self.free[n]:
                self.free[n], self.trail[depth] = False, ~n
                self.go_on(depth + 1, self.outer[n], False, spare)
                self.free[n] = True
                return 0
        if not self.missing and len(self.found) < self.most and (path := self.traced(depth)) not in self.known:
            self.found.append(path)
        return 0

    cdef int go_on(self, int depth, End at, bint joined, int spare) except -1:
        """To each end that lies ahead, and over each junction."""
        cdef int n, number
        cdef bint first, costs
        cdef Edge *edge
        for n in range(len(self.ends)):
            if self.free[n] and self.outer[n].contig == at.contig and self.outer[n].direction != at.direction:
                self.free[n], self.trail[depth] = False, ~n
                self.start(depth + 1, spare)
                self.free[n] = True
        for n in range(len(self.readings)):
            edge, number = self.edges + n, self.edges[n].number
            if edge.exit.contig != at.contig or edge.exit.direction == at.direction or not self.usable[number]:
                continue
            if (edge.exit.position - at.position) * at.direction < joined or self.taken[number] >= self.uses:
                continue
            if self.group_user[edge.group] not in (0, number + 1):
                continue
            first, self.steps = not self.taken[number], self.steps + 1
            costs = first and not self.required[number]
            if costs <= spare and self.steps <= MAX_STEPS and len(self.found) < self.most:
                self.taken[number], self.group_user[edge.group], self.trail[depth] = self.taken[number] + 1, number + 1, n
                self.missing -= first and self.required[number]
                self.go_on(depth + 1, edge.entry, True, spare - costs)
                self.missing += first and self.required[number]
                self.taken[number], self.group_user[edge.group] = self.taken[number] - 1, 0 if first else number + 1
        return 0

    cdef tuple traced(self, int depth):
        cdef int n
        walks, origin, junctions = [], None, []
        for n in range(depth):
            if self.trail[n] >= 0:
                junctions.append(self.readings[self.trail[n]])
            elif origin is None:
                origin = self.ends[~self.trail[n]]
            else:
                walks.append(Walk(origin, tuple(junctions), self.ends[~self.trail[n]]))
                origin, junctions = None, []
        return tuple(walks)


cdef End end_of(Breakend end, dict contigs) except *:
    return End(contigs.setdefault(end.contig, len(contigs)), end.direction, end.position)
