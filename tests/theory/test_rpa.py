"""Tyablikov's temperature against Watson's integrals, and Curie–Weiss against χ itself."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import i0e

import mfcore
from mfcore import Scenario, theory
from mfcore.cli import main


def crystal(**keys):
    usual = {"spin": "heisenberg", "coupling": "nearest", "shape": [1, 1, 1], "field": 0}
    return Scenario(**usual | keys, periodic=True, images="all")


@pytest.mark.parametrize(
    ("keys", "divisor"),
    [
        ({}, 1.516386),
        ({"strength": -1}, 1.516386),
        ({"lattice": "bcc"}, 1.393204),
        ({"lattice": "fcc", "spin": "quantum", "spin_s": 1.5}, 1.344661),
        ({"lattice": "bcc", "spin": "quantum", "spin_s": [0.5, 2.5], "strength": -1}, 1.393204),
    ],
)
def test_the_lattice_constants(keys, divisor):
    scenario = crystal(**keys)
    found = theory.ordering(scenario).temperature / theory.rpa_temperature(scenario)
    assert found == pytest.approx(divisor, rel=2e-6)


@pytest.mark.parametrize("weak", [0.3, 1e-2, 1e-4])
def test_weakly_joined_planes(weak):
    bonds = [[0, 0, [1, 0, 0], 1], [0, 0, [0, 1, 0], 1], [0, 0, [0, 0, 1], weak]]
    green = quad(
        lambda x: (t := np.exp(x)) * i0e(2 * t) ** 2 * i0e(2 * weak * t), -30, 70, limit=500
    )
    found = theory.rpa_temperature(crystal(coupling="bonds", bonds=bonds))
    assert found == pytest.approx(1 / 3 / green[0], rel=1e-3)


@pytest.mark.parametrize(
    "keys",
    [
        {"shape": [1]},
        {"shape": [1, 1]},
        {"cell": np.diag([3, 3, 20])},
        {"lattice": "fcc", "strength": -1},
    ],
)
def test_chains_planes_and_lines_of_waves_do_not_order(keys):
    assert theory.rpa_temperature(crystal(**keys)) == 0


@pytest.mark.parametrize("keys", [{"spin": "ising"}, {"anisotropy": 0.1}, {"dipolar": 0.1}])
def test_other_models_are_refused(keys):
    with pytest.raises(ValueError, match="does not apply"):
        theory.rpa_temperature(crystal(**keys))


def test_many_bonds_sum_as_few_do():
    rng, cells = np.random.default_rng(0), np.indices((5, 5, 5)).reshape(3, -1).T - 2
    bonds = [[0, 1, n.tolist(), rng.normal(size=(3, 3)).tolist()] for n in cells]
    scenario = crystal(coupling="bonds", bonds=bonds, basis=[[0, 0, 0], [0.3, 0.4, 0.1]])
    q = rng.normal(size=3)
    block = sum(np.array(J) * np.exp(1j * q @ n) for *_, n, J in bonds)
    assert theory.bands(scenario, q)[:3] == pytest.approx(np.linalg.svd(block)[1])


@pytest.mark.parametrize(
    "keys",
    [
        {"spin": "quantum", "spin_s": [0.5, 2.5], "moments": [1, 5], "anisotropy": 0.5},
        {"spin": "ising", "spin_s": 1, "anisotropy": -2, "d_bulk": 2},
    ],
)
def test_curie_weiss_is_the_line_that_a_hot_powder_follows(keys):
    scenario = crystal(**keys, lattice="bcc", strength=-1, units="magnetic", temperature=1)
    theta, moment = theory.curie_weiss(scenario)
    hot = np.array([1e5, 2e5])
    chi = [
        sum(
            theory.thermodynamics(
                mfcore.solve(scenario.replace(temperature=T, field_direction=n))
            ).susceptibility
            for n in np.eye(3)[: 1 if keys["spin"] == "ising" else 3]
        )
        for T in hot
    ]
    slope, intercept = np.polyfit(hot, 1 / np.array(chi), 1)
    assert -intercept / slope == pytest.approx(theta, rel=5e-3)
    assert 1 / slope == pytest.approx(0.6717138 * moment**2, rel=1e-4)


def test_solve_says_what_the_magnet_does(capsys):
    assert main(["solve", "europium-oxide"]) == 0
    out = capsys.readouterr().out
    assert out.startswith("Solution")
    for part in "4.93 μB per site", "Order: ferromagnet", "T_c = 83.9 K", "gives 64.3 K", "7.94 μB":
        assert part in out


@pytest.mark.parametrize("scale", [1, 10])
@pytest.mark.parametrize("spin", ["ising", "quantum"])
def test_ordering_gives_the_temperature_of_a_jump(spin, scale):
    bonds = [[0, 0, [1], np.diag([scale, 0, 0])]]
    keys = {"spin_s": 1, "anisotropy": -0.96 * scale, "coupling": "bonds", "bonds": bonds}
    notes = theory.ordering(crystal(**keys, spin=spin, shape=[1])).notes
    assert f"jump at T = {0.4646 * scale:.4g}" in notes[-1]


def test_ising_spins_that_miss_their_bonds_are_told_of_easy_axis():
    bonds = [[0, 0, [1], np.diag([0, 0, 1])]]
    scenario = crystal(spin="ising", shape=[1], coupling="bonds", bonds=bonds)
    assert "easy_axis = [0, 0, 1]" in theory.ordering(scenario).notes[-1]
    assert theory.ordering(scenario.replace(easy_axis=[0, 0, 1]))[::2] == (pytest.approx(2), [])
