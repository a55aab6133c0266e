"""The local reference: a locus as one sequence, of which every haplotype is a series of pieces."""

from arcsv.genome.junction import NOTHING
from arcsv.reads.arrays import encode

cimport cython
from libc.stdint cimport INT64_MAX
from libc.stdlib cimport llabs

from arcsv.genome._region cimport Region, merge_regions, new_region
from arcsv.genome._value cimport same_name
from arcsv.genome._walks cimport WalkFields
from arcsv.genome.junction cimport LEFT, Junction
from arcsv.reads._memory cimport reserve, zeros


@cython.final
cdef class HaplotypeSequence:
    """A haplotype as pieces of the local reference. It is `inexact` if a junction is imprecise."""

    cdef void add(self, Piece piece) noexcept:
        self.pieces[self.piece_count] = piece
        self.piece_count += piece.end > piece.start
        self.length += piece.end - piece.start

    @property
    def junctions(self):
        """Each with the start and the end of what it inserts, on the haplotype."""
        return [(self.taken[n], self.placed[n].start, self.placed[n].end) for n in range(len(self.taken))]


@cython.final
cdef class LocalReference:
    """The reference near the breakpoints, then the insertions, with unknown bases between.

    No fragment spans such a spacer, so a long block can lose its middle to one. Each allele of a
    site is one of the `parts`, and all that stands before them is the first.
    """

    def __init__(self, layout, genome, int longest_fragment):
        cdef Junction junction
        cdef Breakend end
        cdef Region region
        cdef int at = 0, block
        self.layout, self.memory, self.windows, self.insertions = layout, [], [], {NOTHING: (0, 0)}
        sites, places, texts, alleles, others = layout.sites, list(layout.near), [], {}, {}
        for junction in layout.junctions:
            (alleles if junction.span in sites else others)[junction.inserted] = None
            for end in junction.ends:
                if end.uncertainty > longest_fragment:
                    places.append(new_region(end.contig, end.position, end.position).padded(1))
        for region in merge_regions(places):
            self.windows.append((region, at))
            texts.append(genome.fetch(region.contig, region.start, region.end))
            at += region.length + longest_fragment
        for inserted in others:
            if inserted not in self.insertions and inserted not in alleles:
                texts.append(_shortened(inserted, longest_fragment))
                self.insertions[inserted] = at, at + len(texts[-1])
                at += len(texts[-1]) + longest_fragment
        self.parts = [(0, at - longest_fragment)]
        for inserted in alleles:
            texts.append(inserted.bases)
            self.parts.append((at, at + len(texts[-1])))
            self.insertions[inserted] = self.parts[-1]
            at += len(texts[-1]) + longest_fragment
        self.codes = encode(("N" * longest_fragment).join([*texts, ""]))
        self.spacer = Piece(at - longest_fragment, at, False)
        blocks = layout.blocks
        self.block_count, self.blocks = len(blocks), <Piece *>reserve(self.memory, len(blocks) * sizeof(Piece))
        for block in range(self.block_count):
            region = blocks[block]
            self.blocks[block] = Piece(self.offset(region.contig, region.start), self.offset(region.contig, region.end), False)

    cpdef int offset(self, contig, int64_t position) except -1:
        """Of a reference position, or of the nearest one that is held."""
        cdef Region region
        cdef int64_t held, nearest = INT64_MAX
        cdef int start, offset = -1
        for region, start in self.windows:
            held = min(max(position, region.start), region.end)
            if llabs(held - position) < nearest and same_name(region.contig, contig):
                nearest, offset = llabs(held - position), start + held - region.start
        if offset < 0:
            raise KeyError(contig)
        return offset

    def spell(self, walks):
        cdef HaplotypeSequence sequence = HaplotypeSequence.__new__(HaplotypeSequence)
        cdef WalkFields walk
        cdef Junction junction
        cdef Breakend entry
        cdef int count = 0, begin, start
        for walk in walks:
            count += len(walk.junctions) + 1
        sequence.memory, sequence.taken, sequence.lengths, sites = [], [], [], self.layout.sites
        sequence.pieces = <Piece *>reserve(sequence.memory, 2 * count * sizeof(Piece))
        sequence.placed = <Placed *>reserve(sequence.memory, count * sizeof(Placed))
        sequence.copies = <int *>zeros(sequence.memory, self.block_count * sizeof(int))
        for walk in walks:
            begin, entry = sequence.length, walk.origin
            for junction in walk.junctions:
                self.follow(sequence, entry, junction.exit)
                start, entry = sequence.length, junction.entry
                sequence.add(self.piece_of(junction.inserted))
                sequence.placed[len(sequence.taken)] = Placed(start, sequence.length, junction.span in sites)
                sequence.inexact |= not junction.precise and junction.span not in sites
                sequence.taken.append(junction)
            self.follow(sequence, entry, walk.terminus)
            sequence.lengths.append(sequence.length - begin)
            sequence.add(self.spacer)
        return sequence

    cdef int follow(self, HaplotypeSequence sequence, Breakend entry, Breakend exit) except -1:
        """Adds the reference from one breakend to the next."""
        cdef int a = self.offset(entry.contig, entry.position), b = self.offset(exit.contig, exit.position), block
        cdef Piece piece = Piece(min(a, b), max(a, b), entry.direction == LEFT)
        sequence.add(piece)
        for block in range(self.block_count):
            sequence.copies[block] += piece.start <= self.blocks[block].start and self.blocks[block].end <= piece.end
        return 0

    cdef Piece piece_of(self, Insertion inserted) except *:
        cdef bint inverted = inserted not in self.insertions
        start, end = self.insertions[inserted.flipped() if inverted else inserted]
        return Piece(start, end, inverted)


cdef str _shortened(Insertion insertion, int longest_fragment):
    """Without the middle of a long one, where no anchored fragment reaches."""
    unknown = longest_fragment if insertion.open_ended else min(insertion.gap, longest_fragment)
    bases = insertion.head + "N" * unknown + insertion.tail
    shortened = bases[:longest_fragment] + "N" * longest_fragment + bases[-longest_fragment:]
    return shortened if len(shortened) < len(bases) else bases
