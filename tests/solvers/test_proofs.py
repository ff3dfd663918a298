"""`optimality` and `error_bound` against brute force and mpmath, on seeded random models."""

import mpmath as mp
import numpy as np
import pytest

from mfcore import Scenario, load, solve
from mfcore.theory import critical_beta
from tests.oracles import graph_matrix, lowest_free_energy, random_graph

SPINS = [
    ("ising", {}),
    ("xy", {"field_angle": 30}),
    ("clock", {"states": 3}),
    ("clock", {"states": 5}),
]


@pytest.mark.parametrize("frustrated", [True, False])
@pytest.mark.parametrize("spin, extra", SPINS)
def test_global_is_claimed_only_at_the_lowest_state(spin, extra, frustrated):
    rng = np.random.default_rng([len(spin), extra.get("states", 0), frustrated])
    claims = []
    for _ in range(12):
        keys = random_graph(rng, spin, frustrated, **extra)
        scenario, lowest = Scenario(**keys), lowest_free_energy(keys, rng)
        best = solve(scenario)
        assert best.free_energy <= lowest + 1e-8
        results = [best]
        for method in ("gmf", "newton", "message-passing"):
            start = rng.uniform(-0.5, 0.5, scenario.sites) * keys["moments"]
            results.append(solve(scenario, method, start=start, max_steps=300))
        for result in results:
            claims.append(result.optimality)
            if result.optimality == "global":
                assert result.converged
                assert result.free_energy <= lowest + 1e-8
    assert "global" in claims


def exact_solution(keys, guess, p):
    matrix, count = graph_matrix(keys["shape"][0], keys["edges"]), keys["shape"][0]

    def residual(*x):
        out = []
        for i, d in enumerate(keys["moments"]):
            t = mp.mpf(keys["beta"]) * d * (keys["field"][i] + mp.fdot(matrix[i].tolist(), x))
            out.append(d * mp.besseli(p / 2, t) / mp.besseli(p / 2 - 1, t) - x[i])
        return out

    with mp.workdps(50):
        root = mp.findroot(residual, guess.tolist())
        return [root[i] for i in range(count)]


@pytest.mark.parametrize("seed", range(24))
def test_the_error_bound_is_a_bound(seed):
    rng = np.random.default_rng(seed)
    p = 1 + seed % 4
    keys = random_graph(rng, "sphere", frustrated=False, dim=p)
    if seed % 3:  # at the transition, where the last step understates the error
        keys["beta"] = critical_beta(Scenario(**keys)) * (1 + rng.choice([-1e-4, 0, 1e-4]))
        keys["field"] = [10 ** rng.uniform(-9, -3)] * keys["shape"][0]
    scenario = Scenario(**keys)
    exact = exact_solution(keys, solve(scenario).polarization[:, 0], p)
    for method, tol, steps in [
        ("auto", 1e-3, None),
        ("auto", 1e-9, None),
        ("newton", 1e-6, None),
        ("newton", 1e-25, None),
        ("gmf", 1e-5, 400),
        ("auto", 1e-9, 2),
    ]:
        solution = solve(scenario, method, tol=tol, max_steps=steps)
        error = max(abs(x - y) for x, y in zip(exact, solution.polarization[:, 0], strict=True))
        assert error <= solution.error_bound
        if method != "gmf" and steps is None:
            assert solution.converged == (solution.error_bound <= tol) == (tol > 1e-25)


@pytest.mark.parametrize("coupling, count", [("graph", 700), ("power", 2000)])
@pytest.mark.thorough
def test_the_error_bound_allows_for_long_sums_of_equal_terms(coupling, count):
    if coupling == "graph":
        keys = {"shape": [count], "edges": [[i, j, 1] for i in range(count) for j in range(i)]}
    else:
        keys = {"positions": list(range(count)), "exponent": 0}
    scenario = Scenario(spin="ising", coupling=coupling, field=0, d_boundary=1, **keys)
    for factor, tol in [(1.01, 1e-25), (1.1, 1e-11), (1.2, 1e-25), (1.3, 1e-25)]:
        scenario.beta = beta = factor / (count - 1)
        solution = solve(scenario, tol=tol)
        with mp.workdps(50):  # all pairs alike: the Curie–Weiss equation
            exact = mp.findroot(lambda x, b=beta: mp.tanh(x * b * (count - 1)) - x, 1)
            error = max(abs(exact - x) for x in np.unique(solution.polarization))
        assert error <= solution.error_bound < 1e-10


def test_a_dense_coupling_reaches_tol_in_a_tiny_field_at_the_critical_point():
    scenario = Scenario(shape=[400], field=1e-10, d_boundary=1)
    solution = solve(scenario.replace(beta=critical_beta(scenario)))
    assert (solution.converged, solution.optimality) == (True, "global")


@pytest.mark.parametrize("method", ["gmf", "message-passing"])
def test_the_unstable_zero_is_not_a_minimum(method):
    solution = solve(Scenario(field=0), method, start=0.0)
    assert not solution.polarization.any()
    assert solution.optimality == "none"


@pytest.mark.parametrize("method", ["auto", "newton"])
def test_a_start_changes_nothing(method):
    for scenario in (Scenario(field=0), load("chain-near-critical")):
        cold = solve(scenario, method)
        for start in (0.0, -0.5, 1e-3, solve(scenario.replace(beta=0.1))):
            warm = solve(scenario, method, start=start)
            assert warm.optimality == "global"
            np.testing.assert_allclose(warm.polarization, cold.polarization, rtol=0, atol=2e-10)


def test_a_reversed_ferromagnet_is_only_local():
    scenario = load("ising-square").replace(beta=1)
    assert solve(scenario, "gmf", start=-1.0).optimality == "local"


@pytest.mark.parametrize("shape", [[2], [100], [600], [24, 24]])
def test_at_the_critical_point_it_says_what_was_reached(shape):
    scenario = Scenario(shape=shape, field=0, d_boundary=1, coupling="power", exponent=3)
    beta = critical_beta(scenario)
    solution = solve(scenario.replace(beta=beta))
    assert not solution.converged
    assert "out of reach" in solution.message
    assert np.abs(solution.polarization).max() <= solution.error_bound < 1e-4
    for factor, ordered in [(0.999, False), (1.001, True)]:
        beside = solve(scenario.replace(beta=beta * factor))
        assert beside.optimality == "global"
        assert (np.abs(beside.polarization).max() > 1e-2) == ordered


def test_the_tolerance_does_not_tighten_with_size():
    small, large = (solve(Scenario(shape=[n]), tol=1e-13) for n in (100, 200_000))
    assert (large.converged, large.optimality) == (True, "global")
    assert large.iterations <= small.iterations + 1


def test_the_test_is_sufficient_but_not_necessary():
    assert solve(load("dipolar-square")).optimality == "global"
    assert solve(load("antiferro-square")).optimality == "local"


@pytest.mark.parametrize("spin", ["ising", "xy", "heisenberg", "clock", "su2", "o3", "so3", "v32"])
@pytest.mark.parametrize("beta", [1e-9, 1e9])
@pytest.mark.parametrize("strength", [1, -1, 0])
def test_extreme_temperatures(spin, beta, strength):
    keys = {
        "spin": spin,
        "shape": [2],
        "coupling": "nearest",
        "strength": strength,
        "d_boundary": 1,
    }
    solution = solve(Scenario(beta=beta, **keys))
    assert solution.converged
    if beta < 1:
        assert np.abs(solution.polarization).max() < 1e-9
    elif strength >= 0:
        trace = {"su2": 2, "v32": 2, "o3": 3, "so3": 3}.get(spin, 1)
        assert solution.free_energy == pytest.approx(-trace * (strength + 0.4), abs=1e-6)
    else:
        assert -4 < solution.free_energy < -0.999


def test_a_lattice_with_nothing_free():
    for keys in ({"moments": [0, 0], "shape": [2]}, {"shape": [1], "pinned": "aligned"}):
        for method in ("auto", "gmf", "newton"):
            solution = solve(Scenario(**keys), method)
            assert (solution.free_energy, solution.optimality) == (0, "global")


@pytest.mark.parametrize("spin", ["ising", "xy"])
def test_a_paramagnet_is_proved_at_every_temperature(spin):
    chain = Scenario(spin=spin, shape=[6], coupling="nearest", field=0, d_boundary=1)
    for beta in critical_beta(chain) * np.linspace(0.02, 0.98, 150):
        solution = solve(chain.replace(beta=beta))
        assert solution.optimality == "global" and not solution.polarization.any(), beta


@pytest.mark.parametrize("name", ["frame-o3", "frame-so3"])
def test_hot_frames_reach_their_minimum(name):
    for beta in np.linspace(0.02, 0.6, 40)[2:11:2]:
        scenario = load(name).replace(beta=beta)
        solution, walked = solve(scenario), solve(scenario, "gmf", tol=1e-13)
        assert solution.converged
        assert abs(solution.polarization - walked.polarization).max() < 1e-9
