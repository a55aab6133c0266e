"""Adds to calls their names, and what the user's files say of them."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from arcsv.annotation.consequences import with_consequences
from arcsv.annotation.contigs import ContigNames
from arcsv.annotation.genes import Genes
from arcsv.annotation.known import known_variants, with_matches
from arcsv.annotation.lists import GeneList, NamedList, RegionList
from arcsv.annotation.names.naming import Namer
from arcsv.annotation.revision import Revision
from arcsv.annotation.second_hits import with_second_hits
from arcsv.annotation.small_variants import SmallVariants
from arcsv.annotation.terms import damaged_genes
from arcsv.cohort.inheritance import with_origins
from arcsv.errors import ArcsvError
from arcsv.formats.ped import Person, read_ped
from arcsv.formats.sources import Source
from arcsv.genome.call import Call, CallSet
from arcsv.genome.sequence import Genome
from arcsv.wording import counted

_log = logging.getLogger(__name__)

Named = Sequence[tuple[str, Path]]


@dataclass(frozen=True)
class Files:
    genes: Path | None = None
    known: Named = ()
    gene_lists: Named = ()
    region_lists: Named = ()
    cytobands: Path | None = None
    ped: Path | None = None
    small_variants: Sequence[Path] = ()

    def __iter__(self) -> Iterator[tuple[str, Path, str]]:
        """Each with its role, and its name if it has one."""
        single = {"genes": self.genes, "cytobands": self.cytobands, "ped": self.ped}
        named = {
            "known": self.known,
            "gene-list": self.gene_lists,
            "region-list": self.region_lists,
        }
        yield from ((role, path, "") for role, path in single.items() if path)
        yield from ((role, path, name) for role, files in named.items() for name, path in files)
        yield from (("small-variants", path, "") for path in self.small_variants)


class Annotator:
    """For the calls of `samples`. Where a file is not given, a call keeps what it had."""

    def __init__(
        self,
        samples: Sequence[CallSet],
        files: Files,
        pedigree: Mapping[str, Person],
        genome: Genome | None,
    ) -> None:
        """`pedigree` is the one that the run has recorded."""
        calls, lengths = [call for sample in samples for call in sample.calls], samples[0].contigs
        used = dict.fromkeys(end.contig for call in calls for end in call.variant.ends)
        contigs = ContigNames([*{**lengths, **used}], lengths)
        self._files, self._lengths = files, lengths
        self.pedigree = _pedigree(files.ped, samples) if files.ped else pedigree
        self._namer = Namer(contigs, files.cytobands, genome)
        self._genes = Genes.read(files.genes, contigs.names, lengths) if files.genes else None
        if self._genes and (bare := [name for name in used if name not in self._genes.contigs]):
            count = counted(len(bare), "contig")
            _log.warning(f"{files.genes} has no genes on {count} with calls, such as {bare[0]}.")
        if files.gene_lists and not self._genes and not any(call.consequences for call in calls):
            raise ArcsvError("a list of genes needs to know where they are. Add --genes.")
        self._lists: list[NamedList] = [GeneList(n, p, self._genes) for n, p in files.gene_lists]
        self._lists += [RegionList(n, p, contigs, self._namer.build) for n, p in files.region_lists]
        self._known = [known_variants(path, name, calls, contigs) for name, path in files.known]
        self._answers: dict[object, Call] = {}  # the samples of a cohort share their variants
        self._small = None
        if files.small_variants and self._genes:
            wanted = {gene for call in calls for gene in damaged_genes(self._in_genes(call))}
            people = {s.sample: None for s in samples} | dict.fromkeys(self.pedigree)
            self._small = SmallVariants(files.small_variants, people, self._genes, wanted, contigs)

    def revision(self) -> Revision:
        files = self._files
        keys = ["HGVS", "ISCN"]
        keys += ["CONSEQUENCES", "RIVAL_CONSEQUENCES", "TRANSCRIPTS"] * bool(files.genes)
        keys += ["KNOWN_ID", "KNOWN_AF", "KNOWN_MAX_AF", "KNOWN_MATCHES"] * bool(files.known)
        columns = [column for each in self._lists for column in each.columns_of(None)]
        if twice := [column for column in columns if columns.count(column) > 1]:
            raise ArcsvError(f"two lists would add the column {twice[0]}. Name one as NAME=FILE.")
        sources = [Source.of(*file) for file in files]
        return Revision(self.annotated, keys, columns, sources, self.pedigree)

    def annotated(self, samples: Sequence[CallSet]) -> list[CallSet]:
        annotated = [
            replace(sample, contigs=self._lengths, calls=tuple(map(self._of_variant, sample.calls)))
            for sample in samples
        ]
        files, said = self._files, any(c.inheritance for s in samples for c in s.calls)
        # What has been said of inheritance is not redone without the files that it came from.
        if said and not (files.ped or files.genes):
            return annotated
        if self.pedigree or not said:
            annotated = with_origins(annotated, self.pedigree)
        return [with_second_hits(sample, self.pedigree, self._small) for sample in annotated]

    def _of_variant(self, call: Call) -> Call:
        call = self._namer(self._in_genes(call))
        if self._files.known:
            key = call.variant.junctions
            call = with_matches(call, [known[key] for known in self._known if key in known])
        columns = dict(call.listed)
        for each in self._lists:
            columns |= each.columns_of(call)
        return replace(call, listed=tuple(columns.items()))

    def _in_genes(self, call: Call) -> Call:
        if self._genes is None:
            return call
        question = call.variant, call.depth_only, call.ambiguous and call.runner_up
        if question not in self._answers:
            self._answers[question] = with_consequences(call, self._genes)
        answer = self._answers[question]
        return replace(
            call,
            consequences=answer.consequences,
            rival_consequences=answer.rival_consequences,
            transcripts=answer.transcripts,
        )


def _pedigree(path: Path, samples: Sequence[CallSet]) -> dict[str, Person]:
    people, names = read_ped(path), [sample.sample for sample in samples]
    if strangers := [name for name in names if name not in people]:
        raise ArcsvError(
            f"{path} does not list {', '.join(strangers[:5])}. "
            "Its second column must have each sample's name."
        )
    if absent := [p for name in names for p in people[name].parents if p not in names]:
        _log.warning(f"{path} names the parent {absent[0]}, whose genotypes the calls lack.")
    return {name: people[name] for name in names}
