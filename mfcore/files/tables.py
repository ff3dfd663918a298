"""The user's own sites (x, y, z, moment, field) and edges (i, j, J), from CSV."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..numerics.checks import first_repeat
from ..scenario import Scenario
from .delimited import Table, named_columns, read_table
from .disk import PathLike, as_path, decode, read_bytes

_SITES = {"x": "x", "y": "y", "z": "z", "moment": "moment", "moments": "moment", "d": "moment"}
_SITES |= {"field": "field", "e": "field"}
_EDGES = {"i": "i", "source": "i", "from": "i", "j": "j", "target": "j", "to": "j"}
_EDGES |= dict.fromkeys(["coupling", "weight", "strength", "jij", "j_ij"], "J")


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{' '.join(name.split())}: {error}") from None


def _require(table: Table, name: str, good: np.ndarray, allowed: str) -> None:
    if not good.all():
        row = int(good.argmin())
        value = table.columns[name][row]
        raise ValueError(f"row {table.lines[row]}: {name} is {value:g}, but must be {allowed}")


def parse_sites(data: bytes, name: str) -> dict[str, Any]:
    with _naming(name):
        usual = ["x", "y", "z", "moment", "field"]
        table = read_table(decode(data), lambda cells: named_columns(cells, _SITES, "x"), usual)
        columns = table.columns
        for column, values in columns.items():
            low, high = (0, 1e6) if column == "moment" else (-1e12, 1e12)
            _require(table, column, (values >= low) & (values <= high), f"from {low:g} to {high:g}")
        axes = "xyz"[: max("xyz".index(axis) for axis in columns if axis in "xyz") + 1]
        positions = np.stack([columns.get(axis, 0 * columns["x"]) for axis in axes], axis=1)
        if repeat := first_repeat(positions):
            first, second = (table.lines[row] for row in repeat)
            raise ValueError(f"row {second} puts a site in the same place as row {first}")
    keys = {"positions": positions, "moments": columns.get("moment"), "field": columns.get("field")}
    return {key: values.tolist() for key, values in keys.items() if values is not None}


def _edge_header(cells: list[str]) -> dict[str, int] | None:
    """Only its case tells J from j. Where that is lost, the first is the site."""
    twins = [k for k, cell in enumerate(cells) if cell.lower().partition(" ")[0] == "j"]
    if len(twins) == 2:
        swapped = "i" in cells and [cells[k][0] for k in twins] == ["J", "j"]
        cells = ["weight" if k == twins[not swapped] else cell for k, cell in enumerate(cells)]
    columns = named_columns(cells, _EDGES, "i")
    if columns is not None and len(columns) == 2 and len(cells) > 2:
        raise ValueError("the header must name the columns i, j and J")
    return columns if columns and "j" in columns else None


def parse_edges(data: bytes, name: str) -> dict[str, Any]:
    with _naming(name):
        table = read_table(decode(data), _edge_header, ["i", "j", "J"])
        i, j = table.columns["i"], table.columns["j"]
        for column, values in (("i", i), ("j", j)):
            counted = (values >= 0) & (values < 1e9) & (values == np.floor(values))
            _require(table, column, counted, "a site's number, counted from 0")
        _require(table, "j", i != j, "another site than i")
        weights = table.columns.get("J", np.ones_like(i))
        _require(table, "J", np.abs(weights) <= 1e12, "from -1e+12 to 1e+12")
        if repeat := first_repeat(np.sort([i, j], axis=0).T):
            first, second = (table.lines[row] for row in repeat)
            raise ValueError(f"row {second} repeats the edge of row {first}; give each pair once")
    edges = [[int(a), int(b), float(w)] for a, b, w in zip(i, j, weights, strict=True)]
    return {"coupling": "graph", "edges": edges}


def read_sites(path: PathLike) -> dict[str, Any]:
    """The keys `positions`, and `moments` and `field` if the file has them, for a Scenario."""
    return parse_sites(read_bytes(path), as_path(path).name)


def read_edges(path: PathLike) -> dict[str, Any]:
    """The keys `coupling` and `edges`, for a Scenario. With no column J, every edge has 1."""
    return parse_edges(read_bytes(path), as_path(path).name)


def merged(scenario: Scenario, loaded: dict[str, Any]) -> dict[str, Any]:
    """The scenario's keys with loaded sites or edges, less what described the old sites.

    Edges alone make as many sites as they name, unless the scenario has given its own.
    """
    values = scenario.to_dict(defaults=False)
    if "positions" in loaded:
        values = {k: v for k, v in values.items() if k not in ("moments", "periodic", "source")}
        if isinstance(values.get("field"), list):
            del values["field"]
    elif "edges" in loaded and "positions" not in values:
        count = 1 + max(max(edge[:2]) for edge in loaded["edges"])
        if "shape" not in values or count > scenario.sites:
            values = {**merged(scenario, {"positions": None}), "shape": [count]}
    return {**values, **loaded}
