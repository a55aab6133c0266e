"""Regions, junctions, rearrangements and calls. Knows nothing of files or reads."""
