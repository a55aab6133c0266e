"""Names the insertions that are an Alu, an L1, an SVA or a piece of the mitochondrion."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from arcsv.elements.families import MIN_MATCH, NUMT, Families, is_mitochondrion
from arcsv.elements.retrotransposition import mobile_element
from arcsv.genome.call import Call, Element
from arcsv.genome.homology import normalize
from arcsv.genome.junction import Insertion, Junction
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.genome.sequence import Genome

MIN_TARGET_SITE = 4  # many junctions have shorter homology by chance
MAX_TARGET_SITE = EVENT_SEPARATION  # longer homology shows recombination or a tandem duplication
MIN_NUMT_SHARE = 0.8  # of the known bases; the rest may be untemplated, or lie beside an indel


def with_elements(calls: Sequence[Call], genome: Genome, lengths: Mapping[str, int]) -> list[Call]:
    """The same calls, with `element` set for each insertion that is one.

    `lengths` are the reference's contigs, among which the mitochondrion is looked for.
    """
    named = list(calls)
    if insertions := [n for n, call in enumerate(calls) if _inserts(call)]:
        families = Families(genome, lengths)
        for n in insertions:
            element = element_of(calls[n].variant.junctions[0], families, genome)
            if element != calls[n].element:
                named[n] = replace(calls[n], element=element)
    return named


def _inserts(call: Call) -> bool:
    """An element may delete more of its site than it inserts."""
    replaces = call.sv_class == "DEL" and call.variant.junctions[0].inserted.length >= MIN_MATCH
    return replaces or call.sv_class == "INS"


def element_of(junction: Junction, families: Families, genome: Genome) -> Element | None:
    """What one insertion is a copy of, if anything."""
    inserted = junction.inserted
    # Most insertions match nothing, and cost only this one search.
    if not (inserted.source or families.matches(inserted.head + inserted.tail)):
        return None
    junction = normalize(junction, genome)
    if junction.homology > MAX_TARGET_SITE or is_mitochondrion(junction.exit.contig):
        return None
    # Left-aligned, the inserted bases start with their copy of the target site.
    site = junction.inserted.head[: junction.homology]
    inserted = junction.inserted._replace(head=junction.inserted.head[len(site) :])
    element = _numt(inserted, families) or mobile_element(inserted, families)
    if element and len(site) >= MIN_TARGET_SITE:
        return element._replace(target_site_duplication=site)
    return element


def _numt(inserted: Insertion, families: Families) -> Element | None:
    if (source := inserted.source) and is_mitochondrion(source.contig):
        return Element(NUMT, source.start, source.end, inserted.source_inverted)
    known = inserted.head + inserted.tail
    matches = [match for match in families.matches(known) if match.family == NUMT]
    if not matches or sum(match.length for match in matches) < MIN_NUMT_SHARE * len(known):
        return None
    inverted = max(matches, key=lambda match: match.length).inverted
    along = [match for match in matches if match.inverted == inverted][:: -1 if inverted else 1]
    start, end = along[0].family_start, along[-1].family_end
    if end <= start:  # the piece runs across the origin of the circle
        end += len(families.sequences[NUMT])
    return Element(NUMT, start, end, inverted)
