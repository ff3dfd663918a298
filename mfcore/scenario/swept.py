"""The names that a sweep can vary: a key that takes one number, or one entry of a list.

`shells[1]` is the second shell's exchange, and `bonds[0][3]` is the J of the first bond.
"""

import re
from collections.abc import Mapping
from typing import Any

from ..numerics.checks import brief, is_number, real, refusal
from ..numerics.values import Values, loosened
from .keys import KEYS, key
from .parameters import Key, Real, Reals, Whole, is_list
from .scenario import varied

#: The keys that take one number.
SWEEPABLE = [name for name, one in KEYS.items() if name == "field" or isinstance(one, Real)]

_ENTRY = re.compile(r"(\w+)((?:\[(?:0|[1-9][0-9]{0,8})\])+)")
#: The lists whose entries a menu offers, and the longest of them.
_OFFERED, _MOST_OFFERED = ("shells", "anisotropy", "spin_s", "moments"), 8


def _split(name: Any) -> tuple[Any, list[int]]:
    """The key, and the indices after it."""
    match = _ENTRY.fullmatch(name) if isinstance(name, str) else None
    if match is None:
        return name, []
    return match[1], [int(index) for index in re.findall(r"\d+", match[2])]


def key_of(name: str) -> str:
    """`shells` for `shells[1]`, and a plain key as it is."""
    return _split(name)[0]


def declared(name: str) -> Key:
    """The declaration of the key, or of the list that the entry belongs to."""
    if isinstance(name, str) and "[" in name and not _split(name)[1]:
        raise refusal("a swept name", name, "a key, or an entry counted from 0, as in shells[1]")
    return key(key_of(name))


def is_sweepable(name: Any) -> bool:
    """Whether it can be swept in some scenario. `value_of` finds out whether an entry exists."""
    base, indices = _split(name)
    return isinstance(KEYS.get(base), Real | Reals) if indices else name in SWEEPABLE


def is_continuous(name: str) -> bool:
    """Whether the model varies smoothly with it. A count, a seed or a spin's S does not."""
    return not isinstance(declared(name), Whole) and key_of(name) not in ("spin_s", "effort")


def checked_value(name: str, value: Any) -> Any:
    """One number for this name, in its standard form."""
    one: Any = declared(name)
    if name == one.name and isinstance(one, Real) and not is_list(value):
        return one.clean(value)
    return real(name, value, *one.bounds)


def value_of(scenario: Any, name: str) -> Any:
    """What a Scenario, or its frozen values, holds under the name."""
    base, indices = _split(name)
    value, place = getattr(scenario, str(declared(name).name)), base
    for index in indices:
        if not isinstance(value, list | tuple):
            raise ValueError(
                f"{name} is an entry of a list, but {place} is {brief(value)}: set it to a list"
            )
        if index >= len(value):
            raise ValueError(
                f"{name} does not exist: {place} has the length {len(value)}, "
                "and entries count from 0"
            )
        value, place = value[index], f"{place}[{index}]"
    if indices and not is_number(value):
        raise ValueError(f"{name} is {brief(loosened(value))}, but a sweep varies one number")
    return value


def _with_entry(old: Any, indices: list[int], value: Any) -> Any:
    if not indices:
        return value
    new = list(old)
    new[indices[0]] = _with_entry(old[indices[0]], indices[1:], value)
    return new


def key_changes(scenario: Any, point: Mapping[str, Any]) -> dict[str, Any]:
    """A point as changes of whole keys, such as `Scenario.replace` takes."""
    changes: dict[str, Any] = {}
    for name, value in point.items():
        base, indices = _split(name)
        if indices:
            value_of(scenario, name)
            value = _with_entry(changes.get(base, getattr(scenario, base)), indices, value)
        changes[base] = value
    return changes


def at_point(values: Values, point: Mapping[str, Any]) -> Values:
    """Frozen values at one point of a sweep, checked."""
    return varied(values, **key_changes(values, point))


def sweepable_entries(scenario: Any) -> list[str]:
    """The entries of the scenario's short lists that are worth offering in a menu."""
    lists = {name: getattr(scenario, name) for name in _OFFERED}
    return [
        f"{name}[{index}]{inner}"
        for name, value in lists.items()
        if is_list(value) and len(value) <= _MOST_OFFERED
        for index, entry in enumerate(value)
        for inner in ([f"[{k}]" for k in range(len(entry))] if is_list(entry) else [""])
    ]
