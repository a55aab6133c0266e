# The sum of many logarithms, for the kernels that score fragments.

from libc.math cimport log

cdef enum:
    FACTORS = 16  # densities that are multiplied before a logarithm is taken; more might underflow


cdef inline double sum_of_logs(const double *values, Py_ssize_t count) noexcept:
    cdef double total = 0, product
    cdef Py_ssize_t first, at
    for first in range(0, count, FACTORS):
        product = 1
        for at in range(first, min(first + FACTORS, count)):
            product *= values[at]
        total += log(product)
    return total
