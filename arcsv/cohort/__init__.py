"""Merging and comparing call sets by structure."""
