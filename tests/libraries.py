"""Library models with a known distribution, made without any reads."""

import numpy as np

from arcsv.reads.library import Library, SampleModel
from arcsv.reads.sample import ReadLimits


def normal_library(mean, sd, read_length=100, pairs=10**8):
    sizes = np.arange(max(1, round(mean - 6 * sd)), round(mean + 6 * sd))
    counts = pairs * np.exp(-(((sizes - mean) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi))
    counts = tuple(counts.round().astype(int).tolist())
    return Library("normal", "FR", read_length, int(sizes[0]), counts, 0.15, 0.01, 0.0, {"FR": 1.0})


def model_of(library):
    return SampleModel((library,), (0,), ReadLimits(), 0.0)
