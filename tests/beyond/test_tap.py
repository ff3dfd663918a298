"""TAP against its textbook equations, exact sums at weak coupling, and lattice sums."""

import tracemalloc

import numpy as np
import pytest

from mfcore import Scenario, beyond, solve, studies
from mfcore.beyond.reaction import reaction_of
from mfcore.model import Model
from tests.beyond.cases import ENDLESS, TWIST, gap_left, glass, plain


@pytest.mark.parametrize("seed", range(4))
def test_a_dense_glass_keeps_under_a_fifth_of_the_gap(seed):
    result = beyond.tap(glass(seed))
    assert result.converged and not result.warning
    assert abs(gap_left(result)) < 0.2
    m, k = result.polarization[:, 0], 0.5 * Model.of(glass(seed)).coupling.matrix()
    np.testing.assert_allclose(m, np.tanh(0.15 + k @ m - m * (k**2 @ (1 - m**2))), atol=1e-8)


@pytest.mark.parametrize(
    "spin, keys",
    [
        ("xy", {"shape": [2, 2], "coupling": "dipolar", "field_angle": 30, "d_boundary": 1.5}),
        ("heisenberg", {"shape": [3], "coupling": "bonds", "bonds": [[0, 0, [1], TWIST]]}),
        ("heisenberg", {"shape": [2], "anisotropy": 1.5, "easy_axis": [1, 1, 2]}),
        ("clock", {"shape": [5], "states": 3, "coupling": "power", "pinned": "aligned"}),
        ("ising", {"shape": [6], "spin_s": 1.5, "anisotropy": -0.6}),
        (
            "ising",
            {"shape": [2, 1], "lattice": "kagome", "easy_axis": TWIST, "coupling": "dipolar"},
        ),
        ("ising", {"shape": [6], "units": "magnetic", "d_boundary": 3, "coupling": "power"}),
    ],
)
def test_the_error_is_of_third_order(spin, keys):
    errors = []
    for strength in (0.01, 0.005):
        scenario = plain(spin, field=0.8, strength=strength, **keys)
        ours, exact = beyond.tap(scenario), studies.exact_equilibrium(scenario)
        moved = np.abs(ours.polarization - exact.polarization).max()
        errors.append([abs(ours.free_energy - exact.free_energy), moved])
    assert (np.divide(*errors) > 7).all()


@pytest.mark.parametrize(
    "spin, keys",
    [
        ("heisenberg", {"shape": [9, 8, 6], "periodic": [False, True, False], "d_boundary": 2}),
        ("xy", {"shape": [15, 14], "lattice": "honeycomb", "periodic": [True, False]}),
        (
            "xy",
            {"shape": [420], "coupling": "bonds", "bonds": [[0, 0, [2], TWIST]], "dipolar": 0.4},
        ),
        ("ising", {"shape": [3, 3, 3], "lattice": "pyrochlore", "easy_axis": "local"}),
        ("ising", {"shape": [420], "easy_axis": np.random.default_rng(0).normal(size=(420, 3))}),
        ("xy", {"shape": [21, 20], "coupling": "power", "units": "magnetic", "d_boundary": 2}),
    ],
)
def test_the_reaction_on_a_large_lattice_is_the_dense_one(spin, keys):
    model = Model.of(plain(spin, **{"coupling": "dipolar", "beta": 0.3} | keys))
    width, count = model.field.shape
    matrix = model.coupling.matrix()
    blocks = np.kron(np.eye(width * count // len(matrix)), matrix).reshape((width, count) * 2)
    blocks = 0.3 * model.moments[:, None, None] * blocks * model.moments
    spread = np.random.default_rng(1).normal(size=(width, width, count))
    spread += spread.swapaxes(0, 1)
    expected = np.einsum("aidj,bidj->abi", np.einsum("aicj,cdj->aidj", blocks, spread), blocks)
    np.testing.assert_allclose(reaction_of(model)(spread), expected, atol=1e-11)


def test_a_large_lattice_of_dipoles_needs_no_matrix():
    tracemalloc.start()
    result = beyond.tap(Scenario(shape=[80, 80], beta=0.1), tol=1e-3)
    used = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.converged and used < 6400**2


@pytest.mark.parametrize(
    "spin, keys, squares, accuracy",
    [
        ("ising", {"shape": [1, 1], "coupling": "shells", "shells": [1, -1]}, 8, 1e-12),
        ("ising", {"shape": [2], "coupling": "dipolar"}, 8 * np.pi**6 / 945, 1e-12),
        # Σ 1/r⁶ on the square, cubic and fcc lattices, and tr (3r̂r̂ᵀ − I)² = 6.
        ("ising", {"shape": [2, 1], "coupling": "power", "exponent": 3}, 4.6589136, 1e-6),
        ("heisenberg", {"shape": [1, 1, 1], "coupling": "dipolar"}, 8.4019240 * 6 / 9, 2e-4),
        (
            "heisenberg",
            {"shape": [1] * 3, "lattice": "fcc", "dipolar": 1},
            36 / 9 + 14.45392 * 6 / 9,
            2e-4,
        ),
    ],
)
def test_the_images_of_an_endless_crystal_react_one_by_one(spin, keys, squares, accuracy):
    result = beyond.tap(plain(spin, beta=0.01, **keys, **ENDLESS))
    per_spin = result.free_energy / len(result.polarization)
    assert per_spin == pytest.approx(-0.01 * squares / 4, rel=accuracy)


def test_an_endless_crystal_does_not_depend_on_its_box():
    keys = {"lattice": "honeycomb", "coupling": "dipolar", "field": 0.5, "beta": 0.2} | ENDLESS
    small, large = (beyond.tap(plain("heisenberg", shape=s, **keys)) for s in ([1, 1], [3, 2]))
    assert large.free_energy == pytest.approx(6 * small.free_energy, rel=1e-7)
    assert large.magnetisation == pytest.approx(small.magnetisation, rel=1e-6)
    assert small.free_energy < solve(small.scenario).free_energy


def test_it_says_when_it_is_outside_its_range():
    # In no field the parameter is the top eigenvalue of K², entry by entry.
    top = np.linalg.eigvalsh(Model.of(glass(0)).coupling.matrix() ** 2)[-1]
    inside, outside = (beyond.tap(glass(0, field=0, beta=(x / top) ** 0.5)) for x in (0.9, 1.1))
    assert not inside.warning
    assert "outside its range" in outside.warning and outside.warning in outside.message
