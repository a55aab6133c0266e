"""The strict score: the two haplotypes that a VCF spells, against the donor's own."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import edlib
from suite.phased import Edit, read_edits

from arcsv.genome.sequence import reverse_complement
from scoring.tally import MIN_SIZE, NEAR
from scoring.vcf import Record, read_records

FORGIVEN = 20  # bases; a caller need not report a shorter change
TOLERATED = 0.1  # of the bases that an allele changes, which may still be wrong
UNSCORED = 50_000  # bases, of which no edit distance can be afforded
LONGEST_CALL = 100_000
PHASED = 8  # heterozygous calls of one site, whose phases are all tried
RANGE_SLACK = 10  # bases that small indels may add


class Spelled(NamedTuple):
    edit: Edit
    size: int
    copies: int
    quality: float  # the least of the three
    sizes: tuple[float, float] | None


def score_haplotypes(phased: Path, calls: Path, contig: str, bases: str) -> Counter:
    """Counts of alleles, of ranges, and of calls by their tens of quality and by being right."""
    truth, counts = read_edits(phased, contig, bases), Counter()
    records = [r for r in read_records(calls) if r.passed and r.genotype.copies != 0]
    spellings = [(r, _spelled(r, bases)) for r in records if r.chrom == contig]
    events = (
        r.info.get("EVENT") or min(r.id, r.info.get("MATEID", r.id)) for r, s in spellings if not s
    )
    counts["called"] = len(set(events))

    huge = [e for edits in truth for e in edits if max(e.end - e.start, len(e.bases)) > UNSCORED]

    def scored(edit: Edit) -> bool:
        return not any(edit.start - NEAR <= e.end and e.start <= edit.end + NEAR for e in huge)

    called = sorted(s for _, s in spellings if s and scored(s.edit))
    truth = [list(filter(scored, edits)) for edits in truth]
    changes = [e for edits in truth for e in edits if abs(e.gain) >= FORGIVEN]
    for start, end in _sites([*changes, *(s.edit for s in called if s.size >= FORGIVEN)]):
        true = [[e for e in edits if start <= e.start and e.end <= end] for edits in truth]
        here = [s for s in called if start <= s.edit.start and s.edit.end <= end]
        counts.update(_site_counts(bases, start, end, true, here))
    return counts


def _spelled(record: Record, bases: str) -> Spelled | None:
    """Unknown bases are N. None for a breakend."""
    info, start, kind = record.info, record.position, record.alt.strip("<>").split(":")[0]
    end = int(info.get("END", start))
    if record.alt.isalpha():
        edit = Edit(start - 1, start - 1 + len(record.ref), record.alt.upper())
    elif kind == "INS":
        head = info.get("LEFT_SVINSSEQ") or info.get("SVINSSEQ", "")
        tail, length = info.get("RIGHT_SVINSSEQ", ""), info.get("SVLEN") or info.get("MIN_LENGTH")
        length = abs(int(length)) if length and length != "." else 0
        edit = Edit(start, start, head.ljust(length - len(tail), "N") + tail)
    elif kind in ("DEL", "DUP", "INV") and end - start <= LONGEST_CALL:
        old = bases[start:end]
        new = {"DUP": 2 * old, "INV": reverse_complement(old)}.get(kind, info.get("SVINSSEQ", ""))
        edit = Edit(start, end, new)
    else:
        return None
    size, sizes = end - start if kind == "INV" else abs(edit.gain), None
    if "CILEN" in info or "MIN_LENGTH" in info:
        low, high = info.get("CILEN", "0,.").split(",")
        sizes = 0 if low == "." else size + int(low), math.inf if high == "." else size + int(high)
    copies, *qualities = record.genotype
    return Spelled(edit, size, min(copies or 1, 2), min(record.quality or 0, *qualities), sizes)


def _sites(edits: Sequence[Edit]) -> list[tuple[int, int]]:
    sites: list[tuple[int, int]] = []
    for start, end, _ in sorted(edits):
        if sites and start - sites[-1][1] <= NEAR:
            sites[-1] = sites[-1][0], max(sites[-1][1], end)
        else:
            sites.append((start, end))
    return sites


def _phasings(calls: Sequence[Spelled]) -> Iterator[list[list[Spelled]]]:
    loose = sorted((c for c in calls if c.copies == 1), key=lambda c: -c.size)[:PHASED]
    for sides in product((0, 1), repeat=len(loose)):
        side_of = dict(zip(map(id, loose), sides, strict=True))
        yield [[c for c in calls if c.copies == 2 or side_of.get(id(c), 0) == n] for n in (0, 1)]


def _site_counts(
    bases: str, start: int, end: int, true: Sequence[Sequence[Edit]], calls: Sequence[Spelled]
) -> Counter:
    def sequence(edits: Sequence[Edit]) -> str:
        text, at = "", start
        for edit in edits:
            text, at = text + bases[at : edit.start] + edit.bases, max(at, edit.end)
        return text + bases[at:end]

    def errors(edits: Sequence[Edit], side: int) -> int:
        one, other = sequence(edits), sequence(true[side])
        return edlib.align(one, other)["editDistance"] if one and other else len(one + other)

    best = min(
        _phasings(calls), key=lambda two: sum(errors([c.edit for c in two[n]], n) for n in (0, 1))
    )
    counts, wrong = Counter(), set()
    for side, chosen in enumerate(best):
        forgiven = errors([e for e in true[side] if abs(e.gain) >= FORGIVEN], side)
        changed = max(errors([], side) - forgiven, 0)
        right = errors([c.edit for c in chosen], side) - forgiven <= TOLERATED * changed
        wanted = len(_sites([e for e in true[side] if abs(e.gain) >= MIN_SIZE]))
        wanted *= changed >= FORGIVEN
        made = len(_sites([c.edit for c in chosen if c.size >= MIN_SIZE]))
        counts.update(true=wanted, found=wanted * right, called=made, right=made * right)
        wrong |= set() if right else set(map(id, chosen))
        if len(chosen) == 1 and chosen[0].size >= MIN_SIZE and chosen[0].sizes:
            least, most = chosen[0].sizes
            size = sum(e.gain for e in true[side]) * (1 if chosen[0].edit.gain > 0 else -1)
            holds = least - RANGE_SLACK <= size <= most + RANGE_SLACK
            counts.update(ranges=1, holding=int(holds), narrow=int(most <= 2 * least))
    large = (call for call in calls if call.size >= MIN_SIZE)
    counts.update((min(int(call.quality) // 10, 3), id(call) not in wrong) for call in large)
    return counts
