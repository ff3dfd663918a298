"""Bethe's approximation against exact sums on trees, and closed forms on lattices."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import i0e

from mfcore import beyond, solve, studies
from tests.beyond.cases import ENDLESS, TWIST, glass, plain


def tree(count, spin, **keys):
    rng = np.random.default_rng(count)
    edges = [[int(rng.integers(k)), k, rng.normal()] for k in range(1, count)]
    sites = {"field": rng.normal(0, 0.5, count), "moments": rng.uniform(0.5, 1.3, count)}
    return plain(spin, **{"shape": [count], "coupling": "graph", "edges": edges} | sites | keys)


TREES = {
    "ising": tree(14, "ising"),
    "hot": tree(14, "ising", beta=1e-4),
    "frozen": tree(9, "ising", beta=2000),
    "clock-3": tree(8, "clock", states=3, field_angle=20),
    "clock-6": tree(6, "clock"),
    "xy": tree(4, "xy", beta=1.5),
    "xy by a wall": tree(5, "xy", pinned="uniform"),
    "heisenberg": tree(3, "heisenberg"),
    "blume-capel": tree(8, "ising", spin_s=1, anisotropy=-0.7),
    "easy axis": tree(2, "heisenberg", anisotropy=1.2, easy_axis=[1, 2, 2]),
    "own axes": tree(3, "ising", easy_axis=[[1, 0, 0], [1, 1, 0], [1, -2, 1]], field_angle=30),
    "vacancy": tree(5, "ising", moments=[1, 0, 2, 1, 1]),
    "tesla": tree(6, "ising", units="magnetic", temperature=8),
    "two dipoles": plain("xy", shape=[2], coupling="dipolar", field=0.4, field_angle=50),
    "3×3 bonds": plain(
        "heisenberg", shape=[3], coupling="bonds", bonds=[[0, 0, [1], TWIST]], field=1
    ),
    "basis": plain(lattice="honeycomb", shape=[1, 4], field=0.2),
}


@pytest.mark.parametrize("name", TREES)
def test_it_is_exact_on_trees(name):
    ours, exact = beyond.bethe(TREES[name]), studies.exact_equilibrium(TREES[name])
    assert ours.converged and "exact equilibrium" in ours.message
    assert ours.free_energy == pytest.approx(exact.free_energy, rel=1e-8)
    assert ours.magnetisation == pytest.approx(exact.magnetisation, abs=1e-8)
    np.testing.assert_allclose(ours.polarization, exact.polarization, atol=1e-8)


@pytest.mark.parametrize("k", [1e-3, 0.7, 12, 400])
@pytest.mark.parametrize("spin", ["xy", "heisenberg"])
def test_open_and_endless_chains(spin, k):
    log_z = k + np.log(i0e(k) if spin == "xy" else -np.expm1(-2 * k) / (2 * k))
    chain = beyond.bethe(plain(spin, shape=[30], beta=k))
    assert chain.free_energy == pytest.approx(-29 * log_z / k, rel=1e-8)
    assert np.abs(chain.polarization).max() < 1e-9
    endless = beyond.bethe(plain(spin, shape=[2], beta=k, **ENDLESS))
    assert endless.free_energy == pytest.approx(-2 * log_z / k, rel=1e-8)


@pytest.mark.parametrize("shape, critical", [([4, 4], 2.88539), ([3, 3, 3], 4.93261)])
def test_the_critical_temperature(shape, critical):
    cold, hot = (
        beyond.bethe(plain(shape=shape, periodic=True, temperature=critical + shift))
        for shift in (-1e-5, 1e-5)
    )
    assert cold.converged and hot.converged
    assert cold.magnetisation > 1e-3 > 1e-4 > abs(hot.magnetisation)


@pytest.mark.parametrize(
    "keys, neighbours",
    [
        ({"shape": [1, 1]}, 4),
        ({"shape": [2, 1, 9]}, 6),
        ({"shape": [1, 2], "lattice": "honeycomb"}, 3),
        ({"shape": [1, 1, 1], "lattice": "fcc"}, 12),
        ({"shape": [1], "coupling": "shells", "shells": [1, 0, 1]}, 4),
        ({"shape": [5, 5], "lattice": "kagome", "images": "nearest"}, 4),
    ],
)
def test_a_crystal_is_the_bethe_lattice_of_its_bonds(keys, neighbours):
    k, h = 1.3 / neighbours, 0.05

    def sent(u):
        return np.arctanh(np.tanh(k) * np.tanh(h + (neighbours - 1) * u))

    cavity = h + (neighbours - 1) * (u := brentq(lambda u: sent(u) - u, 0, 5, xtol=1e-14))
    pair, site = (np.exp(k) * np.cosh(2 * cavity) + np.exp(-k)) / 2, np.cosh(cavity + u)
    log_z = neighbours / 2 * np.log(pair) - (neighbours - 1) * np.log(site)
    result = beyond.bethe(plain(beta=k, field=h / k, **ENDLESS | keys))
    assert result.magnetisation == pytest.approx(np.tanh(cavity + u), abs=1e-8)
    assert result.free_energy / len(result.polarization) == pytest.approx(-log_z / k, rel=1e-10)
    assert "exact equilibrium" not in result.message


def test_an_endless_chain_of_3_by_3_bonds_is_the_middle_of_a_long_one():
    keys = {"coupling": "bonds", "bonds": [[0, 0, [1], TWIST]], "field": 0.6, "beta": 0.8}
    short, long = (beyond.bethe(plain("heisenberg", shape=[n], **keys)) for n in (40, 41))
    endless = beyond.bethe(plain("heisenberg", shape=[1], **keys, **ENDLESS))
    assert endless.free_energy == pytest.approx(long.free_energy - short.free_energy, rel=1e-8)
    np.testing.assert_allclose(endless.polarization[0], long.polarization[20], atol=1e-8)


def test_a_first_order_transition_takes_the_lower_branch():
    # With four neighbours, three Potts states jump where exp(3βJ/2) = 1/(√2 − 1).
    jump = np.log(1 / (2**0.5 - 1)) / 1.5
    below, above = (
        plain("clock", states=3, shape=[1, 1], beta=jump * factor, **ENDLESS)
        for factor in (0.999, 1.001)
    )
    assert solve(below).polarization[0, 0] > 0.5
    assert beyond.bethe(below).magnetisation < 1e-6 and beyond.bethe(above).magnetisation > 0.3


def test_it_says_when_frustration_defeats_it():
    result = beyond.bethe(glass(1, beta=8, field=0.02))
    assert not result.converged and result.message.startswith("Not converged")
    # One site a box cannot hold an antiferromagnet's order.
    unstable = beyond.bethe(plain(shape=[1, 1], strength=-1, field=0.1, beta=0.5, **ENDLESS))
    assert "outside its range" in unstable.warning
