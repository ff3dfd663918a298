"""J(q) and linear response against closed forms and finite differences."""

import numpy as np
import pytest

from mfcore import Scenario, load, solve, theory
from mfcore.model import Model
from tests.crystals.cases import endless


def test_bands_of_the_kagome_lattice():
    scenario = endless(spin="ising", lattice="kagome", shape=[1, 1], coupling="nearest")
    q = np.r_[theory.zone_path(scenario).wavevectors, np.random.default_rng(0).normal(size=(9, 2))]
    steps = np.array([[1, 0], [0.5, 0.75**0.5], [-0.5, 0.75**0.5]])
    root = np.sqrt(np.abs(4 * (np.cos(q @ steps.T) ** 2).sum(axis=1) - 3))
    expected = np.c_[0 * root - 2, 1 - root, 1 + root]
    np.testing.assert_allclose(np.sort(theory.bands(scenario, q)), expected, atol=1e-7)


def test_susceptibility_of_a_paramagnet_is_curie_weiss():
    solution = solve(endless(spin="ising", shape=[2, 2], coupling="nearest", beta=0.2))
    q = np.random.default_rng(1).normal(size=(6, 2))
    expected = 1 / (5 - 2 * np.cos(q).sum(axis=1))
    np.testing.assert_allclose(theory.susceptibility(solution, q)[:, 0, 0], expected)
    np.testing.assert_allclose(theory.structure_factor(solution, q).diffuse, 5 * expected)


CASES = {
    "dipoles": endless(lattice="honeycomb", shape=[3, 3], beta=0.5, field=0.7, anisotropy=0.4),
    "quantum": endless(
        spin="quantum", spin_s=1.5, shape=[6], coupling="nearest", anisotropy=-0.6, field=0.5
    ),
    "open": Scenario(spin="xy", lattice="kagome", shape=[2, 2], beta=0.4, field=0.3),
    "tesla": load("europium-oxide").replace(temperature=95, field=2, shape=[2, 1, 1]),
}


@pytest.mark.parametrize("name", CASES)
def test_susceptibility_is_the_response_to_a_wave(name):
    scenario = CASES[name]
    sites = Model.of(scenario).sites
    rank = len(scenario.shape)
    q = 2 * np.pi * np.linalg.inv(sites.vectors()[:rank, :rank])[:, 0] / scenario.shape[0]
    angles = q @ sites.positions()[:rank]

    def moved(wave):
        up, down = (
            solve(scenario.replace(field=scenario.field + h * wave), tol=1e-13).polarization[:, 0]
            for h in (1e-4, -1e-4)
        )
        return (up - down) / 2e-4 @ wave

    expected = (moved(np.cos(angles)) + moved(np.sin(angles))) / len(angles)
    assert theory.susceptibility(solve(scenario), q)[0, 0] == pytest.approx(expected, rel=1e-6)


def test_correlations_are_the_response_to_one_site():
    scenario = CASES["dipoles"]
    push = 1e-4 * (np.arange(18) == 5)
    up, down = (
        solve(scenario.replace(field=0.7 + h), tol=1e-13).polarization for h in (push, -push)
    )
    found = theory.correlations(solve(scenario), 5)[:, :, 0]
    np.testing.assert_allclose(found, (up - down) / 2e-4 / scenario.beta, atol=1e-7)


def test_spin_ice_has_a_pinch_point():
    """At (0, 0, 2) the scattering depends on the direction of approach, however near."""
    scenario = load("spin-ice")
    unit = 2 * np.pi / (np.sqrt(8) * scenario.spacing)
    q = unit * (np.array([0, 0, 2]) + 1e-3 * np.array([[0, 0, 1], [1, 1, 0]]))
    along, across = theory.structure_factor(solve(scenario), q).transverse
    assert along > 1.5 * across


def test_an_unstable_state_has_no_susceptibility():
    scenario = endless(spin="ising", shape=[1, 1], coupling="shells", shells=[-1], beta=1)
    assert np.isnan(theory.susceptibility(solve(scenario), [np.pi, np.pi])).all()
