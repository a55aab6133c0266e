"""The base of the types that a run makes by the million: regions, breakends, junctions and walks.

They behave as named tuples do, but are compiled, and remember their hashes.
"""

from cpython.object cimport Py_EQ, Py_GE, Py_GT, Py_LE, Py_LT, Py_NE


cdef class Value:
    """A subclass names its `_fields` and gives their values. It may compare them faster."""

    cdef tuple fields(self):
        raise NotImplementedError

    cdef bint equals(self, other) except -1:
        return self.fields() == (<Value>other).fields()

    cdef int order(self, other) except -2:
        ours, theirs = self.fields(), (<Value>other).fields()
        return (ours > theirs) - (ours < theirs)

    def __richcmp__(self, other, int operation):
        cdef int order
        if type(self) is not type(other):
            return NotImplemented
        if operation in (Py_EQ, Py_NE):
            return (self is other or self.equals(other)) == (operation == Py_EQ)
        order = self.order(other)
        return operation in (Py_LT, Py_LE) if order < 0 else operation in (Py_GT, Py_GE) if order else operation in (Py_LE, Py_GE)

    def __hash__(self):
        if not self.known_hash:
            self.known_hash = hash(self.fields())
        return self.known_hash

    def __iter__(self):
        return iter(self.fields())

    def __getitem__(self, index):
        return self.fields()[index]

    def __reduce__(self):
        return type(self), self.fields()

    def __repr__(self):
        values = ", ".join([f"{name}={value!r}" for name, value in zip(self._fields, self.fields())])
        return f"{type(self).__name__}({values})"

    def _replace(self, **changes):
        values, names = list(self.fields()), self._fields
        for name, value in changes.items():
            values[names.index(name)] = value
        return type(self)(*values)
