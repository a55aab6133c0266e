"""Settings for a process that is all ours. A program that only imports arcsv is left as it is."""

import atexit
import ctypes
import gc
import importlib
import sys
from contextlib import suppress

# Our matrices are small, so further threads only spin, on cores that the workers need. This must
# be in the environment before numpy is imported.
ONE_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OPENBLAS_NUM", "OMP_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
}
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's numbers for two options of `mallopt`
TILE_BYTES = 1 << 26  # hold the reads of a tile, even where they are twice as deep
OBJECTS_BETWEEN_COLLECTIONS = 50_000  # we make many small objects, and hardly any cycles


def tune_process() -> None:
    """Spares a run the costs that have nothing to do with its reads."""
    _import_igraph_without_plotting()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or Python ends by searching all its modules for cycles
    # Else each tile's memory goes back to the system, and the next tile faults it in again.
    with suppress(OSError, AttributeError):
        for option, size in (_MMAP_THRESHOLD, TILE_BYTES), (_TRIM_THRESHOLD, 2 * TILE_BYTES):
            ctypes.CDLL(None).mallopt(option, size)


def _import_igraph_without_plotting() -> None:
    """It loads pyplot if it can, which takes longer than a small run does."""
    if "matplotlib" not in sys.modules:
        sys.modules["matplotlib"] = None  # type: ignore[assignment]
        try:
            importlib.import_module("igraph")
        finally:
            del sys.modules["matplotlib"]
