"""`format_3` holds the bundled example as it was called with its panel. Never write it again."""

from pathlib import Path

from stored.test_stored_formats import known_part, rows_of

from arcsv.formats.loci.reading import read_loci
from arcsv.formats.table.files import write_samples

THIRD = Path(__file__).parent / "format_3"


def test_every_cell_of_format_3_is_read(tmp_path):
    write_samples(tmp_path / "again.tab", read_loci(THIRD / "arcsv_out.tab", None, {}))
    stored = rows_of(THIRD / "arcsv_out.tab")
    for row in stored:
        del row["format_version"]
    assert known_part(rows_of(tmp_path / "again.tab"), stored) == stored


def test_a_vcf_of_format_3_keeps_the_panels_frequencies():
    (sample,) = read_loci(THIRD / "arcsv_out.vcf", None, {})
    assert [call.panel_frequency for call in sample.calls if call.panel_frequency] == [0.375, 0.25]
