"""Large inputs for timing, made of copies of a sample with one contig."""

import subprocess
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from programs import note, pipeline, run

from suite.bases import write_indexed
from suite.folder import Sample

# Renames each read, and moves it, its mate and its other alignments to `contig` at `shift`.
_MOVE_READS = r"""
BEGIN { FS = OFS = "\t"; while ((getline line < header) > 0) print line }
{
    $1 = "C" copy substr($1, 4); $3 = contig; $4 += shift
    if ($8 > 0) $8 += shift
    for (i = 12; i <= NF; i++) if ($i ~ /^[SX]A:Z:/) $i = substr($i, 1, 5) moved(substr($i, 6))
    print
}
function moved(hits,    hit, count, k, field, strand, text) {
    count = split(hits, hit, ";")
    for (k = 1; k < count; k++) {
        split(hit[k], field, ",")
        strand = field[2] ~ /^[+-]/ ? substr(field[2], 1, 1) : ""
        text = text contig "," strand (substr(field[2], length(strand) + 1) + shift)
        text = text substr(hit[k], length(field[1] field[2]) + 2) ";"
    }
    return text
}
"""


def tile_as_contigs(source: Sample, target: Sample, copies: int) -> None:
    """Each copy is a contig of its own."""
    _tile(source, [(f"copy{number + 1}", 0) for number in range(copies)], {target: copies})


def tile_as_one_contig(source: Sample, copies: Mapping[Sample, int]) -> None:
    """The copies lie end to end. Targets share them, as compressing them is most of the work."""
    (length,) = source.lengths().values()
    places = [("joined", number * length) for number in range(max(copies.values()))]
    _tile(source, places, copies)


def add_cram(sample: Sample) -> None:
    if not Path(f"{sample.cram}.crai").exists():
        note(f"writing {sample.cram}")
        log = sample.folder / "cram.log"
        run(["samtools", "view", "-C", "-T", sample.reference, "-o", sample.cram, sample.bam], log)
        run(["samtools", "index", sample.cram], log)


def _tile(source: Sample, places: Sequence[tuple[str, int]], copies: Mapping[Sample, int]) -> None:
    (name,) = source.lengths()
    with tempfile.TemporaryDirectory(dir=source.folder.parent, prefix=".tiles-") as scratch:
        parts: list[Path] = []
        header, log = Path(scratch, "header.sam"), Path(scratch, "log")
        for target, count in sorted(copies.items(), key=lambda item: item[1]):
            note(f"building {target.folder}")
            _write_reference(source, target, [contig for contig, _ in places[:count]])
            header.write_text(_header(source, target))
            for contig, shift in places[len(parts) : count]:
                parts.append(Path(scratch, f"{len(parts)}.bam"))
                values = {"header": header, "copy": len(parts), "contig": contig, "shift": shift}
                variables = [f"-v{key}={value}" for key, value in values.items()]
                read, move = (
                    ["samtools", "view", source.bam, name],
                    ["awk", *variables, _MOVE_READS],
                )
                run(pipeline(read, move, ["samtools", "view", "-b", "-o", parts[-1]]), log)
            run(["samtools", "cat", "-h", header, "-o", target.bam, *parts], log)
            run(["samtools", "index", target.bam], log)


def _write_reference(source: Sample, target: Sample, contigs: Sequence[str]) -> None:
    bases = "".join(source.reference.read_text().splitlines()[1:])
    write_indexed(target.reference, ((name, bases * n) for name, n in Counter(contigs).items()))


def _header(source: Sample, target: Sample) -> str:
    original = subprocess.check_output(["samtools", "view", "-H", source.bam], text=True)
    lines = [
        "@HD\tVN:1.6\tSO:coordinate",
        *(f"@SQ\tSN:{name}\tLN:{length}" for name, length in target.lengths().items()),
        *(line for line in original.splitlines() if line.startswith("@RG")),
    ]
    return "\n".join(lines) + "\n"
