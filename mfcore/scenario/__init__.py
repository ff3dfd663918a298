"""The keys that describe a model, the rules between them, and their reading into a System."""

from ..system import UNITS
from .ions import space_of
from .keys import DEFAULTS, KEYS, key
from .reading import conditions_of, options_of, site_count, sites_of, system_of
from .scenario import Scenario, freeze, scenario_of, varied, with_frozen_lists
from .units import overlaid

__all__ = [
    "DEFAULTS",
    "KEYS",
    "UNITS",
    "Scenario",
    "conditions_of",
    "freeze",
    "key",
    "options_of",
    "overlaid",
    "scenario_of",
    "site_count",
    "sites_of",
    "space_of",
    "system_of",
    "varied",
    "with_frozen_lists",
]
