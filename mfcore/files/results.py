"""Results as CSV, NPZ and JSON. Each records its scenario and the version that made it."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..model import Solution, model_of
from ..scenario import Scenario
from ..scenario.spelling import QUOTED
from ..theory import entropies
from ..version import __version__
from .cells import inert
from .disk import PathLike, file_kind, write_whole
from .scenarios import CSV_SCENARIO, FORMAT, record

KINDS = ("csv", "npz", "json")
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


def _csv(scenario: Scenario, notes: dict[str, Any], columns: Mapping[str, list[Any]]) -> bytes:
    text = io.StringIO()
    for name, value in {"format": FORMAT, "version": __version__, **notes}.items():
        text.write(f"# {name}: {value}\n")
    text.write(f"{CSV_SCENARIO}{_inert_json(record(scenario))}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))
    return text.getvalue().encode()


def _npz(scenario: Scenario, arrays: Mapping[str, Any]) -> bytes:
    buffer = io.BytesIO()
    made = {"format": FORMAT, "version": __version__, "scenario": json.dumps(record(scenario))}
    plain: dict[str, Any] = {k: np.nan if v is None else v for k, v in {**arrays, **made}.items()}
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
    summary = {name: getattr(solution, name) for name in _SUMMARY}
    labels = solution.scenario.labels
    named = {"labels": labels} if labels else {}
    if kind == "json":
        return _json(
            solution.scenario, {**summary, **named, "polarization": solution.polarization.tolist()}
        )
    model = model_of(solution)
    positions = model.sites.positions()
    by_site = {"moment": model.all_moments, "field": model.applied, "entropy": entropies(solution)}
    if kind == "npz":
        arrays = {"polarization": solution.polarization, "positions": positions.T, **by_site}
        return _npz(solution.scenario, {**summary, **named, **arrays})
    columns = {
        "site": np.arange(model.sites.count),
        **({"label": np.array(labels, dtype=object)} if labels else {}),
        **dict(zip("xyz", positions, strict=False)),
        **by_site,
        **{f"m{k}": values for k, values in enumerate(solution.polarization.T)},
    }
    del summary["message"]
    return _csv(solution.scenario, summary, {k: v.tolist() for k, v in columns.items()})


def rows_bytes(rows: Iterable[Mapping[str, Any]], scenario: Scenario, kind: str) -> bytes:
    rows = list(rows)
    if kind == "json":
        return _json(scenario, {"rows": [{k: _finite(v) for k, v in row.items()} for row in rows]})
    columns = {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}
    return _npz(scenario, columns) if kind == "npz" else _csv(scenario, {}, columns)


def export(solution: Solution, path: PathLike) -> None:
    """Write a solution as CSV, NPZ or JSON, by the file's extension."""
    write_whole(path, solution_bytes(solution, file_kind(path, KINDS)))


def export_rows(rows: Iterable[Mapping[str, Any]], scenario: Scenario, path: PathLike) -> None:
    """Write the rows of a sweep as CSV, NPZ or JSON, by the file's extension."""
    kind = file_kind(path, KINDS)
    write_whole(path, rows_bytes(rows, scenario, kind))
