"""Reconstructs simple and complex structural variants from paired-end sequencing.

The names in `__all__` are the public API. Every submodule is private, and may change.
"""

import importlib
from typing import TYPE_CHECKING

from arcsv.errors import ArcsvError
from arcsv.version import __version__

if TYPE_CHECKING:
    from arcsv.api import call, read_table
    from arcsv.genome.call import Call, Genotype

__all__ = ["ArcsvError", "Call", "Genotype", "__version__", "call", "read_table"]

# Imported on first use, so that the command line starts without numpy and pysam.
_HOMES = {"call": "api", "read_table": "api", "Call": "genome.call", "Genotype": "genome.call"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'arcsv' has no attribute '{name}'")
    return getattr(importlib.import_module(f"arcsv.{_HOMES[name]}"), name)
