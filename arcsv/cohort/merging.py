"""From the call sets of a cohort to its loci, and from those to a file."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

from arcsv.cohort.inputs import Inputs
from arcsv.cohort.loci import Locus, Member, gather_loci
from arcsv.formats.output_names import is_vcf_name
from arcsv.formats.table.files import write_table
from arcsv.formats.vcf.sites import Form
from arcsv.formats.vcf.writing import write_vcf
from arcsv.genome.call import Call, CallSet
from arcsv.genome.homology import normalize
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant
from arcsv.reads.reference import Reference
from arcsv.wording import counted

COHORT = "cohort"  # the sample of a file of loci
# Of the best sample's supporting fragments. A normal sample holds a few of its tumour's reads.
MIN_SUPPORT_SHARE = 0.2


@dataclass(frozen=True, slots=True)
class Cohort:
    samples: list[str]
    contigs: dict[str, int]
    loci: list[Locus]
    filtered: int  # calls left out for their filters
    absent: int  # and for the genotype 0/0 or ./.

    @property
    def calls(self) -> CallSet:
        return CallSet(COHORT, self.contigs, tuple(locus.call for locus in self.loci))

    def summary(self) -> str:
        calls = sum(len(locus.members) for locus in self.loci)
        loci, samples = (
            counted(len(self.loci), "locus", "loci"),
            counted(len(self.samples), "sample"),
        )
        text = f"{loci} from {counted(calls, 'call')} of {samples}"
        if self.filtered:
            text += f", leaving out {counted(self.filtered, 'filtered call')}"
        return text


def merge_calls(inputs: Inputs, *, keep_filtered: bool = False) -> Cohort:
    names: dict[str, str] = {}  # of the samples, by a label that holds their file too
    left_out = Counter[str]()

    def call_sets() -> Iterator[CallSet]:
        for path, samples in inputs.read():
            for sample, carried in zip(samples, _carried(path, samples), strict=True):
                label = f"{sample.sample} ({path})"
                names[label] = sample.sample
                kept = [call for call in carried if call.passed or keep_filtered]
                left_out["filtered"] += len(carried) - len(kept)
                left_out["absent"] += len(sample.calls) - len(carried)
                if inputs.reference is not None:
                    kept = [_normalized(call, inputs.reference) for call in kept]
                yield replace(sample, sample=label, calls=tuple(kept))

    loci = gather_loci(call_sets())
    uses = Counter(names.values())
    shown = {label: name if uses[name] == 1 else label for label, name in names.items()}
    rank = {contig: index for index, contig in enumerate(inputs.lengths)}
    loci.sort(key=lambda locus: _contig_order(locus.call.span.contig, rank))
    loci = [
        Locus(call, tuple(Member(shown[label], name) for label, name in members))
        for call, members in loci
    ]
    return Cohort(
        sorted(shown.values()), inputs.lengths, loci, left_out["filtered"], left_out["absent"]
    )


def write_loci(path: Path, cohort: Cohort, inputs: Inputs, form: Form) -> None:
    if is_vcf_name(path):
        write_vcf(path, [cohort.calls], inputs.genome(form), form, inputs.reference_name())
    else:
        write_table(path, cohort.calls, member_columns(cohort.loci))


def member_columns(loci: Sequence[Locus]) -> dict[str, list[str]]:
    return {
        "num_samples": [str(len(locus.samples)) for locus in loci],
        "samples": [_listed(locus.samples) for locus in loci],
        "members": [_listed([f"{m.sample}:{m.id}" for m in locus.members]) for locus in loci],
    }


def _carried(path: Path, samples: Sequence[CallSet]) -> list[list[Call]]:
    """For each sample of a file, the calls that it has.

    Lists of sites and somatic callers give no genotypes. Such a call goes to the samples whose
    reads support it, or to all if the file does not count reads.
    """
    carried: list[list[Call]] = [[] for _ in samples]
    ungenotyped = 0
    for calls in zip(*(sample.calls for sample in samples), strict=True):
        if any(c.genotype.copies is not None or c.genotype.reason for c in calls):
            has = [bool(call.genotype.copies) for call in calls]
        else:
            counts = [call.genotype.variant_fragments or 0 for call in calls]
            has = [count >= MIN_SUPPORT_SHARE * max(counts) for count in counts]
            ungenotyped += 1
        for kept, call in compress(zip(carried, calls, strict=True), has):
            kept.append(call)
    if ungenotyped and len(samples) > 1:
        logging.getLogger(__name__).warning(
            f"{path}: {counted(ungenotyped, 'call has', 'calls have')} no genotypes. Each counts "
            "for the samples whose reads support it, or for all if no reads are counted."
        )
    return carried


def _normalized(call: Call, reference: Reference) -> Call:
    """With the homology of its one junction measured, which other callers seldom report."""
    junction, *others = call.variant.junctions
    alone = not others and (call.variant.linear or not call.variant.resolved)
    if not alone or junction.homology or (measured := normalize(junction, reference)) == junction:
        return call
    if not call.variant.resolved:
        return replace(call, variant=Variant.unresolved((measured,)))
    contig = Region(measured.exit.contig, 0, reference.lengths[measured.exit.contig])
    return replace(call, variant=Variant.flanked((measured,), contig))


def _contig_order(contig: str, rank: Mapping[str, int]) -> tuple[int, str]:
    """As the headers have them. Tables have no header, and then chr2 still precedes chr10."""
    return rank.get(contig, len(rank)), re.sub(r"\d+", lambda number: number[0].zfill(20), contig)


def _listed(items: Sequence[str]) -> str:
    return ",".join(item.replace(",", "%2C") for item in items)
