"""The keys that describe a model, and the rules between them."""

from .keys import DEFAULTS, KEYS, key
from .scenario import Scenario, freeze, scenario_of, varied, with_frozen_lists
from .units import UNITS, overlaid

__all__ = [
    "DEFAULTS",
    "KEYS",
    "UNITS",
    "Scenario",
    "freeze",
    "key",
    "overlaid",
    "scenario_of",
    "varied",
    "with_frozen_lists",
]
