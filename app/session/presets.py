"""Which preset a visitor's settings are."""

from functools import cache
from typing import Any

from mfcore import Scenario
from mfcore.presets import PRESETS

from .state import PageState

OWN_TITLE = "Your own settings"


@cache
def _scenarios() -> dict[str, dict[str, Any]]:
    return {k: Scenario(**p.values).to_dict(defaults=False) for k, p in PRESETS.items()}


def matching_preset(state: PageState) -> str | None:
    """Presets may share a scenario, and then the page's keys tell them apart."""
    values = state.scenario.to_dict(defaults=False)
    names = [name for name, known in _scenarios().items() if known == values]

    def likeness(name: str) -> int:
        return sum(state[key] == value for key, value in PRESETS[name].page.items())

    return max(names, key=likeness, default=None)
