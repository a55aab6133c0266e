"""Writes small panels."""

import pysam


def write_panel(path, genome, records, samples=None):
    """A record is (contig, 0-based start, REF's length, ALTs, genotypes), or has INFO for those."""
    if samples is None:
        samples = [f"person{n}" for n in range(len(records[0][-1].split()))]
    lines = ["##fileformat=VCFv4.2"]
    lines += [f"##contig=<ID={name},length={len(bases)}>" for name, bases in genome.items()]
    lines += ['##INFO=<ID=AF,Number=A,Type=Float,Description="Frequency">']
    lines += ['##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">']
    columns = "#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO"
    lines += ["\t".join([*columns, *(["FORMAT", *samples] if samples else [])])]
    for contig, start, length, alts, last in sorted(records, key=lambda record: record[:2]):
        site = contig, str(start + 1), ".", genome[contig][start : start + length], alts, ".", "."
        lines += ["\t".join([*site, *([".", "GT", *last.split()] if samples else [last])])]
    plain = path.with_suffix("")
    plain.write_text("\n".join(lines) + "\n")
    pysam.tabix_index(str(plain), preset="vcf", force=True)
    return path


def other_base(base):
    return "CGTA"["ACGT".index(base)]
