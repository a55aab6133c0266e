"""The terms of the Sequence Ontology that we use, and how the columns spell what they say."""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple
from urllib.parse import unquote

from arcsv.genome.call import Call

FUSED = "::"  # between the 5' and the 3' partner, as HGNC writes a fusion


class Term(StrEnum):
    """What has happened to a transcript's exons, with the gravest first."""

    ABLATION = "transcript_ablation"
    FUSION = "gene_fusion"
    EXON_LOSS = "exon_loss_variant"
    TRUNCATION = "feature_truncation"
    ELONGATION = "feature_elongation"
    AMPLIFICATION = "transcript_amplification"
    INTRON = "intron_variant"

    @property
    def rank(self) -> int:
        return _RANKS[self]


_RANKS = {term: rank for rank, term in enumerate(Term)}


class Product(StrEnum):
    """What that does to the mRNA and its protein, with the gravest first."""

    ACCEPTOR = "splice_acceptor_variant"
    DONOR = "splice_donor_variant"
    STOP_GAINED = "stop_gained"
    FRAMESHIFT = "frameshift_variant"
    STOP_LOST = "stop_lost"
    START_LOST = "start_lost"
    INFRAME_DELETION = "inframe_deletion"
    INFRAME_INSERTION = "inframe_insertion"
    INFRAME = "inframe_variant"
    CODING = "coding_sequence_variant"  # the frame cannot be told
    FIVE_PRIME = "5_prime_UTR_variant"
    THREE_PRIME = "3_prime_UTR_variant"
    NON_CODING = "non_coding_transcript_exon_variant"


class Change(NamedTuple):
    """One item of the column `transcripts`. For a fusion, each field has both partners."""

    gene: str
    transcript: str
    tag: str  # such as MANE_Select
    terms: tuple[str, ...]
    exons: str  # such as lost:3-4/9

    def __str__(self) -> str:
        return joined_fields(*self[:3], "&".join(self.terms), self.exons)

    @classmethod
    def read(cls, text: str) -> "Change":
        gene, transcript, tag, terms, exons, *_ = *text.split("|"), "", "", "", ""
        return cls(unquote(gene), unquote(transcript), tag, tuple(terms.split("&")), exons)


def joined_fields(*fields: str) -> str:
    """One item of a column whose items have several fields."""
    return "|".join(field.replace("%", "%25").replace("|", "%7C") for field in fields)


def split_consequence(text: str) -> tuple[str, str]:
    """The gene and the term. A gene's name may hold a colon."""
    gene, _, term = text.rpartition(":")
    return gene, term


def leading_changes(call: Call) -> Iterator[Change]:
    """Those of the transcripts that have decided each gene's consequence."""
    named, seen = {split_consequence(text)[0] for text in call.consequences}, set()
    for change in map(Change.read, call.transcripts):
        decides = change.gene not in seen or change.tag.startswith("MANE")
        if Term.FUSION in change.terms or (change.gene in named and decides):
            seen.add(change.gene)
            yield change


def effects_of(call: Call) -> list[tuple[str, str]]:
    """Each gene with each term that holds of it, those of the reading frame included."""
    effects = list(map(split_consequence, call.consequences))
    for change in leading_changes(call):
        effects += [(gene, term) for gene in change.gene.split(FUSED) for term in change.terms]
    return list(dict.fromkeys(effects))


def damaged_genes(call: Call) -> list[str]:
    """Those of which the haplotype has no whole copy left."""
    spared = (Term.INTRON, Term.AMPLIFICATION, Term.FUSION)
    effects = map(split_consequence, call.consequences)
    return list(dict.fromkeys(gene for gene, term in effects if term not in spared))
