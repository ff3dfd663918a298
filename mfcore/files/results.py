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

from ..beyond import Estimate
from ..geometry.cells import in_space
from ..model import Model, Solution, model_of
from ..notes import notes_on
from ..numerics.arrays import Array
from ..scenario import Scenario, freeze
from ..scenario.spelling import QUOTED
from ..scenario.swept import at_point, is_sweepable
from ..theory import entropies
from ..version import __version__
from . import meshes
from .disk import PathLike, file_kind, write_whole
from .reading import counted
from .scenarios import CSV_SCENARIO, FORMAT, record
from .tables.columns import inert
from .units import in_words, units_of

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
#: What only some results have: a search without a proof, or an estimate beyond mean field.
_EXTRAS = ("starts", "starts_at_minimum", "lower_bound", "free_energy_error")


def _cell(value: Any) -> Any:
    return inert(value) if isinstance(value, str) else value


def _inert_json(values: dict[str, Any]) -> str:
    """JSON in whose strings a spreadsheet finds no delimiter, and no start of a formula."""

    def escaped(string: re.Match[str]) -> str:
        return re.sub(r"[=+\-@,;|]", lambda mark: f"\\u{ord(mark[0]):04x}", string[0])

    return re.sub(QUOTED, escaped, json.dumps(values))


def _csv(scenario: Scenario, summary: dict[str, Any], columns: Mapping[str, Any]) -> bytes:
    text = io.StringIO()
    if units := units_of([*summary, *columns], scenario.units):
        summary = {**summary, "units": in_words(units)}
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
    if units := units_of(arrays, scenario.units):
        made["units"] = json.dumps(units)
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


def _json(scenario: Scenario, fields: dict[str, Any], others: Iterable[str] = ()) -> bytes:
    """`others` name what the file holds besides `fields`."""
    if units := units_of([*fields, *others], scenario.units):
        fields = {**fields, "units": units}
    made = {"format": FORMAT, "version": __version__, **fields, "scenario": record(scenario)}
    return json.dumps(made, allow_nan=False).encode() + b"\n"


def notes_of(result: Solution | Estimate) -> list[str]:
    if isinstance(result, Solution):
        return result.notes
    return [*notes_on(freeze(result.scenario)), *filter(None, [result.warning])]


def _summary(result: Solution | Estimate) -> dict[str, Any]:
    extras = {name: getattr(result, name, None) for name in _EXTRAS}
    return {
        **{name: getattr(result, name) for name in _SUMMARY},
        **{name: value for name, value in extras.items() if value is not None},
        "notes": notes_of(result),
    }


def _by_site(result: Solution | Estimate) -> tuple[Model, dict[str, Array]]:
    model = model_of(result) if isinstance(result, Solution) else Model.of(result.scenario)
    scalars = {"moment": model.all_moments, "field": model.applied}
    if isinstance(result, Solution):
        scalars["entropy"] = entropies(result)
    return model, scalars


def solution_bytes(solution: Solution | Estimate, kind: str) -> bytes:
    scenario, summary = solution.scenario, _summary(solution)
    named = {"labels": scenario.labels} if scenario.labels else {}
    vectors = {"polarization": solution.polarization}
    if isinstance(solution, Estimate):
        vectors["polarization_error"] = solution.polarization_error
    if kind == "json":
        return _json(scenario, {**summary, **named, **{k: v.tolist() for k, v in vectors.items()}})
    model, by_site = _by_site(solution)
    if kind in ("vtk", "ovf"):
        meshes.check_arrows(model.scenario)
        arrows = in_space(model.in_space(solution.polarization.T).T)
        if kind == "ovf":
            return meshes.ovf(model.sites, arrows, scenario.units, _json(scenario, summary))
        held = ["positions", "polarization", *by_site]
        return meshes.vtk(model.sites, arrows, by_site, _json(scenario, summary, held))
    positions = model.sites.positions()
    if kind == "npz":
        return _npz(scenario, {**summary, **named, **vectors, "positions": positions.T, **by_site})
    numbers = {**dict(zip("xyz", positions, strict=False)), **by_site}
    for name, rows in vectors.items():
        numbers |= {name.replace("polarization", f"m{k}"): v for k, v in enumerate(rows.T)}
    columns = {"site": range(model.sites.count), **{k: v.tolist() for k, v in numbers.items()}}
    del summary["message"]
    return _csv(scenario, summary, columns | ({"label": scenario.labels} if named else {}))


def notes_on_rows(rows: Sequence[Mapping[str, Any]], scenario: Scenario) -> list[str]:
    """The notes on the models at both ends of a sweep. Any other table has its scenario's."""
    ends = [row for row in (*rows[:1], *rows[-1:]) if "optimality" in row]
    points = [{k: row[k] for k in takewhile(is_sweepable, row)} for row in ends] or [{}]
    models = (at_point(freeze(scenario), point) for point in points)
    notes = list(dict.fromkeys(note for values in models for note in notes_on(values)))
    if warned := [row["warning"] for row in rows if row.get("warning")]:
        notes.append(f"A warning is on {len(warned):,} of {counted(len(rows), 'row')}: {warned[0]}")
    return notes


def rows_bytes(rows: Iterable[Mapping[str, Any]], scenario: Scenario, kind: str) -> bytes:
    rows = list(rows)
    return table_bytes(rows, {"notes": notes_on_rows(rows, scenario)}, scenario, kind)


def table_bytes(
    rows: Sequence[Mapping[str, Any]], summary: dict[str, Any], scenario: Scenario, kind: str
) -> bytes:
    if kind == "json":
        head, *plain = ({k: _finite(v) for k, v in row.items()} for row in (summary, *rows))
        return _json(scenario, {**head, "rows": plain}, rows[0] if rows else ())
    columns = {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}
    return _npz(scenario, summary | columns) if kind == "npz" else _csv(scenario, summary, columns)


def export(solution: Solution | Estimate, path: PathLike) -> None:
    """Write a solution to a file, with its scenario, so that `load` can open it again.

    Parameters
    ----------
    solution : Solution or Estimate
        The result to write.
    path : str or path
        A name that ends in .csv, .npz, .json, .vtk or .ovf. A failed write raises an OSError, and
        leaves any earlier file whole.

    Examples
    --------
    >>> import mfcore
    >>> mfcore.files.export(mfcore.solve(mfcore.Scenario(shape=[8])), "chain.csv")
    >>> mfcore.load("chain.csv")
    Scenario(shape=[8])
    """
    write_whole(path, solution_bytes(solution, file_kind(path, SOLUTION_KINDS)))


def export_rows(rows: Iterable[Mapping[str, Any]], scenario: Scenario, path: PathLike) -> None:
    """Write the rows of a sweep to a file, with the scenario that was swept.

    Parameters
    ----------
    rows : iterable of dict
        What `studies.sweep` gives.
    scenario : Scenario
        The model that was swept.
    path : str or path
        A name that ends in .csv, .npz or .json.

    Examples
    --------
    >>> import mfcore, numpy
    >>> chain = mfcore.Scenario(shape=[8])
    >>> rows = mfcore.studies.sweep(chain, {"beta": [0.2, 0.4]})
    >>> mfcore.files.export_rows(rows, chain, "rows.npz")
    >>> numpy.load("rows.npz")["beta"].tolist()
    [0.2, 0.4]
    """
    kind = file_kind(path, KINDS)
    write_whole(path, rows_bytes(rows, scenario, kind))
