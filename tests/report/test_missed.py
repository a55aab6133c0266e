"""Each test spoils one kind of evidence, and expects `explain` to name the stage that lost it."""

import json

import pysam
import pytest
from simulation import donor, random_bases, sequence, write_bam

from arcsv.cli.main import main
from arcsv.reads.deep_bins import BIN

FLANK = 12_000  # so that the spoiled reads are too few to change the library's model
REGION = "chr1:11,000-14,000"


@pytest.fixture(scope="module")
def deletion(tmp_path_factory):
    return donor(tmp_path_factory.mktemp("deletion"), "AC", [1000], flank=FLANK)


@pytest.fixture(scope="module")
def inversion(tmp_path_factory):
    return donor(tmp_path_factory.mktemp("inversion"), "AB'C", [1500], flank=FLANK)


@pytest.fixture
def spoiled(tmp_path):
    """The inputs of a donor, with the list of fragments changed. Each is a list of records."""

    def spoil(made, change):
        with pysam.AlignmentFile(made.bam) as file:
            header, fragments = file.header.to_dict(), {}
            for record in file:
                fragments.setdefault(record.query_name, []).append(record)
        records = [record for fragment in change(list(fragments.values())) for record in fragment]
        return ["-i", write_bam(tmp_path / "spoiled.bam", header, records), "-r", made.reference]

    return spoil


@pytest.fixture
def why(explain):
    def first_finding(inputs, *options, region=REGION):
        finding = explain(*inputs, "--region", region, *options)["calls"]["findings"][0]
        return f"{finding['stage']}: {finding['reason']}"

    return first_finding


def broken(fragment):
    return any(
        kind and count > 3 for record in fragment for kind, count in record.cigartuples or ()
    )


def discordant(fragment):
    first, last = fragment[0], fragment[-1]
    apart = (
        first.reference_id != last.reference_id
        or last.reference_start - first.reference_start > 520
    )
    odd = apart or first.is_reverse == last.is_reverse or first.is_unmapped or last.is_unmapped
    return odd and not broken(fragment)


def stretched(fragments):
    return [f for f in fragments if discordant(f) and abs(f[0].template_length) > 1000]


def plain(fragments):
    return [fragment for fragment in fragments if not broken(fragment) and not discordant(fragment)]


def near(fragment, start=10_500, end=14_500):
    return any(start <= record.reference_start < end for record in fragment)


def test_with_all_the_evidence_it_is_called(deletion, why):
    assert why(deletion.inputs).startswith("called: chr1_")


@pytest.mark.parametrize(
    ("removed", "absent"), [(broken, "junctions"), (discordant, "discordant_pairs")]
)
def test_either_kind_of_evidence_is_enough(deletion, spoiled, explain, removed, absent):
    def is_removed(fragment):
        return removed(fragment) or (
            removed is discordant and abs(fragment[0].template_length) > 800
        )

    inputs = spoiled(deletion, lambda fragments: [f for f in fragments if not is_removed(f)])
    stages = explain(*inputs, "--region", REGION)
    assert not stages["evidence"][absent]
    assert [call["class"] for call in stages["calls"]["calls"]] == ["DEL"]


def test_without_splits_and_pairs(deletion, spoiled, why):
    assert why(spoiled(deletion, plain)).startswith("evidence: There is no evidence")


def test_with_only_a_loss_of_depth(tmp_path, spoiled, why):
    made = donor(tmp_path, "AC", [1000], copies=2, flank=FLANK)
    assert why(spoiled(made, plain)).startswith("reads: Hardly a well-placed read covers chr1:11")


def test_without_gaps(tmp_path, spoiled, why):
    made = donor(tmp_path, "AC", [25], flank=FLANK)
    assert why(made.inputs).startswith("called")
    assert why(spoiled(made, plain)).startswith("evidence: There is no evidence")


def test_with_one_split_read(deletion, spoiled, why):
    inputs = spoiled(deletion, lambda fs: plain(fs) + [f for f in fs if len(f) == 3][:1])
    assert why(inputs) == "evidence: A clip in 1 read is too weak: 2 reads are needed."


@pytest.mark.parametrize(("pairs", "stage"), [(None, "called: "), (3, "evidence: A cluster of 3")])
def test_pairs_below_the_runs_cutoff_are_scored_if_a_genotype_gives_so_many(
    deletion, spoiled, why, tmp_path, pairs, stage
):
    def thinned(fragments):
        whole = [f for f in fragments if not broken(f)]
        return [f for f in whole if not discordant(f)] + [f for f in whole if discordant(f)][:pairs]

    inputs = spoiled(deletion, thinned)
    assert main(["call", *map(str, inputs), "-o", str(tmp_path / "run")]) == 0
    summary = tmp_path / "run" / "summary.json"
    stored = json.loads(summary.read_text())
    stored["samples"][0]["cutoffs"]["cluster_scores"] = [9000.0] * 4
    summary.write_text(json.dumps(stored))
    reason = why(["--from-run", tmp_path / "run"])
    assert reason.startswith(stage)


def test_without_the_loss_of_depth(deletion, spoiled, why, tmp_path):
    """Three pairs claim a deletion that the depth and the reads across its ends deny."""
    with pysam.AlignmentFile(donor(tmp_path, "AC", [1000], copies=0, flank=FLANK).bam) as file:
        normal = [[record] for record in file]
    for (record,) in normal:
        record.query_name = f"normal.{record.query_name}"
    reason = why(spoiled(deletion, lambda fs: normal + stretched(fs)[:3]))
    assert reason.startswith("genotype: A junction of type DEL") and "lost to reference" in reason


def test_with_a_junction_that_leads_nowhere(inversion, spoiled, why):
    """Too few fragments to be reported as unresolved."""

    def three_splits(fragments):
        odd = [f for f in fragments if len(f) == 3 and not near(f, FLANK + 1480, 20_000)]
        return plain(fragments) + odd[:3]

    reason = why(spoiled(inversion, three_splits))
    assert reason.startswith("genotype: A junction of type INV") and "lost to reference" in reason


def test_without_an_insertions_second_flank(tmp_path, spoiled, why):
    made = donor(tmp_path, "A_B", inserted=random_bases(2000, 9), flank=FLANK)

    def one_flank(fragments):
        left = [f for f in fragments if all(r.reference_start < FLANK - 20 for r in f)]
        return plain(fragments) + list(filter(broken, left))

    reason = why(spoiled(made, one_flank))
    assert reason.startswith("filter: ") and "single breakend" in reason


def test_without_an_inversions_second_junction(inversion, spoiled, why):
    def one_junction(fragments):
        return [f for f in fragments if plain([f]) or not near(f, FLANK + 1480, 20_000)]

    reason = why(spoiled(inversion, one_junction))
    assert reason.startswith("filter") and "Unresolved" in reason


def test_without_the_mates_or_the_pairs_of_a_translocation(tmp_path, spoiled, why):
    a, b = random_bases(2 * FLANK, 1), random_bases(2 * FLANK, 2)
    genome = {"chr1": a, "chr2": b}
    broken_up = {"der": a[:FLANK] + b[FLANK:], "rest of a": a[FLANK:], "rest of b": b[:FLANK]}
    made = sequence(tmp_path, genome, [genome, broken_up])

    def first_contig(fragments):
        return [[r for r in f if r.reference_name == "chr1"] for f in fragments]

    reason = why(spoiled(made, lambda fs: first_contig(f for f in fs if not broken(f))))
    assert reason.startswith("merging: A junction of type TRA") and "not surely placed" in reason

    def splits_alone(fragments):
        for record in (record for f in filter(broken, fragments) for record in f):
            record.mapping_quality = 15  # enough for a clip, but not for a pair
        return plain(fragments) + list(filter(broken, fragments))

    reason = why(spoiled(made, splits_alone))
    assert reason.startswith("merging: A junction of type TRA") and "at both ends" in reason


@pytest.mark.parametrize(
    ("attribute", "value", "reason"),
    [
        ("mapping_quality", 0, "reads: The mapping quality is too low"),
        ("is_duplicate", True, "are flagged as duplicates"),
        ("is_qcfail", True, "are flagged as failing quality control"),
    ],
)
def test_with_the_evidence_unusable(deletion, spoiled, why, attribute, value, reason):
    def marked(fragments):
        for record in (record for f in fragments if not plain([f]) for record in f):
            setattr(record, attribute, value)
        return fragments

    assert reason in why(spoiled(deletion, marked))


def test_without_reads(deletion, spoiled, why, tmp_path):
    inputs = spoiled(deletion, lambda fragments: [f for f in fragments if not near(f)])
    assert why(inputs) == "reads: No usable read is aligned here."
    assert "No variants called" in (tmp_path / "out" / "figure.svg").read_text()


def test_with_few_reads(deletion, spoiled, why):
    def thinned(fragments):
        return [f for n, f in enumerate(plain(fragments)) if not near(f) or n % 10 == 0]

    assert why(spoiled(deletion, thinned)).startswith("reads: The depth is only")


def test_in_a_pile(deletion, spoiled, why):
    def too_deep(fragments):
        return fragments + 70 * [
            [r for f in fragments for r in f if 11 <= r.reference_start // BIN <= 12]
        ]

    assert why(spoiled(deletion, too_deep)).startswith(
        "reads: These reads were skipped as too deep"
    )


def test_with_options_that_hide_it(deletion, why, tmp_path):
    (tmp_path / "skip.bed").write_text("chr1\t11900\t12100\n")
    assert "excluded" in why(deletion.inputs, "--exclude", tmp_path / "skip.bed")
    assert why(deletion.inputs, "--ploidy", "chr1=0").startswith("reads: The ploidy here is 0")
    reason = why(deletion.inputs, "--min-size", 2000)
    assert reason.startswith("size: ") and "1,000 bp" in reason
