"""The keys that a model can be swept over: their names in words, their values, and their menu."""

import re
from collections.abc import Iterable
from typing import Any

from mfcore import Scenario
from mfcore.numerics.checks import is_number
from mfcore.scenario.swept import SWEEPABLE, declared, key_of, sweepable_entries, value_of
from mfcore.studies.shell_table import class_name

from ...session.options import OPTIONS
from ...session.thermometer import Thermometer
from ...widgets.controls import Menu
from ...widgets.model_controls import main_keys, more_keys

WARMTH = ("beta", "temperature")
_SYMBOLS = {"beta": "β", "temperature": "T", "field": "E", "strength": "J", "anisotropy": "K"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def symbol_of(name: str, units: str) -> str:
    if key_of(name) == "shells":
        shell, *within = map(int, re.findall(r"\d+", name))
        return f"J{shell + 1}".translate(_SUBSCRIPTS) + "".join(map(class_name, within))
    return "B" if (name, units) == ("field", "magnetic") else _SYMBOLS.get(name, name)


def label_of(name: str, units: str) -> str:
    key = key_of(name)
    if key == "shells" or name == "field":
        return f"{'Field' if key == name else 'Exchange'} {symbol_of(name, units)}"
    return f"{declared(name).label} {name.removeprefix(key)}".strip()


def as_given(scenario: Scenario, name: str) -> str:
    """A model that is given by its temperature is swept over that, in place of β."""
    return Thermometer.of(scenario).key if name == "beta" else name


def place_on(scenario: Scenario, name: str) -> float | None:
    """None if the key is not one number, as when the field is given site by site."""
    if name == "temperature" and scenario.temperature is None:
        return float(Thermometer(name, scenario.units)(scenario.beta))
    value = value_of(scenario, name)
    return value if is_number(value) else None


def sweepable(scenario: Scenario) -> list[str]:
    """The keys that change this model's solution, the most usual first."""
    controls = (*main_keys(scenario), *more_keys(scenario))
    useful = {part for control in controls for part in control.split(":")}
    useful |= {"d_bulk"} if scenario.moments is None else set()
    useful |= {"electrode_gap"} if scenario.electrodes else set()
    useful -= {"samples", "grid_points", "effort", "beta"}
    useful -= {"seed"} if scenario.pinned not in ("uniform", "gaussian") else set()
    usual = [Thermometer.of(scenario).key, "temperature", "field", *sweepable_entries(scenario)]
    return list(dict.fromkeys([*usual, *(name for name in SWEEPABLE if name in useful)]))


def menu_name(option: str, scenario: Scenario, chosen: Iterable[str]) -> str:
    """The name of a menu's control. It holds the choices, so that new ones make a new menu."""
    offered = dict.fromkeys([*sweepable(scenario), *chosen])
    return f"{option}:{scenario.units}:{','.join(offered)}"


def key_menu(name: str, read: Any, write: Any) -> Menu:
    """`name` is from `menu_name`."""
    option, units, offered = name.split(":")
    choices = {label_of(key, units): key for key in offered.split(",")}
    return Menu(str(OPTIONS[option].label), str(OPTIONS[option].doc), choices, read, write)
