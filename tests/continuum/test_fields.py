"""Continuum fields against Green's functions and dense Gaussian integrals."""

import numpy as np
import pytest
from scipy.optimize import brentq

from mfcore import Scenario, load, solve
from mfcore.continuum import cell_centres, gaussian_field, refine, white_noise
from tests.oracles import pair_blocks


def test_the_greens_function_on_a_line():
    errors = []
    for cells in (301, 903):
        scenario = Scenario(shape=[cells], spacing=30 / cells, field=0, source=1)
        exact = np.exp(-1.5 * np.abs(cell_centres(scenario)[0] - 15)) / 3
        errors.append(np.abs(gaussian_field(scenario, 1.5).modes.mean - exact).max())
    assert errors[1] < errors[0] / 8 < 2e-4


@pytest.mark.parametrize(
    "shape, periodic", [([6], [False]), ([4, 3], [True, False]), ([3, 3, 4], [False, True, False])]
)
def test_against_the_dense_integral(shape, periodic):
    a, beta, mass, count = 0.6, 1.7, 0.8, int(np.prod(shape))
    source = np.random.default_rng(0).normal(size=count)
    bonds = pair_blocks(shape, periodic, "nearest", 1)[:, 0, :, 0]
    cell = a ** len(shape)
    matrix = cell * ((2 * len(shape) * np.eye(count) - bonds) / a**2 + mass**2 * np.eye(count))
    mean = np.linalg.solve(matrix, cell * source)
    energy = -cell * source @ mean / 2
    field = gaussian_field(
        Scenario(shape=shape, periodic=periodic, spacing=a, beta=beta, field=source), mass
    )
    for measure, precision in [(field.modes, matrix), (field.points, np.diag(np.diag(matrix)))]:
        np.testing.assert_allclose(measure.mean.ravel(), mean)
        np.testing.assert_allclose(
            measure.variance.ravel(), np.diag(np.linalg.inv(beta * precision))
        )
        widths = np.linalg.slogdet(beta * precision / (2 * np.pi))[1] / (2 * beta)
        assert measure.free_energy == pytest.approx(energy + widths)
    assert field.gap > 0


@pytest.mark.parametrize("shape", [[5], [4, 3], [2, 3, 2]])
def test_white_noise(shape):
    field = white_noise(Scenario(shape=shape, spacing=0.5, beta=4, field=0.3), c=2.5)
    for measure in field:
        np.testing.assert_allclose(measure.mean, 2.5 * 0.3)
        np.testing.assert_allclose(measure.variance, 2.5 / 4 / 0.5 ** len(shape))
    assert field.gap == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("kernel", ["gaussian", "exponential"])
def test_the_bounded_field_converges(kernel):
    scenario = load("wilson-cowan").replace(coupling=kernel)
    profiles = [
        solve(refine(scenario, k)).polarization.reshape(40, k).mean(axis=1)
        for k in (1, 2, 4, 8, 16)
    ]
    changes = np.abs(np.diff(profiles, axis=0)).max(axis=1)
    assert np.all(changes[1:] < 0.6 * changes[:-1])


@pytest.mark.parametrize("kernel", ["gaussian", "exponential"])
@pytest.mark.parametrize("shape", [[2000], [160, 160], [64, 64, 64]])
def test_a_uniform_bounded_field(kernel, shape):
    scenario = Scenario(
        spin="ising",
        shape=shape,
        periodic=True,
        spacing=20 / shape[0],
        coupling=kernel,
        d_boundary=1,
    )
    expected = brentq(lambda f: np.tanh(0.2 + f) - f, 0, 1)
    np.testing.assert_allclose(solve(scenario).polarization, expected, rtol=5e-3)
