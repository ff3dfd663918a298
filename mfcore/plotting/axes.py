"""An axis's label, with its unit, and its scale."""

import re

import holoviews as hv
import numpy as np

from ..files.units import units_of
from ..numerics.arrays import Array
from ..scenario import KEYS, UNITS

_WORDS = {
    "beta": "Inverse temperature β",
    "temperature": "Temperature T",
    "magnetisation": "Magnetisation per spin",
    "absolute_magnetisation": "Mean |M| per spin",
    "order": "Mean |m| per spin",
    "order_parameter": "Order parameter",
    "susceptibility": "Susceptibility χ",
    "heat_capacity": "Heat capacity per spin",
    "entropy": "Entropy per spin",
    "free_energy": "Free energy per spin",
    "capacitance_ratio": "Capacitance over the empty cell's",
}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def with_unit(words: str, unit: str) -> str:
    return f"{words} ({unit})" if unit else words


def _words(name: str, units: str) -> str:
    key, _, entry = name.removesuffix("]").partition("[")
    if key == "shells" and entry.isdigit():
        return "Exchange J" + str(int(entry) + 1).translate(_SUBSCRIPTS)
    if key == "field" and units == "magnetic":
        words = "Field B"
    elif key in KEYS and key not in _WORDS:
        words = str(KEYS[key].label)
    else:
        words = _WORDS.get(key, key.replace("_", " ").capitalize())
    return f"{words}, entry {entry}" if entry else words


def dimension(name: str, units: str) -> hv.Dimension:
    """The axis for a key, for an entry such as "shells[1]", or for a column of a sweep."""
    key = re.sub(r"\[.*", "", name)
    others = {"shells": UNITS[units].energy, "moments": UNITS[units].moment, "field_angle": "°"}
    unit = units_of([key], units).get(key) or others.get(key, "")
    return hv.Dimension(name, label=with_unit(_words(name, units), unit))


def is_logarithmic(values: Array) -> bool:
    """Whether the values span over a decade, and are more evenly spaced on a logarithmic axis."""
    values = np.unique(values)
    if len(values) < 3 or values[0] <= 0 or values[-1] <= 10 * values[0]:
        return False
    steps, ratios = np.diff(values), np.diff(np.log(values))
    return bool(ratios.max() / ratios.sum() < steps.max() / steps.sum())


def padded(low: float, high: float) -> tuple[float, float]:
    margin = 0.05 * ((high - low) or abs(high) or 1.0)
    return low - margin, high + margin


def cell_edges(centres: Array) -> Array:
    """The edges of the cells around rising values. The outer cells end at the outer values."""
    if is_logarithmic(centres):
        between = np.sqrt(centres[:-1] * centres[1:])
    else:
        between = (centres[:-1] + centres[1:]) / 2
    return np.concatenate([centres[:1], between, centres[-1:]])
