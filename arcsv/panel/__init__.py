"""Alleles that are known already: a population's haplotypes, and the loci to be genotyped."""
