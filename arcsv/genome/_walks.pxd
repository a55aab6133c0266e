from arcsv.genome._region cimport Region
from arcsv.genome._value cimport Value
from arcsv.genome.junction cimport Breakend


cdef class WalkFields(Value):
    cdef readonly Breakend origin, terminus
    cdef readonly tuple junctions


cdef class VariantFields(Value):
    cdef readonly tuple regions, walks, junctions
    cdef readonly bint resolved, linear
    cdef Region known_span
