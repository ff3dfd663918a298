"""Param parameters that take any reasonable spelling of a value and refuse the rest in one line."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import param
from param.parameterized import resolve_ref

from ..numerics.checks import choice, first_repeat, flag, is_number, real, refusal, scalar, whole
from ..numerics.frozen_lists import FrozenList

_slot = object.__getattribute__


class Key(param.Parameter):
    """A parameter whose values pass through `clean`."""

    __slots__ = ()

    def __init__(self, default: Any, label: str, doc: str, **options: Any) -> None:
        copied = isinstance(default, list)
        super().__init__(default=default, label=label, doc=doc, instantiate=copied, **options)

    def clean(self, value: Any) -> Any:
        """The value in its standard form. Raises ValueError."""
        raise NotImplementedError

    def cleaned(self, value: Any) -> Any:
        """As `clean`, but a list that was frozen for this key is taken as it is."""
        return (
            value if isinstance(value, FrozenList) and value.key == self.name else self.clean(value)
        )

    def __get__(self, obj: Any, objtype: Any = None) -> Any:
        """Every solve reads every key, and Param's own lookup of a slot is slow."""
        try:
            values: Any = () if obj is None else obj._param__private.values
        except AttributeError:
            return param.Parameter.__get__(self, obj, objtype)
        name = _slot(self, "name")
        return values[name] if name in values else _slot(self, "default")

    def __set__(self, obj: Any, value: Any) -> None:
        linked = self.allow_refs and resolve_ref(value)
        super().__set__(obj, value if linked else self.cleaned(value))


class Real(Key, param.Number):
    """A finite number within `bounds`. `softbounds` and `log` describe its slider."""

    __slots__ = ("log",)
    bounds: Any
    softbounds: Any

    def __init__(
        self,
        default: Any,
        label: str,
        doc: str,
        bounds: tuple[float, float],
        softbounds: tuple[float, float] | None = None,
        log: bool = False,
    ) -> None:
        super().__init__(default, label, doc, bounds=bounds, softbounds=softbounds or bounds)
        self.log = log

    def clean(self, value: Any) -> Any:
        if self.allow_None and is_none(value):
            return None
        return real(str(self.name), value, *_limits(self.bounds))


class Whole(Real, param.Integer):
    """A whole number within `bounds`."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if self.allow_None and is_none(value):
            return None
        low, high = _limits(self.bounds)
        return whole(str(self.name), value, int(low), int(high))


class Reals(Key):
    """A list of numbers within `bounds`. It may also be None, or one number, if its default is."""

    __slots__ = ("bounds", "log", "single", "softbounds")
    #: The kinds of array that it takes, in numpy's letters.
    kinds = "iuf"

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
        self.single = isinstance(default, float)

    def clean(self, value: Any) -> Any:
        if self.allow_None and is_none(value):
            return None
        if self.single and not is_list(value):
            return real(str(self.name), value, *self.bounds)
        return self._array(value, (1,), "a list of numbers").tolist()

    def _array(self, value: Any, dimensions: tuple[int, ...], form: str) -> np.ndarray:
        name, (low, high) = str(self.name), self.bounds
        if np.ma.is_masked(value):
            raise refusal(name, value, f"{form}, with none masked; fill them in")
        try:
            array = np.asarray(value)
        except ValueError:
            raise refusal(name, value, form) from None
        if array.dtype.kind not in self.kinds or array.ndim not in dimensions:
            raise refusal(name, value, form)
        bad = np.argwhere(~((array >= low) & (array <= high)))
        if len(bad):
            real(f"{name}{bad[0].tolist()}", array[tuple(bad[0])], low, high)
        return array.astype(float)


class Positions(Reals):
    """Rows of one to three coordinates, or None."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if is_none(value):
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
        if is_none(value):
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


class Shape(Reals):
    """One to three axis lengths, whose product is within `bounds`."""

    __slots__ = ()

    def clean(self, value: Any) -> list[int]:
        axes, most = listed(value), self.bounds[1]
        sizes = all(is_number(n) and 1 <= n < math.inf and n == int(n) for n in axes)
        if not (sizes and 1 <= len(axes) <= 3):
            raise refusal("shape", value, "a list of one to three whole numbers, each at least 1")
        if math.prod(map(int, axes)) > most:
            raise refusal("shape", value, f"within the limit of {most:,} sites")
        return [int(n) for n in axes]


class Flag(Key, param.Boolean):
    """True or false."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        return flag(str(self.name), value)


class Flags(Key):
    """One flag, or a list of them."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if is_list(value):
            return [flag(str(self.name), one) for one in listed(value)]
        return flag(str(self.name), False if value is None else value)


class Choice(Key, param.Selector):
    """One of a list of names."""

    __slots__ = ()

    def __init__(self, default: str, label: str, doc: str, objects: Iterable[str]) -> None:
        super().__init__(default, label, doc, objects=list(objects))

    def clean(self, value: Any) -> str:
        return choice(str(self.name), value, self.objects)


def _limits(bounds: Any) -> tuple[float, float]:
    """Param lets a program remove either bound."""
    low, high = bounds or (None, None)
    return -1e300 if low is None else low, 1e300 if high is None else high


def is_none(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.lower() == "none")


def is_list(value: Any) -> bool:
    """Whether it is a list, or an array or series with an axis."""
    return isinstance(value, list | tuple | range) or bool(getattr(value, "ndim", 0))


def listed(value: Any) -> list[Any]:
    return list(map(scalar, value if is_list(value) else [value]))
