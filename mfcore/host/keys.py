"""Keys, their spellings and refusals, and the presets."""

from ..numerics.checks import brief, choice, refusal, suggestion
from ..presets import PRESETS
from ..scenario import KEYS, freeze
from ..scenario.parameters import Choice, Key, Real, Reals, Whole
from ..scenario.spelling import parse, spell

__all__ = [
    "KEYS",
    "PRESETS",
    "Choice",
    "Key",
    "Real",
    "Reals",
    "Whole",
    "brief",
    "choice",
    "freeze",
    "parse",
    "refusal",
    "spell",
    "suggestion",
]
