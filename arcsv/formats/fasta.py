"""Each altered haplotype with its flanks, as FASTA."""

from collections.abc import Iterator
from pathlib import Path

from arcsv.formats.atomic import atomic_write
from arcsv.formats.vcf.text import id_text
from arcsv.genome.blocks import blocks_of, spell_path
from arcsv.genome.call import Call, CallSet
from arcsv.genome.classes import class_of
from arcsv.genome.junction import Junction
from arcsv.genome.scales import FLANK
from arcsv.genome.sequence import Genome, reverse_complement

LINE_WIDTH = 60
UNSIZED_GAP = 100  # Ns for a gap of unknown length, as in GenBank's assemblies


def write_fasta(path: Path, calls: CallSet, genome: Genome) -> None:
    with atomic_write(path) as file:
        for call in calls.calls:
            for title, bases in _haplotypes(call, genome):
                print(f">{title}", file=file)
                starts = range(0, len(bases), LINE_WIDTH)
                file.writelines(f"{bases[start : start + LINE_WIDTH]}\n" for start in starts)


def _haplotypes(call: Call, genome: Genome) -> Iterator[tuple[str, str]]:
    name, variant = id_text(call.id), call.variant
    junctions = tuple(map(_with_visible_gap, variant.junctions))
    if variant.linear:
        title = f"{name} {variant.region} {class_of(variant)} {blocks_of(variant).rearrangement}"
        yield title, variant.with_junctions(junctions).spell(genome)
        return
    if variant.resolved:
        walks = zip(variant.with_junctions(junctions).walks, blocks_of(variant).walks, strict=True)
        changed = [(walk, steps) for walk, steps in walks if walk.junctions]
        for number, (walk, steps) in enumerate(changed, 1):
            places = " ".join(f"{e.contig}:{e.position}" for e in (walk.origin, walk.terminus))
            yield (
                f"{name}_{number} {places} {class_of(variant)} {spell_path(steps)}",
                walk.spell(genome),
            )
        return
    for number, junction in enumerate(junctions, 1):
        before, *after = (end.kept(genome, FLANK) for end in junction.placed_ends)
        places = " ".join(f"{end.contig}:{end.position}" for end in junction.placed_ends)
        bases = reverse_complement(before) + junction.inserted.bases + "".join(after)
        yield f"{name}_{number} {places} BND", bases.strip("N") or "N"


def _with_visible_gap(junction: Junction) -> Junction:
    """The known ends of an insertion that nothing spans must not look joined."""
    inserted = junction.inserted
    if not inserted.open_ended:
        return junction
    return junction._replace(inserted=inserted._replace(gap=max(inserted.gap, UNSIZED_GAP)))
