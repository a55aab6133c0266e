"""A variant with a sample's genotype and the evidence for it. Every output is a view of these."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from arcsv.genome.blocks import blocks_of
from arcsv.genome.classes import class_of, size_of
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant

AMBIGUOUS_BELOW = 10  # structure quality at which the runner-up has one chance in ten

SizeRange = tuple[int, int | None]  # both ends included. It has no top if any longer size would fit


class Filter(StrEnum):
    LOW_QUALITY = "LowQual"
    LOW_SUPPORT = "LowSupport"
    PAIRS_ONLY = "PairsOnly"
    HIGH_DEPTH = "HighDepth"
    DEPTH_MISMATCH = "DepthMismatch"
    UNRESOLVED = "Unresolved"
    MODEL = "Model"
    PANEL_OF_NORMALS = "PanelOfNormals"


FILTER_DESCRIPTIONS = {
    Filter.LOW_QUALITY: "The reads fit the reference, or an artefact, nearly as well",
    Filter.LOW_SUPPORT: "A few molecules, as of a recurring artefact, fit better than the genotype",
    Filter.PAIRS_ONLY: "No read crosses a junction, and the pairs alone are not convincing",
    Filter.HIGH_DEPTH: "The flanks are much deeper than the sample, as in a collapsed repeat",
    Filter.DEPTH_MISMATCH: "The depth does not show the loss or gain that the genotype predicts",
    Filter.UNRESOLVED: "A supported junction that fits no haplotype of its locus",
    Filter.MODEL: "The learned filter gives it too low a probability",
    Filter.PANEL_OF_NORMALS: "The panel of normals has it, so it is inherited or an artefact",
}


class Support(NamedTuple):
    """The fragments that favour one junction. Each counts once."""

    split: int = 0  # a read crosses the junction
    pairs: int = 0  # the junction lies between the reads


class TandemRepeat(NamedTuple):
    """The repeat of the reference whose length a call changes."""

    span: Region
    unit: str


class Element(NamedTuple):
    """What an insertion is a copy of: a mobile element, or a piece of the mitochondrion."""

    family: str  # Alu, L1, SVA or NUMT
    start: int  # the part that is inserted, in the family's consensus or in the mitochondrion
    end: int
    inverted: bool  # it reads along the reference's reverse strand
    target_site_duplication: str = ""  # on the forward strand; empty if none is seen


class Novelty(NamedTuple):
    """The sample has the variant, and the samples that it descends from do not."""

    kind: str  # DENOVO or SOMATIC
    quality: int  # phred: that this is wrong


class KnownVariant(NamedTuple):
    """The same variant in a population's catalogue."""

    id: str
    frequency: float | None


class StatedGenotype(NamedTuple):
    """What somebody's VCF says of a genotype that a count of copies cannot."""

    alleles: str  # GT, with 1 for the variant and 0 for any other allele, such as 1|0 or ./1
    phase_set: str
    copy_number: int | None  # None if it is not stated, and another or an unknown allele hides it


@dataclass(frozen=True, slots=True)
class Genotype:
    copies: int | None  # of the variant; None if there is no genotype
    ploidy: int = 2
    fraction: float | None = None  # the allele fraction, if measured, or not copies / ploidy
    quality: int | None = None  # phred: that the number of copies is wrong
    likelihoods: tuple[int, ...] = ()  # phred, for 0 to `ploidy` copies; the best is 0
    reference_fragments: int | None = None
    variant_fragments: int | None = None
    reason: str = ""  # why there is no genotype
    stated: StatedGenotype | None = None
    fraction_interval: tuple[float, float] | None = None  # 95%, of a fraction that is measured
    # The log-likelihood of each allele fraction on a grid, while a run needs it. No file has it.
    profile: tuple[float, ...] = field(default=(), compare=False, repr=False)

    @property
    def unknown_alleles(self) -> int:
        """Beside those that are known. Each may be one more copy of the variant."""
        return self.stated.alleles.count(".") if self.stated else 0

    @property
    def allele_fraction(self) -> float | None:
        if self.fraction is not None or self.copies is None:
            return self.fraction
        return self.copies / self.ploidy


@dataclass(frozen=True, slots=True)
class Call:
    """One event. Values are None, or empty, where the source of the call does not give them."""

    id: str
    variant: Variant
    genotype: Genotype = Genotype(None)
    filters: tuple[str, ...] = ()  # empty for a passing call
    quality: int | None = None  # phred: that there is no variant here
    structure_quality: int | None = None  # phred: that the variant has another structure
    support: tuple[Support, ...] = ()  # one for each of the variant's junctions
    score_vs_reference: float | None = None  # log-likelihood ratios of the locus's genotype
    score_vs_next: float | None = None
    runner_up: tuple[str, ...] = ()  # its haplotypes, in this call's letters if they share them
    paths: int | None = None  # haplotypes considered at the locus
    unused_breakpoints: int | None = None  # candidates at the locus that the genotype leaves out
    depth_ratio: float | None = None  # of the lost or gained blocks to the flanks
    mapping_quality: float | None = None  # mean, of the fragments at the locus
    probability: float | None = None  # from a learned filter
    # For each block, the sample's copies going by depth; None where the block is too short to tell.
    copy_numbers: tuple[float | None, ...] = ()
    depth_only: bool = False  # no read or pair shows a junction of it
    repeat: TandemRepeat | None = None
    size_interval: SizeRange | None = None  # of a size that is estimated
    panel_frequency: float | None = None  # of its allele, if a panel has that
    element: Element | None = None
    novelty: Novelty | None = None
    consequences: tuple[str, ...] = ()  # GENE:term, in the terms of the Sequence Ontology
    rival_consequences: tuple[str, ...] | None = None  # of the runner-up, if they would differ
    known: KnownVariant | None = None
    max_frequency: float | None = None  # in any population; 0 if no catalogue has the variant
    known_matches: tuple[str, ...] = ()  # the best record of each catalogue, with how it matches
    transcripts: tuple[str, ...] = ()  # what happens to each that changes
    hgvs: str = ""
    iscn: str = ""
    inheritance: tuple[str, ...] = ()
    second_hits: tuple[str, ...] = ()  # GENE:variant, for variants that hit the gene's other copy
    listed: tuple[tuple[str, tuple[str, ...]], ...] = ()  # the columns that users' lists add
    unfiltered: bool = False  # its VCF says that no filter was applied, which is not a PASS
    # In an average cell of a tumour whose purity is known: of the variant, and of each block.
    tumour_copies: float | None = None
    tumour_copy_numbers: tuple[float | None, ...] = ()
    # Only a tumour's run needs these, and no file has them: the variant's copies in an average
    # cell of the whole sample, and the standard errors of `copy_numbers`.
    dosage: float | None = field(default=None, compare=False, repr=False)
    copy_errors: tuple[float, ...] = field(default=(), compare=False, repr=False)

    @property
    def span(self) -> Region:
        """From the first breakpoint to the last."""
        return self.variant.span

    @property
    def sv_class(self) -> str:
        return class_of(self.variant)

    @property
    def size(self) -> int:
        return size_of(self.variant)

    @property
    def open_ended(self) -> bool:
        """Whether it is an insertion whose `size` is only a lower bound."""
        return self.sv_class == "INS" and self.variant.junctions[0].inserted.open_ended

    @property
    def structure(self) -> tuple[str, str] | None:
        """The reference's blocks and the haplotype's, such as ("ABCD", "ABCB'D")."""
        if not self.variant.resolved:
            return None
        blocks = blocks_of(self.variant)
        return blocks.reference, blocks.rearrangement

    @property
    def passed(self) -> bool:
        return not self.filters

    @property
    def ambiguous(self) -> bool:
        """Whether the reads fit the runner-up's structure about as well."""
        return self.structure_quality is not None and self.structure_quality < AMBIGUOUS_BELOW


Row = tuple[Call, ...]  # one variant, as each sample of a run has it


def best_carrier(calls: Iterable[Call]) -> Call:
    """The sample that speaks for a record: its most convincing carrier."""
    return max(calls, key=lambda c: (bool(c.genotype.copies), c.passed, c.quality or 0))


def may_carry(call: Call) -> bool:
    """False if its sample is known to lack the variant, or can have no genotype of it."""
    return call.genotype.copies != 0 and not call.genotype.reason


def written_as(call: Call, variant: Variant) -> Call:
    """The same genotype and evidence, for another way of writing its allele."""
    if not variant.resolved or len(call.copy_numbers) != blocks_of(variant).count:
        call = replace(call, copy_numbers=(), tumour_copy_numbers=(), copy_errors=())
    if len(call.support) != len(variant.junctions):
        call = replace(call, support=call.support[:1] * len(variant.junctions))
    return replace(call, variant=variant)


def without_genotype(locus: Call, reason: str, ploidy: int = 2) -> Call:
    return Call(locus.id, locus.variant, Genotype(None, ploidy, reason=reason))


@dataclass(frozen=True, slots=True)
class UnusableLocus:
    """A record that was to be genotyped but defines no variant. It keeps its place in outputs."""

    id: str
    contig: str
    position: int
    reason: str


@dataclass(frozen=True, slots=True)
class CallSet:
    """One sample's calls, with what a file of them needs in its header."""

    sample: str
    contigs: dict[str, int]  # lengths in the order of the alignments; empty if unknown
    calls: tuple[Call, ...]
    unusable: tuple[UnusableLocus, ...] = ()
