# cython: boundscheck=False, wraparound=False
"""Has htslib decode one container of a CRAM, and lays its records out as a BAM has them.

pysam would make a Python object of each record. So its htslib is called directly, and is looked up
when this module loads, which ties no build of arcsv to one build of pysam.
"""

import os

import cython
import pysam.libchtslib

from cpython.bytearray cimport PyByteArray_Resize
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdio cimport SEEK_SET
from libc.string cimport memcpy
from posix.dlfcn cimport RTLD_LAZY, dlopen, dlsym
from posix.types cimport off_t

from arcsv.reads._record cimport HEADER

cdef enum:
    MAX_OPERATIONS = 0xFFFF  # of a CIGAR that a BAM record holds in its own place
    MAX_GROWTH = 64  # the first records may be far longer than the rest
    LONG_CIGAR_ROOM = 16  # for the two operations that stand in for a longer one, and its tag

cdef struct Alignment:  # htslib's bam1_t, which has not changed since version 1.10
    int64_t start
    int32_t contig
    uint16_t bin
    uint8_t mapq
    uint8_t name_padding
    uint16_t flag
    uint16_t name_size  # with its padding
    uint32_t operations
    int32_t length
    int32_t mate_contig
    int64_t mate_start
    int64_t template_length
    uint64_t number
    uint8_t *data  # from the name on
    int size

cdef struct Htslib:  # its functions. All else of it stays behind pointers
    void *(*hdopen)(int descriptor, const char *mode) noexcept
    void *(*hts_hopen)(void *stream, const char *name, const char *mode) noexcept
    int (*hts_opt_add)(void **options, const char *option) noexcept
    int (*hts_opt_apply)(void *file, void *options) noexcept
    void *(*sam_hdr_read)(void *file) noexcept
    Alignment *(*bam_init1)() noexcept
    off_t (*hseek)(void *stream, off_t offset, int whence) noexcept
    int (*sam_read1)(void *file, void *header, Alignment *alignment) noexcept
    int64_t (*bam_cigar2rlen)(int operations, const void *cigar) noexcept
    int (*hts_close)(void *file) noexcept
    void (*hclose_abruptly)(void *stream) noexcept
    void (*hts_opt_free)(void *options) noexcept
    void (*sam_hdr_destroy)(void *header) noexcept
    void (*bam_destroy1)(Alignment *alignment) noexcept


cdef Htslib find_htslib() except *:
    cdef Htslib found
    cdef void *library = dlopen(os.fsencode(pysam.libchtslib.__file__), RTLD_LAZY)
    find(library, "hdopen", &found.hdopen)
    find(library, "hts_hopen", &found.hts_hopen)
    find(library, "hts_opt_add", &found.hts_opt_add)
    find(library, "hts_opt_apply", &found.hts_opt_apply)
    find(library, "sam_hdr_read", &found.sam_hdr_read)
    find(library, "bam_init1", &found.bam_init1)
    find(library, "hseek", &found.hseek)
    find(library, "sam_read1", &found.sam_read1)
    find(library, "bam_cigar2rlen", &found.bam_cigar2rlen)
    find(library, "hts_close", &found.hts_close)
    find(library, "hclose_abruptly", &found.hclose_abruptly)
    find(library, "hts_opt_free", &found.hts_opt_free)
    find(library, "sam_hdr_destroy", &found.sam_hdr_destroy)
    find(library, "bam_destroy1", &found.bam_destroy1)
    return found


cdef void find(void *library, const char *name, void *function) except *:
    if dlsym(library, name) == NULL:
        raise ImportError(f"pysam's htslib has no {name.decode()}")
    (<void **>function)[0] = dlsym(library, name)


cdef Htslib htslib = find_htslib()


@cython.final
cdef class Decoder:
    """An open CRAM. It must not be used again after an error."""

    cdef void *stream
    cdef void *file
    cdef void *header
    cdef void *options
    cdef Alignment *alignment

    def __cinit__(self, path, options):
        """`options` are written as for samtools' --input-fmt-option."""
        name = os.fsencode(path)  # reads that were stored without names are called after it
        self.stream = htslib.hdopen(os.open(path, os.O_RDONLY), "r")
        self.alignment = htslib.bam_init1()
        if self.stream == NULL or self.alignment == NULL:
            raise MemoryError
        for option in options:
            htslib.hts_opt_add(&self.options, option)
        self.file = htslib.hts_hopen(self.stream, name, "r")
        if self.file != NULL and htslib.hts_opt_apply(self.file, self.options) == 0:
            self.header = htslib.sam_hdr_read(self.file)
        if self.header == NULL:
            raise ValueError("its header cannot be decoded with this reference")

    def __dealloc__(self):
        if self.file != NULL:
            htslib.hts_close(self.file)
        elif self.stream != NULL:
            htslib.hclose_abruptly(self.stream)
        htslib.hts_opt_free(self.options)  # these three take NULL
        htslib.sam_hdr_destroy(self.header)
        htslib.bam_destroy1(self.alignment)

    def records(self, int64_t offset, int count):
        """Of the container at an offset, which holds so many.

        htslib reads on from wherever the file stands, once it has given all of a container.
        """
        cdef bytearray records = bytearray()
        cdef Py_ssize_t at = 0, room
        cdef int done
        if htslib.hseek(self.stream, offset, SEEK_SET) < 0:
            raise ValueError("it is shorter than its index says")
        for done in range(count):
            if htslib.sam_read1(self.file, self.header, self.alignment) < 0:
                raise ValueError("it cannot be decoded with this reference")
            room = at + HEADER + self.alignment.size + LONG_CIGAR_ROOM
            if room > len(records):  # to what all will need, if the rest are like these
                PyByteArray_Resize(records, room * min(count // (done + 1), MAX_GROWTH) + room // 8)
            at += lay_out(self.alignment, <uint8_t *><char *>records + at)
        PyByteArray_Resize(records, at)
        return records


cdef inline Py_ssize_t lay_out(Alignment *alignment, uint8_t *record) noexcept:
    """Writes the record (SAM specification, section 4.2), and returns its size."""
    cdef int name_size = alignment.name_size - alignment.name_padding
    cdef const uint8_t *cigar = alignment.data + alignment.name_size
    cdef Py_ssize_t cigar_size = 4 * <Py_ssize_t>alignment.operations, rest = alignment.size - alignment.name_size
    cdef uint8_t *at = put(record + HEADER, alignment.data, name_size)
    cdef uint32_t[2] stand_in = [alignment.length << 4 | 4, 3]  # all bases clipped, and its span skipped
    cdef uint32_t operations = alignment.operations
    if operations <= MAX_OPERATIONS:
        at = put(at, cigar, rest)
    else:
        stand_in[1] |= htslib.bam_cigar2rlen(operations, cigar) << 4
        at = put(put(at, stand_in, 8), cigar + cigar_size, rest - cigar_size)
        at, operations = put(put(put(at, <const char *>"CGBI", 4), &alignment.operations, 4), cigar, cigar_size), 2
    cdef uint32_t[9] fields = [
        at - record - 4, alignment.contig, alignment.start, name_size | alignment.mapq << 8 | <uint32_t>alignment.bin << 16,
        operations | <uint32_t>alignment.flag << 16, alignment.length, alignment.mate_contig, alignment.mate_start, alignment.template_length,
    ]
    memcpy(record, fields, HEADER)
    return at - record


cdef inline uint8_t *put(uint8_t *at, const void *source, Py_ssize_t size) noexcept:
    memcpy(at, source, size)
    return at + size
