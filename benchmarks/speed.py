"""The time and memory that arcsv takes, against samtools and other callers, as Markdown tables.

Needs the samples of accuracy.py, and builds the larger inputs from `hg002` where they are missing.
Run it on an idle machine.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from peers import PEERS, delly_command, installed, run_peer, version
from programs import (
    ARCSV,
    Command,
    ProgramError,
    Usage,
    arcsv,
    arcsv_command,
    log_of,
    note,
    require,
    run,
)
from suite.folder import Sample
from tables import print_table
from turns import Entry, in_turns

SMALL, DENSE, GENOTYPED = "hg002", "modern", "cohort"
HEADLINE = ("chr20", "large", "tiled")
HUMAN_GENOME = 3.1e9
START_UP_RUNS = 5  # the best counts, as the first may have to compile
_LAP = re.compile(r"(?m)^arcsv: (.+): (\S+) s wall, (\S+) s CPU, (\S+) s CPU in")


class Extra(NamedTuple):
    """Reads of the user's own, which stand in for a sample."""

    name: str
    bam: Path
    reference: Path


def _floor_command(sample: Sample, reads: Path) -> Command:
    return ["samtools", "view", "-c", "-T", sample.reference, reads]


class Bench:
    """Makes each measurement `tries` times, however many tables need it, and gives the best."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.results: Path = options.results or options.suite / "results" / "speed"
        self.tries: int = options.repeats
        self._measured: dict[Path, list[Usage]] = {}

    def sample(self, name: str, *flags: str) -> Sample:
        script = Path(__file__).with_name("tile.py")
        if status := subprocess.call([sys.executable, script, self.options.suite, name, *flags]):
            raise SystemExit(status)
        return Sample(self.options.suite / name)

    def count(self, sample: Sample, reads: Path) -> Usage:
        command = _floor_command(sample, reads)
        return self.measure(self.folder(reads, "samtools"), lambda at: run(command, log_of(at)))

    def call(self, sample: Sample, reads: Path, jobs: int = 1) -> Usage:
        self.count(sample, reads)  # so that the file is in the page cache
        return self.measure(
            self.folder(reads, f"call-j{jobs}"),
            lambda at: arcsv(
                "call", reads, sample.reference, at, "-j", jobs, "-v", 2, watch=jobs > 1
            ),
        )

    def laps(self, sample: Sample, jobs: int) -> dict[str, tuple[float, ...]]:
        """For each stage: its wall time, and the CPU time of the main process and the workers."""
        self.call(sample, sample.bam, jobs)
        laps: dict[str, tuple[float, ...]] = {}
        log = log_of(self.folder(sample.bam, f"call-j{jobs}"))
        for stage, *seconds in _LAP.findall(log.read_text()):
            earlier = laps.get(stage, (0, 0, 0))
            laps[stage] = tuple(a + float(b) for a, b in zip(earlier, seconds, strict=True))
        if not laps:
            raise SystemExit(f"{log} holds no times of stages.")
        return laps

    def folder(self, reads: Path, run_name: str) -> Path:
        name = reads.parent.name if reads.stem == "reads" else reads.stem
        return self.results / name / f"{run_name}{reads.suffix.replace('.', '-')}"

    def measure(self, folder: Path, start: Callable[[Path], Usage]) -> Usage:
        usages = self._measured.setdefault(folder, [])
        while len(usages) < self.tries:
            note(f"timing {folder.name} on {folder.parent.name}")
            usages.append(start(folder))
        return Usage(*map(min, zip(*usages, strict=True)))


def _costs(usage: Usage, floor: Usage) -> list[str]:
    return [f"{usage.cpu:.1f}", f"{usage.cpu / floor.cpu:.1f}x", f"{usage.megabytes:,.0f}"]


_COSTS = ["CPU seconds", "Against `samtools view -c`", "Peak MB"]


def _peer(bench: Bench, sample: Sample, peer: str) -> Usage | None:
    try:
        return bench.measure(bench.folder(sample.bam, peer), partial(run_peer, peer, sample))
    except ProgramError as error:
        note(str(error))
        return None


def _side_by_side(bench: Bench, sample: Sample, has_delly: bool) -> list[Usage]:
    """The mean usage of samtools, of one worker, of two, and of Delly if it can be run."""
    bam, folder = sample.bam, bench.folder(sample.bam, "in-turns")
    alone = [(_floor_command(sample, bam), bench.count(sample, bam))]
    for jobs in 1, 2:
        command = arcsv_command("call", bam, sample.reference, folder / f"call-j{jobs}")
        alone.append(([*command, "-j", jobs], bench.call(sample, bam, jobs)))
    if delly := has_delly and _peer(bench, sample, "delly"):
        alone.append((delly_command(sample, folder / "delly.bcf"), delly))
    return _in_turns(bench, folder, alone)


def _in_turns(bench: Bench, folder: Path, alone: list[tuple[Command, Usage]]) -> list[Usage]:
    """Each has run once by itself, which gave its peak memory and the length of its turns."""
    folder.mkdir(exist_ok=True)
    note(f"timing them in turns on {folder.parent.name}")
    entries = [Entry(c, folder / f"{n}.log", usage.wall) for n, (c, usage) in enumerate(alone)]
    tries = zip(*(in_turns(entries) for _ in range(bench.options.repeats)), strict=True)
    return [
        usage._replace(
            cpu=statistics.mean(each.cpu for each in runs),
            wall=statistics.mean(each.wall for each in runs),
        )
        for (_, usage), runs in zip(alone, tries, strict=True)
    ]


def headline(bench: Bench) -> None:
    extra = [Extra(bam.stem, bam, reference) for bam, reference in bench.options.extra]
    has_delly, costs, workers = installed("delly"), [], []
    bench.tries = 1
    for sample in [*map(bench.sample, bench.options.headline), *extra]:
        floor, one, two, *peer = _side_by_side(bench, sample, has_delly)
        rival = [f"{peer[0].cpu:.1f}", f"{one.cpu / peer[0].cpu:.2f}x"] if peer else [None, None]
        costs.append([sample.name, f"{floor.cpu:.2f}", *_costs(one, floor), *rival])
        main, *others = [f"{peak:,.0f}" for peak in two.each] or [None]
        times = f"{one.wall:.1f}", f"{two.wall:.1f}", f"{one.wall / two.wall:.2f}x"
        workers.append([sample.name, *times, main, "; ".join(others) or None])
    bench.tries = bench.options.repeats
    headings = ["Sample", "samtools, CPU seconds", "arcsv, CPU seconds", *_COSTS[1:]]
    print_table("One core", [*headings, "Delly, CPU seconds", "arcsv against Delly"], costs)
    headings = ["Sample", "`-j 1`, seconds", "`-j 2`, seconds", "Speed-up"]
    peaks = ["Peak MB of the main process", "Of each other process"]
    print_table("Two workers", [*headings, *peaks], workers)


def _race(bench: Bench, sample: Sample, peers: list[str]) -> None:
    floor, own = bench.count(sample, sample.bam), bench.call(sample, sample.bam)
    usages = {"`samtools view -c`": floor, "`arcsv call`": own}
    for peer in filter(installed, peers):
        if usage := _peer(bench, sample, peer):
            usages[f"{PEERS[peer]} {version(peer)}"] = usage
    print_table(
        f"One core, on `{sample.name}`",
        ["Program", *_COSTS, "CPU against arcsv"],
        ([name, *_costs(u, floor), f"{u.cpu / own.cpu:.2f}x"] for name, u in usages.items()),
    )


def peers(bench: Bench) -> None:
    _race(bench, bench.sample(bench.options.sample), list(PEERS))


def dense(bench: Bench) -> None:
    _race(bench, bench.sample(DENSE), ["delly"])


def stages(bench: Bench) -> None:
    sample = bench.sample(bench.options.sample)
    total, floor = bench.call(sample, sample.bam).cpu, bench.count(sample, sample.bam).cpu
    # Only the last try's log is kept, so its stages are scaled to the best try's total.
    last = {stage: cpu for stage, (_, cpu, _) in bench.laps(sample, 1).items()}
    laps = {stage: cpu * total / sum(last.values()) for stage, cpu in last.items()}
    print_table(
        f"Stages, on `{sample.name}`",
        ["Stage", "CPU seconds", "Share", _COSTS[1]],
        ([name, f"{s:.2f}", f"{s / total:.0%}", f"{s / floor:.2f}x"] for name, s in laps.items()),
    )


def parallel(bench: Bench) -> None:
    rows = []
    for sample in map(bench.sample, dict.fromkeys([bench.options.sample, bench.options.joined])):
        one, two = (bench.call(sample, sample.bam, jobs) for jobs in (1, 2))
        _, main, workers = map(sum, zip(*bench.laps(sample, 2).values(), strict=True))
        times = f"{one.wall:.1f}", f"{two.wall:.1f}", f"{one.wall / two.wall:.2f}x"
        serial = f"{main / (main + workers):.1%}"
        rows.append([sample.name, len(sample.lengths()), *times, serial, f"{two.megabytes:,.0f}"])
    headings = ["`-j 1`, seconds", "`-j 2`, seconds", "Speed-up", "CPU in the main process"]
    print_table("Two workers, by wall time", ["Sample", "Contigs", *headings, "Peak MB"], rows)


def cram(bench: Bench) -> None:
    """What a CRAM costs beyond the same BAM, against decoding all of it once."""
    sample = bench.sample(bench.options.sample, "--cram")
    folder = bench.folder(sample.cram, "in-turns")
    decoding = ["samtools", "view", "-u", "-o", os.devnull, "-T", sample.reference, sample.cram]
    alone = [(decoding, bench.count(sample, sample.cram))]
    for reads in sample.bam, sample.cram:
        command = arcsv_command("call", reads, sample.reference, folder / reads.suffix[1:])
        alone.append(([*command, "-j", 1], bench.call(sample, reads)))
    once, from_bam, from_cram = _in_turns(bench, folder, alone)
    headings = ["`samtools view -u`", "arcsv from BAM", "From CRAM", "The difference, in decodings"]
    seconds = [f"{usage.cpu:.1f}" for usage in (once, from_bam, from_cram)]
    row = [*seconds, f"{(from_cram.cpu - from_bam.cpu) / once.cpu:.2f}"]
    print_table(
        f"CPU seconds from CRAM, on `{sample.name}`",
        [*headings, "Peak MB"],
        [[*row, f"{from_cram.megabytes:,.0f}"]],
    )


def _sizes(bench: Bench, title: str, name: str) -> None:
    def rows() -> Iterator[list[str]]:
        for sample in (small := bench.sample(SMALL)), bench.sample(name):
            usage, bases = bench.call(sample, sample.bam), sum(sample.lengths().values())
            costs = _costs(usage, bench.count(sample, sample.bam))
            grown = f"{usage.cpu / bench.call(small, small.bam).cpu:.1f}x"
            minutes = f"{usage.cpu * HUMAN_GENOME / bases / 60:.0f}"
            yield [sample.name, f"{bases / 1e6:.0f}", *costs, grown, minutes]

    projection = "Projected to 3.1 Gb, CPU minutes"
    print_table(title, ["Sample", "Mb", *_COSTS, f"CPU against `{SMALL}`", projection], rows())


def growth(bench: Bench) -> None:
    _sizes(bench, "Growth with the genome", bench.options.sample)


def chromosome(bench: Bench) -> None:
    _sizes(bench, "One long contig", bench.options.chromosome)


def genotype(bench: Bench) -> None:
    sample = bench.sample(GENOTYPED)
    header, *loci = sample.loci.read_text().splitlines(keepends=True)
    bench.results.mkdir(parents=True, exist_ok=True)
    (first := bench.results / "one-locus.tab").write_text(header + loci[0])
    one, every = (
        bench.measure(
            bench.folder(sample.bam, f"genotype-{path.stem}"),
            lambda at, path=path: arcsv(
                "genotype", sample.bam, sample.reference, at, "--loci", path
            ),
        ).cpu
        for path in (first, sample.loci)
    )
    each = 1000 * (every - one) / (len(loci) - 1)
    print_table(
        f"Genotyping, on `{sample.name}`",
        ["Loci", "CPU seconds", "For one locus alone", "CPU ms for each further locus"],
        [[len(loci), f"{every:.2f}", f"{one:.2f}", f"{each:.1f}"]],
    )


def interactive(bench: Bench) -> None:
    commands = {"`arcsv --help`": ["--help"]}
    if region := bench.options.explain:
        sample = bench.sample(DENSE)
        files = ["-i", sample.bam, "-r", sample.reference, "-o", bench.results / "explain"]
        commands[f"`arcsv explain` on {region}"] = [
            "explain",
            *files,
            "--overwrite",
            "--region",
            region,
        ]
    else:
        note("`arcsv explain` is not timed: it needs a region, from --explain")
    rows = []
    for name, words in commands.items():
        runs = [run([*ARCSV, *words], bench.results / "command.log") for _ in range(START_UP_RUNS)]
        rows.append([name, f"{min(u.wall for u in runs):.2f}", f"{min(u.cpu for u in runs):.2f}"])
    print_table("Quick commands", ["Command", "Seconds", "CPU seconds"], rows)


PARTS = {
    part.__name__: part
    for part in (
        headline,
        peers,
        stages,
        parallel,
        cram,
        growth,
        chromosome,
        dense,
        genotype,
        interactive,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", type=Path, metavar="SUITE_DIR")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument(
        "--explain", metavar="REGION", help=f"of `{DENSE}`, to time `arcsv explain`"
    )
    parser.add_argument(
        "--repeats",
        type=int,
        default=1,
        help="runs of each program; `headline` gives their mean, and the other parts the best",
    )
    parser.add_argument("--headline", nargs="*", default=HEADLINE, metavar="SAMPLE")
    parser.add_argument(
        "--extra",
        nargs=2,
        action="append",
        default=[],
        type=Path,
        metavar=("BAM", "FASTA"),
        help="further reads for the part `headline`; may be repeated",
    )
    parser.add_argument("--results", type=Path, help="[default: SUITE_DIR/results/speed]")
    parser.add_argument("--sample", default="tiled", help="the main sample [default: %(default)s]")
    for name in ("joined", "chromosome"):
        parser.add_argument(
            f"--{name}", default=name, metavar="SAMPLE", help=f"in place of `{name}`"
        )
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    if missing := [path for pair in options.extra for path in pair if not path.is_file()]:
        parser.error(f"there is no file {missing[0]}")
    require("samtools")
    bench = Bench(options)
    for part in options.parts:
        PARTS[part](bench)


if __name__ == "__main__":
    main()
