"""Models of anisotropic and many-level spins: closed forms, brute force, and every method."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from mfcore import Scenario, solve, theory
from mfcore.model import Model, state_of
from mfcore.studies import exact_equilibrium, sampled_equilibrium
from mfcore.studies.walk.landscape import Plane, Ray


def square(**keys):
    """Four neighbours a site, as on the endless square lattice."""
    usual = {"shape": [3, 3], "periodic": True, "coupling": "nearest", "d_boundary": 1, "field": 0}
    return Scenario(**usual | keys)


def rough(spin, **keys):
    """Local axes, a vacancy and unequal moments."""
    axes = [[1, 0], [1, 1], [0, 1], [-1, 2]]
    usual = {
        "shape": [4],
        "coupling": "power",
        "moments": [1, 0, 0.7, 1.3],
        "beta": 0.9,
        "field": 0.4,
    }
    return Scenario(spin=spin, **usual | {"anisotropy": 1.5, "easy_axis": axes} | keys)


def blume_capel(**keys):
    return rough("ising", **{"spin_s": 1.5, "anisotropy": -0.8, "easy_axis": None} | keys)


ROUGH = [rough("xy"), rough("heisenberg", anisotropy=-2), rough("quantum", spin_s=1), blume_capel()]


@pytest.mark.parametrize(
    "keys, free_energy, optimality",
    [
        (
            {"spin": "heisenberg", "shape": [3, 3, 3], "anisotropy": 1.5, "beta": 0.7, "field": 0.4}
            | {"field_angle": 45},
            -1.3287090939461275,
            "local",
        ),
        (
            {"spin": "ising", "spin_s": 1, "anisotropy": -1.9, "beta": 1, "field": 0.01},
            0.8269293861434197,
            "global",
        ),
        (
            {"spin": "quantum", "spin_s": 1, "anisotropy": -2, "beta": 1.5, "field": 0.3},
            -0.4099319611862102,
            "local",
        ),
    ],
)
def test_values_from_a_separate_solver(keys, free_energy, optimality):
    scenario = square(**keys)
    solution = solve(scenario)
    assert solution.free_energy / scenario.sites == pytest.approx(free_energy, abs=1e-10)
    assert solution.optimality == optimality


@pytest.mark.parametrize("spin", ["ising", "quantum"])
@pytest.mark.parametrize("spin_s", [0.5, 1, 3.5, 10])
def test_curie_temperatures(spin, spin_s):
    scenario = square(spin=spin, spin_s=spin_s)
    beta = theory.critical_beta(scenario)
    assert 1 / beta == pytest.approx(4 * (spin_s + 1) / (3 * spin_s))
    hot, cold = (solve(scenario.replace(beta=k * beta)) for k in (0.99, 1.01))
    assert not hot.polarization.any() and cold.polarization[:, 0].min() > 0.1
    assert cold.optimality == "global" and cold.error_bound <= 1e-10


@pytest.mark.parametrize("k", [2.0, -1.0, -8 / 3 * np.log(2), -1.8521, -1.86])
def test_the_blume_capel_line(k):
    """kT = zJ/(1 + e^(−K/kT)/2), which bends back at −K = 0.46306 zJ."""

    def excess(beta):
        return 4 * beta / (1 + np.exp(-beta * k) / 2) - 1

    top = minimize_scalar(lambda beta: -excess(beta), bounds=(0.25, 2)).x
    expected = brentq(excess, 0.25, top) if excess(top) > 0 else np.inf
    beta = theory.critical_beta(square(spin="ising", spin_s=1, anisotropy=k))
    assert beta == pytest.approx(expected)
    if k == -8 / 3 * np.log(2):
        assert beta == pytest.approx(3 / 4)


@pytest.mark.parametrize("scenario", [*ROUGH, rough("heisenberg", coupling="dipolar")])
def test_order_sets_in_at_the_critical_beta(scenario):
    scenario = scenario.replace(field=0, strength=3)
    beta = theory.critical_beta(scenario)
    hot, cold = (
        solve(scenario.replace(beta=k * beta), "newton").polarization for k in (0.995, 1.005)
    )
    assert np.abs(hot).max() < 1e-8 and np.abs(cold).max() > 0.02


@pytest.mark.parametrize("spin, spin_s", [("xy", 0.5), ("heisenberg", 0.5), ("quantum", 2)])
@pytest.mark.parametrize("k", [3, -3, 1e4])
@pytest.mark.parametrize("beta", [0.1, 2, 1e5])
def test_a_soft_direction_gets_its_proof(spin, spin_s, k, beta):
    axis = [0.6, 0.8] if spin == "xy" else [0, 0.6, 0.8]
    solution = solve(square(spin=spin, spin_s=spin_s, anisotropy=k, easy_axis=axis, beta=beta))
    assert solution.optimality == "global"
    m = solution.polarization[0]
    assert abs(m @ axis) == pytest.approx(np.linalg.norm(m) if k > 0 else 0)


@pytest.mark.parametrize("spin", ["xy", "heisenberg"])
@pytest.mark.parametrize("degrees", [10, 45, 80])
def test_the_astroid(spin, degrees):
    """A domain is held by its own exchange, and flips where (h∥)^⅔ + (h⊥)^⅔ = (2K)^⅔."""
    turn = np.radians(degrees)
    switch = 2 / (np.cos(turn) ** (2 / 3) + np.sin(turn) ** (2 / 3)) ** 1.5
    domain = square(spin=spin, anisotropy=1, beta=1e6, field_angle=180 - degrees)
    start = np.eye(3)[[0] * 9, : 2 if spin == "xy" else 3]
    held, flipped = (
        solve(domain.replace(field=k * switch), "gmf", start=start, tol=1e-6).polarization[0, 0]
        for k in (0.98, 1.02)
    )
    assert held > 0 > flipped


def test_two_levels_get_a_constant():
    for spin in ("ising", "quantum"):
        plain = square(spin=spin, field=0.1, beta=0.4, moments=[0] + [1] * 8)
        shifted = solve(plain.replace(anisotropy=-0.7))
        assert shifted.free_energy == pytest.approx(solve(plain).free_energy + 8 * 0.7)
        assert shifted.optimality == "global"


@pytest.mark.parametrize("scenario", [*ROUGH, square(spin="quantum", spin_s=2, anisotropy=-1)])
def test_thermodynamics_are_derivatives_of_f(scenario):
    solution, h = solve(scenario), 1e-3
    count, kt = Model.of(scenario).free_sites, 1 / scenario.beta
    down, level, up = (
        solve(scenario.replace(beta=1 / (kt + k * h))).free_energy / count for k in (-1, 0, 1)
    )
    found = theory.thermodynamics(solution)
    assert found.entropy == pytest.approx((down - up) / (2 * h), rel=1e-5)
    assert theory.entropies(solution).sum() == pytest.approx(count * found.entropy)
    assert found.heat_capacity == pytest.approx(kt * (2 * level - up - down) / h**2, rel=1e-4)


@pytest.mark.parametrize("scenario", ROUGH)
def test_the_methods_agree_or_refuse(scenario):
    best = solve(scenario)
    for method in ("gmf", "newton", "message-passing", "mcmc", "annealing"):
        refused = method == "annealing" or (method, scenario.spin) in (
            ("mcmc", "quantum"),
            ("message-passing", "quantum"),
            ("message-passing", "heisenberg"),
        )
        if refused:
            with pytest.raises(ValueError, match="not allowed for this model"):
                solve(scenario, method)
            continue
        noisy = method == "mcmc"
        other = solve(scenario.replace(samples=40_000), method, max_steps=20 if noisy else None)
        assert np.abs(other.polarization - best.polarization).max() < (0.05 if noisy else 1e-8)
        assert other.free_energy == pytest.approx(best.free_energy, abs=3e-3 if noisy else 1e-10)


@pytest.mark.parametrize("scenario", ROUGH)
def test_the_landscape_passes_through_the_solution(scenario):
    state = state_of(solve(scenario))
    assert Ray(state).curve(40)[1].min() == pytest.approx(state.free_energy, abs=1e-12)
    plane = Plane(state)
    surface = plane.surface(12)
    point = plane.state(surface.x[8], surface.y[9])
    assert surface.free_energy[9, 8] == pytest.approx(point.free_energy)


def test_the_exact_sum_against_brute_force():
    d, places = np.array([1, 0.7, 1.3]), np.array([0, 2, 3])
    s = np.array(list(product([-1, -1 / 3, 1 / 3, 1], repeat=3)))
    m, coupling = d * s, 1 / (np.abs(places[:, None] - places) + np.diag([np.inf] * 3))
    weights = np.exp(0.9 * (m * (m @ coupling / 2 + 0.4) - 0.8 * s * s).sum(axis=1))
    exact = exact_equilibrium(blume_capel())
    assert exact.free_energy == pytest.approx(-np.log(weights.mean()) / 0.9)
    size = np.average(np.abs(m.mean(axis=1)), weights=weights)
    assert exact.absolute_magnetisation == pytest.approx(size)


@pytest.mark.parametrize("scenario", [ROUGH[0], ROUGH[1], ROUGH[3], rough("xy", easy_axis=[1, 1])])
def test_sampling_against_the_exact_sum(scenario):
    exact, run = exact_equilibrium(scenario), sampled_equilibrium(scenario, 600)
    assert exact.free_energy < solve(scenario).free_energy
    assert abs(run.free_energy - exact.free_energy) < 4 * run.free_energy_error < 0.15
    assert (np.abs(run.polarization - exact.polarization) <= 5 * run.polarization_error).all()


def test_a_quantum_pair_has_a_singlet_and_a_triplet():
    pair = Scenario(spin="quantum", shape=[2], coupling="nearest", d_boundary=1, beta=0.7)
    exact = exact_equilibrium(pair.replace(field_angle=70))
    triplet, singlet = np.exp(0.7 * (1 + 0.2 * np.array([2, 0, -2]))), np.exp(-2.1)
    total = triplet.sum() + singlet
    assert exact.free_energy == pytest.approx(-np.log(total / 4) / 0.7)
    assert exact.magnetisation == pytest.approx((triplet[0] - triplet[2]) / total)
    assert exact.absolute_magnetisation == pytest.approx(2**0.5 * triplet.sum() / total)
    with pytest.raises(ValueError, match="512 levels"):
        exact_equilibrium(pair.replace(shape=[10]))


def test_diagonalisation_against_mean_field():
    scenario = rough("quantum", spin_s=1.5, coupling="dipolar", easy_axis=[1, 2, 3])
    assert exact_equilibrium(scenario).free_energy < solve(scenario).free_energy - 0.01
    weak = scenario.replace(strength=1e-4)  # mean field is right to first order in J
    exact, solution = exact_equilibrium(weak), solve(weak)
    assert exact.free_energy == pytest.approx(solution.free_energy, abs=1e-7)
    np.testing.assert_allclose(exact.polarization, solution.polarization, atol=1e-7)


@pytest.mark.parametrize(
    "keys, name",
    [
        ({"spin": "quantum", "spin_s": 0.7}, "spin_s"),
        ({"spin": "quantum", "spin_s": 10.5}, "spin_s"),
        ({"spin": "heisenberg", "spin_s": 3.5}, "spin_s"),
        ({"spin": "clock", "anisotropy": 1}, "anisotropy"),
        ({"spin": "sphere", "dim": 5, "anisotropy": 1}, "anisotropy"),
        ({"anisotropy": 1, "easy_axis": [0, 0, 1]}, "easy_axis"),
        ({"easy_axis": [0, 0, 0]}, "easy_axis"),
        ({"easy_axis": [[1, 0], [0, 1]]}, "easy_axis"),
        ({"easy_axis": "local"}, "easy_axis"),
        ({"easy_axis": "z"}, "easy_axis"),
    ],
)
def test_bad_keys_are_named(keys, name):
    with pytest.raises(ValueError, match=f"^{name}"):
        Scenario(**keys)
