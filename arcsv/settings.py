"""What a run may be told. Thresholds that belong to one stage are named in that stage's module."""

from dataclasses import dataclass

# The normal sample's share of tumour cells over the tumour's. With more, it is no control.
MAX_CONTAMINATION = 0.5


@dataclass(frozen=True)
class Settings:
    # Smaller indels are the business of small-variant callers.
    min_size: int = 20
    # One chance in a hundred of a wrong place. Clips may be less sure, as they are reassembled.
    min_mapq: int = 20
    min_clip_mapq: int = 10
    # A pair is discordant where its size is as unlikely as this many normal deviations.
    discordance_sd: float = 3.0
    # Candidates are cheap and the likelihood judges them, so a tenth may be false.
    false_discovery_rate: float = 0.1
    # One fragment may be a chimera; two that agree to the base hardly are.
    min_breakpoint_reads: int = 2
    min_junction_fragments: int = 2
    # Longer than nearly all germline events. Junctions that interleave within it are one locus.
    max_span: int = 2_000_000
    # Reads beyond this multiple of the sample's depth come from sequence the reference lacks.
    max_depth_ratio: float = 10.0
    # Haplotypes scored in one round of a locus's search.
    max_paths: int = 200
    # Phred: a passing call is at least a hundred times as likely as none.
    min_quality: int = 20
    # Fractions tried besides those of the ploidy, for mosaics and tumours.
    allele_fractions: tuple[float, ...] = ()
    # FR, RF, FF or RR for every library; None detects it for each.
    orientation: str | None = None
    # Sources of candidates. They can be turned off to see what each adds.
    use_pair_clusters: bool = True
    use_spanning_pairs: bool = True
    use_assembly: bool = True
    # Of the permutations behind the false discovery rate.
    seed: int = 0
