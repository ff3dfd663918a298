"""Models that are ferromagnets after flips, and answers that no relabelling or unit changes."""

import itertools

import numpy as np
import pytest
from scipy.optimize import brentq

from mfcore import Scenario, solve
from tests.oracles import lowest_free_energy, random_graph


def balanced_graph(rng, count, spin, field=True):
    """Keys of a random ferromagnet in several parts, and of the same with sites flipped."""
    pairs = [p for p in itertools.combinations(range(count), 2) if rng.random() < 1.6 / count]
    weights, signs = rng.uniform(0.3, 1.5, len(pairs)), rng.choice([-1, 1], count)
    fields = rng.uniform(0, 0.5, count) * (rng.random(count) < 0.2 * field)
    keys = {"spin": spin, "shape": [count], "coupling": "graph", "beta": rng.uniform(0.5, 6)}
    keys["moments"] = rng.uniform(0.5, 1.5, count) * (rng.random(count) < 0.9)
    keys["field_angle"] = 60 * (spin in ("xy", "clock"))

    def flipped(s):
        edges = [[i, j, w * s[i] * s[j]] for (i, j), w in zip(pairs, weights, strict=True)]
        return {**keys, "edges": edges, "field": fields * s}

    return flipped(np.ones(count)), flipped(signs)


def test_the_antiferromagnetic_chain():
    keys = {"spin": "ising", "shape": [100], "coupling": "nearest", "beta": 2, "field": 0}
    solution = solve(Scenario(**keys, strength=-1))
    assert solution.free_energy == pytest.approx(-66.3591, abs=1e-4)
    assert solution.optimality == "global"
    assert solution.error_bound <= 1e-10
    assert (solution.polarization[1:] * solution.polarization[:-1] < 0).all()
    assert solution.free_energy == pytest.approx(solve(Scenario(**keys)).free_energy)


@pytest.mark.parametrize("spin, beta", [("ising", 2), ("ising", 1), ("ising", 0.5), ("xy", 1)])
def test_a_diluted_antiferromagnet_even_with_clusters_at_their_critical_point(spin, beta):
    moments = 1.0 * (np.random.default_rng(1).random(1600) > 0.3 + 0.2 * (beta < 2))
    ferro = Scenario(
        spin=spin, shape=[40, 40], coupling="nearest", beta=beta, field=0, moments=moments
    )
    first, second = solve(ferro), solve(ferro.replace(strength=-1))
    assert (first.optimality, second.optimality) == ("global", "global")
    assert second.error_bound <= 1e-10
    assert second.free_energy == pytest.approx(first.free_energy, rel=1e-12)


@pytest.mark.parametrize("method", ["auto", "newton"])
@pytest.mark.parametrize("spin", ["ising", "xy", "heisenberg", "clock", "su2"])
def test_flipping_sites_changes_nothing(spin, method):
    for seed in range(6):
        plain, flipped = balanced_graph(np.random.default_rng(seed), 60, spin, field=seed % 3)
        first, second = solve(Scenario(**plain), method), solve(Scenario(**flipped), method)
        assert second.optimality == "global"
        assert second.free_energy == pytest.approx(first.free_energy, rel=1e-11)
        np.testing.assert_allclose(abs(second.polarization), abs(first.polarization), atol=1e-9)


def test_the_flipped_answer_is_the_lowest_of_a_brute_search():
    for seed in range(4):
        rng = np.random.default_rng(seed)
        keys = balanced_graph(rng, 6, "ising")[1]
        assert solve(Scenario(**keys)).free_energy <= lowest_free_energy(keys, rng, 10) + 1e-9


@pytest.mark.parametrize("field", [1e-4, 1e-7])
def test_critical_clusters_in_a_weak_field_beside_ordered_ones(field):
    moments = 1.0 * (np.random.default_rng(1).random(900) > 0.5)
    keys = {"spin": "ising", "shape": [30, 30], "coupling": "nearest", "moments": moments}
    solution = solve(Scenario(**keys, field=field))
    assert solution.optimality == "global"
    pair = brentq(lambda x: np.tanh(x + field) - x, 0, 1, xtol=1e-14)
    assert np.abs(solution.polarization - pair).min() <= 1e-10


def test_a_frustrated_part_does_not_spoil_the_others():
    common = {"spin": "ising", "coupling": "graph", "beta": 2, "field": 0, "d_boundary": 1}
    triangle = [[0, 1, -1], [1, 2, -1], [0, 2, -1]]
    chain = [[i, i + 1, -1] for i in range(199)]
    both = triangle + [[i + 3, j + 3, w] for i, j, w in chain]
    f = [
        solve(Scenario(**common, shape=[n], edges=edges)).free_energy
        for n, edges in [(3, triangle), (200, chain), (203, both)]
    ]
    assert f[2] == pytest.approx(f[0] + f[1], rel=1e-12)


def test_a_clock_with_no_opposite_states_is_not_flipped():
    keys = {"spin": "clock", "states": 5, "shape": [2], "coupling": "graph", "beta": 6}
    keys |= {"edges": [[0, 1, -1]], "moments": [1, 1], "field": [0, 0]}
    lowest = lowest_free_energy(keys, np.random.default_rng(0))
    assert solve(Scenario(**keys)).free_energy == pytest.approx(lowest, abs=1e-8)


@pytest.mark.parametrize("spin", ["ising", "xy"])
def test_relabelling_changes_nothing(spin):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        keys = random_graph(rng, spin)
        new = rng.permutation(keys["shape"][0])
        other = {k: np.array(keys[k])[np.argsort(new)] for k in ("field", "moments")}
        other["edges"] = [[new[j], new[i], w] for i, j, w in reversed(keys["edges"])]
        first, second = solve(Scenario(**keys)), solve(Scenario(**{**keys, **other}))
        assert second.free_energy == pytest.approx(first.free_energy, rel=1e-10)
        np.testing.assert_allclose(second.polarization[new], first.polarization, atol=1e-8)


def rescaled(scenario, unit, by):
    """The same model with moments `unit` times as large."""
    keys = {"d_bulk": unit * scenario.d_bulk, "d_boundary": unit * scenario.d_boundary}
    if by == "beta":
        return scenario.replace(**keys, beta=scenario.beta / unit**2, field=scenario.field * unit)
    return scenario.replace(
        **keys, strength=scenario.strength / unit**2, field=scenario.field / unit
    )


@pytest.mark.parametrize("method", ["auto", "newton", "gmf", "relax"])
@pytest.mark.parametrize(
    "keys",
    [
        {"beta": 0.45, "field": 0.01},
        {"shape": [12], "field": 1.5, "field_angle": 70},
        {"shape": [500], "coupling": "nearest", "spin": "heisenberg", "beta": 2},
    ],
)
def test_the_units_change_nothing(keys, method):
    scenario = Scenario(**keys)
    plain = solve(scenario, method)
    for unit, by in [(1e-12, "beta"), (1e-9, "strength"), (1e5, "beta"), (1e6, "strength")]:
        solution = solve(rescaled(scenario, unit, by), method)
        assert (solution.converged, solution.optimality) == (True, plain.optimality)
        np.testing.assert_allclose(solution.polarization / unit, plain.polarization, atol=1e-9)


def test_a_given_tolerance_is_absolute():
    large = rescaled(Scenario(), 1e5, "beta")
    assert solve(large, tol=1e-7).error_bound <= 1e-7
    assert not solve(large, tol=1e-14).converged
