"""The segments of `arcsv depth`, against the planted copy numbers."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from suite.folder import Event, Sample

SIZES = {"5 to 10 kb": range(5000, 10_000), "10 kb or more": range(10_000, 2**31)}
MIN_OVERLAP = 0.5
_SIGNS = {"loss": -1, "gain": 1, "DEL": -1, "DUP": 1}


class DepthScore(NamedTuple):
    found: dict[tuple[str, str], list[bool]]  # for each deletion or duplication, by size and class
    segments: int
    false: int  # most of the segment lacks a planted change of its sign, of whatever class


def score_segments(sample: Sample, bed: Path) -> DepthScore:
    rows = map(str.split, bed.read_text().splitlines())
    segments = [(chrom, int(start), int(end), _SIGNS[kind]) for chrom, start, end, kind, _ in rows]
    truth = [event for event in sample.events() if event["copies"] and event["class"] != "TRA"]
    change = {chrom: np.zeros(length, np.int8) for chrom, length in sample.lengths().items()}
    for event in truth:
        change[event["chrom"]][event["start"] : event["end"]] -= event["copies"]
        for start, end, _ in (part for part in event["segments"] if not isinstance(part, str)):
            change[event["chrom"]][start:end] += event["copies"]

    def is_found(event: Event) -> bool:
        return any(
            min(end, event["end"]) - max(start, event["start"])
            >= MIN_OVERLAP * max(end - start, event["end"] - event["start"])
            for chrom, start, end, sign in segments
            if (chrom, sign) == (event["chrom"], _SIGNS[event["class"]])
        )

    found = {
        (name, kind): [
            is_found(e) for e in truth if e["class"] == kind and e["end"] - e["start"] in sizes
        ]
        for name, sizes in SIZES.items()
        for kind in ("DEL", "DUP")
    }
    false = sum(np.mean(sign * change[c][a:b] > 0) < MIN_OVERLAP for c, a, b, sign in segments)
    return DepthScore(found, len(segments), int(false))
