"""Keys, their spellings and refusals, and the presets."""

from ..numerics.checks import brief, choice, refusal, suggestion
from ..presets import PRESETS
from ..scenario import KEYS, UNITS, freeze, overlaid
from ..scenario.parameters import Choice, Key, Real, Reals, Whole
from ..scenario.spelling import parse, spell

__all__ = [
    "KEYS",
    "PRESETS",
    "UNITS",
    "Choice",
    "Key",
    "Real",
    "Reals",
    "Whole",
    "brief",
    "choice",
    "freeze",
    "overlaid",
    "parse",
    "refusal",
    "spell",
    "suggestion",
]
