"""A Scenario behaves as Param documents, and the core reads a frozen copy of it."""

import copy
import pickle

import numpy as np
import panel as pn
import param
import pytest

import mfcore
from mfcore import Scenario, solve, studies
from mfcore.scenario import freeze


def energy(**keys):
    return solve(Scenario(**{"shape": [5], **keys})).free_energy


@pytest.mark.parametrize("name, value", [("beta", 0.3), ("shape", [7]), ("spin", "ising")])
def test_a_watcher_solves_the_new_value(name, value):
    scenario, seen = Scenario(shape=[5]), []
    scenario.param.watch(lambda event: seen.append(solve(scenario).free_energy), name)
    setattr(scenario, name, value)
    assert seen == [energy(**{name: value})]


def test_an_update_is_one_event_and_can_be_undone():
    scenario, seen = Scenario(shape=[2], field=[0.1, 0.2]), []
    scenario.param.watch(lambda *_: seen.append(solve(scenario).free_energy), ["shape", "field"])
    with scenario.param.update(shape=[3], field=[1, 2, 3]):
        pass
    assert seen == [energy(shape=[3], field=[1, 2, 3]), energy(shape=[2], field=[0.1, 0.2])]


def test_depends_and_rx_follow_their_own_instance():
    scenario, other, seen = Scenario(shape=[5]), Scenario(), []
    param.depends(scenario.param.beta, watch=True)(lambda _: seen.append(solve(scenario)))
    live = scenario.param.beta.rx.pipe(lambda _: solve(scenario).free_energy)
    assert live.rx.value == energy()
    other.beta, scenario.beta = 3, 0.3
    assert [live.rx.value] == [s.free_energy for s in seen] == [energy(beta=0.3)]


def test_bounds_of_one_instance_stay_its_own():
    scenario = Scenario()
    scenario.param.beta.bounds = (0.5, None)
    with pytest.raises(ValueError, match="beta"):
        scenario.beta = 0.1
    assert Scenario(beta=0.1).beta == 0.1


def test_panel_makes_fitting_widgets_that_drive_the_solver():
    scenario, seen = Scenario(shape=[5]), []
    scenario.param.watch(lambda _: seen.append(solve(scenario).free_energy), ["beta", "spin"])
    pane = pn.Param(scenario)
    widgets = {w.label: w for w in pane.layout if isinstance(w, pn.widgets.Widget)}
    slider, menu = widgets[Scenario.param.beta.label], widgets["Spin"]
    assert (type(slider), slider.start, slider.end) == (pn.widgets.FloatSlider, 0.01, 10)
    assert type(widgets["Seed"]) is pn.widgets.IntSlider
    slider.value, menu.value = 0.3, "ising"
    assert seen == [energy(beta=0.3), energy(beta=0.3, spin="ising")]
    pane.get_root()


def test_a_class_level_default_counts_but_not_for_files(monkeypatch):
    cold, usual = energy(beta=3), energy()
    monkeypatch.setattr(Scenario, "beta", 3)
    try:
        assert energy() == cold
        warm = Scenario(shape=[5], beta=1)
        assert solve(warm.replace()).free_energy == usual
        assert solve(warm).scenario.beta == mfcore.load("chain-paper").beta == 1
        assert next(studies.sweep(warm, {"field": [0.2]}))["free_energy"] == usual / 5
    finally:
        monkeypatch.undo()
        Scenario.beta = 1.0


class Thermostat(Scenario):
    shape = param.List([5])
    moments = param.Array(np.array([1.0, 2, 1, 2, 1]))
    warmth = param.Number(2.0)

    def __init__(self, label="", **keys):
        super().__init__(**keys)
        self.label = label

    @param.depends("warmth", watch=True, on_init=True)
    def _follow(self):
        self.beta = 1 / self.warmth


def test_a_subclass_keeps_its_defaults_and_parameters(tmp_path):
    scenario, moments = Thermostat("mine", name="first"), [1, 2, 1, 2, 1]
    assert solve(scenario).free_energy == energy(beta=0.5, moments=moments)
    scenario.warmth = 4
    assert solve(scenario).free_energy == energy(beta=0.25, moments=moments)
    other = scenario.replace(field=1)
    assert (type(other), other.warmth) == (Thermostat, 4)
    mfcore.save(other, tmp_path / "a.toml")
    saved = mfcore.load(tmp_path / "a.toml")
    assert solve(saved).free_energy == energy(beta=0.25, moments=moments, field=1)


def test_a_list_changed_in_place_is_seen():
    scenario = Scenario(shape=[2], coupling="graph", edges=[[0, 1, 1]])
    solve(scenario)
    scenario.edges[0][2] = 0.5
    assert solve(scenario).free_energy == energy(shape=[2], coupling="graph", edges=[[0, 1, 0.5]])


def test_frozen_values_hash_pickle_and_refuse_changes():
    scenario = Scenario(shape=[2], coupling="graph", edges=[[0, 1, 1]])
    values = freeze(scenario)
    twins = [pickle.loads(pickle.dumps(values)), freeze(copy.deepcopy(scenario))]
    assert {values, *twins, freeze(pickle.loads(pickle.dumps(scenario)))} == {values}
    with pytest.raises(AttributeError, match="frozen"):
        values.beta = 2
