"""The adjacency graph: its loci and the paths through them. Knows nothing of reads."""
