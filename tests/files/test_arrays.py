"""Values as numpy gives them."""

import pickle

import numpy as np
import pytest

from mfcore import Scenario, solve, studies
from mfcore.scenario.spelling import parse, spell


def test_scalars_and_arrays_of_no_dimensions():
    plain = {"beta": 0.5, "field": 0.25, "seed": 3, "periodic": True, "spin": "ising", "shape": 4}
    expected = Scenario(**plain).to_dict()
    for form in (np.array, lambda value: np.array(value)[()]):
        made = Scenario(**{name: form(value) for name, value in plain.items()}).to_dict()
        assert repr(made) == repr(expected)
    assert Scenario(shape=[np.array(2), np.int8(3)]).shape == [2, 3]
    assert solve(Scenario(shape=3), tol=np.array(1e-6), max_steps=np.array(50)).converged
    assert next(studies.sweep(Scenario(shape=3), {"field": [np.array(0.5)]}))["field"] == 0.5


@pytest.mark.parametrize("name", ["moments", "field"])
def test_arrays_in_the_lattices_shape(name):
    grid = np.random.default_rng(0).random((2, 3, 4))
    for value in (grid, np.asfortranarray(grid), grid.tolist(), grid > 0.5, grid.reshape(-1, 1)):
        scenario = pickle.loads(pickle.dumps(Scenario(shape=[2, 3, 4], **{name: value})))
        assert getattr(scenario, name) == np.ravel(value).astype(float).tolist()
    with pytest.raises(ValueError, match=rf"{name} has the shape \[4, 3, 2\].*\[2, 3, 4\]"):
        Scenario(shape=[2, 3, 4], **{name: grid.T})
    with pytest.raises(ValueError, match="masked"):
        Scenario(shape=[2, 3, 4], **{name: np.ma.masked_less(grid, 0.5)})


def test_an_array_may_be_set_before_its_shape():
    scenario = Scenario()
    scenario.param.update(moments=np.ones((2, 3)), shape=[2, 3])
    assert len(solve(scenario).polarization) == 6
    scenario.shape = [3, 2]
    with pytest.raises(ValueError, match="moments has the shape"):
        solve(scenario)


def test_labels_are_text_and_survive_a_link():
    labels = ["Fe", "fe", 'a,"b"]', "TRUE", "−1", "é\\", "7"]
    assert Scenario(shape=7, labels=[*labels[:-1], 7]).labels == labels == parse(spell(labels))
    for bad, cause in [(["a", "a"], "both 'a'"), (["a"], "each of 2"), (["a", "b\n"], "one line")]:
        with pytest.raises(ValueError, match=f"labels.*{cause}"):
            Scenario(shape=2, labels=bad)
