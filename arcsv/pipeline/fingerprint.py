"""Digests of all that decides a run's results, to tell whether two runs are the same."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from arcsv.genome.call import CallSet
from arcsv.pipeline.request import Prepared
from arcsv.version import __version__

# Reading a genome's reads once more would cost as much as calling them, so large files are sampled.
PIECES, PIECE = 64, 1 << 16
DIGEST_DIGITS = 16  # no two runs will meet by chance


@dataclass(frozen=True)
class Fingerprint:
    """Keyed by the words that tell a user what has changed."""

    contents: dict[str, str]
    times: dict[str, str]  # these catch edits between the pieces, but no output may hold them


def fingerprint_of(
    samples: Sequence[Prepared], loci: CallSet | None = None, kinship: Sequence[object] = ()
) -> Fingerprint:
    """`kinship` is whatever has been said of how the samples belong together."""
    inputs = [prepared.request.inputs for prepared in samples]
    alignments = dict.fromkeys(path for sample in inputs for path in sample.alignments)
    reference = inputs[0].reference
    contents = {
        "version": __version__,
        "alignments": [file_digest(path) for path in alignments],
        "reference": file_digest(reference),
        "samples": [*(prepared.name for prepared in samples), *kinship],
        "settings": [(p.request.settings, p.ploidy, p.forest) for p in samples],
        "regions": [(prepared.regions, prepared.excluded) for prepared in samples],
        "loci": loci and (loci.calls, loci.unusable),
    }
    if panel := inputs[0].panel:
        contents["panel"] = file_digest(panel)
    sampled = [s for s in map(Path.stat, [*alignments, reference]) if s.st_size > PIECES * PIECE]
    return Fingerprint(
        {name: _digest(repr(value).encode()) for name, value in contents.items()},
        {"modification times": _digest(repr([int(s.st_mtime) for s in sampled]).encode())},
    )


def file_digest(path: Path) -> str:
    """Of the size, and of pieces from the first byte to the last. They cover a small file."""
    size = path.stat().st_size
    starts = {max(size - PIECE, 0) * number // (PIECES - 1) for number in range(PIECES)}
    pieces = [str(size).encode()]
    with path.open("rb") as file:
        for start in sorted(starts):
            file.seek(start)
            pieces.append(file.read(PIECE))
    return _digest(b"".join(pieces))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:DIGEST_DIGITS]
