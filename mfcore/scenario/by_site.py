"""Keys with one value a site, which may come in the lattice's shape."""

import math
from collections.abc import Mapping
from typing import Any

from ..numerics.values import Values
from .parameters import Real, Reals, is_list
from .reading import site_count


class Flattened(list[float]):
    """An array's numbers in C order. Its shape is kept, as the lattice's may be set after it."""

    shape: tuple[int, ...]


class BySite(Reals):
    """One number a site, as a list or in the lattice's shape. True and false are 1 and 0."""

    __slots__ = ()
    kinds = "biuf"

    def clean(self, value: Any) -> Any:
        if not is_list(value):
            return super().clean(value)
        array = self._array(value, (1, 2, 3, 4), "a list of numbers, or an array of them")
        shape = value.shape if isinstance(value, Flattened) else array.shape
        if len(_long(shape)) < 2:
            return array.ravel().tolist()
        flat = Flattened(array.ravel().tolist())
        flat.shape = shape
        return flat


class RealByIon(Real):
    """One number for all sites, which a slider can set, or a list with one for each ion."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if not is_list(value):
            return super().clean(value)
        as_list = Reals(None, "", "", self.bounds)
        as_list.name = self.name
        return as_list.clean(value)

    def _validate(self, val: Any) -> None:
        if not isinstance(val, list):
            super()._validate(val)


def _long(shape: tuple[int, ...]) -> list[int]:
    """Axes of length 1 do not change the order of the sites."""
    return [n for n in shape if n != 1]


def check_shapes(s: Values, cleaned: Mapping[str, Any]) -> None:
    """Refuse labels of another count than the sites, or an array of another shape."""
    count = site_count(s)
    if s.labels is not None and len(s.labels) != count:
        raise ValueError(f"labels must name each of {count:,} sites, not {len(s.labels):,}")
    for name, value in cleaned.items():
        if isinstance(value, Flattened):
            cells = s.shape if s.positions is None else (count,)
            wanted = _long((*cells, count // math.prod(cells)))
            if _long(value.shape) != wanted:
                raise ValueError(
                    f"{name} has the shape {list(value.shape)}, but the sites have {wanted}: "
                    "give it in their shape, or as one flat list"
                )
