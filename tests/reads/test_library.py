from dataclasses import replace

import numpy as np
import pytest
from libraries import normal_library


def test_the_cutoffs_of_a_normal_library_are_three_deviations():
    assert normal_library(500, 60).concordant_range(3.0) == pytest.approx((320, 680), abs=4)


def test_the_deviation_is_the_interquartile_range_divided_by_1_35():
    library = normal_library(500, 60)
    assert (library.median, library.sd) == pytest.approx((500, 60), abs=1)


def test_a_library_without_spread_still_has_a_smooth_density():
    library = replace(normal_library(300, 5), smallest_size=300, size_counts=(5000,))
    assert library.density.sum() == pytest.approx(1)
    assert library.density_at(np.array([295, 305])).min() > 0.01


@pytest.mark.parametrize("length", [0, 1, 180, 250, 333, 900])
def test_the_normaliser_equals_the_sum_over_all_fragments(length):
    library = normal_library(250, 30)
    starts, ends = np.triu_indices(length + 1, 1)
    summed = library.density_at(ends - starts).sum()
    assert library.fragments_within(length) == pytest.approx(summed, abs=1e-9)


@pytest.mark.parametrize("length", [120, 250, 333, 900])
def test_fragments_covering_a_stretch_equal_the_sum_over_their_places(length):
    library = normal_library(250, 30)
    summed = np.maximum(library.sizes - length + 1, 0) @ library.density
    assert library.fragments_covering(np.array([length]))[0] == pytest.approx(summed, abs=1e-9)


def test_the_outlier_density_follows_the_width_of_the_library():
    narrow, wide = normal_library(400, 50), normal_library(4000, 500)
    assert narrow.outlier_density / wide.outlier_density == pytest.approx(10, rel=0.02)
