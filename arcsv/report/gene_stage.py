"""The last stage of an explanation with `--genes`: what each call does to them."""

from collections.abc import Sequence

from arcsv.annotation.terms import split_consequence
from arcsv.explain.stages import Stage, Table
from arcsv.genome.call import Call


def gene_stage(calls: Sequence[Call]) -> Stage:
    rows = [
        {"call": call.id, "structure": structure, "gene": gene, "consequence": term}
        for call in calls
        for structure, consequences in (
            ("called", call.consequences),
            ("rival", call.rival_consequences),
        )
        for gene, term in map(split_consequence, consequences or ())
    ]
    note = (
        "Each transcript is followed along the altered haplotype. A rival structure is listed if "
        "it fits the reads about as well and would have other consequences."
    )
    note += "".join(
        f" The rival of {call.id} would affect no gene."
        for call in calls
        if call.rival_consequences == ()
    )
    return Stage("genes", "Genes", note, [Table("consequences", "Consequences", rows)])
