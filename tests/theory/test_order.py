from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import mfcore
from mfcore import Scenario
from mfcore.model import Model, state_of
from mfcore.observables.order import order_parameter
from mfcore.studies import exact_equilibrium, sampled_equilibrium
from mfcore.studies.transition import transition
from mfcore.studies.walk.cobweb import cobweb

PLAIN = {"coupling": "nearest", "d_boundary": 1, "field": 0}


def test_the_order_of_a_frustrated_ring_is_the_length_of_its_turning_spins():
    ring = Scenario(**PLAIN, shape=[5], periodic=True, strength=-1, beta=3)
    m, order = mfcore.solve(ring).polarization, order_parameter(Model.of(ring))
    assert order.name == "leading mode"
    assert order(m.T) == pytest.approx(np.hypot(*m[0]), abs=1e-8) and order(m.T) > 0.5


def test_the_true_staggered_magnetisation_by_both_methods():
    ring = Scenario(**PLAIN, spin="ising", shape=[6], periodic=True, strength=-1, beta=0.5)
    spins = np.array(list(product([-1, 1], repeat=6)))
    weights = np.exp(-0.5 * (spins * np.roll(spins, 1, 1)).sum(axis=1))
    expected = np.average(abs(spins @ [1, -1, 1, -1, 1, -1]) / 6, weights=weights)
    assert exact_equilibrium(ring).order_parameter == pytest.approx(expected, abs=1e-12)
    sampled = sampled_equilibrium(ring, 400)
    assert abs(sampled.order_parameter - expected) < 4 * sampled.order_parameter_error < 0.08


def test_the_three_state_clock_has_the_potts_transition_and_spinodals():
    def coupling_for(m):
        """The βzJ at which m solves the Potts equation."""
        return 2 * np.log((1 + 2 * m) / (1 - m)) / (3 * m)

    found = transition(Model.of(mfcore.load("clock-3-metastable")))
    melting = minimize_scalar(coupling_for, bounds=(0.1, 0.9)).fun
    assert 4 * np.array(found) == pytest.approx([melting, 8 / 3 * np.log(2), 2], rel=1e-4)


def test_the_cobweb_of_a_ring_is_the_tanh_with_two_wells():
    ring = Scenario(**PLAIN, spin="ising", shape=[6], periodic=True, beta=0.8)
    web = cobweb(state_of(mfcore.solve(ring)), 101)
    assert web.image == pytest.approx(np.tanh(1.6 * web.x), abs=1e-12)
    wells, barriers = web.turning_points()
    assert web.x[wells] == pytest.approx(web.image[wells]) and len(wells) == 2
    assert web.x[barriers] == pytest.approx([0])


@pytest.mark.parametrize("name", ["chain-tilted-field", "sphere-7"])
def test_the_ends_of_a_uniform_chain_make_no_period(name):
    assert mfcore.theory.sublattices(mfcore.solve(mfcore.load(name))).period == (1,)
