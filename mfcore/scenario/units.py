"""`beta` and `temperature`, which are two ways to give one number."""

import math
from collections.abc import Mapping
from typing import Any

from ..system import UNITS


def reciprocal(value: float, units: str) -> float:
    """β from the temperature, or the temperature from β."""
    return UNITS[units].reciprocal(value)


def agree(beta: float, temperature: float, units: str) -> bool:
    return math.isclose(beta, reciprocal(temperature, units), rel_tol=1e-9)


def require_agreement(beta: float, temperature: float, units: str) -> None:
    if not agree(beta, temperature, units):
        raise ValueError(
            f"beta = {beta:g} is at odds with temperature = {temperature:g}, which means "
            f"beta = {reciprocal(temperature, units):.10g}: give one of the two"
        )


def overlaid(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Keys with changes on top. A new `beta` or `temperature` takes the place of the other."""
    merged = {**values, **changes}
    if "beta" in changes and "temperature" not in changes and "temperature" in merged:
        merged["temperature"] = None
    elif "beta" not in changes and merged.get("temperature") is not None:
        merged.pop("beta", None)
    return merged
