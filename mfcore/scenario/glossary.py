"""The keys in words, from their declarations, for `help(Scenario)` and the manual."""

import inspect
import json
import textwrap

from .keys import KEYS
from .parameters import Choice, Key, Shape


def _number(value: float) -> str:
    if value == int(value) and abs(value) < 1e6:
        return f"{int(value):,}"
    return f"{value:.3g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def default_of(key: Key) -> str:
    """The default as a scenario file would spell it."""
    return "none" if key.default is None else json.dumps(key.default)


def range_of(key: Key) -> str:
    """The choices, or the bounds on each number. It is empty for a key that has neither."""
    if isinstance(key, Choice):
        return ", ".join(key.objects)
    bounds = getattr(key, "bounds", None)
    if bounds is None:
        return ""
    low, high = bounds
    if isinstance(key, Shape):
        return f"up to {high:,} sites"
    return f"±{_number(high)}" if low == -high else f"{_number(low)} to {_number(high)}"


def keys_by_topic() -> dict[str, dict[str, Key]]:
    """The keys, under the first line of the file that declares them."""
    topics: dict[str, dict[str, Key]] = {}
    for name, key in KEYS.items():
        summary = inspect.getdoc(inspect.getmodule(key.owner)) or ""
        topics.setdefault(summary.partition("\n")[0].rstrip("."), {})[name] = key
    return topics


def parameters_section() -> str:
    """Every key with its default and meaning, as the `Parameters` of a numpy-style docstring."""
    lines = ["Parameters", "----------"]
    for name, key in KEYS.items():
        allowed = f" One of {range_of(key)}." if isinstance(key, Choice) else ""
        lines.append(f"{name} : default {key.default!r}")
        lines.append(textwrap.indent(textwrap.fill(f"{key.doc}{allowed}", 88), "    "))
    return "\n".join(lines)
