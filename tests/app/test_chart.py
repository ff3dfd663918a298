import numpy as np
import pytest

from app.plots.chart import extent


@pytest.mark.parametrize("scale", [1e-12, 1, 1e6])
def test_an_axis_is_scaled_to_a_small_signal_but_never_to_noise(scale):
    wiggle = scale * np.random.default_rng(0).uniform(-1, 1, 50)
    assert extent([1e-13 * wiggle], scale=scale) == (-scale, scale)
    assert np.ptp(extent([0.5 * scale + 1e-10 * wiggle], scale=scale)) > 0.05 * scale
    assert np.ptp(extent([1e-5 * wiggle], scale=scale)) < 3e-5 * scale
