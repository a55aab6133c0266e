# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""What is asked of a table of reads many times at each site. `columns.Reads` has the rest."""

import numpy as np

from arcsv.reads._fields import name_keys

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from arcsv.reads._table cimport *


@cython.final
cdef class Column:
    """One row of the table, as an attribute."""

    cdef object row

    def __init__(self, row):
        self.row = row

    def __get__(self, reads, owner):
        return self if reads is None else (<Table?>reads).table[self.row]


cdef class Table:
    cdef readonly object contig, contig_id, data, table

    def __init__(self, contig, contig_id, data, table):
        self.contig, self.contig_id, self.data, self.table = contig, contig_id, data, table

    def __len__(self):
        return self.table.shape[1]

    def __getitem__(self, rows):
        if isinstance(rows, slice):
            table = self.table[:, rows]
        else:
            table = columns_at(self.table, rows.nonzero()[0] if rows.dtype.kind == "b" else rows.astype(np.int64, copy=False))
        return type(self)(self.contig, self.contig_id, self.data, table)

    def has(self, int flags):
        """Whether any of the flags is set."""
        cdef const int32_t[::1] flag = self.table[FLAG]
        marks = np.empty(flag.shape[0], bool)
        cdef uint8_t[::1] present = marks
        cdef Py_ssize_t row
        for row in range(flag.shape[0]):
            present[row] = flag[row] & flags != 0
        return marks

    def starting_in(self, start, end):
        return between(self.table[START], start, end)

    def name_keys(self, rows=None):
        """Equal for the records of one fragment."""
        return name_keys(self.data, self.table[OFFSET] if rows is None else self.table[OFFSET].take(rows))


cdef columns_at(Numbers table, const int64_t[:] columns):
    """`table[:, columns]` in row order, which numpy is ten times slower to give."""
    taken = np.empty((table.shape[0], columns.shape[0]), np.int32)
    cdef int32_t[:, ::1] out = taken
    cdef Py_ssize_t row, column
    for column in range(columns.shape[0]):
        if not 0 <= columns[column] < table.shape[1]:
            raise IndexError("no such read")
    for row in range(table.shape[0]):
        for column in range(columns.shape[0]):
            out[row, column] = table[row, columns[column]]
    return taken


cpdef slice between(const int32_t[:] values, int64_t start, int64_t end):
    """Those of the sorted values that lie in [start, end)."""
    return slice(count_below(values, start), count_below(values, end))


cdef inline Py_ssize_t count_below(const int32_t[:] values, int64_t limit) noexcept:
    cdef Py_ssize_t first = 0, count = values.shape[0], half
    while count > 1:
        half = count // 2
        first, count = first + half * (values[first + half - 1] < limit), count - half
    return first + (count and values[first] < limit)
