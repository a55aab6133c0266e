import pysam
import pytest
from toy_calls import (
    EVERYTHING,
    LARGE,
    NEW,
    PATHS,
    VARIANTS,
    call_of,
    records,
    sample_with,
    write_run,
)
from toy_genome import GENOME, donor, drawn

from arcsv.cli.main import main
from arcsv.genome.call import Genotype
from arcsv.genome.sequence import reverse_complement

CHR1, CHR2 = GENOME.contigs.values()


@pytest.fixture
def export(tmp_path):
    def export(calls, form, *options):
        run, out = write_run(tmp_path / "run", calls), tmp_path / "out"
        arguments = [run, "--format", form, "-r", GENOME.write(tmp_path / "ref.fa"), "-o", out]
        assert main(["export", *map(str, arguments), *options]) == 0
        return out

    return export


def test_each_haplotype_is_the_donors(export):
    with pysam.FastxFile(export(EVERYTHING, "fasta")) as file:
        found = {entry.name: entry.sequence for entry in file}
    for path in PATHS:
        assert found[path] == donor(path, VARIANTS[path].span.start)
    assert found["open"][1000:-1000] == NEW[:20] + "N" * 100 + NEW[20:]
    assert found["unbalanced_1"] == CHR1[104_000:105_000] + reverse_complement(CHR2[14_000:15_000])


def test_bed_shows_what_is_lost_gained_and_inverted(export):
    calls = sample_with(call_of("x", drawn("ABC'B'E")), call_of("insertion"), call_of("unbalanced"))
    track, *rows = export(calls, "bed").read_text().splitlines()
    assert track == 'track name="NA1" itemRgb="On"'
    assert [" ".join(row.split("\t")[:4]) for row in rows] == [
        "chr1 2000 2100 x:DUP",
        "chr1 2000 2300 x:INV",
        "chr1 2300 2600 x:DEL",
        "chr1 87999 88000 insertion:INS",
        "chr1 104999 105000 unbalanced:BND",
        "chr2 14999 15000 unbalanced:BND",
    ]
    assert len({row.split("\t")[8] for row in rows}) == 5


@pytest.mark.parametrize(
    ("form", "line"),
    [
        ("bedpe", "chr1 5000 5001 chr1 5099 5100 ABBC 90 - + DUP"),
        ("circos", "chr1 5100 5100 chr1 5001 5001 id=ABBC,color=(0,114,178)"),
    ],
)
def test_a_junction_is_a_link(export, form, line):
    assert export(sample_with(call_of("ABBC")), form).read_text().split() == line.split()


@pytest.mark.parametrize(("options", "count"), [((), 1), (("--all",), 3)])
def test_only_passing_variants_by_default(export, options, count):
    filtered, absent = call_of("ABBC", filters=("LowQual",)), call_of("ACBD", genotype=Genotype(0))
    calls = sample_with(call_of("AC"), filtered, absent)
    assert len(records(export(calls, "vcf-cpx", *options))) == count


@pytest.mark.parametrize(
    ("form", "output", "status", "message"),
    [
        ("fasta", "a.fa", 2, "needs the reference"),
        ("bed", "run/arcsv_out.tab", 1, "one of the inputs"),
        ("bed", "a.bed.gz", 1, "run bgzip"),
    ],
)
def test_mistakes_are_explained(tmp_path, capsys, form, output, status, message):
    run = write_run(tmp_path / "run", EVERYTHING)
    assert main(["export", str(run), "--format", form, "-o", str(tmp_path / output)]) == status
    assert message in capsys.readouterr().err


def test_each_changed_walk_is_a_sequence(export):
    with pysam.FastxFile(export(sample_with(*map(call_of, LARGE)), "fasta")) as file:
        found = {entry.name: entry.sequence for entry in file}
    assert found["moved_1"] == CHR1[111_000:112_000] + CHR2[3000:5000] + CHR1[112_000:113_000]
    assert found["moved_2"] == CHR2[2000:3000] + CHR2[5000:6000]
    assert found["exchanged_1"] == CHR1[111_000:112_000] + reverse_complement(CHR2[2000:3000])
    assert "copied_2" not in found


def test_bed_shows_an_exchange_as_breakends_and_what_it_loses(export):
    _, *rows = export(sample_with(call_of("exchanged")), "bed").read_text().splitlines()
    changes = [row.split("\t")[:4] for row in rows]
    assert [row for row in changes if "BND" not in row[3]] == [
        ["chr2", "3000", "5000", "exchanged:DEL"]
    ]
    assert len(changes) == 5


@pytest.mark.parametrize("form", ["bedpe", "circos"])
def test_every_junction_of_a_large_event_is_a_link(export, form):
    lines = export(sample_with(*map(call_of, LARGE)), form).read_text().splitlines()
    assert len(lines) == sum(len(variant.junctions) for variant in LARGE.values())


@pytest.mark.parametrize(
    ("alt", "status", "given", "expected"),
    [
        ("<DEL>", "PASS", "./1:.:.", [{"GT": "./1"}]),
        ("<DEL>", "PASS", "0/.:.:.", [{"GT": "./0"}]),
        ("<DEL>", ".", "1|0:4711:.", [{"GT": "1|0", "PS": "4711", "CN": "1"}]),
        ("<DUP>", "PASS", "0/1:.:5", [{"GT": "0/1", "CN": "5"}]),
        ("<DEL>,<DUP>", "PASS", "1/2:.:.", [{"GT": "0/1"}] * 2),
        ("<DEL>,<DUP>", "q5", "2|1:.:2", [{"GT": "0|1", "CN": "2"}, {"GT": "1|0", "CN": "2"}]),
    ],
)
def test_other_callers_genotypes_and_filters_stay(tmp_path, alt, status, given, expected):
    header = "##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT S"
    record = f"chr1 5000 v N {alt} 50 {status} END=5500 GT:PS:CN {given}"
    source, out = tmp_path / "in.vcf", tmp_path / "out.vcf"
    source.write_text(f"{header}\n{record}\n".replace(" ", "\t"))
    words = [source, "--format", "vcf-cpx", "-r", GENOME.write(tmp_path / "ref.fa"), "-o", out]
    assert main(["export", *map(str, words), "--all"]) == 0
    rows = [line.split("\t") for line in out.read_text().splitlines() if line[0] != "#"]
    assert {row[6] for row in rows} == {status}
    assert [dict(zip(r[8].split(":"), r[9].split(":"), strict=True)) for r in rows] == expected
