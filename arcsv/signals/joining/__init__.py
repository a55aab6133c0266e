"""The proposals of all signals, joined into one list of candidate junctions."""
