"""Checks of one value, and the one-line errors that refuse it."""

import difflib
import numbers
import reprlib
from collections.abc import Iterable
from typing import Any

import numpy as np


class _Short(reprlib.Repr):
    def repr1(self, x: Any, level: int) -> str:
        """Frozen values hold tuples where the user gave lists."""
        return super().repr1(list(x[:7]) if isinstance(x, tuple | list) else x, level)


_SHORT = _Short()
_SHORT.maxstring = _SHORT.maxother = 60
_SHORT.maxlevel = 2


def brief(value: Any) -> str:
    """A value as one short line, for an error message."""
    if isinstance(value, np.ndarray | np.generic):
        value = (np.asarray(value)[:7] if value.ndim else value).tolist()
    try:
        return " ".join(_SHORT.repr(value).split())
    except ValueError:  # an integer with too many digits to print
        return "a huge number"


def refusal(key: str, value: Any, allowed: str) -> ValueError:
    """The error for a bad value."""
    return ValueError(f"{key} = {brief(value)} is not allowed: it must be {allowed}")


def suggestion(name: Any, known: Iterable[str]) -> str:
    """Point to the nearest known name, or else list them."""
    known = list(known)
    nearest = difflib.get_close_matches(str(name)[:100].lower(), known, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(known)}"


def scalar(value: Any) -> Any:
    """The value inside an array of no dimensions. Anything else is left as it is."""
    return value[()] if isinstance(value, np.ndarray) and not value.ndim else value


def whole(key: str, value: Any, low: int, high: int) -> int:
    """`value` as an int, if it is a whole number in range."""
    value = scalar(value)
    if not (is_number(value) and low <= value <= high and value == int(value)):
        raise refusal(key, value, f"a whole number from {low:,} to {high:,}")
    return int(value)


def real(key: str, value: Any, low: float, high: float) -> float:
    """`value` as a float, if it is a number in range."""
    value = scalar(value)
    if not (is_number(value) and low <= value <= high):
        sign = "positive " if low > 0 else ""
        raise refusal(key, value, f"a finite {sign}number from {low:g} to {high:g}")
    return float(value)


def flag(key: str, value: Any) -> bool:
    """`value` as a bool, if it is one, or 0 or 1."""
    value = scalar(value)
    if not (isinstance(value, numbers.Integral | np.bool_) and value in (0, 1)):
        raise refusal(key, value, "true or false")
    return bool(value)


def choice(key: str, value: Any, names: Iterable[str]) -> str:
    """`value`, if it is one of `names` in any letter case."""
    names, value = list(names), scalar(value)
    name = str(value).strip().lower() if value is None or isinstance(value, str) else None
    if name is None or name not in names:
        hint = suggestion(brief(value), names)
        ending = f" ({hint})" if hint.endswith("?") else ""
        raise refusal(key, value, f"one of {', '.join(names)}{ending}")
    return name


def first_repeat(rows: np.ndarray) -> tuple[int, int] | None:
    """The indices of the first row that repeats an earlier one, the earlier first."""
    _, first, group = np.unique(rows + 0.0, axis=0, return_index=True, return_inverse=True)
    repeats = np.flatnonzero(first[group.ravel()] != np.arange(len(rows)))
    return (int(first[group.ravel()[repeats[0]]]), int(repeats[0])) if len(repeats) else None


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
