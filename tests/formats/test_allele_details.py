"""A call's tandem repeat, the interval of its size, and the element that it inserts."""

import pytest
from toy_calls import DESCRIBED, records, sample_with
from toy_genome import GENOME

from arcsv.errors import ArcsvError
from arcsv.formats.loci.reading import read_loci
from arcsv.formats.table.cells import COLUMNS, call_cells
from arcsv.formats.table.files import read_table, write_rows, write_table
from arcsv.formats.vcf.writing import write_vcf

SAMPLE = sample_with(*DESCRIBED)


@pytest.mark.parametrize("form", ["table", "breakends", "cpx", "sequence"])
def test_they_come_back(tmp_path, form):
    path = tmp_path / "calls"
    write_table(path, SAMPLE) if form == "table" else write_vcf(path, [SAMPLE], GENOME, form)
    assert {*read_loci(path, GENOME, GENOME.lengths)[0].calls} == {*DESCRIBED}


def test_the_keys_are_those_of_the_specification(tmp_path):
    write_vcf(path := tmp_path / "a.vcf", [SAMPLE], GENOME)
    keys = ("SVTYPE", "SVLEN", "CILEN", "MEINFO", "TSD")
    assert {row["ID"]: [row.get(key) for key in keys] for row in records(path)} == {
        "imprecise": ["DEL", "-900", "0,40", None, None],
        "insertion": ["INS", "60", None, "Alu,1,281,+", "AAGAATGTCTTC"],
        "spanned": ["INS", "260", "-45,70", None, None],
        "open": ["INS", None, "340,6940", "L1,4101,6010,-", None],
    }


def test_a_repeat_follows_its_contig_to_another_spelling(tmp_path):
    write_table(path := tmp_path / "a.tab", SAMPLE)
    call = read_loci(path, None, {"1": 120_000, "2": 20_000})[0].calls[0]
    assert call.repeat.span.contig == call.span.contig == "1"


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        ({"size_max": 5}, "size_min and size_max"),
        ({"repeat_start": 9, "repeat_end": 2}, "repeat_start and repeat_end"),
        ({"element_strand": "up"}, "forward or reverse"),
    ],
)
def test_a_half_edited_row_is_refused(tmp_path, edit, complaint):
    write_rows(path := tmp_path / "a.tab", COLUMNS, [call_cells(DESCRIBED[2]) | edit])
    with pytest.raises(ArcsvError, match=f"line 2: .*{complaint}"):
        read_table(path)
