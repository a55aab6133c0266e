"""Validation from end to end: verdicts, their columns, and what to draw of them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from arcsv.execution.runner import Progress
from arcsv.formats.table.cells import decimal
from arcsv.genome.call import Call
from arcsv.genome.names import AMPLIFICATION, name_of
from arcsv.genome.variant import Variant
from arcsv.reads.reference import Reference
from arcsv.validation.alignment import Alignment, align
from arcsv.validation.assembly import Assembly
from arcsv.validation.control import telling_control
from arcsv.validation.probe import Probe, passages_of
from arcsv.validation.truth import Truth, Witness
from arcsv.validation.verdict import Verdict, validate

STATUS_COLUMN = "validation"


class Exhibit(NamedTuple):
    """A probe, and the truth sequence that says most about it."""

    probe: Probe
    name: str
    alignment: Alignment | None


def claimed_variant(call: Call) -> Variant:
    """An amplification's walk shows one of many repeats, so only its junctions can be checked."""
    amplified = name_of(call) == AMPLIFICATION
    return Variant.unresolved(call.variant.junctions) if amplified else call.variant


def check_variants(
    variants: Sequence[Variant],
    reference: Reference,
    truth: Truth,
    progress: Progress | None = None,
) -> list[Verdict]:
    paralogs = Assembly([reference.path]) if truth.assembled else None
    return validate(variants, reference, truth, paralogs, progress)


def exhibits(
    variants: Sequence[Variant], verdicts: Sequence[Verdict], reference: Reference, truth: Truth
) -> Iterator[list[Exhibit]]:
    """For each variant, what a picture of its verdict should show."""
    probes = [[telling_control(p, reference).probe for p in passages_of(v)] for v in variants]
    witnesses = truth.witnesses(probe for call_probes in probes for probe in call_probes)
    for call_probes, verdict in zip(probes, verdicts, strict=True):
        yield [_exhibit(probe, next(witnesses), verdict) for probe in call_probes]


def _exhibit(probe: Probe, witnesses: Sequence[Witness], verdict: Verdict) -> Exhibit:
    named = [witness for witness in witnesses if witness.name in verdict.sequences]
    found = [(a, name) for name, bases in named or witnesses for a in align(probe, bases)]
    alignment, name = max(found, key=lambda f: f[0].chain.length.sum(), default=(None, ""))
    return Exhibit(probe, name, alignment)


def verdict_columns(verdicts: Sequence[Verdict]) -> dict[str, list[str]]:
    return {
        STATUS_COLUMN: [verdict.status for verdict in verdicts],
        "validation_score": [decimal(verdict.score, 3) or "" for verdict in verdicts],
        "validation_sequence": [",".join(verdict.sequences) for verdict in verdicts],
    }
