import contextlib
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reads.raw_records import block

from arcsv.reads.bgzf import END_OF_FILE, Blocks, read_at


def outcome(data, offset, direct):
    try:
        return b"".join(Blocks(io.BytesIO(data), offset, direct))
    except ValueError as error:
        return str(error)


def inflated(data, offset=0):
    """libdeflate must say the same, whether it is called directly or through its package."""
    assert outcome(data, offset, True) == outcome(data, offset, False)
    return b"".join(Blocks(io.BytesIO(data), offset))


@given(st.lists(st.binary(max_size=50), min_size=1, max_size=5), st.data())
def test_any_offset_gives_the_rest_of_the_content(contents, data):
    blocks = [block(content, extra=b"XY\2\0BC" * (len(content) % 2)) for content in contents]
    number = data.draw(st.integers(0, len(blocks) - 1))
    skip = data.draw(st.integers(0, len(contents[number])))
    offset, rest = sum(map(len, blocks[:number])) << 16 | skip, b"".join(contents[number:])[skip:]
    assert inflated(b"".join(blocks) + END_OF_FILE, offset) == rest
    assert read_at(io.BytesIO(b"".join(blocks)), offset, 60) == rest[:60]


def test_a_full_block_and_an_end_mark_between_blocks():
    full = bytes(range(256)) * 256
    assert inflated(block(full) + END_OF_FILE + block(b"more")) == full + b"more"


GOOD = block(b"ACGT" * 30)


@pytest.mark.parametrize(
    "data",
    [
        GOOD[:-8] + b"\0\0\0\0" + GOOD[-4:],
        GOOD[:-4] + b"\0\0\0\0",
        GOOD[:-4] + b"\xff\0\0\0",
        GOOD[:-4] + b"\xff\xff\xff\xff",
        GOOD[:16] + b"\0\0" + GOOD[18:],
        GOOD[:-1],
        GOOD + b"\x1f",
    ],
    ids=["checksum", "size 0", "larger size", "huge size", "block size", "cut", "trailing byte"],
)
def test_a_damaged_block_is_refused(data):
    with pytest.raises(ValueError, match="block"):
        inflated(data)


def test_no_changed_byte_changes_the_content_unnoticed():
    for at in range(len(GOOD)):
        for value in 0, 1, 0x80, 0xFF:
            with contextlib.suppress(ValueError):
                assert inflated(GOOD[:at] + bytes([value]) + GOOD[at + 1 :]) == b"ACGT" * 30
