"""The search on frustrated models, against brute force and against its own bound."""

from itertools import pairwise, product

import numpy as np
import pytest

from mfcore import Scenario, load, solve, theory, walk


def glass(seed, count=14, density=0.4, **keys):
    rng = np.random.default_rng(seed)
    couplings = np.triu(rng.standard_normal((count, count)), 1)
    couplings *= rng.random((count, count)) < density
    edges = [[i, j, couplings[i, j]] for i, j in zip(*couplings.nonzero(), strict=True)]
    usual = {"spin": "ising", "beta": 200, "field": 0, "d_boundary": 1}
    return Scenario(shape=[count], coupling="graph", edges=edges, **usual | keys), couplings


@pytest.mark.parametrize("seed", range(6))
def test_a_cold_glass_reaches_the_ground_state_and_its_bound_stays_below(seed):
    field = seed % 2 * np.random.default_rng(seed).normal(0, 0.5, 14)
    scenario, couplings = glass(seed, density=(0.4, 1)[seed > 3], field=field)
    states = np.array(list(product([-1, 1], repeat=14)))
    ground = (-((states @ couplings) * states).sum(axis=1) - states @ field).min()
    found = solve(scenario)
    signs = np.where(found.polarization[:, 0] < 0, -1, 1)
    assert -signs @ couplings @ signs - signs @ field == pytest.approx(ground)
    assert found.converged and found.optimality == "local"
    assert 1.6 * ground < found.lower_bound <= found.free_energy
    assert 1 <= found.starts_at_minimum <= found.starts


@pytest.mark.parametrize(
    ("spin", "beta"), [("ising", 1), ("xy", 3), ("heisenberg", 8), ("clock", 2)]
)
def test_no_single_descent_ends_below_the_search_or_its_bound(spin, beta):
    scenario = glass(7, 10, 0.7, spin=spin, beta=beta, field=0.1)[0]
    found = solve(scenario)
    ends = [solve(scenario.replace(seed=k), "newton", start="random") for k in range(15)]
    lowest = min(end.free_energy for end in ends)
    assert found.free_energy <= lowest + 1e-9
    assert found.optimality == "global" or found.lower_bound <= found.free_energy


def test_the_answer_solves_the_equations_at_the_given_beta_and_repeats():
    scenario = load("spin-glass")
    first, again = solve(scenario), solve(scenario)
    assert np.array_equal(first.polarization, again.polarization)
    expected = np.tanh(scenario.beta * theory.molecular_field(first))
    assert first.polarization == pytest.approx(expected, abs=1e-9)


def test_each_step_is_the_best_so_far_and_more_effort_is_no_worse():
    scenario = glass(1, 120, 0.05, beta=5)[0]
    values = [step.free_energy for step in walk(scenario, "auto")]
    assert len(values) > 3 and all(b <= a + 1e-9 for a, b in pairwise(values))
    longer = solve(scenario.replace(effort=3))
    assert longer.free_energy <= values[-1] + 1e-9 and longer.starts > solve(scenario).starts


def test_a_dense_glass_with_a_planted_state_is_solved():
    """Too many colours to anneal. A strong pattern under the noise is the ground state."""
    rng = np.random.default_rng(0)
    pattern, (i, j) = rng.choice([-1, 1], 100), np.triu_indices(100, 1)
    edges = np.c_[i, j, pattern[i] * pattern[j] + rng.standard_normal(len(i))]
    scenario = Scenario(spin="ising", coupling="graph", edges=edges, field=0, d_boundary=1)
    assert abs(solve(scenario).polarization[:, 0] @ pattern) == pytest.approx(100)


def test_the_skyrmion_lattice_beats_the_polarised_state_and_winds():
    scenario = load("skyrmion-lattice")
    found = solve(scenario)
    assert found.free_energy < solve(scenario, "relax", start="saturated").free_energy - 1
    a = found.polarization.reshape(30, 30, 3)
    a = a / np.linalg.norm(a, axis=2, keepdims=True)
    b, c, d = (np.roll(a, shift, (0, 1)) for shift in ((-1, 0), (0, -1), (-1, -1)))

    def area(p, q, r):
        return 2 * np.arctan2((p * np.cross(q, r)).sum(2), 1 + (p * q + q * r + r * p).sum(2)).sum()

    assert abs(area(a, b, c) + area(b, d, c)) / (4 * np.pi) > 5
