import numpy as np
import pytest

from animengine.analysis.sweep import frames_to_measure, worst_patches


def test_the_worst_patch_is_the_mean_of_the_largest_values_by_area():
    rng = np.random.default_rng(3)
    values, grains, groups = rng.exponential(size=300), rng.integers(1, 9, 300), rng.integers(0, 4, 300)
    # Cut into grains of equal area, a patch is simply the largest 40 of them.
    wanted = [np.sort(np.repeat(values, grains * (groups == group)))[-40:].mean() for group in range(4)]
    assert worst_patches(values, grains / 40, groups, 5) == pytest.approx([*wanted, 0])


def test_a_sliver_cannot_set_the_figure():
    worst = worst_patches(np.array([1000.0, 0.3, 900.0]), np.array([1e-7, 5, 1e-7]), np.array([0, 0, 1]), 2)
    assert worst == pytest.approx([0.3, 0], abs=1e-3)


def test_long_clips_are_thinned_evenly():
    assert frames_to_measure(10, 1000, None).tolist() == list(range(10))
    assert frames_to_measure(10, 1000, 4).tolist() == [0, 3, 6, 9]
    assert len(frames_to_measure(100_000, 10_000, None)) == 200
    with pytest.raises(ValueError, match="At least one frame"):
        frames_to_measure(10, 1000, 0)
