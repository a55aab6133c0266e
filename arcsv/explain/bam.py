"""The region's records, and a BAM of them that is tagged by the allele each fragment supports."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import repeat
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pysam

from arcsv.explain.explanation import Explanation
from arcsv.formats.atomic import atomic_path
from arcsv.genome.region import Region, match_contig, subtract_regions
from arcsv.reads.alignments import Alignments
from arcsv.reads.sample import Sample

ALLELE_TAG = "ZA"
REFERENCE, HYPOTHESIS = "reference", "hypothesis"
BAI_LIMIT = 1 << 29  # longer contigs need a CSI index
_KEPT_IN_TAGS = " !\"#$&'()*+/:;<=>?@[\\]^`{|}"  # a tag is printable ASCII, and commas part alleles


def index_name(name: str, sample: Sample) -> str:
    return name + (".csi" if max(sample.lengths.values()) >= BAI_LIMIT else ".bai")


def records_in(
    sample: Sample, regions: Sequence[Region]
) -> Iterator[tuple[int, pysam.AlignedSegment]]:
    """The sample's records that overlap sorted regions, once and in order, with their lanes."""
    for previous, region in zip([None, *regions], regions, strict=False):
        done = previous.end if previous and previous.contig == region.contig else 0
        streams = [
            zip(repeat(lane), _own_records(file, sample.name, region))
            for file, lane in zip(sample.files, sample.lanes, strict=True)
        ]
        for lane, record in heapq.merge(*streams, key=lambda item: item[1].reference_start):
            if record.reference_start >= done:
                yield lane, record


def write_tagged_bam(path: Path, explanation: Explanation) -> None:
    """High-depth regions are left out, as in `call`. Other unused records stay, untagged."""
    sample, windows = explanation.workspace.sample, explanation.windows
    regions = subtract_regions(
        (w.region for w in windows), (p for w in windows for p in w.high_depth)
    )
    groups = {g["ID"]: g for file in sample.files for g in file.read_groups}
    header = pysam.AlignmentHeader.from_dict(
        {
            "HD": {"VN": "1.6", "SO": "coordinate"},
            "SQ": [{"SN": contig, "LN": length} for contig, length in sample.lengths.items()],
            "RG": [g for g in groups.values() if str(g.get("SM", sample.name)) == sample.name],
        }
    )
    renumbered = any(list(file.lengths) != sample.contigs for file in sample.files)
    alleles, index = _alleles_by_name(explanation), path.with_name(index_name(path.name, sample))
    clashing = _clashing_names(sample, regions)
    with atomic_path(index) as partial_index, atomic_path(path) as partial:
        with pysam.AlignmentFile(str(partial), "wb", header=header) as file:
            for lane, record in records_in(sample, regions):
                if renumbered:
                    record = _under_header(record, header, sample)
                name = record.query_name or ""
                record.set_tag(ALLELE_TAG, alleles.get((lane, name)), "Z")
                if name in clashing:
                    record.query_name = f"{name}:lane{lane + 1}"
                file.write(record)
        kind = "-c" if index.suffix == ".csi" else "-b"
        pysam.index(kind, "-o", str(partial_index.absolute()), str(partial.absolute()))


def _clashing_names(sample: Sample, regions: Sequence[Region]) -> set[str]:
    """Those that several lanes use, whose reads a viewer would take for mates in one file."""
    lanes: dict[str, set[int]] = defaultdict(set)
    for lane, record in records_in(sample, regions) if any(sample.lanes) else ():
        lanes[record.query_name or ""].add(lane)
    return {name for name, used in lanes.items() if len(used) > 1}


def _under_header(
    record: pysam.AlignedSegment, header: pysam.AlignmentHeader, sample: Sample
) -> pysam.AlignedSegment:
    """For files that order or spell their contigs differently."""
    fields = record.to_dict()
    for key in "ref_name", "next_ref_name":
        fields[key] = match_contig(fields[key], sample.lengths) or fields[key]
    copy: pysam.AlignedSegment = pysam.AlignedSegment.from_dict(fields, header)
    return copy


def _own_records(file: Alignments, sample: str, region: Region) -> Iterator[pysam.AlignedSegment]:
    if (contig := match_contig(region.contig, file.lengths)) is None:
        return
    others = {str(g["ID"]) for g in file.read_groups if str(g.get("SM", sample)) != sample}
    for record in file.file.fetch(
        tid=file.file.get_tid(contig), start=region.start, stop=region.end
    ):
        if not others or (record.has_tag("RG") and record.get_tag("RG") not in others):
            yield record


def _alleles_by_name(explanation: Explanation) -> dict[tuple[int, str], str]:
    """A fragment that supports a call is not counted for a hypothesis, nor for the reference."""
    supported: dict[int, list[str]] = defaultdict(list)
    for name, fragments in explanation.alleles.items():
        for key in fragments.variant:
            supported[key].append(quote(name, safe=_KEPT_IN_TAGS))
    tried = [trial.solved.alleles(event) for trial in explanation.trials for event in trial.events]
    labels = {
        key: REFERENCE
        for fragments in (*explanation.alleles.values(), *tried)
        for key in fragments.reference
    }
    labels |= {key: HYPOTHESIS for fragments in tried for key in fragments.variant}
    labels |= {key: ",".join(names) for key, names in supported.items()}
    names = {}
    for window in explanation.windows:
        keys = window.reads.name_keys()
        for row in np.flatnonzero(np.isin(keys, np.array(list(labels), np.uint64))).tolist():
            names[window.reads.lane(row), window.reads.name(row)] = labels[int(keys[row])]
    return names
