"""Several kinds of ion in one model, against a separate solver and against brute force."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

from mfcore import Scenario, beyond, load, save, solve, studies, theory
from mfcore.model import Model
from mfcore.spins import joined

CASES = {
    c["name"]: c for c in json.loads((Path(__file__).parents[1] / "data/ions.json").read_text())
}


@pytest.mark.parametrize("cells", [1, 2])
@pytest.mark.parametrize("name", CASES)
def test_the_reference_cases(name, cells, tmp_path):
    case = CASES[name]
    scenario = Scenario(**case["scenario"])
    save(scenario.replace(shape=[cells * n for n in scenario.shape]), tmp_path / "ions.toml")
    scenario = load(tmp_path / "ions.toml")
    solution = solve(scenario)
    assert solution.converged
    per_site = solution.free_energy / scenario.sites
    assert per_site == pytest.approx(case["free_energy_per_site"], abs=1e-8)
    expected = case["ordering_temperature"]
    assert theory.ordering(scenario).temperature == pytest.approx(expected, rel=1e-6)
    boltzmann = 1 / (scenario.beta * (scenario.temperature or 1 / scenario.beta))
    assert theory.critical_beta(scenario) * boltzmann == pytest.approx(1 / expected, rel=1e-6)


@pytest.mark.parametrize("name", CASES)
def test_responses_are_derivatives(name):
    scenario = Scenario(**CASES[name]["scenario"])
    t, h = scenario.temperature or 1 / scenario.beta, scenario.field

    def at(t, h):
        return theory.thermodynamics(solve(scenario.replace(temperature=t, field=h)))

    here, step = at(t, h), 1e-4
    slope = (at(t, h + step).magnetisation - at(t, h - step).magnetisation) / (2 * step)
    heat = (at(t * (1 + step), h).entropy - at(t * (1 - step), h).entropy) / (2 * step)
    assert here.susceptibility == pytest.approx(slope, rel=1e-4)
    assert here.heat_capacity == pytest.approx(heat, rel=1e-5)
    solution, axis = solve(scenario), Model.of(scenario).field_axis
    at_zero = theory.susceptibility(solution, np.zeros(len(scenario.shape))).real
    assert axis @ at_zero @ axis == pytest.approx(slope, rel=1e-4)


def test_the_ferrimagnet_is_proved_and_compensates():
    magnet, net = load("ferrimagnet"), []
    for temperature in (50, 450):
        solution = solve(magnet.replace(temperature=temperature))
        assert solution.optimality == "global" and solution.error_bound < 1e-8
        first, second = solution.polarization[:2, 0]
        assert first * second < 0
        net.append(abs(first) - abs(second))
    assert net[0] < 0 < net[1]


def random_ising(rng, count=4):
    edges = [[i, j, rng.normal()] for i, j in itertools.combinations(range(count), 2)]
    return Scenario(
        spin="ising",
        shape=[count],
        coupling="graph",
        edges=edges,
        spin_s=rng.permutation([0.5, 1, 1.5, 2])[:count],
        anisotropy=rng.normal(size=count) * rng.integers(2),
        moments=rng.uniform(0.5, 1.5, count),
        field=rng.normal(size=count) * 0.3,
        beta=rng.uniform(0.3, 3),
    )


def parts_of(s):
    levels = [np.linspace(-1, 1, round(2 * size) + 1) for size in s.spin_s]
    couplings = np.zeros((s.sites, s.sites))
    for i, j, value in s.edges:
        couplings[i, j] = couplings[j, i] = value
    return levels, couplings, np.array(s.moments), np.array(s.field)


def brute_force(s):
    levels, couplings, d, field = parts_of(s)
    spins = np.array(list(itertools.product(*levels)))
    m = spins * d
    weights = np.exp(
        s.beta * ((m @ couplings * m).sum(1) / 2 + m @ field + spins**2 @ s.anisotropy)
    )
    return -np.log(weights.mean()) / s.beta, weights @ m / weights.sum()


def lowest_product_state(s, rng):
    levels, couplings, d, field = parts_of(s)

    def free_energy(t):
        weights = [
            np.exp(x * u + s.beta * k * u * u)
            for x, u, k in zip(t, levels, s.anisotropy, strict=True)
        ]
        mean = np.array([w @ u / w.sum() for w, u in zip(weights, levels, strict=True)])
        own = t @ mean - sum(np.log(w.mean()) for w in weights)
        return own / s.beta - (d * mean) @ (couplings @ (d * mean) / 2 + field)

    starts = rng.normal(size=(10, s.sites)) * 3
    return min(minimize(free_energy, x, bounds=[(-60, 60)] * s.sites).fun for x in starts)


@pytest.mark.parametrize("seed", range(8))
def test_mixed_ising_spins_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    scenario = random_ising(rng)
    solution, truth = solve(scenario), studies.exact_equilibrium(scenario)
    f, m = brute_force(scenario)
    assert truth.free_energy == pytest.approx(f, abs=1e-12)
    np.testing.assert_allclose(truth.polarization[:, 0], m, atol=1e-12)
    assert f <= solution.free_energy <= lowest_product_state(scenario, rng) + 1e-9
    passed = solve(scenario, "message-passing", start=solution)
    assert passed.free_energy == pytest.approx(solution.free_energy, abs=1e-8)
    tree = scenario.replace(edges=scenario.edges[:3])
    assert beyond.bethe(tree).free_energy == pytest.approx(brute_force(tree)[0], abs=1e-8)
    for site, size in enumerate(scenario.spin_s):
        assert theory.marginal(solution, site).density.sum() == pytest.approx(2 * size + 1)


def test_mixed_ising_spins_are_sampled_on_their_own_levels():
    scenario = random_ising(np.random.default_rng(3)).replace(beta=0.6, samples=20_000)
    f, m = brute_force(scenario)
    sampled = studies.sampled_equilibrium(scenario, 1500)
    assert abs(sampled.free_energy - f) < 5 * sampled.free_energy_error < 0.1
    np.testing.assert_allclose(sampled.polarization[:, 0], m, atol=0.06)
    walked = solve(scenario, "mcmc", max_steps=15)
    np.testing.assert_allclose(walked.polarization, solve(scenario).polarization, atol=0.05)
    flow = beyond.flow(scenario, samples=4000, max_steps=40)
    assert f - 4 * flow.free_energy_error < flow.free_energy < solve(scenario).free_energy


def test_two_quantum_spins_are_diagonalised():
    """S = ½ and S = 1 have a quartet and a doublet, at s·s′ = 1 and −2."""
    keys = {"shape": [2], "coupling": "nearest", "field": 0, "d_boundary": 1}
    truth = studies.exact_equilibrium(Scenario(spin="quantum", spin_s=[0.5, 1], **keys))
    assert truth.free_energy == pytest.approx(-np.log((4 * np.e + 2 * np.exp(-2)) / 6))


def test_spins_joined_end_to_end_are_those_spins():
    rng, base = np.random.default_rng(0), Scenario(spin="quantum", shape=[2], spin_s=1)
    changes = [{}, {"anisotropy": 1}, {"spin_s": [1, 2], "anisotropy": [-1, 2]}, {"anisotropy": 3}]
    changes.append({"anisotropy_tensor": np.diag([1, 2, 3])})
    spins = [Model.of(base.replace(**one)).spin for one in changes]
    t, betas = rng.normal(size=(3, 10)), rng.uniform(0.5, 2, 5)
    whole = joined(spins, [2] * 5).cooled(betas.repeat(2))
    for k, spin in enumerate(spins):
        own, alone = slice(2 * k, 2 * k + 2), spin.cooled(betas[k])
        np.testing.assert_allclose(whole.log_partition(t)[own], alone.log_partition(t[:, own]))
        expected = alone.susceptibility(t[:, own])(t[::-1, own])
        np.testing.assert_allclose(whole.susceptibility(t)(t[::-1])[:, own], expected, atol=1e-14)


@pytest.mark.parametrize("name", ["spin_s", "anisotropy", "moments"])
def test_a_list_of_another_length_is_refused(name):
    with pytest.raises(ValueError, match=f"{name}.*2 basis sites.*8 sites, not 3"):
        Scenario(spin="quantum", lattice="honeycomb", shape=[2, 2], **{name: [1, 1, 2]})
