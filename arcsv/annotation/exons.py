"""Which exons of a transcript are lost, gained, inverted or cut, as in `lost:3-4/9`."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import groupby

from arcsv.annotation.molecules import Molecule
from arcsv.annotation.terms import Term
from arcsv.annotation.transcription import Effect, holds_whole, in_sense, passages, touches
from arcsv.formats.genes.transcript import Transcript

FATES = ("lost", "gained", "inverted", "cut", "moved")


def changed_exons(transcript: Transcript, effect: Effect, strands: Sequence[Molecule]) -> str:
    """Or, if they are all there, the introns that hold a breakpoint."""
    exons = transcript.exons[:: -1 if transcript.reverse else 1]
    if effect.term in (Term.ABLATION, Term.AMPLIFICATION):
        fate = "lost" if effect.term is Term.ABLATION else "gained"
        return f"{fate}:{numbered(range(1, len(exons) + 1), len(exons))}"
    everything = [s for strand in strands for s in strand if s.contig == transcript.contig]
    started = next((strand for strand in strands if any(passages(transcript, strand))), None)
    if effect.product:
        fates = [_fate(transcript, exon, effect.product, effect.product) for exon in exons]
    else:
        fates = [_fate(transcript, exon, started or (), everything) for exon in exons]
        # Without a product, a further copy of an exon is in no transcript.
        fates = ["" if fate == "gained" else fate for fate in fates]
    if effect.product and effect.term is Term.TRUNCATION and not any(fates):
        read = [exon for s in effect.product for exon in exons if touches(s, exon)]
        fates = ["moved" * (here != there) for here, there in zip(exons, read, strict=False)]
    listed = {fate: [n for n, each in enumerate(fates, 1) if each == fate] for fate in FATES}
    spelled = [f"{fate}:{numbered(each, len(exons))}" for fate, each in listed.items() if each]
    breaks = (at for stretch in effect.product or everything for at in (stretch.start, stretch.end))
    return "&".join(spelled) or breaks_in(transcript, breaks)


def breaks_in(transcript: Transcript, positions: Iterable[int]) -> str:
    """The exons and introns that hold these positions."""
    count, bounds = len(transcript.bounds) // 2, transcript.bounds
    places = {
        bisect_right(bounds, at) for at in positions if transcript.start < at < transcript.end
    }
    ordered = sorted(len(bounds) - place if transcript.reverse else place for place in places)
    exons, introns = (
        [(n + 1) // 2 for n in ordered if n % 2],
        [n // 2 for n in ordered if n % 2 == 0],
    )
    spelled = (("cut", exons, count), ("intron", introns, count - 1))
    return "&".join(f"{name}:{numbered(each, total)}" for name, each, total in spelled if each)


def numbered(numbers: Iterable[int], total: int) -> str:
    """Such as `2-4+7/9`."""
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda x: x[1] - x[0]))
    return "+".join(f"{r[0]}-{r[-1]}" if r[1:] else str(r[0]) for r in runs) + f"/{total}"


def _fate(transcript: Transcript, exon: tuple[int, int], read: Molecule, kept: Molecule) -> str:
    """`read` is the molecule with the transcript's start, and `kept` all that counts as there."""
    holding = [s for s in kept if s.contig == transcript.contig and touches(s, exon)]
    if not holding:
        return "lost"
    along = [s for s in read if s.contig == transcript.contig and touches(s, exon)]
    sense = [stretch for stretch in along if in_sense(transcript, stretch)]
    if along and not sense:
        return "inverted"
    if not any(holds_whole(transcript, stretch, exon) for stretch in sense or holding):
        return "cut"
    return "gained" * (len(sense) > 1)
