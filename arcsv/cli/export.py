"""`arcsv export`"""

from dataclasses import replace
from pathlib import Path

import click

from arcsv.cli.options import PATH
from arcsv.cli.verbosity import note

TRACKS = ("bed", "bedpe", "circos")
SEQUENCES = ("fasta", "vcf-cpx", "vcf-sequence")  # these need the reference


@click.command()
@click.argument("calls", type=PATH)
@click.option(
    "--format",
    "form",
    required=True,
    type=click.Choice([*TRACKS, *SEQUENCES], case_sensitive=False),
    help="What to write.",
)
@click.option(
    "-r",
    "--reference",
    type=PATH,
    help="The reference FASTA, needed for FASTA and VCF.",
)
@click.option("-o", "--output", required=True, type=PATH, help="The file to write.")
@click.option("--all", "everything", is_flag=True, help="Include filtered and 0/0 calls.")
def command(calls: Path, form: str, reference: Path | None, output: Path, everything: bool) -> None:
    """Write CALLS as BED, BEDPE, Circos links, FASTA or another form of VCF.

    CALLS is the folder of a run, its table, or a VCF.
    """
    from arcsv.formats import fasta, tracks
    from arcsv.formats.loci.reading import read_loci
    from arcsv.formats.output_names import check_output
    from arcsv.formats.vcf.writing import write_vcf
    from arcsv.genome.call import best_carrier
    from arcsv.reads.reference import Reference

    if form in SEQUENCES and reference is None:
        raise click.UsageError(f"--format {form} needs the reference. Give it with -r.")
    check_output(output, [calls, reference], vcf=form.startswith("vcf"))
    genome = Reference(reference) if reference else None
    samples = read_loci(calls, genome, genome.lengths if genome else {})
    loci = list(zip(*(sample.calls for sample in samples), strict=True))
    kept = [
        locus
        for locus in loci
        if everything or any(call.passed and call.genotype.copies != 0 for call in locus)
    ]
    carriers = replace(samples[0], calls=tuple(map(best_carrier, kept)))
    if genome is None or form in TRACKS:
        writers = tracks.write_bed, tracks.write_bedpe, tracks.write_circos
        writers[TRACKS.index(form)](output, carriers)
    elif form == "fasta":
        fasta.write_fasta(output, carriers, genome)
    else:
        unusable = carriers.unusable if everything else ()
        samples = [
            replace(sample, calls=tuple(locus[index] for locus in kept), unusable=unusable)
            for index, sample in enumerate(samples)
        ]
        write_vcf(output, samples, genome, "cpx" if form == "vcf-cpx" else "sequence", genome.path)
    note(f"Wrote {len(kept)} of {len(loci)} calls to {output}.")
