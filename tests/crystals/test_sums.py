"""A crystal's coupling against direct sums, and its independence of how it is described."""

import itertools
import tracemalloc

import numpy as np
import pytest

from mfcore import Scenario, solve, theory
from mfcore.couplings.crystal import all_images
from mfcore.couplings.kernels import Dipole
from mfcore.model import Model
from tests.crystals.cases import blocks, dipole, endless

SKEWED = {
    "cell": [[1.1, 0.1, 0], [0.3, 0.9, 0.2], [0, -0.2, 1.3]],
    "basis": [[0, 0, 0], [0.4, 0.5, 0.3]],
}


def points_of(shape, cell, basis):
    cells = np.array(list(np.ndindex(*shape)))
    return (cells[:, None] + basis).reshape(-1, 3) @ np.array(cell)


@pytest.mark.parametrize("shape", [[2, 3, 2], [5, 6, 5]])
def test_open_crystal_of_dipoles_is_the_sum_over_pairs(shape):
    scenario = Scenario(spin="heisenberg", shape=shape, **SKEWED)
    points = points_of(shape, **SKEWED)
    expected = dipole(points - points[:, None]).transpose(0, 2, 1, 3)
    np.testing.assert_allclose(blocks(scenario), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("periodic", "reach"), [([False, True, False], 4000), ([True, False, True], 40)]
)
def test_ewald_over_one_or_two_axes_is_the_direct_sum(periodic, reach):
    shape = [2, 2, 1]
    box = (np.array(shape)[:, None] * SKEWED["cell"])[periodic]
    points = points_of(shape, **SKEWED)

    def direct(n):
        """The trapezoid's weights leave a tail in odd powers of 1/n on a plane."""
        numbers = np.array(list(itertools.product(range(-n, n + 1), repeat=len(box))))
        weights = np.where(np.abs(numbers) == n, 0.5, 1).prod(axis=1)
        apart = (points - points[:, None])[:, :, None] + numbers @ box
        return np.einsum("k,ijkab->iajb", weights, dipole(apart))

    expected = direct(reach) if len(box) == 1 else 2 * direct(2 * reach) - direct(reach)
    found = blocks(endless(shape=shape, periodic=periodic, **SKEWED))
    np.testing.assert_allclose(found, expected, atol=1e-7 if len(box) == 1 else 2e-5)


def test_ewald_over_three_axes_is_a_ball_in_conducting_surroundings():
    numbers = np.array(list(itertools.product(range(-30, 31), repeat=3)))
    apart = numbers + np.array([0.5, 0.25, 0.1])
    # A smooth edge keeps the ball's shape, and damps the lattice's roughness.
    weights = np.exp(-((np.linalg.norm(apart, axis=1) / 14) ** 6))
    expected = np.einsum("k,kab->ab", weights, dipole(apart)) + 4 * np.pi / 3 * np.eye(3)
    keys = {"shape": [1, 1, 1], "cell": np.eye(3), "basis": [[0, 0, 0], [0.5, 0.25, 0.1]]}
    np.testing.assert_allclose(blocks(endless(**keys))[0, :, 1], expected, atol=1e-5)


@pytest.mark.parametrize("periodic", [[True, False, False], [True, True, False], True])
def test_the_splitting_changes_nothing(periodic):
    sites = Model.of(endless(shape=[2, 3, 2], periodic=periodic, **SKEWED)).sites
    offsets = np.r_[np.zeros((1, 3)), np.random.default_rng(0).normal(size=(4, 3))]
    first, *others = (all_images(Dipole(), sites, offsets, eta) for eta in (0.6, 1.3, 2.9))
    for other in others:
        np.testing.assert_allclose(other, first, atol=1e-12 * np.abs(first).max())


@pytest.mark.parametrize(
    "keys",
    [
        {"coupling": "dipolar"},
        {"coupling": "shells", "shells": [0.7, -0.2, 0.1], "dipolar": 0.4},
        {"coupling": "power", "exponent": 4.5},
    ],
)
def test_the_choice_of_cell_changes_nothing(keys):
    primitive = np.array([[0, 1, 1], [1, 0, 1], [1, 1, 0]]) / np.sqrt(2)
    sheared = np.array([[1, 0, 0], [3, 1, 0], [-2, 2, 1]]) @ primitive
    cells = [
        {"lattice": "fcc", "shape": [1, 1, 1]},
        {"lattice": "fcc", "shape": [2, 1, 3]},
        {"cell": primitive, "shape": [1, 1, 1]},
        {"cell": sheared, "basis": [[0.3, 0.1, 0.8]], "shape": [2, 1, 1]},
    ]
    scenarios = [endless(beta=0.5, field=3, **keys, **cell) for cell in cells]
    energies = [(s := solve(x)).free_energy / len(s.polarization) for x in scenarios]
    temperatures = [theory.ordering(x).temperature for x in scenarios]
    assert np.ptp(energies) < 1e-11 and np.ptp(temperatures) < 1e-9


@pytest.mark.parametrize("shape", [[1, 2], [4, 3], [15, 16]])
@pytest.mark.parametrize("periodic", [True, False])
def test_bonds_are_placed_once_with_the_transpose_in_reverse(shape, periodic):
    rng = np.random.default_rng(1)
    ends = [(0, 1, [0, 0]), (1, 0, [1, 0]), (1, 1, [0, 1]), (0, 0, [-1, 2])]
    bonds = [[*end, rng.normal(size=(3, 3)).tolist()] for end in ends]
    expected = np.zeros((*shape, 2, 3, *shape, 2, 3))
    for (a, b, step, matrix), cell in itertools.product(bonds, np.ndindex(*shape)):
        other = np.add(cell, step)
        if periodic or ((other >= 0) & (other < shape)).all():
            expected[*cell, a, :, *other % shape, b] += 2 * np.array(matrix)
            expected[*other % shape, b, :, *cell, a] += 2 * np.array(matrix).T
    keys = {"lattice": "honeycomb", "coupling": "bonds", "bonds": bonds, "strength": 2}
    found = blocks(endless(shape=shape, periodic=periodic, **keys))
    np.testing.assert_allclose(found, expected.reshape(found.shape), atol=1e-13)


def test_a_large_crystal_builds_no_dense_matrix():
    tracemalloc.start()
    model = Model.of(endless(lattice="pyrochlore", shape=[8, 8, 8]))
    field = model.coupling(np.ones_like(model.field))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    small = Model.of(endless(lattice="pyrochlore", shape=[1, 1, 1])).coupling(np.ones((3, 16)))
    np.testing.assert_allclose(field, np.tile(small, 512), atol=1e-11)
    assert peak < 8 * 8192**2 / 4
