from hypothesis import given
from hypothesis import strategies as st
from reads.raw_records import CONTIGS, Raw, scan

from arcsv.genome.region import Region
from arcsv.reads.columns import Reads
from arcsv.signals.assembly.splits import Part, other_parts, split_junction

FIELDS = (
    ["one", "two", "chrone", "absent", "", "\xff"],
    ["1", "500", "0", "-3", "999999", "9" * 5000, "\u0663", ""],
    ["+", "-", "*"],
    ["60S40M", "40M60S", "999999999S1M", "5H55S40M", "100S", "0M", "*", "1M" * 300, "M"],
    ["60", "0", "999", "x"],
    ["0"],
)
ENTRIES = st.tuples(*map(st.sampled_from, FIELDS)).map(",".join)


def read_with(tag):
    raw = Raw(100, ((60, "M"), (40, "S")), "ACGT" * 25, tags=b"SAZ" + tag + b"\0")
    scanner = scan([bytes(raw)])
    return Reads("one", 0, scanner.data, scanner.table[:, :1])


def test_good_entries_are_read_among_bad_ones():
    reads = read_with(b"junk;two,501,-,40M60H,17,0;absent,1,+,9M,60,0;")
    assert list(other_parts(reads, CONTIGS)) == [
        (0, Part(Region("two", 500, 540), True, 60, 0, 17))
    ]


@given(st.lists(ENTRIES.map(str.encode) | st.binary(max_size=20), max_size=30))
def test_any_tag_gives_parts_inside_the_genome(entries):
    reads = read_with(b";".join(entries))
    for _, part in other_parts(reads, CONTIGS):
        assert 0 <= part.region.start < part.region.end <= CONTIGS[part.region.contig]
        if junction := split_junction(reads, 0, part):
            assert all(0 <= end.position <= CONTIGS[end.contig] for end in junction.ends)
