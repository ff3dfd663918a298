"""The true equilibrium against the transfer matrix and the XY chain's closed form."""

from itertools import product

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import i0

from mfcore import Scenario, solve
from mfcore.studies import exact_equilibrium, sampled_equilibrium
from tests.oracles import ising_chain, random_graph


def chain(spin, count, beta, field=0.0):
    return Scenario(
        spin=spin, shape=[count], coupling="nearest", beta=beta, field=field, d_boundary=1
    )


@pytest.mark.parametrize("count", [1, 2, 9, 21])
def test_enumeration(count):
    free_energy, m = ising_chain(count, 0.8, 0.1)
    exact = exact_equilibrium(chain("ising", count, 0.8, 0.1))
    assert exact.free_energy == pytest.approx(free_energy, rel=1e-12)
    np.testing.assert_allclose(exact.polarization[:, 0], m, rtol=1e-10)


@pytest.mark.parametrize("count", [2, 4, 6])
def test_quadrature(count):
    exact = exact_equilibrium(chain("xy", count, 1.3))
    assert exact.free_energy == pytest.approx(-(count - 1) * np.log(i0(1.3)) / 1.3, rel=1e-10)


def test_quadrature_on_the_sphere():
    exact = exact_equilibrium(chain("heisenberg", 3, 2.0))
    assert exact.free_energy == pytest.approx(-np.log(np.sinh(2) / 2), rel=1e-10)


@pytest.mark.parametrize("spin", ["ising", "clock", "xy"])
def test_mean_field_is_an_upper_bound(spin):
    rng = np.random.default_rng(1)
    for _ in range(4):
        scenario = Scenario(**random_graph(rng, spin))
        assert solve(scenario).free_energy > exact_equilibrium(scenario).free_energy
    uncoupled = scenario.replace(strength=0)
    assert solve(uncoupled).free_energy == pytest.approx(exact_equilibrium(uncoupled).free_energy)


def test_monte_carlo_errors_are_honest():
    free_energy, m = ising_chain(30, 0.8, 0.1)
    runs = [
        sampled_equilibrium(chain("ising", 30, 0.8, 0.1).replace(seed=s), 400) for s in range(10)
    ]
    for scores in (
        [(run.free_energy - free_energy) / run.free_energy_error for run in runs],
        [(run.magnetisation - m.mean()) / run.magnetisation_error for run in runs],
    ):
        assert 0.4 < np.sqrt(np.mean(np.square(scores))) < 2


def test_monte_carlo_of_the_xy_chain():
    run = sampled_equilibrium(chain("xy", 40, 1.3), 600)
    assert abs(run.free_energy + 39 * np.log(i0(1.3)) / 1.3) < 4 * run.free_energy_error < 0.2


@pytest.mark.parametrize(
    "keys",
    [
        {"shape": [4], "beta": 0.3},
        {"shape": [2, 2], "pinned": "uniform", "field_angle": 40, "beta": 0.2},
    ],
)
def test_monte_carlo_of_dipoles(keys):
    exact, run = exact_equilibrium(Scenario(**keys)), sampled_equilibrium(Scenario(**keys), 1500)
    assert abs(run.free_energy - exact.free_energy) < 4 * run.free_energy_error
    assert np.all(
        np.abs(run.polarization - exact.polarization) <= 5 * run.polarization_error + 1e-12
    )


def test_the_mean_size_of_discrete_spins_is_exact():
    spins = np.array(list(product([1, -1], repeat=7)))
    weights = np.exp(1.5 * (spins[:, 1:] * spins[:, :-1]).sum(axis=1))
    exact = exact_equilibrium(chain("ising", 7, 1.5))
    assert abs(exact.magnetisation) < 1e-14
    expected = np.average(np.abs(spins.mean(axis=1)), weights=weights)
    assert exact.absolute_magnetisation == pytest.approx(expected, rel=1e-13)
    assert exact.absolute_magnetisation_error == 0


@pytest.mark.parametrize("beta", [0.1, 1, 5])
@pytest.mark.parametrize("spin, p", [("xy", 2), ("heisenberg", 3), ("su2", 4)])
def test_the_mean_size_of_a_pair_is_within_its_error(spin, p, beta):
    def integral(f):
        gain = beta * (2 if spin == "su2" else 1)
        return quad(lambda x: f(x) * np.exp(gain * np.cos(x)) * np.sin(x) ** (p - 2), 0, np.pi)[0]

    expected = integral(lambda x: np.cos(x / 2)) / integral(lambda x: 1)
    exact = exact_equilibrium(chain(spin, 2, beta))
    assert abs(exact.absolute_magnetisation - expected) <= exact.absolute_magnetisation_error < 0.02


def test_the_sampled_mean_size():
    scenario = chain("xy", 5, 1.3).replace(d_boundary=2)
    exact, run = exact_equilibrium(scenario), sampled_equilibrium(scenario, 1200)
    miss = abs(run.absolute_magnetisation - exact.absolute_magnetisation)
    assert miss < 4 * run.absolute_magnetisation_error < 0.03
    frozen = sampled_equilibrium(chain("so3", 3, 200.0), 300)
    assert frozen.absolute_magnetisation == pytest.approx(3**0.5, rel=0.01)


def test_too_large_to_sum():
    with pytest.raises(ValueError, match="sampled_equilibrium"):
        exact_equilibrium(Scenario())
