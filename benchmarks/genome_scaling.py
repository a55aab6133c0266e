"""How the time and memory of arcsv's main process grow with the genome, up to a human one.

A small sample is called once, and what the workers return is recorded. The main process is then
given those candidates, depth bins and calls for many copies of the sample's contigs. It merges,
partitions, segments and writes as in a real run, but no read is touched.
"""

import argparse
import io
import pickle
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from programs import log_of, note, run
from suite.folder import Sample
from tables import print_table

from arcsv.execution.executors import SerialExecutor
from arcsv.execution.job import Inputs, Workspace
from arcsv.execution.runner import Resources, Runner
from arcsv.execution.tuning import tune_process
from arcsv.formats.table.files import TABLE_NAME, write_samples
from arcsv.formats.vcf.writing import VCF_NAME, write_vcf
from arcsv.genome.call import CallSet
from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.pipeline.discovery import discover
from arcsv.pipeline.request import Request, prepare
from arcsv.signals.assembly.bridging import OpenSite

RECORDING, COUNTS = "recording.pickle", "counts.txt"
MARK = ".copy"  # between a contig's name and the number of its copy

Recording = dict[tuple[str, str, int], bytes]  # by the stage, and the place of its item


def place_of(item: Any) -> tuple[str, int]:
    """Of a tile, an open site, a single breakend or a locus."""
    if isinstance(item, OpenSite):
        item = item.site
    if isinstance(item, Junction):
        return item.exit.contig, item.exit.position
    return (item.contig, item.start) if isinstance(item, Region) else item.anchor


@dataclass
class Recorder(Runner):
    recording: Recording = field(default_factory=dict)

    def run(self, name: str, stage: Any, items: Sequence[Any], per_tile: int = 1) -> Iterator[Any]:
        contigs = self.workspace.sample.lengths

        class Pickler(pickle.Pickler):
            def persistent_id(self, value: object) -> str | None:
                return value if type(value) is str and value in contigs else None

        for item, result in zip(items, super().run(name, stage, items, per_tile), strict=True):
            Pickler(packed := io.BytesIO()).dump(result)
            self.recording[name, *place_of(item)] = packed.getvalue()
            yield result


@dataclass
class Replayer(Runner):
    recording: Recording = field(default_factory=dict)

    def run(self, name: str, stage: Any, items: Sequence[Any], per_tile: int = 1) -> Iterator[Any]:
        """A locus that only the copies have, as thresholds move a little, gives no calls."""
        for item in items:
            contig, position = place_of(item)
            original, _, copy = contig.rpartition(MARK)
            packed = self.recording.get((name, original, position))
            nothing = (0, 0) if isinstance(item, Junction) else []
            yield nothing if packed is None else _OnCopy(packed, copy).load()


class _OnCopy(pickle.Unpickler):
    def __init__(self, packed: bytes, copy: str) -> None:
        super().__init__(io.BytesIO(packed))
        self._copy = copy

    def persistent_load(self, contig: str) -> str:
        return sys.intern(f"{contig}{MARK}{self._copy}")


def copied(sample: Any, copies: int) -> Any:
    """Stands in for a sample with that many copies of each contig, but has no reads."""
    suffixes, occupied = [f"{MARK}{number}" for number in range(copies)], sample.occupied()
    lengths = {name + suffix: n for suffix in suffixes for name, n in sample.lengths.items()}

    def fetch(contig: str, start: int, end: int) -> str:
        return sample.reference.fetch(contig.rpartition(MARK)[0], start, end)

    return SimpleNamespace(
        name=sample.name,
        lengths=lengths,
        contig_ids={name: number for number, name in enumerate(lengths)},
        reference=SimpleNamespace(lengths=lengths, fetch=fetch, path=sample.reference.path),
        occupied=lambda: [r._replace(contig=r.contig + s) for s in suffixes for r in occupied],
    )


def record(inputs: Inputs, folder: Path) -> None:
    workspace = prepare(Request(inputs)).workspace()
    discover(workspace, recorder := Recorder(workspace, SerialExecutor(), Resources()))
    (folder / RECORDING).write_bytes(pickle.dumps((workspace.job, recorder.recording)))


def replay(inputs: Inputs, folder: Path, copies: int) -> None:
    tune_process()  # as the command does
    job, recording = pickle.loads((folder / RECORDING).read_bytes())
    workspace = Workspace(job, sample := copied(inputs.open(), copies))
    found = discover(workspace, Replayer(workspace, SerialExecutor(), Resources(), recording))
    calls = [CallSet(sample.name, sample.lengths, tuple(found.calls))]
    write_samples(folder / TABLE_NAME, calls)
    write_vcf(folder / VCF_NAME, calls, sample.reference, "breakends", inputs.reference)
    (folder / COUNTS).write_text(f"{found.counts['candidates']} {len(found.calls)}")


def rows(sample: Sample, folder: Path, sizes: Sequence[float]) -> Iterator[list[object]]:
    """Each step is a process of its own, so that its peak memory is its own."""
    script = [sys.executable, __file__, sample.folder, "--results", folder, "--copies"]
    note(f"recording a run on {sample.name}")
    run([*script, 0], log_of(folder / "recording"))
    length = sum(sample.lengths().values())
    for copies in (max(round(size * 1e9 / length), 1) for size in sizes):
        note(f"replaying it for {copies} copies")
        usage, size = run([*script, copies], log_of(folder / "replay")), copies * length / 1e9
        counts = map(int, (folder / COUNTS).read_text().split())
        costs = f"{usage.cpu:.1f}", f"{usage.cpu / size:.1f}", round(usage.megabytes)
        yield [f"{size:.2f}", *counts, *costs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", type=Path, help="a folder such as suite/chr20")
    parser.add_argument("--gigabases", nargs="+", type=float, default=[0.4, 0.75, 1.5, 3])
    parser.add_argument("--results", type=Path, help="[default: results/scaling beside it]")
    parser.add_argument("--copies", type=int, help=argparse.SUPPRESS)  # one step; 0 records
    options = parser.parse_args()
    if not (sample := Sample(options.sample)).complete:
        parser.error(f"there is no {sample.bam} with an index. Make it with accuracy.py")
    folder = options.results or sample.folder.parent / "results" / "scaling"
    inputs = Inputs((sample.bam,), sample.reference)
    if options.copies is None:
        headings = ["Gb", "Candidates", "Calls", "CPU seconds", "For each Gb", "Peak MB"]
        title = f"The main process, on copies of `{sample.name}`"
        print_table(title, headings, rows(sample, folder, options.gigabases))
    elif options.copies:
        replay(inputs, folder, options.copies)
    else:
        record(inputs, folder)


if __name__ == "__main__":
    main()
