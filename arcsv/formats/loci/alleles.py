"""The variant that one allele of a VCF record describes, in the dialects of common callers."""

import math
import re
from urllib.parse import unquote

from arcsv.errors import ArcsvError
from arcsv.formats.cpx import cpx_junctions, parse_interval
from arcsv.formats.loci.simple import simple_type, simple_variant
from arcsv.formats.notation import parse_variant
from arcsv.formats.vcf.records import Record
from arcsv.genome.classes import class_of
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAKPOINT
from arcsv.genome.sequence import reverse_complement, shared_prefix
from arcsv.genome.variant import Variant

IMPRECISE_WITHIN = 100  # for IMPRECISE with no interval: about what a cluster of pairs achieves
# For a record that only depth supports, and that has no interval: a bin of GATK's gCNV, which is
# among the coarsest, but no more than this share of a short record.
DEPTH_WITHIN, DEPTH_SHARE = 2000, 0.1
MAX_HOMOLOGY = 100_000  # no two copies in a genome are identical for much longer

BASES = re.compile(r"[ACGTNRYKMSWBDHV]+")
_SINGLE_BREAKEND = re.compile(r"[A-Z]([A-Z]*)\.|\.([A-Z]*)[A-Z]")
_AMBIGUOUS_BASE = re.compile(r"[^ACGT]")
_SIDES = {"3": Side.LEFT, "+": Side.LEFT, "5": Side.RIGHT, "-": Side.RIGHT}
_STRANDS = re.compile(r"([35+-])(?:to)?([35+-])")


def stored_variant(record: Record) -> Variant | None:
    """What we wrote in JUNCTIONS, unless the record has since been moved or given more alleles."""
    if "JUNCTIONS" not in record.info or len(record.alts) > 1:
        return None
    variant = parse_variant(record.info["JUNCTIONS"], record.contig)
    symbolic = record.alts[0].startswith("<")
    places = [record.position, *(record.integers("END") if symbolic else ())]
    reach = BREAKPOINT + max((junction.homology for junction in variant.junctions), default=0)
    ends = [e.position for j in variant.junctions for e in j.ends if e.contig == record.contig]
    ends += [variant.span.start, variant.span.end] if variant.span.contig == record.contig else []
    unmoved = all(any(abs(place - end) <= reach for end in ends) for place in places)
    return variant if unmoved else None


def claims_only_depth(record: Record) -> bool:
    """Whether it says that a stretch has other copies, and nothing of a junction at its ends."""
    evidence = set(record.values("EVIDENCE"))  # GATK-SV: read depth, and the balance of SNPs
    return (
        record.values("SVCLAIM") == ["D"]
        or record.values("ALGORITHMS") == ["depth"]
        or record.values("SVTYPE") == ["CNV"]
        or ("RD" in evidence and evidence <= {"RD", "BAF"})
    )


def allele_variant(record: Record, allele: int) -> Variant:
    """For any allele but a breakend in brackets. `record` has only that allele's INFO."""
    variant = _without_homology(record, record.alts[allele])
    if len(variant.junctions) > 1 and class_of(variant) != "INV":
        return variant
    return variant.with_junctions([with_homology(j, record) for j in variant.junctions])


def _without_homology(record: Record, written: str) -> Variant:
    alt, stated = written.upper(), "".join(record.values("SVTYPE")[:1])
    if BASES.fullmatch(alt):
        end = _integer(record, "END") or 0
        # Some callers spell out a deletion or a duplicated stretch, but mean POS and END.
        by_ends = stated in ("DEL", "DUP") and end >= record.position + len(record.ref)
        return _symbolic(record, stated) if by_ends else _literal(record, alt)
    if flanks := _SINGLE_BREAKEND.fullmatch(alt):
        return _single_breakend(record, *flanks.groups())
    if alt == "<CPX>" or stated == "CPX":
        return _complex(record)
    if alt in ("<TRA>", "<BND>", "<CTX>"):
        return Variant.unresolved((_translocation(record),))
    if kind := simple_type(stated if alt == "." else alt):
        return _symbolic(record, kind)
    raise ArcsvError(f"ALT {written[:40]} does not define one haplotype")


def uncertainty(record: Record, key: str) -> int:
    """How far off POS (for CIPOS) or END (for CIEND) may be."""
    interval = record.integers(key) or record.integers(f"{key}95")
    if not interval and key == "CIEND":  # VCF 4.4: END is as unsure as POS and the length together
        if length := record.integers("CILEN"):
            return max(map(abs, length)) + (
                uncertainty(record, "CIPOS") if "CIPOS" in record.info else 0
            )
        return uncertainty(record, "CIPOS")
    if not interval:
        return IMPRECISE_WITHIN if "IMPRECISE" in record.info else 0
    return 0 if _homology(record, interval) else max(map(abs, interval))


def with_homology(junction: Junction, record: Record) -> Junction:
    """With the stretch along which the record says that it can slide and spell the same."""
    left, right = _homology(record, record.integers("CIPOS")) or (0, 0)
    if not junction.precise or (junction.inserted.length and junction.kind != "INS"):
        return junction
    forward = junction.exit.side is Side.LEFT
    return junction._replace(homology_interval=(left, right) if forward else (right, left))


def _homology(record: Record, interval: list[int]) -> tuple[int, int] | None:
    """Bases to the left and right, if HOMLEN explains the interval. With none, POS is leftmost."""
    length = _integer(record, "HOMLEN") or len(info_bases(record, "HOMSEQ"))
    low, high = (min(interval), max(interval)) if interval else (0, length)
    explained = low <= 0 <= high and high - low == length <= MAX_HOMOLOGY
    return (-low, high) if explained and "IMPRECISE" not in record.info else None


def plain_bases(text: str) -> str:
    return _AMBIGUOUS_BASE.sub("N", text.upper())


def _integer(record: Record, key: str) -> int | None:
    return next(iter(record.integers(key)), None)


def _single_breakend(record: Record, head: str | None, tail: str | None) -> Variant:
    """`GTC.` or `.TCG`: the reference is left for sequence of which only these bases are known."""
    position, within = record.position - (head is None), uncertainty(record, "CIPOS")
    inserted = Insertion(plain_bases(head or ""), 0, plain_bases(tail or ""), open_ended=True)
    return simple_variant(
        "INS", Region(record.contig, position, position), (within, within), inserted
    )


def _literal(record: Record, alt: str) -> Variant:
    if not BASES.fullmatch(record.ref):
        raise ArcsvError(f"REF {record.ref[:40]} is not made of bases")
    ref, alt = plain_bases(record.ref), plain_bases(alt)
    start = record.position - 1
    if ref[0] == alt[0] or "N" in (ref[0], alt[0]):  # the shared base, which some leave unknown
        ref, alt, start = ref[1:], alt[1:], start + 1
    behind = shared_prefix(ref[::-1], alt[::-1])
    ref, alt = ref[: len(ref) - behind], alt[: len(alt) - behind]
    ahead = shared_prefix(ref, alt)
    ref, alt, start = ref[ahead:], alt[ahead:], start + ahead
    span = Region(record.contig, start, start + len(ref))
    if alt == reverse_complement(ref):
        return simple_variant("INV", span, _uncertainties(record))
    return simple_variant("INS", span, _uncertainties(record), Insertion(alt))


def _symbolic(record: Record, kind: str) -> Variant:
    start, end, length = record.position, _integer(record, "END"), _integer(record, "SVLEN")
    if kind == "INS":
        # Callers put END at POS, a base on, a length on, or at the other side's split reads.
        # MELT gives the length -1 where it does not know it, and no insertion is that short.
        stated = abs(length or 0) if length not in (-1, 1) else 0
        inserted, end = _insertion(record, stated), start
    else:
        inserted = Insertion(info_bases(record, "SVINSSEQ"))
        if length and (end in (None, start) or len(record.alts) > 1):
            end = start + abs(length)
        if end is None:
            raise ArcsvError("it has neither END nor SVLEN")
    # dysgu gives the first base inside a variant and the first one after it.
    shift = kind != "INS" and record.info.get("SVMETHOD", "").startswith("DYSGU")
    span = Region(record.contig, start - shift, end - shift)
    first, last = _uncertainties(record)
    if kind in ("DEL", "DUP") and claims_only_depth(record):
        within = min(DEPTH_WITHIN, math.ceil(DEPTH_SHARE * span.length))
        stated_ends = "CIPOS" in record.info and first and last
        first, last = (first, last) if stated_ends else (max(first, within), max(last, within))
    return simple_variant(kind, span, (first, last), inserted)


def _insertion(record: Record, length: int) -> Insertion:
    head, tail = info_bases(record, "LEFT_SVINSSEQ"), info_bases(record, "RIGHT_SVINSSEQ")
    known = len(head) + len(tail)
    if whole := info_bases(record, "SVINSSEQ"):
        return Insertion(whole)
    if length > known:
        return Insertion(head, length - known, tail)
    least = max(record.integers("MIN_LENGTH"), default=0)
    return Insertion(head, max(least - known, 0), tail, open_ended=True)


def info_bases(record: Record, key: str) -> str:
    text = "".join(record.values(key)[:1]).upper()
    return plain_bases(text) if BASES.fullmatch(text) else ""


def _complex(record: Record) -> Variant:
    texts = record.values("CPX_INTERVALS") + record.values("SOURCE")
    intervals = [parse_interval(unquote(text)) for text in texts]
    start, end = record.position, max(record.integers("END"), default=0)
    # GATK-SV ends a plain landing site one base after POS.
    place = Region(record.contig, start, end if end > start + 1 else start)
    junctions = cpx_junctions(record.info.get("CPX_TYPE", ""), place, intervals)
    width = max(_uncertainties(record))
    return Variant.flanked(
        tuple(
            Junction(
                j.exit._replace(uncertainty=width), j.entry._replace(uncertainty=width), j.inserted
            )
            for j in junctions
        )
    )


def _translocation(record: Record) -> Junction:
    """A symbolic junction, whose other end and strands stand in INFO."""
    positions = [p for key in ("CHR2_POS", "POS2", "END2", "END") for p in record.integers(key)]
    strands = _STRANDS.match(record.info.get("CT") or record.info.get("STRANDS", ""))
    if not positions or strands is None:
        raise ArcsvError("a translocation needs its other end in CHR2 and POS2, and CT or STRANDS")
    here, there = _uncertainties(record)
    mate = record.contig_named(record.info.get("CHR2", record.contig))
    return Junction(
        breakend_at(record.contig, record.position, _SIDES[strands[1]], here),
        breakend_at(mate, positions[0], _SIDES[strands[2]], there),
    )


def breakend_at(contig: str, kept_base: int, side: Side, within: int) -> Breakend:
    """The breakend next to a base that is counted from 1."""
    return Breakend(contig, kept_base - (side is Side.RIGHT), side, within)


def _uncertainties(record: Record) -> tuple[int, int]:
    return uncertainty(record, "CIPOS"), uncertainty(record, "CIEND")
