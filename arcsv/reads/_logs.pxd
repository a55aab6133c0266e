# The sum of many logarithms, for the kernels that score fragments.

from libc.math cimport log

cdef enum:
    FACTORS = 16  # densities that are multiplied before a logarithm is taken; more might underflow
    NEGLIGIBLE_TERM = 16  # nats below the largest of a sum, which changes it by a ten-millionth


cdef inline double sum_of_logs(const double *values, Py_ssize_t count) noexcept:
    cdef double total = 0, product
    cdef Py_ssize_t batch, at
    for batch in range((count + FACTORS - 1) // FACTORS):
        product = 1
        for at in range(batch * FACTORS, min((batch + 1) * FACTORS, count)):
            product *= values[at]
        total += log(product)
    return total
