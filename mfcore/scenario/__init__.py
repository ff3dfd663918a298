"""The keys that describe a model, and the rules between them."""

from .keys import DEFAULTS, KEYS, key
from .scenario import Scenario, freeze, scenario_of, varied

__all__ = ["DEFAULTS", "KEYS", "Scenario", "freeze", "key", "scenario_of", "varied"]
