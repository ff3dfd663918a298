"""Long lists that are checked once and never change, so that scenarios can share them for nothing.

Work on a whole list goes piece by piece, since other threads wait while numpy or pickle reads one.
"""

import pickle
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NoReturn

import numpy as np

from .cached import cached_property

_PIECE = 4096


def _pieces(items: Sequence[Any]) -> Iterator[Sequence[Any]]:
    return (items[k : k + _PIECE] for k in range(0, len(items), _PIECE))


def _unpacked(pieces: list[bytes]) -> "LongTuple":
    return LongTuple(chain.from_iterable([pickle.loads(piece) for piece in pieces]))


class LongTuple(tuple[Any, ...]):
    """A tuple that remembers its hash, and its numbers as an array."""

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _array(self) -> np.ndarray:
        return np.concatenate([np.array(piece) for piece in _pieces(self)])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self._array, dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, ([pickle.dumps(piece) for piece in _pieces(self)],)


class FrozenList(list[Any]):
    """The checked value of one key. Its rows are tuples, but it equals the list of lists."""

    def __init__(self, key: str, fixed: LongTuple) -> None:
        super().__init__(fixed)
        self.key, self.fixed = key, fixed

    def __eq__(self, other: object) -> bool:
        if isinstance(other, FrozenList):
            return self.fixed is other.fixed or self.fixed == other.fixed
        if not isinstance(other, list) or len(other) != len(self):
            return False
        rows = (tuple(row) if isinstance(row, list) else row for row in other)
        return all(mine == theirs for mine, theirs in zip(self, rows, strict=True))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return self.fixed.__array__(dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenList, (self.key, self.fixed)

    def _refuse(self, *args: Any, **keywords: Any) -> NoReturn:
        raise TypeError(f"this list cannot be changed in place: give {self.key} a new one")

    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = extend = insert = pop = remove = clear = reverse = sort = _refuse
