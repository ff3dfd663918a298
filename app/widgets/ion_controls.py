"""The controls of the spin itself: its size and anisotropy, for all sites or by basis site."""

from collections.abc import Iterator
from copy import deepcopy
from math import prod
from typing import Any

import numpy as np

from mfcore import Scenario
from mfcore.scenario import space_of
from mfcore.scenario.parameters import Real
from mfcore.spins import SPINS, spin_space

from ..session.state import ALL_KEYS, PageState
from .controls import Action, Box, Control, Menu, Slider
from .crystal_controls import in_units, key_in_units

#: A larger cell would fill the sidebar, so its values come from a link or a file.
_MOST_IONS = 6
_TENSOR = "anisotropy_tensor"
_LABELS = {"spin_s": "S", "anisotropy": "K", "moments": "Moment"}


def ion_count(scenario: Scenario) -> int:
    """The basis sites that can each have their own controls, or 0."""
    basis = scenario.sites // prod(scenario.shape) if scenario.positions is None else 0
    return basis if 1 < basis <= _MOST_IONS else 0


def by_ion(scenario: Scenario, name: str) -> list[str]:
    """One control a basis site, if the key has one value a basis site."""
    value = getattr(scenario, name)
    if not isinstance(value, list) or len(value) != ion_count(scenario):
        return []
    return [f"ion:{name}:{ion}:{scenario.units}" for ion in range(len(value))]


def _settable(scenario: Scenario) -> list[str]:
    """Which of S and K apply. An Ising spin ½ has the same s² either way, so K does nothing."""
    spin, has_size = space_of(scenario), "spin_s" in SPINS[scenario.spin].keys
    feels_k = spin.takes_anisotropy and (spin.components > 1 or np.max(scenario.spin_s) > 0.5)
    return ["spin_s"] * has_size + ["anisotropy"] * bool(feels_k)


def spin_keys(scenario: Scenario) -> Iterator[str]:
    spin, settable = space_of(scenario), _settable(scenario)
    yield from (name for name in SPINS[scenario.spin].arguments if name != "spin_s")
    for name in settable:
        one_size = name == "spin_s" and not isinstance(scenario.spin_s, list)
        yield from by_ion(scenario, name) or [
            "spin_s:menu" if one_size else in_units(scenario, name)
        ]
    yield from ["easy_axis"] * bool(np.any(scenario.anisotropy) or scenario.easy_axis is not None)
    tensor = scenario.anisotropy_tensor
    if tensor is not None:
        if np.ndim(tensor) == 2:
            yield from (f"{_TENSOR}:{axis}:{scenario.units}" for axis in range(3))
        yield from (f"{_TENSOR}:text", f"{_TENSOR}:drop")
    elif spin.takes_anisotropy and spin.components > 1:
        yield f"{_TENSOR}:add"
    if ion_count(scenario):
        yield from ["ions:apart"] * bool(_set_apart(scenario))
        yield from ["ions:alike"] * bool(ions_alike(scenario))


def _set_apart(scenario: Scenario) -> dict[str, Any]:
    """The same model, with one value a basis site in place of each single one."""
    values = {name: getattr(scenario, name) for name in _settable(scenario)}
    values["moments"] = scenario.moments or scenario.d_bulk
    count = ion_count(scenario)
    return {name: [value] * count for name, value in values.items() if not isinstance(value, list)}


def ions_alike(scenario: Scenario) -> dict[str, Any]:
    """The changes that give all basis sites the first one's values."""
    values = {name: getattr(scenario, name)[0] for name in _LABELS if by_ion(scenario, name)}
    if "moments" in values:
        values |= {"moments": None, "d_bulk": values["moments"], "d_boundary": values["moments"]}
    return values


def spin_changes(scenario: Scenario, name: str) -> dict[str, Any]:
    """A new spin, without the keys that it does not take."""
    values: dict[str, Any] = {"spin": name}
    if "spin_s" not in SPINS[name].keys:
        values["spin_s"] = 0.5
    if not spin_space(name, scenario.dim, scenario.states).takes_anisotropy:
        values |= {"anisotropy": 0, "easy_axis": None, _TENSOR: None}
    return values


def _size_menu(label: str, read: Any, write: Any) -> Control:
    choices = {f"{n}/2" if n % 2 else str(n // 2): n / 2 for n in range(1, 21)}
    return Menu(label, str(ALL_KEYS["spin_s"].doc), choices, read, write)


def _ion(state: PageState, name: str, ion: int, units: str) -> Control:
    def read() -> float:
        return state[name][ion]

    def write(value: Any) -> None:
        state.change(**{name: [value if k == ion else old for k, old in enumerate(state[name])]})

    label = f"{_LABELS[name]} of site {ion}"
    if name == "spin_s":
        return _size_menu(label, read, write)
    key = key_in_units("d_bulk" if name == "moments" else name, units, label)
    doc = f"The value at basis site {ion} of every cell."
    made = Real(0.0, key.label, f"{doc} {ALL_KEYS[name].doc}", key.bounds, key.softbounds)
    made.name = f"{name}-{ion}"
    return Slider(made, read, write)


def _diagonal(state: PageState, axis: int, units: str) -> Control:
    def write(value: Any) -> None:
        tensor = deepcopy(state[_TENSOR])
        tensor[axis][axis] = value
        state.change(anisotropy_tensor=tensor)

    letter = "xyz"[axis]
    like = key_in_units("anisotropy", units, f"A along {letter}")
    doc = f"A spin along {letter} has minus this energy. The largest of the three is the easy axis."
    key = Real(0.0, like.label, doc, like.bounds, like.softbounds)
    key.name = f"{_TENSOR}-{letter}"
    return Slider(key, lambda: state[_TENSOR][axis][axis], write)


def ion_control(state: PageState, name: str) -> Control | None:
    def write_tensor(value: Any) -> None:
        state.change(anisotropy_tensor=value)

    match name.split(":"):
        case ["spin_s", "menu"]:
            return _size_menu("Spin S", lambda: state["spin_s"], lambda s: state.change(spin_s=s))
        case ["ion", key, ion, units]:
            return _ion(state, key, int(ion), units)
        case ["ions", "apart"]:
            return Action("Set each basis site apart", state, lambda: _set_apart(state.scenario))
        case ["ions", "alike"]:
            return Action("Make all basis sites alike", state, lambda: ions_alike(state.scenario))
        case ["anisotropy_tensor", "add"]:
            return Action("Add an anisotropy tensor", state, lambda: {_TENSOR: np.zeros((3, 3))})
        case ["anisotropy_tensor", "drop"]:
            return Action("Drop the tensor", state, lambda: {_TENSOR: None})
        case ["anisotropy_tensor", "text"]:
            return Box(ALL_KEYS[_TENSOR], lambda: state[_TENSOR], write_tensor, wide=True)
        case ["anisotropy_tensor", axis, units]:
            return _diagonal(state, int(axis), units)
    return None
