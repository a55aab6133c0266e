import gzip

import pytest

from arcsv.errors import ArcsvError
from arcsv.formats import text
from arcsv.formats.atomic import atomic_write
from arcsv.formats.bed import RegionList, write_regions
from arcsv.genome.region import Region

LENGTHS = {"chr1": 5000, "chr2": 300}
BED = "chr1\t1000\t2000\tgène\nchr2\t0\t100\n"
REGIONS = [Region("chr1", 1000, 2000), Region("chr2", 0, 100)]


@pytest.mark.parametrize(
    "content",
    [
        BED.encode(),
        BED.encode("utf-8-sig"),
        BED.encode("utf-16"),
        BED.encode("utf-16-be"),
        gzip.compress(BED.encode("utf-16"), mtime=0),
        BED.replace("\n", "\r\n").encode(),
        BED.replace("\n", "\r").encode(),
        BED.replace("\t", "  ").encode(),
        BED.replace("chr", "").encode(),
        f"track name=x\nbrowser hide all\n# note\n\n{BED}\t\t\n".encode(),
        b'"chr1"\t"1,000"\t2e+03\n"chr2"\t0\t100.0',
        b"end;Chrom;start\n2000;chr1;1000\n100;chr2;0\n",
        b"#bin\tchrom\tchromStart\tchromEnd\n585\tchr1\t1000\t2000\n585\tchr2\t0\t100\n",
        b"#bin\tscore\tgenoName\tgenoStart\tgenoEnd\n5\t9\tchr1\t1000\t2000\n5\t9\tchr2\t0\t100",
        b"585\tchr1\t1000\t2000\t1\n585\tchr2\t0\t100\t2\n",
        b"chr1:1001-2000\nchr2:1-100\n",
    ],
)
def test_a_bed_reads_the_same_however_it_was_saved(tmp_path, content):
    (path := tmp_path / "a.bed").write_bytes(content)
    assert RegionList(path).regions(LENGTHS) == REGIONS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"chr1\t1\t5\nchr1\tx\t9\n", "line 2: the start must be a whole number"),
        (b"chr1\t1.000\t2.000\n", "line 1: the start must be a whole number"),
        (b"chr1\t9\t5\n", "line 1: .*after the end"),
        (b"chr1\t1\t5\nchr1", "line 2: chr1 has coordinates above, but none here"),
        (b">chr1\nACGT\n", "line 1: it names no contig"),
        (b"chr1\t9\n", "line 1: a contig, a start and an end"),
        (b"#\n" + BED.encode("cp1252"), "line 2 is not UTF-8"),
        (gzip.compress(BED.encode(), mtime=0)[:-9], "truncated"),
        (b"BAM\1\0\0\0\0", "line 1 is not UTF-8"),
    ],
)
def test_a_bad_bed_is_refused_with_its_line(tmp_path, content, message):
    (path := tmp_path / "a.bed").write_bytes(content)
    with pytest.raises(ArcsvError, match=f"a.bed.*{message}"):
        RegionList(path).regions(LENGTHS)


def test_regions_outside_the_genome_are_cut_or_reported(tmp_path, caplog):
    write_regions(path := tmp_path / "a.bed", [(Region(c, 5, 900), "a\tb") for c in ("2", "Un")])
    assert RegionList(path).regions(LENGTHS) == [Region("chr2", 5, 300)]
    assert "1 of 2 regions are ignored" in caplog.text


def test_a_name_alone_is_the_whole_contig(tmp_path):
    (path := tmp_path / "a.tsv").write_text("#c\t0\t5\n#chr1\t0\t5\nchr2\nhs37d5\n")
    regions = RegionList(path).regions(LENGTHS | {"#c": 9})
    assert regions == [Region("#c", 0, 5), Region("chr2", 0, 300)]


def test_an_empty_list_gets_a_warning(tmp_path, caplog):
    (path := tmp_path / "a.bed").touch()
    assert RegionList(path).regions(LENGTHS) == []
    assert "lists no region" in caplog.text


def test_lines_are_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE", 10)
    (path := tmp_path / "a").write_text("short\n" + "x" * 50)
    with pytest.raises(ArcsvError, match="line 2 is longer than 10"):
        list(text.read_lines(path))


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write("new")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a", "old")]


def test_writing_into_a_missing_folder_names_it(tmp_path):
    with pytest.raises(ArcsvError, match="no folder"), atomic_write(tmp_path / "no" / "a"):
        pass
