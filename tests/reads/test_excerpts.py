"""A CRAM's containers are decoded once, since the scan keeps what the later stages read."""

from collections import Counter

import pytest
from clinic import arcsv
from simulation import diverged, random_bases, rearrange, sequence, write_cram

from arcsv.reads import cram, excerpts
from arcsv.reads.excerpts import Excerpts, Piece

ELEMENT = random_bases(300, seed=71)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """With a deletion, and an insertion whose inner reads are aligned to another contig."""
    folder, plain = tmp_path_factory.mktemp("excerpts"), random_bases(40_000, seed=72)
    other = random_bases(8000, seed=73) + ELEMENT + random_bases(8000, seed=74)
    altered = rearrange(plain, [9000, 9700, 30_000], "AC_D", diverged(ELEMENT, 0.04, 1))
    genome = {"chr1": plain, "chr2": other}
    made = sequence(folder, genome, [{"chr1": altered, "chr2": other}] * 2)
    return made, write_cram(folder / "a.cram", made.bam, made.reference, ["seqs_per_slice=500"])


def table(reads, reference, folder):
    arcsv("call", "-i", reads, "-r", reference, "-o", folder, "-j", 1)
    return (folder / "arcsv_out.tab").read_text()


def test_nothing_is_decoded_after_the_scan_and_the_calls_are_the_bams(made, tmp_path, monkeypatch):
    donor, packed = made
    stages, decode, keep = Counter(), cram.Cram._decode, Excerpts.keep
    kept = []
    monkeypatch.setattr(Excerpts, "keep", lambda *given: (keep(*given), kept.append(1)))
    monkeypatch.setattr(cram, "CACHE_BYTES", 0)
    monkeypatch.setattr(
        cram.Cram, "_decode", lambda *given: stages.update([len(kept)]) or decode(*given)
    )
    calls = table(packed, donor.reference, tmp_path / "cram")
    assert calls == table(donor.bam, donor.reference, tmp_path / "bam")
    assert [row.split("\t")[3].rpartition("_")[2] for row in calls.splitlines()[1:]] == [
        "DEL",
        "INS",
    ]
    assert (len(kept), stages[2]) == (2, 0)
    assert not list(tmp_path.rglob("*.reads"))


def test_a_full_disk_changes_no_call(made, tmp_path, monkeypatch):
    donor, packed = made
    calls = table(packed, donor.reference, tmp_path / "with")
    monkeypatch.setattr(excerpts, "RESERVE", 1 << 62)
    assert table(packed, donor.reference, tmp_path / "without") == calls


def test_only_a_whole_and_undamaged_piece_is_found(tmp_path):
    kept, pieces = (
        Excerpts(tmp_path / "a.cram"),
        {Piece(0, 90, True): b"far", Piece(10, 50): b"all"},
    )
    with excerpts.kept_in(tmp_path):
        kept.keep(3, 0, pieces)
        assert kept.find(3, Piece(20, 50)) == b"all"
        assert kept.find(3, Piece(20, 50, True)) == b"far"
        assert kept.find(3, Piece(20, 51)) is kept.find(4, Piece(20, 50)) is None
        (path,) = tmp_path.glob("*.reads")
        whole = path.read_bytes()
        for damaged in whole[:-3], whole.replace(b"all", b"any"), b"9" * 30 + whole, b"":
            path.write_bytes(damaged)
            assert kept.find(3, Piece(20, 50)) is None
        path.write_bytes(whole)
    assert kept.find(3, Piece(20, 50)) is None
