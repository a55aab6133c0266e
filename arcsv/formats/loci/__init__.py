"""Known loci from tables, BED files and any caller's VCF. `reading` is the way in."""
