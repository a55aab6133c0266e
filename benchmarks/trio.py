"""A simulated trio and a tumour, each called in one command: new variants, genotypes and cost.

Each failure is listed below its table.
"""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from programs import arcsv, note
from scoring.complex import overlap, place_of, read_rows
from scoring.tally import MIN_SIZE, NEAR
from suite.bases import first_contig
from suite.family import STRETCH, obtain_family, real_variants
from suite.folder import Event, Sample
from suite.phased import SAME_LENGTH, read_edits
from tables import print_table

MEMBERS = ("child", "father", "mother")
PEDIGREE = "trio child father mother 0 2\ntrio father 0 0 1 1\ntrio mother 0 0 2 1\n"
LONGEST_EVENT = 110_000  # that is planted
GAMETES = {0: {0}, 1: {0, 1}, 2: {1}}  # the copies that a parent can pass on
SURE = 20  # GQ

Row = Mapping[str, str]


def call_all(samples: Mapping[str, Sample], folder: Path) -> None:
    """The trio together, its members alone, and the tumour with the father as its normal."""
    child, father, mother, tumour = (samples[name] for name in (*MEMBERS, "tumour"))
    folder.mkdir(parents=True, exist_ok=True)
    (ped := folder / "trio.ped").write_text(PEDIGREE)
    runs = {name: (samples[name], ()) for name in MEMBERS} | {
        "trio": (child, ("-i", father.bam, "-i", mother.bam, "--ped", ped)),
        "tumour": (tumour, ("--normal", father.bam)),
    }
    seconds = {}
    for name, (sample, more) in runs.items():
        note(f"arcsv call: {name}")
        seconds[name] = arcsv("call", sample.bam, sample.reference, folder / name, *more).cpu
    ratio = seconds["trio"] / sum(seconds[name] for name in MEMBERS)
    rows = [[name, f"{cpu:.1f}"] for name, cpu in seconds.items()]
    print_table("Cost", ["Run", "CPU seconds"], [*rows, ["trio over its members", f"{ratio:.2f}"]])


def rows_of(run: Path, sample: str) -> dict[str, Row]:
    return {row["id"]: row for row in read_rows(run / "arcsv_out.tab") if row["sample"] == sample}


def counted(part: int, whole: int) -> str:
    return f"{part:,} of {whole:,} ({part / max(whole, 1):.3f})"


def planted_at(row: Row, truth: Sequence[Event]) -> list[Event]:
    """Events lie far enough apart for a call with a breakpoint in or beside one to be a reading.

    The founders' variants within a planted event are not, so a short call must lie at its ends.
    """
    start, end = int(row["minbp"]), int(row["maxbp"])
    spans = [(start, end)] if end - start <= LONGEST_EVENT else [(start, start), (end, end)]
    loci = [{"chrom": row["chrom"], "start": start, "end": end} for start, end in spans]
    return [
        event
        for event in truth
        if any(overlap(locus, event, NEAR) for locus in loci)
        and any(abs(cut - at) <= NEAR for cut in event["bounds"] for at in (start, end))
    ]


def planted(sample: Sample) -> list[Event]:
    """With the places where the reference is cut."""
    return [
        event | {"bounds": [event["start"], event["end"], *_cuts(event)]}
        for event in sample.events()
    ]


def _cuts(event: Event) -> Iterator[int]:
    return (at for part in event["segments"] if not isinstance(part, str) for at in part[:2])


def report_novelty(sample: Sample, run: Path, flag: str) -> None:
    new = [event for event in planted(sample) if event["new"]]
    flagged = [row for row in rows_of(run, sample.name).values() if row["novelty"] == flag]
    found = {event["id"] for row in flagged for event in planted_at(row, new)}
    false = [row for row in flagged if not planted_at(row, new)]
    figures = {}
    for fraction in sorted({event["fraction"] for event in new}, reverse=True):
        names = {event["id"] for event in new if event["fraction"] == fraction}
        figures[f"Flagged, at a fraction of {fraction}"] = counted(len(found & names), len(names))
    figures["False flags"] = f"{len(false)} in {sum(sample.lengths().values()) / 1e6:g} Mb"
    if flag == "SOMATIC":
        held = [
            float(row["af_min"]) <= event["fraction"] <= float(row["af_max"])
            for row in flagged
            for event in planted_at(row, new)[:1]
            if row["af_min"] != "NA"
        ]
        figures["Intervals that hold the fraction"] = counted(sum(held), len(held))
        learned = json.loads((run / "summary.json").read_text())["tumour"]
        figures["Purity, which is 0.4"] = f"{learned['purity']} {learned['purity_interval']}"
    print_table(flag, ["Figure", "Value"], figures.items())
    missed = (event for event in new if event["id"] not in found)
    failures = [[f"missed at {e['fraction']}", e["class"], place_of(e)] for e in missed]
    failures += [["false", row["class"], row["id"]] for row in false]
    print_table(f"Wrong {flag} flags", ["Failure", "Class", "Place"], failures)


def is_mendelian(child: int, father: int, mother: int) -> bool:
    return any(a + b == child for a in GAMETES[father] for b in GAMETES[mother])


def report_inheritance(child: Sample, run: Path) -> None:
    """Among the records that someone passes with, but for the planted new events."""
    new = [event for event in planted(child) if event["new"]]
    members = [rows_of(run, member) for member in MEMBERS]
    trios = [[rows[name] for rows in members] for name in members[0]]
    inherited = [
        trio
        for trio in trios
        if all(row["copies"].isdigit() for row in trio)
        and any(row["filter"] == "PASS" and row["copies"] != "0" for row in trio)
        and not planted_at(trio[0], new)
    ]
    errors = [trio for trio in inherited if not is_mendelian(*(int(r["copies"]) for r in trio))]
    sure = [trio for trio in inherited if all(int(row["gq"]) >= SURE for row in trio)]
    figures = {
        f"With GQ of {SURE} or more in all three": counted(
            sum(t in sure for t in errors), len(sure)
        ),
        "Of all": counted(len(errors), len(inherited)),
    }
    print_table("Mendelian errors", ["Records", "Errors"], figures.items())
    described = (
        [trio[0]["id"], trio[0]["size"], ", ".join(f"{r['copies']} ({r['gq']})" for r in trio)]
        for trio in errors
        if trio in sure
    )
    print_table("Sure errors", ["Record", "Size", f"Copies (GQ): {', '.join(MEMBERS)}"], described)


def report_genotypes(members: Sequence[Sample], folder: Path) -> None:
    """A pedigree makes genotypes agree. This asks whether it also makes them right."""
    rows = []
    for label in "alone", "trio":
        counts: defaultdict[str, int] = defaultdict(int)
        for sample in members:
            run = folder / (sample.name if label == "alone" else label)
            for key in _verdicts(sample, list(rows_of(run, sample.name).values())):
                counts[key] += 1
        rows.append(
            [
                label,
                counted(counts["found"], counts["true"]),
                counted(counts["right"], counts["calls"]),
                counted(counts["sure and wrong"], counts["sure"]),
            ]
        )
    headings = ["Called", "Found with its length and copies", "Calls that are so", "Sure and wrong"]
    print_table(f"Real insertions and deletions of {MIN_SIZE} bases or more", headings, rows)


def _verdicts(sample: Sample, rows: Sequence[Row]) -> Iterator[str]:
    """Away from the planted events. A call is sure if all its three qualities are."""
    events = sample.events()

    def is_clear(place: Event) -> bool:
        return not any(overlap(place, event, NEAR) for event in events)

    def matches(row: Row, event: Event) -> bool:
        gain = len(event["segments"][0]) - (event["end"] - event["start"])
        change = int(row["size"]) * (-1 if row["class"] == "DEL" else 1)
        near = overlap(_place(row), event, NEAR) and abs(change - gain) <= SAME_LENGTH * abs(gain)
        return near and int(row["copies"]) == event["copies"]

    real = list(filter(is_clear, map(json.loads, real_variants(sample).read_text().splitlines())))
    passing = (row for row in rows if row["filter"] == "PASS" and row["copies"] in "12")
    calls = [row for row in passing if is_clear(_place(row))]
    for event in real:
        if max(len(event["segments"][0]), event["end"] - event["start"]) >= MIN_SIZE:
            yield from ["true", *["found"] * any(matches(row, event) for row in calls)]
    for row in (row for row in calls if int(row["size"]) >= MIN_SIZE):
        right = any(matches(row, event) for event in real)
        sure = min(int(row[key]) for key in ("gq", "quality", "structure_quality")) >= SURE
        yield from ["calls", *["right"] * right, *["sure"] * sure]
        yield from ["sure and wrong"] * (sure and not right)


def _place(row: Row) -> Event:
    """With the whole of its repeat, where a change may be written at any copy."""
    ends = [
        int(row[key])
        for key in ("minbp", "maxbp", "repeat_start", "repeat_end")
        if row[key] != "NA"
    ]
    return {"chrom": row["chrom"], "start": min(ends), "end": max(ends)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chromosome", type=Path, help="a FASTA; its first contig is used")
    parser.add_argument("phased", type=Path, help="a VCF of one person's variants on it")
    parser.add_argument("folder", type=Path, metavar="DIR", help="reads in it are used again")
    parser.add_argument("--stretches", type=int, default=12, help="of 2.5 Mb, from the right end")
    parser.add_argument("--depth", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--no-calling", action="store_true", help="score the calls that DIR has")
    options = parser.parse_args()
    for path in options.chromosome, options.phased:
        if not path.is_file():
            parser.error(f"there is no file {path}")
    contig, bases = first_contig(options.chromosome)
    starts = range((len(bases) // STRETCH - 1) * STRETCH, 0, -STRETCH)[: options.stretches]
    person = read_edits(options.phased, contig, bases)
    if len(starts) < options.stretches or not any(person):
        parser.error(f"{contig} is too short for so many stretches, or the VCF does not fit it")
    folder = options.folder / f"{options.depth}x-seed{options.seed}"
    samples = obtain_family(folder, bases, person, starts, options.depth, options.seed)
    calls = samples["child"].folder.parent / "calls"
    if not options.no_calling:
        call_all(samples, calls)
    report_novelty(samples["child"], calls / "trio", "DENOVO")
    report_novelty(samples["tumour"], calls / "tumour", "SOMATIC")
    report_inheritance(samples["child"], calls / "trio")
    report_genotypes([samples[name] for name in MEMBERS], calls)


if __name__ == "__main__":
    main()
