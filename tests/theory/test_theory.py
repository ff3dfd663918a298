"""Critical points, marginals, theorems, landscapes and response functions."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import zeta

from mfcore import Scenario, load, solve, theory, walk
from mfcore.model import state_of
from mfcore.studies.walk import lemma
from mfcore.studies.walk.landscape import Plane, Ray
from tests.oracles import pair_blocks


@pytest.mark.parametrize(
    "keys, expected",
    [
        ({}, 0.390860),
        ({"d_boundary": 1}, 0.416695),
        ({"d_boundary": 1, "shape": [5001], "periodic": True}, 1 / (2 * zeta(3)) * 1.0),
        (
            {
                "d_boundary": 1,
                "shape": [30, 30],
                "periodic": True,
                "coupling": "nearest",
                "strength": -1,
            },
            0.5,
        ),
        ({"shape": [1]}, np.inf),
    ],
)
def test_critical_beta(keys, expected):
    assert theory.critical_beta(Scenario(**keys)) == pytest.approx(expected, abs=6e-7)


def test_critical_beta_of_a_dipolar_slab():
    blocks = pair_blocks([6, 5, 4], [False] * 3, "dipolar", 3)
    top = np.linalg.eigvalsh(blocks.reshape(360, 360))[-1]
    scenario = Scenario(spin="heisenberg", shape=[6, 5, 4], d_boundary=1)
    assert theory.critical_beta(scenario) == pytest.approx(3 / top)


def test_a_dipole_is_von_mises():
    solution = solve(load("chain-tilted-field").replace(beta=0.7))
    x, y = theory.molecular_field(solution)[3]
    law = stats.vonmises(0.7 * np.hypot(x, y), np.arctan2(y, x))
    degrees, density, pmf = theory.marginal(solution, 3)
    np.testing.assert_allclose(density, 2 * np.pi * law.pdf(np.radians(degrees)), rtol=1e-8)
    np.testing.assert_allclose(pmf, -np.log(density) / 0.7)
    assert theory.entropies(solution)[3] == pytest.approx(law.entropy() - np.log(2 * np.pi))


@pytest.mark.parametrize("name", ["ising-square", "clock-6"])
def test_discrete_marginals_give_the_mean(name):
    solution = solve(load(name).replace(d_boundary=1))
    degrees, density, _ = theory.marginal(solution, 1)
    assert density.mean() == pytest.approx(1)
    assert np.mean(density * np.cos(np.radians(degrees))) == pytest.approx(
        solution.polarization[1, 0]
    )


def test_the_theorems_bound_the_walk_where_they_hold():
    rng, held = np.random.default_rng(0), set()
    for _ in range(60):
        count = int(rng.integers(2, 12))
        scenario = Scenario(
            shape=[count], beta=10 ** rng.uniform(-1.5, 0.5), field=10 ** rng.uniform(-2, 2.3)
        )
        start = None if rng.random() < 0.5 else rng.random(count)
        exact, steps = solve(scenario, tol=1e-13), list(walk(scenario, start=start, max_steps=40))
        errors = {
            "distance": [np.abs(s.polarization - exact.polarization).max() for s in steps],
            "free_energy": [scenario.beta * (s.free_energy - exact.free_energy) for s in steps],
        }
        for name, bound in theory.theorem_bounds(scenario, start).items():
            held.add((name, bound.holds))
            assert np.all(errors[bound.quantity] <= bound([s.tau for s in steps]) + 1e-11)
    assert len(held) == 6


def test_the_theorems_do_not_hold_for_a_tilted_field():
    assert not any(b.holds for b in theory.theorem_bounds(load("chain-tilted-field")).values())


def test_reflection_and_rotation_lower_the_pair_potential():
    first, second = np.meshgrid(*[np.linspace(-180, 180, 49)] * 2)
    assert lemma.pair_potential(np.array([0, 90]), np.array([0, 90])).tolist() == [-2, 1]
    for change in (lemma.reflection_change, lemma.rotation_change):
        assert change(first, second).max() < 1e-14
        assert change(first, second).min() < -1


@pytest.mark.parametrize("name", ["two-dipoles", "chain-paper", "frame-so3", "dipolar-square"])
def test_landscapes_pass_through_the_minimum(name):
    state = state_of(solve(load(name)))
    ray, plane = Ray(state), Plane(state)
    x, f = ray.curve(40)
    assert (x[f.argmin()], f.min()) == pytest.approx((ray.coordinate(state), state.free_energy))
    np.testing.assert_allclose(plane.state(*plane.coordinates(state)).m, state.m, atol=1e-4)
    surface = plane.surface(21)
    assert surface.free_energy.min() >= state.free_energy
    point = plane.state(surface.x[17], surface.y[5])
    assert surface.free_energy[5, 17] == pytest.approx(point.free_energy)


def test_good_starts_lie_in_the_stable_region():
    state = state_of(solve(load("two-dipoles")))
    plane = Plane(state)
    surface = plane.surface(41)
    rows, columns = np.nonzero(surface.good)
    assert len(rows) > 10
    assert min(surface.x[columns].min(), surface.y[rows].min()) >= state.m.max()


@pytest.mark.parametrize(
    "name", ["chain-graded", "chain-tilted-field", "su2", "frame-o3", "wall-warm"]
)
def test_responses_are_derivatives(name):
    scenario, h = load(name), 1e-5

    def at(**change):
        return theory.thermodynamics(solve(scenario.replace(**change), tol=1e-12))

    here = at()
    low, high = (at(field=scenario.field + k * h) for k in (-1, 1))
    assert here.susceptibility == pytest.approx(
        (high.magnetisation - low.magnetisation) / (2 * h), rel=1e-4
    )
    low, high = (at(beta=scenario.beta * (1 + k * h)) for k in (-1, 1))
    assert here.heat_capacity == pytest.approx((low.entropy - high.entropy) / (2 * h), rel=1e-4)
