"""The values at which a hand-out's slider stops."""

import math
from typing import Any

import numpy as np

from mfcore import Scenario
from mfcore.model import Model
from mfcore.scenario import UNITS
from mfcore.scenario.parameters import Whole
from mfcore.scenario.swept import declared, key_changes, value_of
from mfcore.studies.transition import transition

from ..session import limits, words

MOST = 101
#: Of β_c or T_c: closer together where the picture changes fastest.
_FACTORS = 2.0 ** np.array([-2, -1, -0.5, -0.2, 0, 0.2, 0.5, 1, 2])


def usual_key(scenario: Scenario) -> str:
    return "beta" if scenario.temperature is None else "temperature"


def usual_values(scenario: Scenario, name: str) -> list[Any]:
    """Through the transition, or over the key's slider; and the scenario's own value."""
    key: Any = declared(name)
    own = value_of(scenario, name)
    if name in ("beta", "temperature"):
        beta = transition(Model.of(scenario)).beta
        values = _FACTORS * (beta if math.isfinite(beta) else scenario.beta)
        if name == "temperature":
            values = 1 / (UNITS[scenario.units].boltzmann * values)
        values = values.clip(*key.bounds)
    elif (name == "field" or name != key.name) and isinstance(own, float) and own:
        values = own * np.linspace(-2, 2, len(_FACTORS))
    else:
        low, high = key.softbounds
        values = (np.geomspace if key.log and low > 0 else np.linspace)(low, high, len(_FACTORS))
    stops = {round(v) if isinstance(key, Whole) else float(f"{v:.3g}") for v in values}
    if isinstance(own, int | float):
        stops = {own, *(stop for stop in stops if not math.isclose(stop, own, rel_tol=0.01))}
    return sorted(stops)


def scenarios(scenario: Scenario, name: str, values: list[Any]) -> list[Scenario]:
    most = min(MOST, limits.STUDY_WORK // scenario.sites)
    if len(values) > most:
        raise ValueError(f"a hand-out of this model takes up to {most} values, not {len(values):,}")
    changes = (key_changes(scenario, {name: value}) for value in values)
    return [limits.check(scenario.replace(**change)) for change in changes]


def label(scenario: Scenario, name: str) -> str:
    """The key's value, with its unit."""
    unit = getattr(UNITS[scenario.units], name, "") if name in ("field", "temperature") else ""
    return f"{words.number(value_of(scenario, name), 6)} {unit}".strip()
