"""The likelihood and prior that choose a genotype, and the calls that follow from it."""
