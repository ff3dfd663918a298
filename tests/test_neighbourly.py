"""The core as a guest in someone else's program."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import mfcore
from mfcore import Scenario, solve, theory
from mfcore.numerics.pacing import paced


@pytest.mark.parametrize(
    "keys",
    [
        {"shape": [3000]},
        {"shape": [30, 30], "coupling": "power", "pinned": "uniform", "periodic": [False, True]},
        {"shape": [600], "coupling": "nearest", "strength": -1, "field": 0},
    ],
)
def test_results_pickle_at_any_size(keys):
    solution = solve(Scenario(**keys))
    copy = pickle.loads(pickle.dumps(solution))
    np.testing.assert_array_equal(copy.polarization, solution.polarization)
    assert (copy.notes, copy.scenario.to_dict()) == (solution.notes, solution.scenario.to_dict())
    assert theory.thermodynamics(copy) == theory.thermodynamics(solution)
    step = next(mfcore.walk(Scenario(**keys)))
    assert pickle.loads(pickle.dumps(step)).error == step.error


def test_the_eigenvalue_solver_can_be_stopped():
    def stop():
        raise KeyboardInterrupt

    with paced(stop), pytest.raises(KeyboardInterrupt):
        theory.critical_beta(Scenario(shape=[30, 30]))


def test_the_core_touches_no_warning_filter():
    source = "".join(p.read_text("utf-8") for p in Path(mfcore.__file__).parent.rglob("*.py"))
    assert "catch_warnings" not in source


def test_the_critical_point_needs_no_long_double():
    code = """
import numpy, scipy.fft, scipy.linalg, scipy.sparse.linalg, scipy.special
numpy.longdouble = numpy.float64
from mfcore import Scenario, solve, theory
for keys in [dict(shape=[100]), dict(shape=[400]), dict(shape=[20, 20], coupling="power"),
             dict(shape=[7, 7, 7], coupling="power", spin="heisenberg")]:
    for field in (1e-8, 1e-9):
        scenario = Scenario(field=field, d_boundary=1, **keys)
        print(solve(scenario.replace(beta=theory.critical_beta(scenario))).optimality)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == 8 * [
        "global"
    ]
