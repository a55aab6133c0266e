"""Through each kind of index, a fetch finds the reads that pysam finds."""

import contextlib
import gzip
import random
from pathlib import Path

import pysam
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reads.raw_records import CONTIGS, Raw, block, header, pieces
from simulation import write_fasta

from arcsv.errors import ArcsvError
from arcsv.genome.region import Region
from arcsv.reads import cram
from arcsv.reads.bgzf import END_OF_FILE
from arcsv.reads.deep_bins import BIN
from arcsv.reads.sample import ReadLimits, Sample, open_files

INDEXES = {"bai": "a.bam.bai", "csi": "b.bam.csi", "cram": "c.cram.crai", "mixed": "d.cram.crai"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Islands of reads, some spliced far. Header and records span blocks, some of them empty."""
    folder, dice = tmp_path_factory.mktemp("indexes"), random.Random(1)
    write_fasta(folder / "genome.fa", {name: "ACGT" * (n // 4) for name, n in CONTIGS.items()})
    places = sorted(
        (contig, island + dice.choice([0, dice.randrange(40_000)]))
        for contig in range(2)
        for island in (0, 4 * 16_384 - 1, 700_000)
        for _ in range(200)
    )
    records = (
        Raw(start, ((2, "M"), (dice.choice([1] * 20 + [200_000]), "N"), (2, "M")), contig=contig)
        for contig, start in places
    )
    content = header(b"@CO\t" + b"x" * 3000 + b"\n") + b"".join(map(bytes, records))
    content += bytes(Raw(-1, (), flag=4, contig=-1, mate=(-1, -1)))
    for name in "a.bam", "b.bam":
        blocks = (
            block(piece) + block(b"") * (n % 7 == 6) for n, piece in enumerate(pieces(content, 999))
        )
        (folder / name).write_bytes(b"".join(blocks) + END_OF_FILE)
    pysam.index(str(folder / "a.bam"))
    pysam.index("-c", "-m", "8", str(folder / "b.bam"))
    for name, mixed in ("c.cram", 0), ("d.cram", 1):
        pysam.view(
            *("-O", f"cram,seqs_per_slice=35,slices_per_container=2,multi_seq_per_slice={mixed}"),
            *("-T", str(folder / "genome.fa"), "-o", str(folder / name), str(folder / "a.bam")),
            catch_stdout=False,
        )
        pysam.index(str(folder / name))
    return folder


def opened(path, folder):
    return Sample(*open_files([path], folder / "genome.fa"), None)


@pytest.mark.parametrize("kind", INDEXES)
def test_fetches_in_any_order(folder, kind, monkeypatch):
    monkeypatch.setattr(cram, "CACHE_BYTES", 20_000)
    sample, dice = opened((folder / INDEXES[kind]).with_suffix(""), folder), random.Random(2)
    with pysam.AlignmentFile(str(folder / "a.bam")) as file:
        places = [(r.reference_name, r.reference_start, r.reference_end) for r in file.fetch()]
    assert all(any(o.holds(*place[:2]) for o in sample.occupied()) for place in places[::9])
    for _ in range(40):
        contig, start, _ = dice.choice(places)
        start = max(0, start // BIN + dice.choice([-30, -1, 0, 1])) * BIN
        region = Region(contig, start, start + dice.choice([1, 20, 300]) * BIN)
        reads = sample.fetch(region, ReadLimits()).reads
        found = [(contig, *span) for span in zip(reads.start, reads.end, strict=True)]
        assert found == [place for place in places if region.holds(*place[:2])]


@pytest.mark.parametrize("kind", ["bai", "csi", "cram"])
@given(st.randoms(use_true_random=True))
def test_a_damaged_index_is_read_or_refused(folder, tmp_path_factory, kind, dice):
    index = tmp_path_factory.mktemp("damaged") / INDEXES[kind]
    data = (folder / INDEXES[kind]).read_bytes()
    data = bytearray(data if kind == "bai" else gzip.decompress(data))
    for _ in range(dice.randrange(1, 4)):
        at = dice.randrange(dice.choice([40, len(data)]))
        data[at] = dice.choice(b"0123456789-\t\n" if kind == "cram" else b"\0\1\x40\x7f\xff")
    index.write_bytes(data[: dice.choice([None, None, dice.randrange(len(data))])])
    path = Path(index).with_suffix("")
    path.hardlink_to(folder / path.name)
    with contextlib.suppress(ArcsvError):
        sample = opened(path, folder)
        assert all(region.end <= CONTIGS[region.contig] for region in sample.occupied())
        reads = sample.fetch(Region("one", 60 * BIN, 70 * BIN), ReadLimits()).reads
        assert (reads.start >= 60 * BIN).all()
