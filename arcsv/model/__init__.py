"""Fragments by alleles, the priors, and the posterior that decides among genotypes."""
