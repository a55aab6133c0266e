"""BAM bytes written from the SAM specification alone, and a plain-Python twin of the scanner."""

import struct
import zlib
from dataclasses import dataclass

import numpy as np
from hypothesis import strategies as st

from arcsv.reads._scanner import Scanner

CONTIGS = {"one": 1_000_000, "two": 1_000_000}
GROUPS = {b"a": 0, b"ab": 1, b"other": -1}
NO_GROUP = 2
SKIPPED = 0x700
BASES = "=ACMGRSVTWYHKDBN"
OPERATIONS = "MIDNSHP=X"
NUMBERS = {"c": "b", "C": "B", "s": "h", "S": "H", "i": "i", "I": "I", "f": "f"}


@dataclass(frozen=True)
class Raw:
    start: int = 100
    cigar: tuple[tuple[int, str], ...] = ((4, "M"),)
    bases: str = "ACGT"
    qualities: bytes | None = None
    flag: int = 1
    tags: bytes = b""
    name: str = "read"
    contig: int = 0
    mapq: int = 60
    mate: tuple[int, int] = (0, 300)

    def __bytes__(self):
        words = [count << 4 | OPERATIONS.index(kind) for count, kind in self.cigar]
        tags = self.tags
        if len(words) > 0xFFFF:
            tags += array_tag(b"CG", "I", words)
            span = sum(count for count, kind in self.cigar if kind in "MDN=X")
            words = [len(self.bases) << 4 | 4, span << 4 | 3]
        codes = [*map(BASES.index, self.bases), 0]
        fixed = self.contig, self.start, len(self.name) + 1, self.mapq, 0, len(words), self.flag
        body = b"".join(
            [
                struct.pack("<iiBBHHHiiii", *fixed, len(self.bases), *self.mate, 0),
                self.name.encode() + b"\0",
                struct.pack(f"<{len(words)}I", *words),
                bytes(high << 4 | low for high, low in zip(codes[::2], codes[1::2], strict=False)),
                self.qualities or b"\xff" * len(self.bases),
                tags,
            ]
        )
        return struct.pack("<i", len(body)) + body


def array_tag(key, kind, values):
    count = len(values)
    return key + b"B" + kind.encode() + struct.pack(f"<I{count}{NUMBERS[kind]}", count, *values)


def header(text=b""):
    contigs = (
        struct.pack("<i", len(name) + 1) + name.encode() + struct.pack("<xi", length)
        for name, length in CONTIGS.items()
    )
    counted = struct.pack("<i", len(text)) + text + struct.pack("<i", len(CONTIGS))
    return b"BAM\1" + counted + b"".join(contigs)


def block(content, extra=b""):
    """`extra` holds gzip subfields that come before BGZF's own."""
    packed = zlib.compress(content, wbits=-15)
    size = 25 + len(extra) + len(packed)
    head = b"\x1f\x8b\x08\x04" + struct.pack("<6xH", len(extra) + 6) + extra
    tail = struct.pack("<II", zlib.crc32(content), len(content))
    return head + struct.pack("<2sHH", b"BC", 2, size) + packed + tail


def pieces(content, size):
    return [content[at : at + size] for at in range(0, len(content), size)]


def scan(chunks, start=0, end=1 << 20, bin_limit=10**6, contig=0):
    scanner = Scanner(start, end, 0, 10, bin_limit, SKIPPED, True)
    scanner.begin_file(contig, np.arange(len(CONTIGS), dtype=np.int32), GROUPS, NO_GROUP)
    any(map(scanner.feed, chunks))
    return scanner


def twin(records, start, end, bin_limit):
    """From pysam's records: the kept ones, their columns but the offset, and the skipped ones."""
    kept, rows, skipped, depth = [], [], [], {}
    for record in records:
        if record.reference_id != 0 or not start <= record.reference_start < end:
            continue
        flag = record.flag | (0 if record.cigartuples else 0x4)
        if record.is_secondary and record.has_tag("SA"):
            flag = flag & ~0x100 | 0x800
        group = (
            GROUPS.get(record.get_tag("RG").encode(), NO_GROUP)
            if record.has_tag("RG")
            else NO_GROUP
        )
        if group < 0 or flag & SKIPPED:
            skipped.append([record.reference_start, 0x10000 if group < 0 else flag])
            continue
        place = (record.reference_start - start) // 1024
        depth[place] = depth.get(place, 0) + 1
        if depth[place] <= bin_limit:
            kept.append(record)
            rows.append(_columns(record, flag, group))
    return kept, rows, skipped


def _columns(record, flag, group):
    cigar = [] if flag & 0x4 else [(OPERATIONS[kind], n) for kind, n in record.cigartuples]
    position, gaps, clips = record.reference_start, [], [{"S": 0, "H": 0}, {"S": 0, "H": 0}]
    aligned = False
    for kind, count in cigar:
        if kind in "SH":
            clips[aligned][kind] += count
            continue
        aligned = True
        if kind in "IDN" and count >= 3:
            gaps.append((-count if kind == "I" else count, position))
        position += count * (kind in "MDN=X")
    bases = record.query_sequence or ""
    read = list(zip(bases, record.query_qualities or [30] * len(bases), strict=True))
    outward = read[: clips[0]["S"]][::-1], read[len(read) - clips[1]["S"] :]
    lengths = [sum(clip.values()) for clip in clips]
    return [
        *(record.reference_start, position, flag, record.mapping_quality),
        *(record.next_reference_id, record.next_reference_start, group, len(bases), *lengths),
        *(_solid(clip) if clip else n for clip, n in zip(outward, lengths, strict=True)),
        sum(size for size, _ in gaps),
        max(gaps, key=lambda gap: abs(gap[0]), default=(0, 0))[1],
    ]


def _solid(clip):
    def score(length):
        return sum(1 if quality >= 15 else -3 for _, quality in clip[:length])

    bases = [base if base in "ACGT" else "N" for base, _ in clip]
    bases = bases[: max(range(len(clip) + 1), key=score)]
    return 0 if 10 * max(map(bases.count, "CGN")) >= 9 * len(bases) else len(bases)


# A tag of every type. Texts and arrays hold bytes that would pass for the tags that we look for.
OTHER_TAGS = [
    b"XAAx",
    b"XZZRGZother\0",
    b"XEZ\0",
    b"XHH1AE3\0",
    b"XDd" + struct.pack("<d", 0.5),
    array_tag(b"XS", "C", b"SAZ;\0"),
    array_tag(b"XB", "s", []),
    *(f"Y{kind}{kind}".encode() + struct.pack(f"<{code}", 7) for kind, code in NUMBERS.items()),
    *(array_tag(f"Z{kind}".encode(), kind, [1, 2, 3]) for kind in NUMBERS),
]


@st.composite
def raw_records(draw):
    counts = st.integers(1, 30)
    ends = [[(draw(counts), k) for k in draw(st.sampled_from(["", "S", "H", "HS"]))] for _ in "lr"]
    middle = draw(st.lists(st.tuples(counts, st.sampled_from("MIDNP=X")), max_size=5))
    cigar = (*ends[0], *middle, *ends[1][::-1])
    length = sum(count for count, kind in cigar if kind in "MIS=X") if cigar else draw(counts)
    length *= draw(st.sampled_from([1, 1, 1, 0]))
    random = draw(st.randoms(use_true_random=True))
    tags = random.sample(OTHER_TAGS, random.randrange(len(OTHER_TAGS)))
    tags += draw(st.sampled_from([[], [b"SAZtwo,5,+,9M,60,0;\0"]]))
    tags += draw(st.sampled_from([[], *([b"RGZ" + name + b"\0"] for name in (*GROUPS, b"abc"))]))
    random.shuffle(tags)
    return Raw(
        draw(st.integers(0, 3000)),
        cigar,
        "".join(random.choices(draw(st.sampled_from(["ACGT", BASES, "G" * 9 + "A"])), k=length)),
        draw(st.sampled_from([None, bytes(random.choices([2, 14, 15, 40, 40], k=length))])),
        random.getrandbits(12) & draw(st.sampled_from([0x8FB, 0x9FB, 0xFFF])),
        b"".join(tags),
        "r" * draw(st.sampled_from([1, 2, 3, 254])),
        draw(st.sampled_from([0, 0, 0, 1])),
        draw(st.integers(0, 255)),
        (draw(st.integers(-1, 1)), draw(st.integers(-1, 3000))),
    )
