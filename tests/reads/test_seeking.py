"""A fetch that starts between the index's offsets finds the reads that pysam finds."""

import random

import pysam
import pytest
from reads.raw_records import CONTIGS, Raw, array_tag, block, header, pieces
from simulation import random_bases, write_fasta

from arcsv.genome.region import Region
from arcsv.reads import bgzf
from arcsv.reads._scanner import early_record
from arcsv.reads.sample import ReadLimits, Sample, open_files
from arcsv.reads.seeking import records_from

BASES = random_bases(60_000, seed=3)


def records(starts, dice):
    for number, start in enumerate(starts):
        qualities = bytes(dice.choices(range(2, 41), k=100))
        yield bytes(
            Raw(
                start,
                ((100, "M"),),
                BASES[start : start + 100],
                qualities,
                name=f"r{number}",
                mate=(1, 300),
            )
        )


@pytest.fixture(scope="module")
def uneven(tmp_path_factory):
    """Records straddle the blocks, as htsjdk writes them, and a deep place misleads the guesses."""
    folder, dice = tmp_path_factory.mktemp("seeking"), random.Random(1)
    write_fasta(folder / "genome.fa", {name: "ACGT" * (n // 4) for name, n in CONTIGS.items()})
    starts = sorted(
        [*dice.choices(range(59_000), k=15_000), *dice.choices(range(30_000, 30_300), k=1500)]
    )
    content = header() + b"".join(records(starts, dice))
    path = folder / "a.bam"
    path.write_bytes(b"".join(map(block, pieces(content, 20_000))) + bgzf.END_OF_FILE)
    pysam.index(str(path))
    return Sample(*open_files([path], folder / "genome.fa"), None), starts


def test_a_short_stretch_anywhere_has_all_the_reads_that_start_there(uneven):
    sample, starts = uneven
    for start in range(0, 60_000, 397):
        reads = sample.distant_reads(Region("one", start, start + 150), ReadLimits())
        assert reads.start.tolist() == [own for own in starts if start <= own < start + 150]


def test_a_place_far_from_an_offset_of_the_index_costs_few_blocks(uneven):
    (alignments,) = uneven[0].files
    with alignments.path.open("rb") as file:
        first = next(records_from(file, alignments.index, 0, 15_000))
    assert 13_000 < int.from_bytes(first[8:12], "little") < 15_000  # the index knows only 0


@pytest.mark.parametrize("cut", [0, 1, 40, 200])
def test_records_within_a_tag_are_not_taken_for_the_files_own(cut):
    own = list(records(range(1000, 1040), random.Random(2)))
    tag = array_tag(b"XB", "C", list(b"".join(records(range(500, 520), random.Random(3)))))
    content = (bytes(Raw(999, tags=tag + b"XAAx")) + b"".join(own))[cut:]
    found = early_record(memoryview(content), 0, 2000)
    assert content[found:] in (b"".join(own), b"".join(own[1:]))
    assert early_record(memoryview(content), 0, 1000) is None
    assert early_record(memoryview(content), 1, 2000) is None
