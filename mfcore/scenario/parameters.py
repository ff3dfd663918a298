"""Param parameters that take any reasonable spelling of a value and refuse the rest in one line."""

import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
import param

from ..numerics.checks import choice, first_repeat, is_number, real, refusal, whole


class Key(param.Parameter):
    """A parameter whose values pass through `clean`."""

    __slots__ = ()

    def __init__(self, default: Any, label: str, doc: str, **options: Any) -> None:
        copied = isinstance(default, list)
        super().__init__(
            default, label=label, doc=doc, per_instance=False, instantiate=copied, **options
        )

    def clean(self, value: Any) -> Any:
        """The value in its standard form. Raises ValueError."""
        raise NotImplementedError

    def __set__(self, obj: Any, value: Any) -> None:
        value = self.clean(value)
        super().__set__(obj, value)
        if obj is not None:
            vars(obj).setdefault("_assigned", {})[self.name] = value


class Real(Key):
    """A finite number within `bounds`. `softbounds` and `log` describe its slider."""

    __slots__ = ("bounds", "log", "softbounds")

    def __init__(
        self,
        default: Any,
        label: str,
        doc: str,
        bounds: tuple[float, float],
        softbounds: tuple[float, float] | None = None,
        log: bool = False,
    ) -> None:
        super().__init__(default, label, doc)
        self.bounds, self.softbounds, self.log = bounds, softbounds or bounds, log

    def clean(self, value: Any) -> Any:
        return real(str(self.name), value, *self.bounds)


class Whole(Real):
    """A whole number within `bounds`."""

    __slots__ = ()

    def clean(self, value: Any) -> int:
        return whole(str(self.name), value, int(self.bounds[0]), int(self.bounds[1]))


class Reals(Real):
    """A list of numbers within `bounds`. It may also be None, or one number, if its default is."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if self.default is None and _is_none(value):
            return None
        if isinstance(self.default, float) and not isinstance(value, list | tuple | np.ndarray):
            return super().clean(value)
        return self._array(value, (1,), "a list of numbers").tolist()

    def _array(self, value: Any, dimensions: tuple[int, ...], form: str) -> np.ndarray:
        name, (low, high) = str(self.name), self.bounds
        try:
            array = np.asarray(value)
        except ValueError:
            raise refusal(name, value, form) from None
        if array.dtype.kind not in "iuf" or array.ndim not in dimensions:
            raise refusal(name, value, form)
        bad = np.argwhere(~((array >= low) & (array <= high)))
        if len(bad):
            real(f"{name}{bad[0].tolist()}", array[tuple(bad[0])], low, high)
        return array.astype(float)


class Positions(Reals):
    """Rows of one to three coordinates, or None."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if _is_none(value):
            return None
        form = "a list of rows of one to three coordinates, all of one length"
        array = self._array(value, (1, 2), form)
        array = array[:, None] if array.ndim == 1 else array
        if not (len(array) and 1 <= array.shape[1] <= 3):
            raise refusal("positions", value, form)
        if repeat := first_repeat(array):
            raise ValueError(
                f"positions: sites {repeat[0]} and {repeat[1]} are both at "
                f"{array[repeat[0]].tolist()}; each site needs a place of its own"
            )
        return array.tolist()


class Edges(Reals):
    """Rows [i, j, J], or None."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if _is_none(value):
            return None
        form = "a list of [i, j, J] rows"
        array = self._array(value, (1, 2), form)
        if not array.size:
            return []
        if array.shape[1:] != (3,):
            raise refusal("edges", value, form)
        ends = np.sort(array[:, :2], axis=1)
        bad = (ends[:, 0] < 0) | (ends[:, 0] == ends[:, 1]) | (ends % 1).any(axis=1)
        if bad.any():
            row = int(bad.argmax())
            raise refusal(f"edges[{row}]", array[row], "[i, j, J] with two different sites from 0")
        if repeat := first_repeat(ends):
            i, j = ends[repeat[0]].astype(int)
            raise ValueError(
                f"edges: rows {repeat[0]} and {repeat[1]} both join sites {i} and {j}; "
                "give each pair once"
            )
        return [[int(i), int(j), weight] for i, j, weight in array.tolist()]


class Shape(Real):
    """One to three axis lengths, whose product is within `bounds`."""

    __slots__ = ()

    def clean(self, value: Any) -> list[int]:
        axes, most = _listed(value), self.bounds[1]
        sizes = all(is_number(n) and 1 <= n < math.inf and n == int(n) for n in axes)
        if not (sizes and 1 <= len(axes) <= 3):
            raise refusal("shape", value, "a list of one to three whole numbers, each at least 1")
        if math.prod(map(int, axes)) > most:
            raise refusal("shape", value, f"within the limit of {most:,} sites")
        return [int(n) for n in axes]


class Flag(Key):
    """True or false."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if not (isinstance(value, numbers.Integral | np.bool_) and value in (0, 1)):
            raise refusal(str(self.name), value, "true or false")
        return bool(value)


class Flags(Flag):
    """One flag, or a list of them."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if isinstance(value, list | tuple | np.ndarray):
            return [Flag.clean(self, flag) for flag in _listed(value)]
        return super().clean(False if value is None else value)


class Choice(Key):
    """One of a list of names."""

    __slots__ = ("objects",)

    def __init__(self, default: str, label: str, doc: str, objects: Iterable[str]) -> None:
        super().__init__(default, label, doc)
        self.objects = list(objects)

    def clean(self, value: Any) -> str:
        return choice(str(self.name), value, self.objects)


def _is_none(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.lower() == "none")


def _listed(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray):
        return np.atleast_1d(value).tolist()
    return list(value) if isinstance(value, list | tuple) else [value]
