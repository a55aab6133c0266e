import statistics

import pysam
import pytest
from simulation import Library, random_bases, sequence, write_bam, write_cram

from arcsv.cli.main import main
from arcsv.cohort.intervals import CopyChange, read_intervals
from arcsv.formats.depth import DEPTH_FILES
from arcsv.genome.region import Region

KB = 1000
LIBRARY = Library(read_length=100, mean=350, sd=40, depth=20)
REPEAT = random_bases(7 * KB, 3)
# In kb: a gap at 130-138, and two copies of a repeat at 150-157 and 165-172.
CHR1 = random_bases(130 * KB, 1) + "N" * 8 * KB + random_bases(12 * KB, 2)
CHR1 += REPEAT + random_bases(8 * KB, 4) + REPEAT + random_bases(8 * KB, 5)
GENOME = {"chr1": CHR1, "chrX": random_bases(20 * KB, 6)}


def pieces(*bounds):
    return "".join(CHR1[start * KB : end * KB] for start, end in bounds)


@pytest.fixture(scope="module")
def donor(tmp_path_factory):
    """A male with one copy of 20-30 kb, three of 50-70 kb, and none of 100-108 kb."""
    first = {"chr1": pieces((0, 20), (30, 100), (108, 180)), "chrX": GENOME["chrX"]}
    second = {"chr1": pieces((0, 70), (50, 100), (108, 180))}
    return sequence(tmp_path_factory.mktemp("donor"), GENOME, [first, second], [LIBRARY])


def depth(donor, folder, *options, bam=None):
    files = ["-i", bam or donor.bam, "-r", donor.reference, "-o", folder]
    return main(["depth", *map(str, [*files, *options])])


def rows(folder, name):
    lines = (folder / name).read_text().splitlines()
    cells = (line.split("\t") for line in lines if not line.startswith("track"))
    return [(contig, int(start) / KB, int(end) / KB, *rest) for contig, start, end, *rest in cells]


def segments(folder):
    """Ends to the nearest 2 kb."""
    found = rows(folder, "segments.bed")
    return [(c, 2 * round(a / 2), 2 * round(b / 2), kind) for c, a, b, kind, _ in found]


def level(folder, contig, start, end):
    profile = rows(folder, "depth.bedgraph")
    return statistics.mean(float(v) for c, a, _, v in profile if c == contig and start <= a < end)


def rewritten(donor, path, copies):
    """With as many copies of each record as the function says, under names of their own."""

    def records(file):
        for record in file:
            for number in range(copies(record)):
                copy = record.__copy__()
                copy.query_name += f"/{number}"
                yield copy

    with pysam.AlignmentFile(str(donor.bam)) as file:
        return write_bam(path, file.header, records(file))


def within(record, start, end):
    return record.reference_name == "chr1" and start * KB <= record.reference_start < end * KB


PLANTED = [("chr1", 20, 30, "loss"), ("chr1", 50, 70, "gain"), ("chr1", 100, 108, "loss")]


def test_copy_numbers_and_segments_with_gaps_and_repeats_left_out(donor, tmp_path):
    assert depth(donor, tmp_path, "--ploidy", "chrX=1") == 0
    assert segments(tmp_path) == PLANTED
    ratios = [float(row[4]) for row in rows(tmp_path, "segments.bed")]
    assert ratios == pytest.approx([-1, 0.58, -5], abs=0.2)
    levels = [level(tmp_path, "chr1", at, at + 6) for at in (5, 22, 55, 101)]
    assert [*levels, level(tmp_path, "chrX", 0, 20)] == pytest.approx([2, 1, 3, 0, 1], abs=0.3)
    unmeasured = set(rows(tmp_path, "unmeasured.bed"))
    assert {("chr1", 130, 138, "gap"), ("chr1", 150, 157, "unmappable")} <= unmeasured
    gain = CopyChange(Region("chr1", 50 * KB, 70 * KB), gained=True)
    assert read_intervals(tmp_path / "segments.bed").backing(gain)


def test_a_single_x_is_taken_for_a_mans_and_is_a_loss_in_a_woman(donor, tmp_path, capsys):
    assert depth(donor, tmp_path / "inferred") == 0
    assert segments(tmp_path / "inferred") == PLANTED
    assert "called as male" in capsys.readouterr().err
    assert depth(donor, tmp_path, "--ploidy", "chrX=2") == 0
    assert [(row[0], row[3]) for row in segments(tmp_path)[3:]] == [("chrX", "loss")]


def test_against_a_control_only_differences_remain(donor, tmp_path):
    normal = [{"chr1": pieces((0, 20), (30, 180)), "chrX": GENOME["chrX"]}, {"chr1": CHR1}]
    control = sequence(tmp_path, GENOME, normal, [LIBRARY], sample="normal", seed=2)
    assert depth(donor, tmp_path / "out", "--control", control.bam) == 0
    assert segments(tmp_path / "out") == PLANTED[1:]
    levels = [level(tmp_path / "out", "chr1", at, at + 10) for at in (20, 55)]
    assert levels == pytest.approx([0, 0.58], abs=0.2)
    assert depth(donor, tmp_path / "back", "--control", donor.bam, bam=control.bam) == 0
    lost = [row for row in rows(tmp_path / "back", "unmeasured.bed") if row[3] == "control"]
    assert lost == [("chr1", 100, 108, "control")]


def test_a_region_is_measured_against_the_whole_genome(donor, tmp_path):
    assert depth(donor, tmp_path, "--region", "chr1:52,001-68,000", "--window", 2000) == 0
    assert segments(tmp_path) == [("chr1", 52, 68, "gain")]
    assert len(rows(tmp_path, "depth.bedgraph")) == 8
    assert depth(donor, tmp_path, "--region", "chr1:24,001-26,000", "--overwrite") == 0
    assert segments(tmp_path) == [("chr1", 24, 26, "loss")]


def test_excluded_regions_and_contigs_without_copies_are_not_measured(donor, tmp_path):
    (bed := tmp_path / "exclude.bed").write_text("chr1\t19000\t31000\n")
    assert depth(donor, tmp_path, "--exclude", bed, "--ploidy", "chrX=0") == 0
    assert segments(tmp_path) == PLANTED[1:]
    left_out = {("chr1", 19, 31, "excluded"), ("chrX", 0, 20, "no_copies")}
    assert left_out <= set(rows(tmp_path, "unmeasured.bed"))


def test_what_was_cut_out_of_a_file_is_no_loss(donor, tmp_path):
    def is_kept(record):
        return within(record, 35.5, 80.5) or within(record, 88.5, 125.5)

    assert depth(donor, tmp_path, bam=rewritten(donor, tmp_path / "slices.bam", is_kept)) == 0
    assert segments(tmp_path) == PLANTED[1:]
    assert ("chrX", 0, 20, "gap") in rows(tmp_path, "unmeasured.bed")


def test_an_amplicon_is_counted_and_a_deeper_pile_reported(donor, tmp_path, capsys):
    def copies(record):
        return 15 if within(record, 80, 86) else 600 if within(record, 10.3, 10.9) else 1

    assert depth(donor, tmp_path, bam=rewritten(donor, tmp_path / "deep.bam", copies)) == 0
    assert level(tmp_path, "chr1", 81, 85) == pytest.approx(30, rel=0.15)
    assert ("chr1", 10, 11, "too_deep") in rows(tmp_path, "unmeasured.bed")
    assert "too deep" in capsys.readouterr().err


def test_cram_and_workers_change_nothing(donor, tmp_path):
    cram = write_cram(tmp_path / "donor.cram", donor.bam, donor.reference)
    assert depth(donor, tmp_path / "a") == depth(donor, tmp_path / "b", "-j", 2, bam=cram) == 0
    for name in DEPTH_FILES:
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()


def test_no_reads_give_an_empty_profile_but_cannot_be_a_control(donor, tmp_path, capsys):
    empty = rewritten(donor, tmp_path / "empty.bam", lambda record: 0)
    assert depth(donor, tmp_path / "a", bam=empty) == 0
    assert rows(tmp_path / "a", "depth.bedgraph") == rows(tmp_path / "a", "segments.bed") == []
    assert depth(donor, tmp_path / "b", "--control", empty) == 1
    assert "leave out --control" in capsys.readouterr().err
    assert not list((tmp_path / "b").iterdir())


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--window", 250], 2, "multiple of 100"),
        (["--control", "absent.bam"], 1, "in the control: cannot read absent.bam"),
        (["--control-sample", "normal"], 2, "needs --control"),
        ([], 1, "--overwrite"),
    ],
)
def test_bad_requests_leave_earlier_results(donor, tmp_path, capsys, options, status, message):
    (tmp_path / "segments.bed").write_text("earlier")
    assert depth(donor, tmp_path, *options) == status
    assert message in capsys.readouterr().err
    assert (tmp_path / "segments.bed").read_text() == "earlier"
