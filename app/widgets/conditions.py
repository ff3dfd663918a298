"""The controls of the temperature and the field."""

from copy import copy
from typing import Any

from mfcore import Scenario
from mfcore.scenario import UNITS, space_of

from ..plots.style import button
from ..session.state import ALL_KEYS, PageState
from ..session.thermometer import Thermometer
from .controls import Control, Slider
from .scales import Scale, Signed, scale_of

#: The link under the first slider, which swaps β and T.
THERMOMETER = "thermometer"
_TEMPERATURES = {"reduced": (0.1, 100), "magnetic": (0.3, 3000), "electric": (100, 1000)}
_FIELDS = {"magnetic": (1e-3, 100), "electric": (1e-3, 10)}


def heat_key(scenario: Scenario) -> str:
    return "beta" if Thermometer.of(scenario).key == "beta" else f"temperature:{scenario.units}"


def _temperature(scenario: Scenario) -> float:
    return scenario.temperature or float(f"{UNITS[scenario.units].reciprocal(scenario.beta):.6g}")


def temperature_slider(state: PageState, units: str) -> Control:
    key: Any = copy(ALL_KEYS["temperature"])
    unit = UNITS[units].temperature
    key.label, key.softbounds = (
        f"Temperature ({unit})" if unit else "Temperature T",
        _TEMPERATURES[units],
    )
    key.doc = "Spins order as it falls." + " It is in units of J, with k = 1." * (not unit)
    return Slider(
        key, lambda: _temperature(state.scenario), lambda value: state.change(temperature=value)
    )


class ThermometerSwitch(Control):
    """The choice outlasts a change of model, and a link holds it as `beta` or `temperature`."""

    def __init__(self, state: PageState) -> None:
        def shows_temperature() -> bool:
            return state.prefers_temperature or state.scenario.temperature is not None

        def swap() -> None:
            scenario, state.prefers_temperature = state.scenario, not shows_temperature()
            if state.prefers_temperature:
                state.change(temperature=_temperature(scenario))
            else:
                beta = 1 / scenario.temperature if scenario.temperature else scenario.beta
                state.change(beta=float(f"{beta:.5g}"))

        super().__init__(shows_temperature, lambda value: None)
        self.widgets = [button("", swap, css_classes=["link"], align="end")]

    def _show(self, value: Any) -> None:
        self.widgets[0].label = "Use β in place of T" if value else "Use T in place of β"


def sign_matters(scenario: Scenario) -> bool:
    """Whether a reversed field shows something new, rather than the same picture turned round."""
    spin = space_of(scenario)
    return spin.discrete or not spin.symmetric or scenario.pinned != "none" or bool(scenario.source)


class FieldSlider(Slider):
    def __init__(self, state: PageState, units: str) -> None:
        key: Any = copy(ALL_KEYS["field"])
        if units in _FIELDS:
            key.label, key.softbounds = f"Field ({UNITS[units].field})", _FIELDS[units]
        self._state, self._has_been_negative = state, False
        super().__init__(key, lambda: state["field"], lambda value: state.change(field=value))

    def own_scale(self) -> Scale:
        field = self._state["field"]
        # It stays so, since the scale must not change while a drag passes through 0.
        self._has_been_negative |= not isinstance(field, list) and field < 0
        if self._has_been_negative or sign_matters(self._state.scenario):
            return Signed(self._key.softbounds[1])
        return scale_of(self._key)
