"""The user's own sites: x, y, z, moment, field and label."""

import re
from typing import Any

import numpy as np

from ...numerics.checks import brief, first_repeat
from ..reading import Doubt, Reading, Source, counted
from .columns import FAILED, NUMBER, identity, numbers, require_range
from .delimited import Table, read_table
from .first_rows import drop_numbered_header, numbered_header, stated_counts
from .headers import Vocabulary, unit
from .xyz import is_xyz, xyz_table

_ORDER = ("x", "y", "z", "moment", "field")
#: Codes of electronic structure give these a sign, which is the spin's direction.
_SIGNED = ("magmom", "magmoms", "initial_magmoms")
_MOMENTS = (*_SIGNED, "mu_s", "mus", "mu", "μ_s", "μ", "µ", "magnetic_moment", "dipole_moment")
_LABELS = ("label", "labels", "id", "site_id", "node", "name", "site", "index", "unnamed:_0", "")
_AXES = ("pos_{}", "{}_pos", "position_{}", "{}_position", "{}_coord", "coord_{}", "r{}", "r_{}")
NAMES = Vocabulary(
    {name: name for name in _ORDER} | {"moments": "moment", "d": "moment", "e": "field"},
    {form.format(axis): axis for form in _AXES for axis in "xyz"}
    | dict.fromkeys(_MOMENTS, "moment")
    | dict.fromkeys(_LABELS, "label"),
)
#: In nanometres.
_LENGTHS = {"m": 1e9, "cm": 1e7, "mm": 1e6, "nm": 1, "pm": 1e-3, "bohr": 0.0529}
_LENGTHS |= dict.fromkeys(["a", "å", "ang", "angstrom"], 0.1) | {u + "m": 1e3 for u in "uµμ"}


def _match(cells: list[str]) -> dict[str, int] | None:
    words = map(NAMES.word, cells)
    named = any("x" in (NAMES.usual.get(word), NAMES.other.get(word)) for word in words)
    return NAMES.columns(cells) if named else None


def _guess_columns(table: Table) -> None:
    """With no header the columns are in the usual order, after one of names if there is one."""
    advice = f"add a header such as {','.join(_ORDER[:4])}"
    numbered, first = numbered_header(table), table.rows[0]
    if numbered:
        drop_numbered_header(table)
    elif numbered is None and table.delimiter != " ":
        raise ValueError(f"row {first.line} may be a site, or the columns' numbers; {advice}")
    elif numbered is None:
        table.notes.append(f"Row {first.line} is taken as a site, not as the columns' numbers.")
    leading = [row.cells[0] for row in table.rows]
    named = not any(NUMBER.fullmatch(cell) or FAILED.fullmatch(cell) for cell in leading)
    count, width = len(leading), table.width - named
    titled = any(len(row.cells) == table.width and not row.numbers() for row in table.above[-1:])
    if not 1 <= width <= len(_ORDER) or (titled and table.delimiter != " "):
        raise ValueError(f"row 1: no header names the column x; {advice}")
    if width == 4 and count > 1 and leading in ([str(k + n) for k in range(count)] for n in (0, 1)):
        raise ValueError(f"the first column may be x, or the sites' numbers; {advice}")
    table.columns = {"label": 0} if named else {}
    table.columns |= {name: k + named for k, name in enumerate(_ORDER[:width])}
    if width == 4:
        table.notes.append(Doubt("With no header, the column after z is taken as the moment."))


def _check_units(table: Table) -> None:
    """Take a row of units out. They are not converted, so the coordinates must share one."""
    assert table.header
    axes, first = [k for name, k in table.columns.items() if name in "xyz"], table.rows[0]
    units = [unit(table.header.cell(k)) for k in axes]
    cells = [first.cell(k) for k in axes]
    wordy = any(cells) and not any(
        re.match(r"[+-]?[.,]?\d", c) or FAILED.fullmatch(c) for c in cells
    )
    if wordy and len(table.rows) > 1:
        units = [unit(cell) or cell for cell in cells]
        table.ignored.append(f"row {table.rows.pop(0).line} (units, which are not converted)")
    if len({_LENGTHS.get(name.lower()) for name in units} - {None}) > 1:
        raise ValueError(f"the coordinates have different units, {brief(units)}; give them in one")


def _labels(table: Table) -> list[str] | None:
    """A column of labels counts if they tell the sites apart, and say more than their order."""
    column = table.columns["label"]
    labels = [str(identity(row.cell(column))) for row in table.rows]
    fit = all(name.isprintable() and 0 < len(name) <= 200 for name in labels)
    if fit and len(set(labels)) == len(labels) and labels != list(map(str, range(len(labels)))):
        return labels
    if not fit or len(set(labels)) < len(labels):
        table.notes.append("There are no labels, as each must be short, printable and unique.")
    del table.columns["label"]
    return None


def read(source: Source) -> Reading:
    table = xyz_table(source.text, NAMES) if is_xyz(source, NAMES) else _sites_table(source.text)
    table.check_width()
    rows, numeric = table.rows, {k: v for k, v in table.columns.items() if k != "label"}
    if {cell.lower().rstrip(":") for cell in rows[-1].cells} & {"total", "sum", "mean", "average"}:
        raise ValueError(f"row {rows[-1].line} seems to sum up the others; delete it")
    columns = numbers(rows, numeric, table.delimiter)
    signed = table.header and NAMES.word(table.header.cell(numeric.get("moment", 0))) in _SIGNED
    if signed and "moment" in columns and (columns["moment"] < 0).any():
        columns["moment"] = np.abs(columns["moment"])
        table.notes.append("The moments' signs are dropped: the solver finds the directions.")
    for name, values in columns.items():
        require_range(
            rows, name, values, {"moment": "moments", "field": "field"}.get(name, "positions")
        )
    axes = "xyz"[: max("xyz".index(axis) for axis in columns if axis in "xyz") + 1]
    positions = np.stack([columns.get(axis, 0 * columns["x"]) for axis in axes], axis=1)
    if repeat := first_repeat(positions):
        first, second = (rows[k].line for k in repeat)
        raise ValueError(f"row {second} puts a site in the same place as row {first}")
    arrays = {
        "positions": positions,
        "moments": columns.get("moment"),
        "field": columns.get("field"),
    }
    keys: dict[str, Any] = {key: v.tolist() for key, v in arrays.items() if v is not None}
    if "label" in table.columns and (labels := _labels(table)):
        keys["labels"] = labels
        table.notes += source.encoding_doubts(labels)
    return Reading(keys, table.account(counted(len(rows), "site"), table.columns))


def _sites_table(text: str) -> Table:
    table = read_table(text, NAMES, _match)
    counts = stated_counts(table)
    if table.header:
        _check_units(table)
    else:
        _guess_columns(table)
    if counts:
        line, stated = counts
        if stated[0] == len(table.rows):
            table.notes.append(f"Row {line} is the count of sites.")
        elif len(stated) == 1:
            table.notes.append(Doubt(f"Row {line} has {stated[0]:,}, which is not that count."))
        else:
            raise ValueError(f"row {line} is neither a site nor their count, {len(table.rows):,}")
    return table
