"""What a saved file or figure says about its model."""

import re
from typing import Any

from mfcore import Scenario
from mfcore.numerics.checks import brief
from mfcore.scenario.spelling import spell

from .options import Options

_LONGEST_STEM = 80


def _telling(scenario: Scenario) -> dict[str, Any]:
    """The keys that name any model, and then all others that differ from their defaults."""
    unusual = scenario.to_dict(defaults=False)
    warmth = "beta" if scenario.temperature is None else "temperature"
    if warmth != "beta":
        unusual.pop("beta", None)
    always = ["spin", *["shape"] * (scenario.positions is None), "coupling", warmth, "field"]
    return {**{name: getattr(scenario, name) for name in always}, **unusual}


def file_stem(scenario: Scenario) -> str:
    """Such as xy_100_dipolar_beta0.5_field0.2"""
    values = _telling(scenario)
    shape = values.pop("shape", None) if scenario.positions is None else None
    size = "x".join(map(str, shape)) if shape else f"{scenario.sites}sites"
    lattice = "crystal" if scenario.cell is not None else values.pop("lattice", "")
    stem = f"{values.pop('spin')}_{lattice}{size}_{values.pop('coupling')}"
    for name, value in values.items():
        if isinstance(value, list | dict) or value is None:
            continue
        text = f"{value:.4g}" if isinstance(value, float) else spell(value)
        part = name if value is True else f"{name}{'-' * text[:1].isalpha()}{text}"
        if len(stem) + len(part) < _LONGEST_STEM:
            stem += f"_{part}"
    return re.sub(r"[^A-Za-z0-9._-]", "", stem)


def parameters(scenario: Scenario, options: Options | None = None) -> list[str]:
    """Each as "key = value", with long lists cut short."""
    values = {**_telling(scenario), **(options.changed() if options else {})}
    values.pop("view", None)
    return [
        f"{name} = {(brief(value) if isinstance(value, list) else spell(value))[:120]}"
        for name, value in values.items()
    ]
