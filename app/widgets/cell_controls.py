"""The knobs of a cell between electrodes. The gap and the layers change at a fixed voltage."""

from typing import Any

from mfcore import Scenario
from mfcore.couplings.electrodes import Plates
from mfcore.presets import PRESETS
from mfcore.scenario import freeze, sites_of
from mfcore.scenario.parameters import Real, Whole

from ..session.state import PageState
from .controls import Control, Menu, Slider

SOLVENTS = {p.title: p.values for p in PRESETS.values() if p.values.get("electrodes")}
_OF_A_SOLVENT = ("spin", "lattice", "units", "spacing", "d_bulk")
_OWN = "your own"


def volts_per_field(scenario: Scenario) -> float:
    """The plates' distance, in nm if the field is in V/nm."""
    length = Plates.of(sites_of(freeze(scenario)), scenario.electrode_gap).length
    return length / 10 if scenario.units == "electric" else length


def layers_a_cell(scenario: Scenario) -> int:
    return len({round(height % 1, 6) for height in sites_of(freeze(scenario)).basis()[:, 0]})


def solvent_of(scenario: Scenario) -> str | None:
    own = [getattr(scenario, name) for name in _OF_A_SOLVENT]
    return next((t for t, v in SOLVENTS.items() if own == [v[k] for k in _OF_A_SOLVENT]), None)


def _at_fixed_voltage(state: PageState, **values: Any) -> None:
    with state.noticing():
        old, new = state.scenario, state.scenario.replace(**values)
        if not isinstance(old.field, list) and new.units == old.units:
            values["field"] = old.field * volts_per_field(old) / volts_per_field(new)
        state.change(**values)


def _named(key: Real, name: str) -> Real:
    key.name = name
    return key


def _voltage(state: PageState, unit: str) -> Control:
    def read() -> Any:
        field = state["field"]
        return (
            field
            if isinstance(field, list)
            else float(f"{field * volts_per_field(state.scenario):.4g}")
        )

    key = Real(
        0.0,
        "Voltage" + f" ({unit})" * bool(unit),
        "Between the plates. It sets the field.",
        (-1e12, 1e12),
        (0.01, 30 if unit else 300),
        log=True,
    )

    def write(volts: Any) -> None:
        with state.noticing():
            state.change(field=key.clean(volts) / volts_per_field(state.scenario))

    return Slider(_named(key, "voltage"), read, write)


def _gap(state: PageState, unit: str) -> Control:
    doc, span = "From an end layer to its plate.", (1.2, 8) if unit else (0.4, 3)
    key = Real(1.0, "Gap" + " (Å)" * bool(unit), doc, (1e-12, 1e6), span)
    return Slider(
        _named(key, "electrode_gap"),
        lambda: state["electrode_gap"] or float(f"{state['spacing'] / 2:.4g}"),
        lambda gap: _at_fixed_voltage(state, electrode_gap=gap),
    )


def _layers(state: PageState) -> Control:
    key = Whole(1, "Layers", "The thickness of the film.", (1, 10**9), (2, 300), log=True)

    def write(layers: Any) -> None:
        with state.noticing():
            cells = -(-key.clean(layers) // layers_a_cell(state.scenario))
            _at_fixed_voltage(state, shape=[cells, *state["shape"][1:]])

    return Slider(
        _named(key, "layers"), lambda: state["shape"][0] * layers_a_cell(state.scenario), write
    )


def _solvent(state: PageState) -> Control:
    def read() -> str:
        return solvent_of(state.scenario) or _OWN

    def write(title: str) -> None:
        if title != _OWN and read() != _OWN:
            _at_fixed_voltage(state, **{name: SOLVENTS[title][name] for name in _OF_A_SOLVENT})
        elif title != _OWN:
            state.open({**SOLVENTS[title], "view": state.options.view})

    doc = "Its spacing comes from its density, and its moment is fitted to its bulk ε."
    return Menu("Solvent", doc, {title: title for title in [*SOLVENTS, _OWN]}, read, write)


def cell_keys(scenario: Scenario) -> list[str]:
    unit = "V" * (scenario.units == "electric")
    return ["solvent", f"voltage:{unit}", f"gap:{unit}", "layers"] * scenario.electrodes


def cell_control(state: PageState, name: str) -> Control:
    match name.split(":"):
        case ["voltage", unit]:
            return _voltage(state, unit)
        case ["gap", unit]:
            return _gap(state, unit)
        case ["layers"]:
            return _layers(state)
    return _solvent(state)
