"""Rows that remember the sweep that made them, so that a plot can give its axes their units."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..numerics.values import Values
from ..scenario import Scenario, freeze


class Row(dict[str, Any]):
    """A plain dict of columns, which also knows its model and the names of the swept keys."""

    __slots__ = ("axes", "scenario")
    axes: tuple[str, ...]
    scenario: Values


def labelled(
    rows: Iterable[Mapping[str, Any]], scenario: Scenario | Values, axes: Iterable[str]
) -> Iterator[Row]:
    """Each of `rows` as a `Row`. The scenario is read now, and the rows as they are asked for."""
    values, names = freeze(scenario), tuple(axes)

    def label(columns: Mapping[str, Any]) -> Row:
        row = Row(columns)
        row.scenario, row.axes = values, names
        return row

    return (label(columns) for columns in rows)
