"""What a call does to each gene, as `GENE:term`, and to each of its transcripts."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from arcsv.annotation.exons import breaks_in, changed_exons
from arcsv.annotation.fusions import Fusion, fusions
from arcsv.annotation.genes import Gene, Genes, gene_of, precedence
from arcsv.annotation.molecules import (
    Molecule,
    altered_regions,
    both_strands,
    molecules_of,
    spelled_molecules,
)
from arcsv.annotation.splicing import lost_codons, parts_of, product_of, reading_frame
from arcsv.annotation.terms import Change, Product, Term
from arcsv.annotation.transcription import Effect, effect_on
from arcsv.formats.genes.transcript import Transcript
from arcsv.genome.blocks import blocks_of
from arcsv.genome.call import Call
from arcsv.genome.variant import Variant

# Where the gene as a whole has one of these, its other transcripts would say nothing new.
_SAID_ONCE = (Term.ABLATION, Term.AMPLIFICATION)


class _Outcome(NamedTuple):
    """Of one haplotype."""

    strands: list[Molecule]
    effects: dict[Gene, list[tuple[Transcript, Effect]]]
    headlines: dict[Gene, Term]
    fusions: list[Fusion]


def with_consequences(call: Call, genes: Genes) -> Call:
    variant = call.variant
    # Depth does not say where a gained copy lies, or what the sides of a loss are joined to.
    outcome = _outcome(variant, molecules_of(variant), genes, joined=not call.depth_only)
    called, rival = _listed([outcome]), _of_rival(call, genes)
    differs = rival is not None and set(rival) != set(called)
    return replace(
        call,
        consequences=called,
        rival_consequences=rival if differs else None,
        transcripts=tuple(dict.fromkeys(map(str, _changes(call, outcome, genes)))),
    )


def _of_rival(call: Call, genes: Genes) -> tuple[str, ...] | None:
    """Only a runner-up that fits about as well is a rival, and only its letters say what it is."""
    if not call.ambiguous or not call.variant.resolved:
        return None
    blocks = blocks_of(call.variant)
    unchanged = ("reference", blocks.reference, blocks.rearrangement)
    others = [haplotype for haplotype in call.runner_up if haplotype not in unchanged]
    spelled = [molecules for h in others if (molecules := spelled_molecules(h, blocks))]
    if not spelled or len(spelled) < len(others):
        return None
    return _listed(_outcome(call.variant, molecules, genes) for molecules in spelled)


def _outcome(
    variant: Variant, molecules: Sequence[Molecule], genes: Genes, *, joined: bool = True
) -> _Outcome:
    strands = both_strands(molecules)
    effects: dict[Gene, list[tuple[Transcript, Effect]]] = defaultdict(list)
    for transcript in genes.overlapping(*altered_regions(variant, molecules)):
        effect = effect_on(transcript, strands) if variant.resolved else _break(transcript, variant)
        if effect:
            effects[gene_of(transcript)].append((transcript, effect))
    headlines = {}
    for gene, changed in effects.items():
        if terms := [effect.term for transcript, effect in changed if genes.decides(transcript)]:
            # To lose one short isoform is not to lose the gene.
            partly = 0 < terms.count(Term.ABLATION) < len(genes.deciding[gene])
            headlines[gene] = Term.EXON_LOSS if partly else min(terms, key=lambda term: term.rank)
    return _Outcome(strands, effects, headlines, list(fusions(strands, genes)) if joined else [])


def _break(transcript: Transcript, variant: Variant) -> Effect:
    """Junctions alone do not say what is lost or gained, only which genes they break."""
    parts = {(end.contig, bisect_right(transcript.bounds, end.position)) for end in variant.ends}
    in_one_intron = len(parts) == 1 and parts.pop()[1] % 2 == 0
    return Effect(Term.INTRON if in_one_intron else Term.TRUNCATION)


def _listed(outcomes: Iterable[_Outcome]) -> tuple[str, ...]:
    """The gravest first, and then in the order in which they were met."""
    named = []
    for outcome in outcomes:
        named += [(gene.name, term) for gene, term in outcome.headlines.items()]
        named += [
            (p.transcript.gene, Term.FUSION) for f in outcome.fusions for p in (f.head, f.tail)
        ]
    named.sort(key=lambda effect: effect[1].rank)
    return tuple(dict.fromkeys(f"{gene}:{term}" for gene, term in named))


def _changes(call: Call, outcome: _Outcome, genes: Genes) -> Iterator[Change]:
    """Fusions, and then the genes in the order of `consequences`, each by its best transcript."""
    yield from (fusion.change for fusion in outcome.fusions)
    ranks = {gene: term.rank for gene, term in outcome.headlines.items()}
    for gene in sorted(outcome.effects, key=lambda gene: ranks.get(gene, len(Term))):
        changed = sorted(
            outcome.effects[gene], key=lambda c: (c[0].standing, c[1].term.rank, precedence(c[0]))
        )
        for number, (transcript, effect) in enumerate(changed):
            leads = bool(transcript.standing.tag) or (number == 0 and genes.decides(transcript))
            said = effect.term in _SAID_ONCE and effect.term is outcome.headlines.get(gene)
            if leads or not (said or effect.term is Term.INTRON):
                yield _change(call, transcript, effect, outcome.strands)


def _change(
    call: Call, transcript: Transcript, effect: Effect, strands: Sequence[Molecule]
) -> Change:
    products: list[Product] = []
    if not call.variant.resolved:
        ends = (end.position for end in call.variant.ends if end.contig == transcript.contig)
        exons = breaks_in(transcript, ends)
    else:
        exons = changed_exons(transcript, effect, strands)
        if call.depth_only and effect.term is Term.ELONGATION:
            pass  # the frame would rest on the guess that the copy lies in tandem
        elif effect.product and effect.term is not Term.INTRON:
            products = product_of(transcript, effect.product)
        elif effect.term in (Term.EXON_LOSS, Term.TRUNCATION) and (f := reading_frame(transcript)):
            products = lost_codons(f, [p for s in strands for p in parts_of(transcript, s)])
    terms = effect.term, *products
    return Change(transcript.gene, transcript.id, transcript.standing.tag, terms, exons)
