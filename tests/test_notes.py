"""Notes on models that are probably not what was meant."""

import numpy as np
import pytest

from mfcore import Scenario, load, solve

FLAT = {"d_boundary": 1}


def notes(**keys):
    return solve(Scenario(**keys), "gmf", max_steps=1).notes


@pytest.mark.parametrize(
    "name", ["chain-paper", "chain-periodic", "slab", "hysteresis", "triangle"]
)
def test_a_sound_model_has_none(name):
    assert solve(load(name)).notes == []


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"periodic": True}, "set d_boundary = 1"),
        ({"positions": [0, 1, 2.5], "d_bulk": 3}, "set d_boundary = 3"),
        ({"shape": [3], "coupling": "graph", "edges": [[0, 1, 1], [1, 2, 1]]}, "d_boundary"),
        ({"shape": [2, 5], "periodic": True, "coupling": "nearest", **FLAT}, "halves"),
        ({"shape": [4, 4], "periodic": True, **FLAT}, "about 33% below"),
        ({"shape": [9, 9], "periodic": True, "coupling": "power", **FLAT}, "does not converge"),
        ({"shape": [4], "periodic": True, "coupling": "exponential", **FLAT}, "nearest image"),
        ({"shape": [3], "coupling": "graph", "edges": [[1, 2, 1]], **FLAT}, "subtract 1"),
        ({"coupling": "graph", "edges": [[0, 1, 1]], **FLAT}, "shape = [2]"),
        ({"positions": [0, 1, 2, 7], "coupling": "nearest", **FLAT}, "1 of the 4 sites have none"),
    ],
)
def test_a_doubtful_model_gets_one_that_names_the_cure(keys, words):
    (note,) = notes(**keys)
    assert words in note


@pytest.mark.parametrize("noise", [1e-4, 3e-3, 0.01, 0.03])
@pytest.mark.parametrize("shape", [[12], [2, 2], [3, 3], [10, 10], [4, 4, 4]])
def test_noise_loses_no_bond(shape, noise):
    keys = {"coupling": "nearest", **FLAT}
    perfect = solve(Scenario(shape=shape, **keys))
    for seed in range(5):
        points = np.indices(shape).reshape(len(shape), -1).T
        points = points + np.random.default_rng(seed).normal(0, noise, points.shape)
        noisy = solve(Scenario(positions=2.5 * points, **keys))
        assert noisy.free_energy == pytest.approx(perfect.free_energy, rel=1e-12)


def test_the_second_shell_of_bcc_stays_out():
    corners = np.indices([4, 4, 4]).reshape(3, -1).T
    points = np.vstack([corners, corners + 0.5])
    points += np.random.default_rng(0).normal(0, 0.005, points.shape)
    (note,) = notes(positions=points, coupling="nearest", **FLAT)
    assert f"{7**3} bonds" in note


def test_points_with_no_shell_say_how_many_bonds_there_are():
    points = np.indices([20, 20]).reshape(2, -1).T + np.random.default_rng(0).normal(
        0, 0.1, (400, 2)
    )
    (note,) = notes(positions=points, coupling="nearest", **FLAT)
    assert "bond" in note
    assert "sites have none" in note
