"""The flows: their targets, their bound, their error bars and their layers."""

import numpy as np
import pytest
from scipy.stats import vonmises

from mfcore import beyond, solve, studies
from mfcore.beyond.conditionals import transport, von_mises_angle
from mfcore.spins import spin_space
from tests.beyond.cases import TWIST, dipoles, gap_left, plain, torus, torus_free_energy

#: What the benchmark's long replica-exchange run finds for `dipoles()`, to within 0.01.
DIPOLES = -6.92


@pytest.mark.parametrize("side", [4, 8])
def test_it_closes_nine_tenths_of_the_gap_at_the_critical_point(side):
    result, truth = beyond.flow(torus(side)), torus_free_energy(side)
    assert result.converged and result.free_energy > truth - 3 * result.free_energy_error
    assert gap_left(result, truth) < 0.1
    assert abs(result.magnetisation) < 0.05 and result.absolute_magnetisation > 0.7


def test_it_closes_seven_tenths_of_the_gap_on_the_dipoles():
    result = beyond.flow(dipoles(), samples=4000, max_steps=20)
    assert 0 < gap_left(result, DIPOLES) < 0.3


@pytest.mark.parametrize(
    "spin, keys",
    [
        ("xy", {"shape": [2, 2], "coupling": "dipolar", "beta": 0.5, "field_angle": 30}),
        ("xy", {"shape": [4], "pinned": "uniform", "moments": [1, 0.5, 1.5, 1]}),
        ("heisenberg", {"shape": [3], "coupling": "bonds", "bonds": [[0, 0, [1], TWIST]]}),
        ("clock", {"shape": [2, 3], "states": 3}),
        ("ising", {"shape": [2, 3], "spin_s": 1, "anisotropy": -0.5}),
        ("ising", {"shape": [2, 1], "lattice": "kagome", "easy_axis": TWIST, "dipolar": 0.2}),
        ("ising", {"shape": [3, 3], "units": "magnetic", "temperature": 30, "d_bulk": 5}),
    ],
)
def test_it_is_an_upper_bound_near_the_truth(spin, keys):
    scenario = plain(spin, field=0.4, **keys)
    ours, exact = (
        beyond.flow(scenario, samples=5000, max_steps=45),
        studies.exact_equilibrium(scenario),
    )
    assert ours.free_energy > exact.free_energy - 3 * ours.free_energy_error
    assert gap_left(ours, exact.free_energy) < 0.25
    for name in ("magnetisation", "absolute_magnetisation", "order_parameter"):
        allowed = 0.04 * scenario.d_bulk + 3 * getattr(ours, f"{name}_error")
        assert getattr(ours, name) == pytest.approx(getattr(exact, name), abs=allowed)


@pytest.mark.parametrize("spin", ["ising", "clock", "xy", "heisenberg"])
def test_it_starts_at_the_mean_field_with_true_error_bars(spin):
    scenario = plain(spin, shape=[4], beta=0.4, field=0.5)
    solution = solve(scenario)
    firsts = [next(beyond.walk(scenario.replace(seed=seed), "flow")) for seed in range(30)]
    for name, value in (
        ("free_energy", solution.free_energy),
        ("polarization", solution.polarization),
    ):
        scores = np.array(
            [(getattr(e, name) - value) / getattr(e, f"{name}_error") for e in firsts]
        )
        assert abs(scores.mean()) < 0.6 and 0.6 < scores.std() < 1.5


def test_the_seed_sets_the_result():
    first, same, other = (
        beyond.flow(torus(3, seed=s), samples=100, max_steps=3) for s in (1, 1, 2)
    )
    assert first.free_energy == same.free_energy != other.free_energy


@pytest.mark.parametrize("kappa", [1e-9, 0.5, 4, 12, 45])
def test_the_circles_layer_inverts_von_misess_distribution(kappa):
    shares = np.array([0, 1e-9, 0.3, 0.9, 0.9999, 1])
    angles = von_mises_angle(np.full(6, kappa), shares)
    np.testing.assert_allclose(2 * vonmises.cdf(angles, kappa) - 1, shares, atol=2e-7)


@pytest.mark.parametrize("t", [[0.4, -1.5], [-900, 20], [0, 0, 0], [-1, 2, 0.5], [300, 0, -40]])
def test_a_layers_jacobian_is_the_inverse_of_its_density(t):
    p, step = len(t), 1e-6
    t, noise = (
        np.repeat(np.array(t, float)[:, None], 20, 1),
        np.random.default_rng(0).random((p - 1, 20)),
    )
    spins = transport(t, noise)
    edges = [
        transport(t, noise + e) - transport(t, noise - e) for e in step * np.eye(p - 1)[..., None]
    ]
    area = np.abs(np.linalg.det(np.array([spins, *edges]).T)) / (2 * step) ** (p - 1)
    density = np.exp((t * spins).sum(axis=0) - spin_space("sphere", p).log_partition(t))
    np.testing.assert_allclose(area * density, 2 * np.pi * (p - 1), rtol=1e-4)
