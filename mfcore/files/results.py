"""Results as files. Each records its scenario and the version that made it."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import takewhile
from typing import Any

import numpy as np

from ..model import Solution, model_of
from ..scenario import KEYS, Scenario, freeze, varied
from ..scenario.spelling import QUOTED
from ..theory import entropies
from ..theory.notes import notes_on
from ..version import __version__
from . import meshes
from .cells import inert
from .disk import PathLike, file_kind, write_whole
from .scenarios import CSV_SCENARIO, FORMAT, record

KINDS = ("csv", "npz", "json")
SOLUTION_KINDS = (*KINDS, "vtk", "ovf")
_SUMMARY = (
    "free_energy",
    "converged",
    "iterations",
    "optimality",
    "error_bound",
    "method",
    "message",
)


def _cell(value: Any) -> Any:
    return inert(value) if isinstance(value, str) else value


def _inert_json(values: dict[str, Any]) -> str:
    """JSON in whose strings a spreadsheet finds no delimiter, and no start of a formula."""

    def escaped(string: re.Match[str]) -> str:
        return re.sub(r"[=+\-@,;|]", lambda mark: f"\\u{ord(mark[0]):04x}", string[0])

    return re.sub(QUOTED, escaped, json.dumps(values))


def _csv(scenario: Scenario, summary: dict[str, Any], columns: Mapping[str, Any]) -> bytes:
    text = io.StringIO()
    for name, value in {"format": FORMAT, "version": __version__, **summary}.items():
        for line in value if isinstance(value, list) else [value]:
            text.write(inert(f"# {name}: {line}", ",;") + "\n")
    text.write(f"{CSV_SCENARIO}{_inert_json(record(scenario))}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))
    return text.getvalue().encode()


def _npz(scenario: Scenario, arrays: Mapping[str, Any]) -> bytes:
    buffer = io.BytesIO()
    made = {"format": FORMAT, "version": __version__, "scenario": json.dumps(record(scenario))}
    plain: dict[str, Any] = {k: np.nan if v is None else v for k, v in {**arrays, **made}.items()}
    plain["notes"] = np.array(plain["notes"], dtype=str)
    np.savez(buffer, **plain)
    return buffer.getvalue()


def _finite(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _json(scenario: Scenario, fields: dict[str, Any]) -> bytes:
    made = {"format": FORMAT, "version": __version__, **fields, "scenario": record(scenario)}
    return json.dumps(made, allow_nan=False).encode() + b"\n"


def solution_bytes(solution: Solution, kind: str) -> bytes:
    scenario, polarization = solution.scenario, solution.polarization
    summary = {**{name: getattr(solution, name) for name in _SUMMARY}, "notes": solution.notes}
    named = {"labels": scenario.labels} if scenario.labels else {}
    if kind == "json":
        return _json(scenario, {**summary, **named, "polarization": polarization.tolist()})
    model = model_of(solution)
    by_site = {"moment": model.all_moments, "field": model.applied, "entropy": entropies(solution)}
    if kind in ("vtk", "ovf"):
        arrows, line = meshes.arrows(model.scenario, polarization), _json(scenario, summary)
        if kind == "vtk":
            return meshes.vtk(model.sites, arrows, by_site, line.decode().strip())
        return meshes.ovf(model.sites, arrows, line.decode().strip())
    positions = model.sites.positions()
    if kind == "npz":
        arrays = {"polarization": polarization, "positions": positions.T, **by_site}
        return _npz(scenario, {**summary, **named, **arrays})
    numbers = {
        **dict(zip("xyz", positions, strict=False)),
        **by_site,
        **{f"m{k}": values for k, values in enumerate(polarization.T)},
    }
    columns = {"site": range(len(polarization)), **{k: v.tolist() for k, v in numbers.items()}}
    del summary["message"]
    return _csv(scenario, summary, columns | ({"label": scenario.labels} if named else {}))


def notes_on_rows(rows: Sequence[Mapping[str, Any]], scenario: Scenario) -> list[str]:
    """The notes on the models at both ends of a sweep. Any other table has its scenario's."""
    ends = [row for row in (*rows[:1], *rows[-1:]) if "branch" in row]
    points = [{k: row[k] for k in takewhile(KEYS.__contains__, row)} for row in ends] or [{}]
    models = (varied(freeze(scenario), **point) for point in points)
    return list(dict.fromkeys(note for values in models for note in notes_on(values)))


def rows_bytes(rows: Iterable[Mapping[str, Any]], scenario: Scenario, kind: str) -> bytes:
    rows = list(rows)
    summary = {"notes": notes_on_rows(rows, scenario)}
    if kind == "json":
        plain = [{k: _finite(v) for k, v in row.items()} for row in rows]
        return _json(scenario, {**summary, "rows": plain})
    columns = {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}
    return _npz(scenario, summary | columns) if kind == "npz" else _csv(scenario, summary, columns)


def export(solution: Solution, path: PathLike) -> None:
    """Write a solution as CSV, NPZ, JSON, VTK or OVF, by the file's extension."""
    write_whole(path, solution_bytes(solution, file_kind(path, SOLUTION_KINDS)))


def export_rows(rows: Iterable[Mapping[str, Any]], scenario: Scenario, path: PathLike) -> None:
    """Write the rows of a sweep as CSV, NPZ or JSON, by the file's extension."""
    kind = file_kind(path, KINDS)
    write_whole(path, rows_bytes(rows, scenario, kind))
