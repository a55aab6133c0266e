"""The header of our VCFs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from arcsv.formats.table.cells import UNUSABLE
from arcsv.formats.text import one_line
from arcsv.formats.vcf.text import contig_text, filter_text
from arcsv.genome.call import FILTER_DESCRIPTIONS
from arcsv.version import __version__

FORMAT_KEY = "arcsvFormat"
FORMAT_VERSION = 3
SOURCE_LINE = "##arcsvAnnotation="  # one for each file that the calls were annotated from
SELECTION_LINE = "##arcsvFilter="
LIST_KEY = "LISTED_"  # starts each key that a user's list adds
ENCODED = "encoded=percent"  # marks a contig whose own name VCF does not allow
FIXED_COLUMNS = ("#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO")

_ALT = {
    "DEL": "Deletion",
    "DUP": "Tandem duplication",
    "INV": "Inversion",
    "INS": "Insertion whose sequence is not known in full",
    "CPX": "Complex rearrangement",
    "UNUSABLE": "A locus that defines no variant",
}
_INFO = (
    ("SVTYPE", "1", "String", "Type of structural variant"),
    ("END", "1", "Integer", "Last reference base of the variant"),
    ("SVLEN", ".", "Integer", "Size: negative for deletions, the affected length for CPX"),
    ("IMPRECISE", "0", "Flag", "A breakpoint is not known to the base"),
    ("CIPOS", "2", "Integer", "Interval around POS, from homology or uncertainty"),
    ("CIEND", "2", "Integer", "Interval around END, from homology or uncertainty"),
    ("CILEN", "2", "Integer", "Interval around the length, where that is estimated"),
    ("HOMLEN", ".", "Integer", "Length of the microhomology or target-site duplication"),
    ("SVINSSEQ", ".", "String", "Bases inserted at the junction, on the strand of REF"),
    ("LEFT_SVINSSEQ", ".", "String", "Known first bases of an incomplete insertion"),
    ("RIGHT_SVINSSEQ", ".", "String", "Known last bases of an incomplete insertion"),
    ("MIN_LENGTH", "1", "Integer", "Lower bound on the length of an insertion that nothing spans"),
    (
        "SOURCE",
        "1",
        "String",
        "Origin of copied sequence: INS_, DUP_ or, if inverted, INV_ POS-END",
    ),
    ("MEINFO", "4", "String", "Inserted element and the part of it: NAME,START,END,POLARITY"),
    ("TSD", "1", "String", "Target-site duplication of the inserted element"),
    ("REPEAT_BOUNDS", "2", "Integer", "0-based boundaries of the tandem repeat that is changed"),
    ("REPEAT_UNIT", "1", "String", "Unit of that tandem repeat"),
    ("OTHER_SIDE", "1", "String", "What the side of a break is that cannot be placed"),
    ("PANEL_AF", "1", "Float", "Frequency of the allele in the panel that it came from"),
    ("MATEID", ".", "String", "ID of the mate breakend"),
    ("EVENT", "1", "String", "ID of the event that the breakend belongs to"),
    ("TRAVERSALS", "1", "Integer", "Times that the event takes this junction, if more than once"),
    ("BALANCE", "1", "String", "balanced if the reciprocal junction is there, else unbalanced"),
    ("ORIENTATION", "1", "String", "direct if the junction keeps the strand, else inverted"),
    ("CLASS", "1", "String", "Class of the complex event, as in Table 4 of the ARC-SV paper"),
    ("NAME", "1", "String", "What the literature calls such an event"),
    ("SPAN", "1", "String", "The event's first and last breakpoint on its first contig"),
    ("REF_BLOCKS", "1", "String", "The reference as blocks; + parts contigs"),
    ("ALT_BLOCKS", "1", "String", "The haplotype as blocks: ' inverts, _ is inserted sequence"),
    ("BLOCK_BOUNDS", ".", "Integer", "0-based boundaries of the blocks, flanks included"),
    ("BLOCKS", ".", "String", "1-based place of each block, where BLOCK_BOUNDS cannot say it"),
    ("CPX_TYPE", "1", "String", "Class of the complex event, as GATK-SV names it"),
    ("CPX_INTERVALS", ".", "String", "Deleted, duplicated and inverted intervals, as POS-END"),
    ("AMBIGUOUS", "0", "Flag", "The reads fit another structure about as well"),
    ("DEPTH_ONLY", "0", "Flag", "Read depth is the only evidence"),
    ("DENOVO", "0", "Flag", "A child has the variant and neither parent does"),
    ("SOMATIC", "0", "Flag", "The tumour has the variant and the normal sample does not"),
    ("NOVELTY_QUALITY", "1", "Integer", "Phred-scaled confidence in DENOVO or SOMATIC"),
    ("CONSEQUENCES", ".", "String", "GENE:term, in the terms of the Sequence Ontology"),
    ("RIVAL_CONSEQUENCES", ".", "String", "Those of the next best structure, if they differ"),
    ("KNOWN_ID", "A", "String", "ID of the same variant in a population's catalogue"),
    ("KNOWN_AF", "A", "Float", "Its allele frequency in that catalogue"),
    ("KNOWN_MAX_AF", "A", "Float", "Highest frequency in any population; 0 if it is not known"),
    ("KNOWN_MATCHES", ".", "String", "CATALOGUE|ID|FREQUENCY|POPULATION|MATCH of each catalogue"),
    ("TRANSCRIPTS", ".", "String", "GENE|TRANSCRIPT|TAG|TERMS|EXONS of each changed transcript"),
    ("HGVS", "A", "String", "Genomic description in the nomenclature of HGVS"),
    ("ISCN", "A", "String", "Description in ISCN's nomenclature for sequencing"),
    ("JUNCTIONS", ".", "String", "The exact variant, as in the junctions column of the table"),
    ("REASON", "1", "String", "Why the locus is unusable"),
    ("AC", "A", "Integer", "Copies of the variant in called genotypes"),
    ("AN", "1", "Integer", "Alleles in called genotypes"),
    ("AF", "A", "Float", "Allele frequency among called genotypes"),
)
_FORMAT = (
    ("GT", "1", "String", "Genotype"),
    ("PS", "1", "Integer", "Phase set, kept from the input"),
    ("GQ", "1", "Integer", "Phred-scaled probability that the genotype is wrong"),
    ("PL", "G", "Integer", "Phred-scaled genotype likelihoods"),
    ("AD", "R", "Integer", "Fragments that favour the reference and the variant"),
    ("FT", "1", "String", "The sample's own filter"),
    ("VQ", "1", "Integer", "The sample's own QUAL"),
    ("DO", "1", "Integer", "1 if read depth is the only evidence in this sample"),
    ("CN", "1", "Integer", "The sample's copies of the deleted or duplicated stretch"),
    ("BCN", ".", "Float", "The sample's copies of each block, going by read depth"),
    ("TVC", "1", "Float", "Copies of the variant in an average tumour cell"),
    ("TBCN", ".", "Float", "Copies of each block in an average tumour cell"),
    ("SR", ".", "Integer", "Fragments with a read across each of JUNCTIONS, or else this junction"),
    ("PE", ".", "Integer", "Fragments with each of JUNCTIONS, or else this one, between the reads"),
    ("SQ", "1", "Integer", "Phred-scaled probability that the structure is another one"),
    ("VAF", "1", "Float", "Allele fraction, where it is measured or GT does not give it"),
    ("CIVAF", "2", "Float", "The 95% interval of a measured allele fraction"),
    ("DEPTH_RATIO", "1", "Float", "Depth of the lost or gained blocks over that of the flanks"),
    ("PROB", "1", "Float", "Probability from a learned filter that the call is true"),
    ("DNQ", "1", "Integer", "Phred-scaled confidence that it arose de novo in this sample"),
    ("SOMQ", "1", "Integer", "Phred-scaled confidence that it is somatic in this sample"),
    ("LLR", "1", "Float", "Log-likelihood ratio of the locus's genotype to the reference"),
    ("LLR_NEXT", "1", "Float", "Log-likelihood ratio of the locus's genotype to the next best"),
    ("NEXT", ".", "String", "The haplotypes of the next best genotype, as blocks"),
    ("PATHS", "1", "Integer", "Haplotypes that were considered at the locus"),
    ("UNUSED", "1", "Integer", "Candidate breakpoints at the locus that the genotype leaves out"),
    ("MAPQ", "1", "Float", "Mean mapping quality of the fragments that favour the variant"),
    ("INH", ".", "String", "How the sample has inherited the variant"),
    ("HIT2", ".", "String", "GENE:variant, for variants that may damage the gene's other copy"),
    ("NOCALL", "1", "String", "Why the sample has no genotype"),
)
FORMAT_KEYS = tuple(key for key, *_ in _FORMAT)
ONE_PER_ALLELE = tuple(
    key for key, number, *_ in _INFO if number == "A" and key not in ("AC", "AF")
)


def header_lines(
    contigs: Mapping[str, int | None],
    filters: Iterable[str],
    samples: Sequence[str],
    reference: str,
    list_columns: Iterable[str] = (),
    notes: Iterable[str] = (),
) -> Iterator[str]:
    """`filters` are those in use; any that came with users' loci are declared beside ours."""
    yield "##fileformat=VCFv4.2"
    yield f"##source=arcsv {__version__}"
    yield f"##{FORMAT_KEY}={FORMAT_VERSION}"
    if reference:
        yield f"##reference={one_line(reference)}"
    for name, length in contigs.items():
        rest = f",length={length}" * bool(length) + f",{ENCODED}" * (contig_text(name) != name)
        yield f"##contig=<ID={contig_text(name)}{rest}>"
    ours = {"PASS": "All filters passed", UNUSABLE: "The locus defines no variant"}
    ours |= {name.value: description for name, description in FILTER_DESCRIPTIONS.items()}
    foreign = dict.fromkeys(sorted({*filters} - {*ours}), "Kept from the input")
    for name, description in (ours | foreign).items():
        yield f'##FILTER=<ID={filter_text(name)},Description="{description}">'
    for name, description in _ALT.items():
        yield f'##ALT=<ID={name},Description="{description}">'
    yield from key_lines(list_columns)
    yield from notes
    yield "\t".join((*FIXED_COLUMNS, "FORMAT", *map(one_line, samples)))


def key_lines(list_columns: Iterable[str]) -> Iterator[str]:
    listed = [(list_key(c), ".", "String", "From a list of genes or regions") for c in list_columns]
    for section, keys in (("INFO", [*_INFO, *listed]), ("FORMAT", list(_FORMAT))):
        for key, number, kind, description in keys:
            yield f'##{section}=<ID={key},Number={number},Type={kind},Description="{description}">'


def list_key(column: str) -> str:
    return LIST_KEY + column.upper()
