"""A variant's names in the standards: `hgvs` and `iscn`, both from its `derivatives`."""
