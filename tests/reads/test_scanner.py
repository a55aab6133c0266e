import contextlib
import re
import struct

import pysam
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reads.raw_records import OTHER_TAGS, Raw, block, header, pieces, raw_records, scan, twin

from arcsv.reads.arrays import spell
from arcsv.reads.bgzf import END_OF_FILE
from arcsv.reads.columns import Reads


def reads_of(scanner):
    return Reads("one", 0, scanner.data, scanner.table[:, : scanner.count])


def trusted(bases, qualities, reverse):
    """Nothing that was read after 36 bases of one kind."""
    if reverse:
        return trusted(bases[::-1], qualities[::-1], False)[::-1]
    run = re.search(r"([ACGT])\1{36}", bases)
    kept = run.end() - 1 if run else len(bases)
    return qualities[:kept] + [0] * (len(qualities) - kept)


def check_against_pysam(path, raws, size=60_000, start=0, end=1 << 20, bin_limit=99):
    content = b"".join(map(bytes, raws))
    path.write_bytes(b"".join(map(block, pieces(header() + content, 60_000))) + END_OF_FILE)
    with pysam.AlignmentFile(str(path)) as file:
        kept, rows, skipped = twin(list(file), start, end, bin_limit)
    scanner = scan(pieces(content, size), start, end, bin_limit)
    reads = reads_of(scanner)
    assert reads.table[1:].T.tolist() == rows
    assert scanner.skipped[:, : scanner.skipped_count].T.tolist() == skipped
    bases, qualities, lengths = reads.sequences()
    for row, (record, length) in enumerate(zip(kept, lengths, strict=True)):
        plain = "".join(b if b in "ACGT" else "N" for b in record.query_sequence or "")
        assert spell(bases[row, :length]) == plain[:1000]
        stated = list(record.query_qualities or [30] * length)
        assert list(qualities[row, :length]) == trusted(plain, stated, record.is_reverse)
        assert reads.name(row) == record.query_name
        assert reads.cigar(row) == (record.cigartuples or [])
        assert reads.text_tags(b"SA")[row] == dict(record.get_tags()).get("SA", "")
    assert len(set(reads.name_keys())) == len({record.query_name for record in kept})


@given(
    st.lists(raw_records(), min_size=3, max_size=12),
    st.sampled_from([1, 3, 37, 500, 60_000]),
    st.sampled_from([(0, 4096), (0, 1024), (1024, 2048)]),
    st.sampled_from([99, 2]),
)
def test_the_scanner_reads_what_pysam_reads(tmp_path_factory, raws, size, region, bin_limit):
    raws.sort(key=lambda raw: (raw.contig, raw.start))
    check_against_pysam(tmp_path_factory.getbasetemp() / "raw.bam", raws, size, *region, bin_limit)


def test_tags_are_found_behind_tags_of_every_type(tmp_path):
    tags = b"".join(OTHER_TAGS) + b"RGZab\0SAZ;\0"
    check_against_pysam(tmp_path / "raw.bam", [Raw(tags=tags, flag=0x100)])
    assert reads_of(scan([bytes(Raw(tags=tags))])).group.tolist() == [1]


def test_a_long_cigar_is_read_from_its_tag(tmp_path):
    cigar = ((9, "S"), *[(1, "M"), (1, "I")] * 33_000, (50, "D"), (1, "M"))
    check_against_pysam(tmp_path / "raw.bam", [Raw(cigar=cigar, bases="AT" * 33_005)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (struct.pack("<i", -4) + bytes(Raw()), "impossible length"),
        (struct.pack("<i", 2**31 - 1), "impossible length"),
        (struct.pack("<i", 40) + bytes(Raw())[4:], "contradicts itself"),
        (bytes(Raw(contig=2)), "contradicts itself"),
        (bytes(Raw(start=200)) + bytes(Raw(start=199)), "not sorted"),
        (bytes(Raw(cigar=((5, "M"),))), "does not fit"),
        (bytes(Raw(cigar=((4, "M"), *[(2**28 - 1, "D")] * 9))), "does not fit"),
    ],
    ids=["negative", "huge", "short", "contig", "order", "cigar", "overflow"],
)
def test_impossible_records_are_refused(content, message):
    with pytest.raises(ValueError, match=message):
        scan([content])


@pytest.mark.parametrize("tags", [b"SAZno end", b"XXBi\xff\xff\xff\xffSAZ;\0", b"XX?SAZ;\0", b"SA"])
def test_a_broken_tag_hides_those_after_it(tags):
    assert reads_of(scan([bytes(Raw(tags=tags))])).text_tags(b"SA") == [""]


def test_a_cut_record_is_noticed():
    assert scan([bytes(Raw())[:-1]]).within_record


def test_nothing_is_read_beyond_the_records():
    reads = reads_of(scan([bytes(Raw())]))
    with pytest.raises(IndexError):
        Reads("one", 0, reads.data[:20], reads.table).name_keys()


@given(raw_records(), st.dictionaries(st.integers(0, 90), st.integers(0, 255), max_size=4))
def test_a_corrupted_record_is_read_or_refused(raw, changes):
    content = bytes(changes.get(at, byte) for at, byte in enumerate(bytes(raw)))
    with contextlib.suppress(ValueError):
        reads = reads_of(scan([content]))
        assert (reads.start <= reads.end).all()
        assert (reads.solid_left <= reads.clip_left).all()
        assert len(reads.sequences().bases) == len(reads.name_keys())
