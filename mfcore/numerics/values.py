"""A read-only record of named values, which caches, threads and processes can share."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .frozen_lists import FrozenList, LongTuple


def _nested(row: list[Any] | tuple[Any, ...]) -> bool:
    return not {list, tuple}.isdisjoint(map(type, row))


def _fixed(value: Any) -> Any:
    if isinstance(value, FrozenList):
        return value.fixed
    if isinstance(value, LongTuple) or not isinstance(value, list | tuple):
        return value
    return tuple(map(_fixed, value)) if _nested(value) else tuple(value)


def loosened(value: Any) -> Any:
    """A value of the record, with lists for its tuples."""
    if not isinstance(value, tuple):
        return value
    return list(map(loosened, value)) if _nested(value) else list(value)


class Values:
    """A scenario's keys as attributes, with tuples for lists. It is hashable and picklable."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        vars(self).update({name: _fixed(value) for name, value in values.items()})

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"cannot set {name}: these values are frozen")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Values) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(frozenset(vars(self).items()))

    def changed(self, **changes: Any) -> "Values":
        """A copy with other values, which are not checked."""
        made = Values(changes)
        vars(made).update({**vars(self), **vars(made)})
        return made

    def without(self, names: Iterable[str]) -> "Values":
        """The other values, as the key of a cache that these do not matter to."""
        made = Values({})
        kept = vars(made)
        kept.update(vars(self))
        for name in names:
            del kept[name]
        return made

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...
