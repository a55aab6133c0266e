"""htslib's records are laid out as samtools would write them, in any order of containers."""

import gc
import gzip
import random
from pathlib import Path

import pysam
import pytest
from reads.raw_records import CONTIGS, Raw, array_tag, block, header, pieces
from simulation import write_fasta

from arcsv.reads import cram
from arcsv.reads.bgzf import END_OF_FILE
from arcsv.reads.contents import read_contents
from arcsv.reads.cram import Cram

PER_CONTAINER = 10


def written(folder, records, version="3.0"):
    """The records as a CRAM, and as samtools reads them back."""
    fasta, packed = folder / "genome.fa", folder / "reads.cram"
    write_fasta(fasta, {name: "ACGT" * (length // 4) for name, length in CONTIGS.items()})
    content = header() + b"".join(map(bytes, records))
    (folder / "reads.bam").write_bytes(b"".join(map(block, pieces(content, 9999))) + END_OF_FILE)
    for source, target, options in (
        ("reads.bam", packed, f"cram,version={version},seqs_per_slice={PER_CONTAINER}"),
        (packed, "back.bam", "bam"),
    ):
        pysam.view(
            *("-O", options, "--input-fmt-option=decode_md=0", "-T", str(fasta)),
            *("-o", str(folder / target), str(folder / source)),
            catch_stdout=False,
        )
    pysam.index(str(packed))
    back = gzip.decompress((folder / "back.bam").read_bytes())
    names = header()[8:]  # the list of contigs, after which the records follow
    return Cram(packed, read_contents(packed).index, fasta), back.partition(names)[2]


def varied(count):
    dice = random.Random(count)
    for number in range(count):
        size = dice.randrange(6, 40)
        yield Raw(
            start=10 * number,
            cigar=dice.choice([((size, "M"),), ((2, "S"), (2, "M"), (7, "D"), (size - 4, "M"))]),
            bases="".join(dice.choices("ACGTN", k=size)),
            qualities=bytes(dice.choices(range(41), k=size)),
            flag=dice.choice([0x41, 0x91, 0x851]),
            tags=dice.choice([b"", b"SAZtwo,5,+,4M,60,0;\0", array_tag(b"XB", "s", [-1, 2])]),
            name="n" * (number % 9) + str(number),  # htslib pads names to four bytes
            mapq=dice.randrange(61),
            mate=(dice.randrange(2), dice.randrange(9999)),
        )


@pytest.mark.parametrize("version", ["2.1", "3.0", "3.1"])
def test_containers_in_any_order(tmp_path, version):
    packed, expected = written(tmp_path, varied(95), version)
    order = random.Random(0).sample(range(10), 10)
    decoded = {number: next(packed.records(range(number, number + 1))) for number in order}
    assert b"".join(decoded[number] for number in range(10)) == expected


def test_a_long_cigar_moves_to_its_tag(tmp_path):
    cigar = (*[(1, "M"), (1, "I")] * 33_000, (1, "M"))
    packed, expected = written(tmp_path, [Raw(cigar=cigar, bases="A" * 66_001)])
    assert b"CGBI" in expected
    assert b"".join(packed.records(range(1))) == expected


def test_a_damaged_container_spoils_no_other(tmp_path):
    packed, expected = written(tmp_path, varied(30))
    content = bytearray(packed.path.read_bytes())
    content[packed.index.offsets[2] - 20] ^= 0xFF
    packed.path.write_bytes(content)
    with pytest.raises(ValueError, match="cannot be decoded"):
        next(packed.records(range(1, 2)))
    assert expected.startswith(next(packed.records(range(1))))
    assert expected.endswith(next(packed.records(range(2, 3))))


def test_few_files_stay_open(tmp_path):
    packed, _ = written(tmp_path, varied(5))
    gc.collect()
    before = len(list(Path("/dev/fd").iterdir()))
    cohort = [Cram(packed.path, packed.index, packed.fasta) for _ in range(50)]
    assert all(next(member.records(range(1))) for member in cohort)
    assert (
        len(list(Path("/dev/fd").iterdir())) <= before + 2 * cram.OPEN_FILES
    )  # each with its FASTA
