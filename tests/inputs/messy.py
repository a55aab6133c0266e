"""One small donor, and the means to spoil its files and see what the commands make of them."""

import copy
import csv
import json
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import pysam
from simulation import Donor, random_bases, rearrange, write_bam, write_cram, write_fasta

from arcsv.cli.main import main

GENOME = {"chr1": random_bases(11_000, 1), "chr2": random_bases(5_000, 2)}
_CHR1 = rearrange(GENOME["chr1"], (2500, 3100, 7000, 7300, 7900), "ACDED'F")
HAPLOTYPES = [
    {"chr1": _CHR1, "chr2": rearrange(GENOME["chr2"], (2500, 2540), "AC")},
    {"chr1": GENOME["chr1"], "chr2": rearrange(GENOME["chr2"], (2500, 2540), "AC")},
]
TRUTH = [("chr1", "AC", "HET"), ("chr1", "ABCB'D", "HET"), ("chr2", "AC", "HOM")]


@dataclass(frozen=True)
class Run:
    status: int
    messages: str
    folder: Path

    @property
    def rows(self):
        assert self.status == 0, self.messages
        with (self.folder / "arcsv_out.tab").open() as file:
            return list(csv.DictReader(file, delimiter="\t"))

    @property
    def found(self):
        """The passing calls that the sample carries, to compare with TRUTH."""
        return [
            (row["chrom"], row["rearrangement"], row["gt"])
            for row in self.rows
            if row["filter"] == "PASS" and row["gt"] in ("HET", "HOM")
        ]

    @property
    def sample(self):
        assert self.status == 0, self.messages
        return json.loads((self.folder / "summary.json").read_text())["samples"][0]


class Bench:
    """A test's own folder, with the clean donor at hand."""

    def __init__(self, donor: Donor, loci: Path | None, folder: Path, capture=None):
        self.donor, self.loci, self.folder, self.capture = donor, loci, folder, capture
        self._numbers = count()
        with pysam.AlignmentFile(str(donor.bam)) as file:
            self.header, self.records = file.header.to_dict(), list(file)

    def bam(self, edit=None, name="reads.bam", records=None, **header):
        """A copy with other header lines, and each record as `edit` leaves it."""
        records = [copy.copy(record) for record in (self.records if records is None else records)]
        for record in records if edit else ():
            edit(record)
        lines = {kind: value for kind, value in (self.header | header).items() if value}
        return write_bam(self.folder / name, lines, records)

    def cram(self, bam=None, reference=None, options=(), name="reads.cram"):
        path, reference = self.folder / name, reference or self.donor.reference
        return write_cram(path, bam or self.donor.bam, reference, ["seqs_per_slice=300", *options])

    def fasta(self, genome, name="other.fa"):
        write_fasta(self.folder / name, genome)
        return self.folder / name

    def renamed(self, names, name="renamed.bam"):
        """The clean reads on contigs of other names."""

        def edit(record):
            if record.has_tag("SA"):
                entries = (entry.split(",", 1) for entry in record.get_tag("SA").split(";")[:-1])
                record.set_tag("SA", "".join(f"{names[c]},{rest};" for c, rest in entries))

        return self.bam(edit, name, SQ=contig_lines({names[c]: s for c, s in GENOME.items()}))

    def run(self, command, reads=None, reference=None, options=(), loci=None):
        folder = self.folder / f"out{next(self._numbers)}"
        arguments = [command, "-i", reads or self.donor.bam, "-o", folder, *options]
        arguments += ["-r", reference or self.donor.reference]
        arguments += ["--loci", loci or self.loci] if command == "genotype" else []
        arguments += ["--region", "chr1:6500-8500"] if command == "explain" else []
        status = main(list(map(str, arguments)))
        return Run(status, self.capture.readouterr().err if self.capture else "", folder)

    def refusal(self, command, *arguments, **options):
        """The one message of a run that must fail and leave nothing."""
        run = self.run(command, *arguments, **options)
        assert run.status == 1
        assert run.messages.count("arcsv: error: ") == 1
        assert "[E::" not in run.messages  # htslib's own
        assert not list(run.folder.glob("[!.]*"))
        return run.messages


def contig_lines(genome):
    return [{"SN": name, "LN": len(bases)} for name, bases in genome.items()]
