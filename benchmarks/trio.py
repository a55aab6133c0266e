"""A simulated trio through call, merge, genotype and merge: Mendelian errors, and doubled loci.

Each failure is listed below the table, with the planted event that it lies at.
"""

import argparse
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from programs import ARCSV, arcsv, log_of, note, run
from scoring.complex import overlap, place_of, read_rows
from scoring.tally import NEAR
from scoring.vcf import Record, read_records
from suite.bases import first_bases
from suite.family import MEMBERS, obtain_trio
from suite.folder import Event, Sample
from tables import print_table

GAMETES = {0: {0}, 1: {0, 1}, 2: {1}}  # the copies that a parent can pass on


def run_workflow(members: Sequence[Sample], folder: Path, jobs: int) -> tuple[Path, Path]:
    """The table of loci, and the trio's VCF."""
    loci, vcf = folder / "loci.tab", folder / "trio.vcf"
    for command, more, merged in ("call", [], loci), ("genotype", ["--loci", loci], vcf):
        runs = [folder / command / member.name for member in members]
        for member, output in zip(members, runs, strict=True):
            note(f"arcsv {command}: {member.name}")
            arcsv(command, member.bam, member.reference, output, "-j", jobs, *more)
        run([*ARCSV, "merge", *runs, "-o", merged], log_of(merged))
    return loci, vcf


def planted_at(row: Mapping[str, str], truth: Sequence[Event]) -> list[Event]:
    """Events lie far enough apart for any locus that touches one to be a reading of it."""
    locus = {"chrom": row["chrom"], "start": int(row["minbp"]), "end": int(row["maxbp"])}
    return [event for event in truth if overlap(locus, event, NEAR)]


def copies_of(record: Record) -> list[int | None]:
    return [record.genotypes[name].copies for name in MEMBERS]


def is_mendelian(child: int, father: int, mother: int) -> bool:
    return any(a + b == child for a in GAMETES[father] for b in GAMETES[mother])


def report(members: Sequence[Sample], loci: Path, vcf: Path) -> None:
    truth = [
        {**events[0], "copies": [event["copies"] for event in events]}
        for events in zip(*(member.events() for member in members), strict=True)
        if any(event["copies"] for event in events)
    ]
    rows = {row["id"]: row for row in read_rows(loci)}
    planted = {name: planted_at(row, truth) for name, row in rows.items()}
    readings = defaultdict(list)
    for name, events in planted.items():
        for event in events:
            readings[event["id"]].append(name)
    records = {record.id: record for record in read_records(vcf)}
    complete = [record for record in records.values() if None not in copies_of(record)]
    varying = [record for record in complete if any(copies_of(record))]
    errors = [record.id for record in varying if not is_mendelian(*copies_of(record))]
    doubled = [names for names in readings.values() if len(names) > 1]

    def counted(part: int, whole: int) -> str:
        return f"{part:,} of {whole:,} ({part / max(whole, 1):.2%})"

    figures = {
        "Planted variants with a locus": counted(len(readings), len(truth)),
        "Of those, with just one": counted(len(readings) - len(doubled), len(readings)),
        "Loci at no planted variant": counted(sum(not e for e in planted.values()), len(rows)),
        "Loci with all three genotypes": counted(len(complete), len(records)),
        "Mendelian errors, among those with a carrier": counted(len(errors), len(varying)),
    }
    print_table("Trio", ["Figure", "Value"], figures.items())

    def described(name: str) -> list[object]:
        row, genotypes = rows[name], [records[name].genotypes[member] for member in MEMBERS]
        called = ", ".join(f"{copies} ({quality:.0f})" for copies, quality in genotypes)
        true = "; ".join(f"{e['class']} at {place_of(e)}, {e['copies']}" for e in planted[name])
        return [name, f"`{row['rearrangement']}`", row["bp"], row["samples"], called, true or None]

    headings = ["Locus", "Blocks", "Bounds", "Called in", f"Copies (GQ): {', '.join(MEMBERS)}"]
    print_table("Mendelian errors", [*headings, "Planted"], map(described, errors))
    twice = (described(name) for names in doubled for name in names)
    print_table("Variants with several loci", [*headings, "Planted"], twice)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path, help="a FASTA; its first contig is used")
    parser.add_argument("folder", type=Path, metavar="DIR", help="reads in it are used again")
    parser.add_argument("--length", type=int, default=3_000_000, help="bases of the reference")
    parser.add_argument("--depth", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("-j", "--jobs", type=int, default=1, help="of arcsv")
    options = parser.parse_args()
    if not options.reference.is_file():
        parser.error(f"there is no file {options.reference}")
    contig, bases = first_bases(options.reference, options.length)
    folder = options.folder / f"{contig}-{options.length}bp-{options.depth}x-seed{options.seed}"
    members = obtain_trio(folder, {contig: bases}, options.depth, options.seed)
    report(members, *run_workflow(members, folder, options.jobs))


if __name__ == "__main__":
    main()
