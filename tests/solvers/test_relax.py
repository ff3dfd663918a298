"""Staying on a branch, against the Curie–Weiss equation and an integrated flow."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from mfcore import Scenario, load, solve, studies, walk

SQUARE = Scenario(
    spin="ising", shape=[4, 4], periodic=True, coupling="nearest", beta=0.5, d_boundary=1
)
#: The upper branch ends where 2(1 − m²) = 1.
EDGE = 0.5**0.5
SPINODAL = 2 * np.arctanh(EDGE) - 4 * EDGE


def upper_branch(field):
    return brentq(lambda m: np.tanh(2 * m + field / 2) - m, EDGE, 1, xtol=1e-14)


@pytest.mark.parametrize("field", [-0.5, -1.0, SPINODAL + 1e-6])
def test_it_stays_on_the_branch_up_to_its_end(field):
    solution = solve(SQUARE.replace(field=field), "relax", start=np.ones((16, 1)))
    assert (solution.converged, solution.optimality) == (True, "local")
    np.testing.assert_allclose(solution.polarization, upper_branch(field), atol=1e-8)


def test_it_falls_once_the_branch_has_ended():
    solution = solve(SQUARE.replace(field=SPINODAL - 1e-6), "relax", start=np.ones((16, 1)))
    assert solution.optimality == "global"
    assert solution.polarization.max() < -0.98


def test_the_barrier_divides_the_starts():
    top = brentq(lambda m: np.tanh(2 * m - 0.25) - m, 0, EDGE)
    for offset in (-1e-4, 1e-4):
        end = solve(SQUARE.replace(field=-0.5), "relax", start=np.full((16, 1), top + offset))
        assert (end.polarization * offset > 0).all()


def test_it_ends_where_the_flow_does():
    for seed in range(5):
        rng = np.random.default_rng(seed)
        matrix = np.triu(rng.normal(size=(8, 8)), 1)
        edges = [[i, j, matrix[i, j]] for i, j in zip(*np.triu_indices(8, 1), strict=True)]
        scenario = Scenario(spin="ising", shape=[8], coupling="graph", edges=edges, d_boundary=1)
        start = rng.uniform(-0.8, 0.8, 8)
        flow = solve_ivp(
            lambda _, s, j=matrix + matrix.T: j @ np.tanh(s) + 0.2 - s,
            (0, 2000),
            np.arctanh(start),
            "LSODA",
            rtol=1e-9,
        )
        solution = solve(scenario, "relax", start=start[:, None])
        np.testing.assert_allclose(solution.polarization[:, 0], np.tanh(flow.y[:, -1]), atol=1e-5)


@pytest.mark.parametrize("name", ["chain-paper", "antiferro-square", "clock-6", "dipolar-square"])
def test_f_only_falls_and_saddles_are_left(name):
    scenario = load(name)
    energies = np.array([step.free_energy for step in walk(scenario, "relax", start=-0.9)])
    assert np.diff(energies).max() < 1e-10
    assert solve(scenario, "relax", start=-0.9).optimality != "none"


def test_a_followed_sweep_is_a_loop():
    fields = [1.5, 0.5, -0.5, -1, -1.5, -0.5, 0.5, 1, 1.5]
    rows = list(studies.sweep(SQUARE, {"field": fields}, follow=True))
    assert [row["field"] for row in rows] == fields
    senses = [1, 1, 1, 1, -1, -1, -1, -1, 1]
    expected = [s * upper_branch(s * field) for s, field in zip(senses, fields, strict=True)]
    np.testing.assert_allclose([row["magnetisation"] for row in rows], expected, atol=1e-9)
    assert [k for k, row in enumerate(rows) if row["branch"] == "metastable"] == [2, 3, 6, 7]


def test_a_followed_sweep_may_shrink_the_moments():
    rows = list(studies.sweep(Scenario(shape=[5]), {"d_bulk": [2, 0.5, 0, 1]}, follow=True))
    assert rows[-1]["free_energy"] == pytest.approx(solve(Scenario(shape=[5])).free_energy / 5)
