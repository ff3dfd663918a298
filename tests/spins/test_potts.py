"""Potts's spin in every solver, against sums over its states and the known transitions."""

import itertools

import numpy as np
import pytest

from mfcore import Scenario, beyond, solve, studies, theory
from mfcore.spins import spin_space

SQUARE = {"shape": [1, 1], "periodic": True, "images": "all", "coupling": "nearest", "field": 0}


def chain(states, **keys):
    usual = {"shape": [4], "coupling": "nearest", "d_boundary": 1, "beta": 0.9, "field": 0.3}
    return Scenario(**{"spin": "potts", "states": states, **usual, **keys})


@pytest.mark.parametrize("q", [3, 4, 7])
def test_the_states_are_a_simplex_that_its_symmetries_keep(q):
    spin = spin_space("potts", states=q)
    np.testing.assert_allclose(
        spin.states.T @ spin.states, (q * np.eye(q) - 1) / (q - 1), atol=1e-15
    )
    np.testing.assert_array_equal(spin.states[:, 0], np.eye(q - 1)[0])
    for turn in spin.symmetries:
        np.testing.assert_allclose((spin.states.T @ turn @ spin.states).max(axis=0), 1)
    t = np.random.default_rng(q).normal(size=(q - 1, 2000)) * 6
    assert 0.99 < (spin.susceptibility(t).largest * spin.stiffness(t)).max() <= 1


@pytest.mark.parametrize("q, other", [(2, {"spin": "ising"}), (3, {"spin": "clock"})])
def test_two_states_are_ising_and_three_the_clock(q, other):
    ours, theirs = (solve(chain(q, field_angle=20, **keys)) for keys in ({}, other))
    assert ours.free_energy == pytest.approx(theirs.free_energy, abs=1e-12)
    np.testing.assert_allclose(ours.polarization, theirs.polarization, atol=1e-9)


@pytest.mark.parametrize("q", [3, 4, 10])
def test_it_orders_by_the_known_jump(q):
    jump = 4 * q * (q - 2) / (2 * (q - 1) ** 2 * np.log(q - 1))
    magnet = Scenario(spin="potts", states=q, **SQUARE)
    below, above = (solve(magnet.replace(temperature=jump * k)) for k in (1 - 1e-6, 1 + 1e-6))
    assert np.linalg.norm(below.polarization) == pytest.approx((q - 2) / (q - 1), rel=1e-4)
    assert np.linalg.norm(above.polarization) < 1e-9
    assert theory.ordering(magnet).temperature == pytest.approx(4 / (q - 1))


@pytest.mark.parametrize("method", ["gmf", "newton", "relax", "message-passing", "mcmc"])
def test_every_solver_finds_the_same_state(method):
    scenario = chain(5, samples=20_000)
    found = solve(scenario, method, max_steps=20 if method == "mcmc" else None)
    allowed = 0.03 if method == "mcmc" else 1e-8
    np.testing.assert_allclose(found.polarization, solve(scenario).polarization, atol=allowed)


@pytest.mark.parametrize("strength", [1, -1])
def test_the_ladder_to_the_truth(strength):
    q, scenario = 5, chain(5, strength=strength)
    states = np.array(list(itertools.product(range(q), repeat=4)))
    pairs, along = (q * (states[:, 1:] == states[:, :-1]) - 1), q * (states == 0) - 1
    energies = -(strength * pairs.sum(axis=1) + 0.3 * along.sum(axis=1)) / (q - 1)
    truth = -np.log(np.exp(-0.9 * energies).mean()) / 0.9
    assert studies.exact_equilibrium(scenario).free_energy == pytest.approx(truth, abs=1e-12)
    assert beyond.bethe(scenario).free_energy == pytest.approx(truth, abs=1e-9)
    mean_field, flow = solve(scenario).free_energy, beyond.flow(scenario, max_steps=60)
    assert truth - 4 * flow.free_energy_error < flow.free_energy < mean_field
    assert abs(beyond.tap(scenario).free_energy - truth) < (mean_field - truth) / 2
    sampled = studies.sampled_equilibrium(scenario, 300)
    assert abs(sampled.free_energy - truth) < 5 * sampled.free_energy_error
