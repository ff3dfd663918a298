"""The running averages of Live, against enumeration and Onsager's solution."""

from itertools import product

import numpy as np
import pytest

import mfcore
from mfcore import Scenario
from mfcore.model import Model, state_of
from mfcore.studies.live import Simulation


def simulation(scenario, before=None):
    return Simulation(Model.of(scenario), state_of(mfcore.solve(scenario)), before)


def swept(running, sweeps):
    for _ in range(sweeps):
        running.sweep()
    return running


def test_the_average_at_each_site_is_that_of_enumeration():
    fields = [0.5, -0.3, 0.1, 0.0, 0.2]
    scenario = Scenario(
        spin="ising", shape=[5], coupling="power", exponent=2, d_boundary=1, beta=0.5, field=fields
    )
    states, gaps = (
        np.array(list(product((1, -1), repeat=5))),
        np.subtract.outer(*[np.arange(5)] * 2),
    )
    J = (gaps != 0) / np.maximum(gaps**2, 1)
    weights = np.exp(0.5 * ((states @ J * states).sum(axis=1) / 2 + states @ fields))
    found = swept(simulation(scenario), 12_000).mean_m[0]
    assert found == pytest.approx(weights @ states / weights.sum(), abs=0.05)


@pytest.mark.parametrize("temperature", [1.8, 2.1, 3])
def test_the_square_lattice_has_onsagers_order(temperature):
    scenario = mfcore.load("textbook").replace(shape=[64, 64], temperature=temperature)
    exact = max(1 - np.sinh(2 / temperature) ** -4, 0) ** 0.125
    found = swept(simulation(scenario), 1200).mean_measures[1]
    assert found == pytest.approx(exact, abs=0.015 if exact else 0.07)


def test_a_new_temperature_keeps_the_spins():
    hot = swept(simulation(scenario := mfcore.load("textbook").replace(shape=[16, 16])), 50)
    assert (simulation(scenario.replace(temperature=1), hot).m == hot.m).all()


def test_a_walk_that_is_caught_in_a_creeping_cycle_says_so():
    keys = {"coupling": "nearest", "beta": 0.5, "field": 0, "d_boundary": 1}
    caught = mfcore.solve(Scenario(spin="ising", shape=[32, 32], **keys), "gmf", start="random")
    assert "cycles" in caught.message
    assert caught.iterations < 3000
