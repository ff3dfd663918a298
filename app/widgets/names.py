"""What the key `controls` calls each control.

A control is asked for by a specification such as "size:0:2:1", which also holds what it needs to
know about the model. Its name in a link is the key that it sets, where there is one.
"""

from collections.abc import Iterable

from ..session.state import ALL_KEYS

#: The buttons that follow a view's controls, such as Undo.
BUTTONS = "buttons"
_KEYS = {"size": "shape", "ends": "periodic", "axes": "lattice", "shell": "shells"}
_LABELS = {"shape": "Size", "periodic": "Ends", BUTTONS: "This view’s buttons"}


def control_name(specification: str) -> str:
    kind, *details = specification.split(":")
    return details[0] if kind in ("unit", "clear", "ion") else _KEYS.get(kind, kind)


def control_label(name: str) -> str:
    if name in ALL_KEYS and name not in _LABELS:
        return str(ALL_KEYS[name].label)
    return _LABELS.get(name, name.replace("_", " ").capitalize())


def named(specifications: Iterable[str], names: Iterable[str]) -> list[str]:
    """Those with one of these names, in the order of the names."""
    offered = list(specifications)
    return [one for name in names for one in offered if control_name(one) == name]
