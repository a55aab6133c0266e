import pytest
from cohort.drawn import arcsv, blocks, deletion, duplication, rows_of, sample, write_run

NORMAL = sample("normal", deletion(5000, 6000), deletion(8000, 8100))
TUMOUR = sample(
    "tumour",
    deletion(5003, 6001),
    duplication(20_000, 30_000),
    blocks("AB'C", 40_000, 45_000),
    blocks("ABCB'E", 60_000, 64_000, 66_000, 70_000),
)


def test_loci_are_shared_or_specific(tmp_path, capsys):
    runs = write_run(tmp_path, TUMOUR), write_run(tmp_path, NORMAL)
    assert arcsv("compare", *runs, "-o", tmp_path / "out.tab") == 0
    assert [(row["status"], row["samples"]) for row in rows_of(tmp_path / "out.tab")] == [
        ("shared", "normal,tumour"),
        ("specific", "normal"),
        *[("specific", "tumour")] * 3,
    ]
    assert capsys.readouterr().out == "sample\tshared\tspecific\nnormal\t1\t1\ntumour\t1\t3\n"


def test_a_genotype_of_reference_is_not_a_call(tmp_path):
    runs = [
        write_run(tmp_path, sample(name, deletion(5000, 6000, copies=copies)), "genotype")
        for name, copies in (("a", 0), ("b", 2))
    ]
    assert arcsv("compare", *runs, "-o", tmp_path / "out.tab") == 0
    assert [(r["status"], r["samples"]) for r in rows_of(tmp_path / "out.tab")] == [
        ("specific", "b")
    ]


def test_two_call_sets_of_one_sample_are_told_apart_by_their_paths(tmp_path):
    old, new = write_run(tmp_path, NORMAL, name="old"), write_run(tmp_path, NORMAL, name="new")
    assert arcsv("compare", old, new, "-o", tmp_path / "out.tab") == 0
    samples = {row["samples"] for row in rows_of(tmp_path / "out.tab")}
    assert samples == {f"normal ({new}),normal ({old})"}


def backed(tmp_path, intervals):
    (tmp_path / "cgh.bed").write_text(intervals)
    options = "--intervals", tmp_path / "cgh.bed", "-o", tmp_path / "out.tab"
    status = arcsv("compare", write_run(tmp_path, TUMOUR), *options)
    return status or [row["backed"] for row in rows_of(tmp_path / "out.tab")]


@pytest.mark.parametrize(
    ("intervals", "verdicts"),
    [
        ("chr1\t4800\t6100\tloss\t-0.9\nchr1\t21000\t32000\tgain\t0.5\n", "yes yes NA no"),
        ("track name=cgh\r\n1 4800 6100 -0.9\r\n1 21000 32000 +0.5\r\n", "yes yes NA no"),
        ("chr1\t4800\t6100\tgain\nchr1\t20000\t30000\t0\n", "no no NA no"),
        ("chr1\t0\t90000\tloss\nchr1\t20000\t22000\tgain\n", "no no NA no"),
        ("chr1\t20000\t24000\t0.4\nchr1\t24000\t28000\t0.7\n", "no yes NA no"),
        ("chr1\t60000\t64000\tgain\n", "no no NA yes"),
        ("chr1\t66000\t70000\tloss\n", "no no NA yes"),
        ("chr1\t64000\t66000\tloss\nchr2\t5000\t6000\tloss\n", "no no NA no"),
    ],
)
def test_intervals_back_changes_of_their_own_sign_and_extent(tmp_path, intervals, verdicts):
    assert backed(tmp_path, intervals) == verdicts.split()


def test_the_backing_intervals_are_named(tmp_path):
    backed(tmp_path, "chr1\t66100\t70000\tloss\nchr1\t60000\t64500\tgain\n")
    assert rows_of(tmp_path / "out.tab")[-1]["backing"] == "chr1:60000-64500,chr1:66100-70000"


@pytest.mark.parametrize(
    "row", ["chr1\t1\t9", "chr1\t1\t9\tprobe7", "chr1\t1\t9\tnan", "chr1\tx\t9\t1"]
)
def test_a_bad_interval_is_named_by_its_line(tmp_path, capsys, row):
    assert backed(tmp_path, f"chr1\t1\t5\tgain\n{row}\n") == 1
    assert "cgh.bed, line 2" in capsys.readouterr().err
    assert not (tmp_path / "out.tab").exists()


def test_intervals_on_other_contigs_give_a_warning(tmp_path, capsys):
    assert "yes" not in backed(tmp_path, "NC_000001\t5000\t6000\tloss\n")
    assert "no gain or loss on any contig" in capsys.readouterr().err


def test_one_sample_alone_is_nothing_to_compare(tmp_path, capsys):
    assert arcsv("compare", write_run(tmp_path, NORMAL), "-o", tmp_path / "out.tab") == 1
    assert "holds one sample" in capsys.readouterr().err
