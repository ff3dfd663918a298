"""Keys, their refusals and the public surface."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import mfcore
from mfcore import Scenario, solve
from mfcore.presets import PRESETS
from mfcore.scenario.spelling import parse, spell


@pytest.mark.parametrize(
    "keys, cause",
    [
        ({"beta": float("nan")}, "beta = nan"),
        ({"beta": float("inf")}, "beta = inf"),
        ({"beta": 0}, "beta = 0 .* positive"),
        ({"beta": "hot"}, "beta = 'hot'"),
        ({"beta": True}, "beta = True"),
        ({"shape": [0]}, r"shape = \[0\]"),
        ({"shape": [2.5]}, "whole numbers"),
        ({"betta": 1}, "did you mean 'beta'"),
        ({"spin": "heisenburg"}, "did you mean 'heisenberg'"),
        ({"field": [1, 2]}, "each of 100 sites"),
        ({"shape": [2], "field": [0, float("nan")]}, r"field\[1\] = nan"),
        ({"spin": "so3"}, "a dipole is a vector"),
        ({"spin": "o3", "coupling": "power", "field_angle": 5}, "field_axes"),
        ({"coupling": "graph"}, "edges"),
        ({"coupling": "graph", "edges": [[0, 1, 1], [1, 0, 2]]}, "rows 0 and 1"),
        ({"coupling": "graph", "edges": [[0, 100, 1]]}, "sites 0 to 99"),
        ({"positions": [[0, 0], [1, 0], [0, 0]]}, "sites 0 and 2"),
        ({"pinned": "given"}, "pinned_angles"),
        ({"periodic": [True, False]}, "one flag for each axis"),
        ({"samples": 10**9}, "1,000,000"),
    ],
)
def test_bad_keys_get_one_line(keys, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        Scenario(**keys)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"method": "newtn"}, "did you mean 'newton'"),
        ({"tol": -1}, "tol"),
        ({"max_steps": 0}, "max_steps"),
        ({"start": [1, 2]}, "start"),
        ({"start": 5}, "no longer than the moment"),
    ],
)
def test_bad_options_are_refused_before_the_first_step(options, cause):
    with pytest.raises(ValueError, match=cause):
        mfcore.walk(Scenario(), **options)


def test_a_huge_lattice_is_refused_before_any_allocation():
    tracemalloc.start()
    with pytest.raises(ValueError, match="limit of 10,000,000 sites"):
        Scenario(shape=[100_000] * 3)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert most < 10**6


def test_a_bad_assignment_changes_nothing():
    scenario = Scenario(beta=2)
    with pytest.raises(ValueError, match="beta"):
        scenario.beta = -1
    with pytest.raises(ValueError, match="unknown key"):
        scenario.bta = 1
    assert scenario.to_dict(defaults=False) == {"beta": 2}


def test_a_solution_keeps_its_own_scenario():
    scenario = Scenario(shape=[3])
    solution = solve(scenario)
    scenario.beta = 5
    scenario.shape.append(2)
    assert solution.scenario.to_dict(defaults=False) == {"shape": [3]}
    assert Scenario().shape == [100]


def test_the_moment_profile():
    cold = solve(Scenario(shape=[7], d_decay=2, beta=1e12)).polarization[:, 0]
    depth = np.array([0, 1, 2, 3, 2, 1, 0])
    np.testing.assert_allclose(cold, 1 + (np.exp(-depth / 2) - np.exp(-1.5)) / (1 - np.exp(-1.5)))


@pytest.mark.parametrize("name", PRESETS)
def test_every_value_survives_its_spelling(name):
    values = mfcore.load(name).to_dict()
    assert Scenario(**{k: parse(spell(v)) for k, v in values.items()}).to_dict() == values


def test_the_core_does_not_import_the_page():
    code = (
        "import mfcore, mfcore.cli, sys; print({'panel', 'bokeh', 'holoviews'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
