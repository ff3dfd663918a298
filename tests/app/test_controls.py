"""The sidebar's controls, worked without a browser."""

import numpy as np
import pytest

import mfcore
from app.session import links
from app.session.state import Done
from app.widgets.controls import Controls
from app.widgets.model_controls import main_keys, model_control, more_keys
from app.widgets.scales import Signed
from mfcore.presets import PRESETS
from mfcore.spins import SPINS
from tests.app.helpers import state_of
from tests.app.test_links import read


class Sidebar:
    def __init__(self, query):
        self.state = state = state_of(query)

        def keys():
            return *main_keys(state.scenario), "thermometer", *more_keys(state.scenario)

        self._layout = Controls(state, keys, model_control).__panel__()

    def labels(self):
        return [widget.label for widget in self._layout]

    def widgets(self, label):
        return [widget for widget in self._layout if widget.label == label]

    def set(self, label, value):
        self.widgets(label)[0].value = value

    def press(self, label):
        self.widgets(label)[0].clicks += 1

    def is_linked_whole(self):
        linked = read(links.current(self.state)[0])
        return linked.scenario.to_dict() == self.state.scenario.to_dict()


@pytest.mark.parametrize("name", [p for p in PRESETS if p.startswith(("f", "sp", "w", "pot"))])
def test_showing_a_models_controls_changes_nothing(name):
    sidebar = Sidebar(f"preset={name}")
    assert sidebar.state.scenario.to_dict() == mfcore.load(name).to_dict()
    assert sidebar.state.notices == []


@pytest.mark.parametrize("spin", SPINS)
def test_every_spin_can_be_chosen_and_shows_the_keys_that_it_declares(spin):
    sidebar = Sidebar("preset=ferrimagnet")
    sidebar.set("Spin", spin)
    assert (sidebar.state.scenario.spin, sidebar.state.notices) == (spin, [])
    for key in set(SPINS[spin].keys) - {"spin_s"}:
        assert mfcore.Scenario.param[key].label in sidebar.labels()


def test_t_takes_the_place_of_beta_and_gives_it_back():
    sidebar = Sidebar("beta=0.25")
    sidebar.press("Use T in place of β")
    assert "temperature=4" in links.current(sidebar.state)[0]
    sidebar.set("Temperature T", "8")
    sidebar.press("Use β in place of T")
    assert sidebar.state.scenario.to_dict(defaults=False) == {"beta": 0.125}


@pytest.mark.parametrize(
    ("query", "signed"),
    [("spin=xy", False), ("spin=ising", True), ("field=-0.1", True), ("preset=wall", True)],
)
def test_the_fields_slider_passes_through_zero_where_the_sign_matters(query, signed):
    sidebar = Sidebar(query)
    slider, fields = sidebar.widgets("Field E")[1], []
    for position in np.linspace(slider.start, slider.end, 9):
        slider.value = float(position)
        fields.append(sidebar.state.scenario.field)
    assert fields == sorted(set(fields)) and 0 in fields
    assert (fields[0], fields[-1]) == (-10 if signed else 0, 10)


def test_a_signed_slider_returns_to_the_value_that_it_was_put_at():
    scale = Signed(10)
    for value in (-10, -0.257, -0.002, 0, 0.01, 3.3):
        assert scale.value(scale.position(value)) == value


@pytest.mark.parametrize(("label", "value"), [("Coupling", "nearest"), ("Ends in x", True)])
def test_a_textbook_lattice_gets_no_heavy_ends_unless_they_were_chosen(label, value):
    sidebar = Sidebar("spin=ising&shape=[20]")
    sidebar.set(label, value)
    assert sidebar.state.scenario.d_boundary == 1
    assert isinstance(sidebar.state.notices[0], Done)
    chosen = Sidebar("spin=ising&shape=[20]&d_boundary=1.5")
    chosen.set(label, value)
    assert (chosen.state.scenario.d_boundary, chosen.state.notices) == (1.5, [])


def test_a_ferrimagnet_can_be_built_from_one_kind_of_ion():
    sidebar = Sidebar("spin=quantum&lattice=honeycomb&shape=[3,3]&coupling=nearest&d_bulk=2")
    before = mfcore.solve(sidebar.state.scenario).free_energy
    sidebar.press("Set each basis site apart")
    assert mfcore.solve(sidebar.state.scenario).free_energy == pytest.approx(before, rel=1e-9)
    sidebar.set("S of site 1", 2.5)
    sidebar.set("K of site 0", "0.5")
    sidebar.set("Moment of site 1", "5")
    scenario = sidebar.state.scenario
    assert (scenario.spin_s, scenario.anisotropy, scenario.moments) == (
        [0.5, 2.5],
        [0.5, 0],
        [2, 5],
    )
    assert sidebar.is_linked_whole()
    sidebar.set("Moment of site 0", "much")
    assert "moments" in sidebar.state.notices[0] and sidebar.state.scenario is scenario
    sidebar.set("Lattice", "kagome")
    scenario = sidebar.state.scenario
    assert (scenario.lattice, scenario.spin_s, scenario.moments) == ("kagome", 0.5, None)


def test_the_tensors_sliders_choose_the_easy_axis():
    sidebar = Sidebar("spin=heisenberg&shape=[4]&coupling=nearest&d_boundary=1&field=0&beta=5")
    sidebar.press("Add an anisotropy tensor")
    sidebar.set("A along y", "1")
    assert abs(mfcore.solve(sidebar.state.scenario).polarization[0]).argmax() == 1
    sidebar.set("Anisotropy tensor A", "[[0,0,0],[0,0,0],[0,0,2]]")
    assert sidebar.widgets("A along z")[0].value == "2" and sidebar.is_linked_whole()
    sidebar.set("Spin", "clock")
    assert sidebar.state.scenario.anisotropy_tensor is None
