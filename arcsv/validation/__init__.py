"""Checks of calls against long reads or an assembly, and the filter learned from them."""
