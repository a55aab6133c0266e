# The sum of many logarithms, for the kernels that score fragments.

from libc.math cimport M_LN2, log
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

cdef enum:
    FACTORS = 16  # densities that are multiplied before the exponent is taken out; more might underflow
    NEGLIGIBLE_TERM = 16  # nats below the largest of a sum, which changes it by a ten-millionth
    MANTISSA = 52  # bits of a double
    BIAS = 1023  # of its exponent


cdef inline double sum_of_logs(const double *values, Py_ssize_t count) noexcept:
    """As the logarithm of their product, whose exponent is summed apart."""
    cdef double product = 1, even, odd
    cdef Py_ssize_t at = 0, exponent = 0, pair
    cdef uint64_t bits
    while at + FACTORS <= count:
        even = odd = 1
        for pair in range(FACTORS // 2):
            even, odd = even * values[at + 2 * pair], odd * values[at + 2 * pair + 1]
        product, at = product * (even * odd), at + FACTORS
        memcpy(&bits, &product, sizeof(bits))
        exponent += <Py_ssize_t>(bits >> MANTISSA) - BIAS
        bits = bits & (<uint64_t>1 << MANTISSA) - 1 | <uint64_t>BIAS << MANTISSA
        memcpy(&product, &bits, sizeof(bits))
    for at in range(at, count):
        product *= values[at]
    return log(product) + M_LN2 * exponent
