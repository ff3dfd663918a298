"""Columns of numbers out of a CSV file as spreadsheets and people save it."""

import csv
import difflib
import io
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array
from ..numerics.checks import brief

#: The cells of a header row → the column of each name that it has, or None if it is no header.
HeaderReader = Callable[[list[str]], dict[str, int] | None]

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
#: What a spreadsheet writes in place of a number: #DIV/0!, #N/A, #WERT!, ####.
_FAILED_CELL = re.compile(r"#+|#[^\sa-z\d][^\sa-z]*")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class Table(NamedTuple):
    columns: dict[str, Array]
    #: The line of the file that each row came from, counted from 1.
    lines: list[int]


def named_columns(
    cells: list[str], aliases: Mapping[str, str], needed: str
) -> dict[str, int] | None:
    """Match a header's cells to names, in any letter case and with any unit in brackets."""
    words = [re.sub(r"\s*[(\[].*", "", cell).lower().lstrip("# ") for cell in cells]
    if needed not in (aliases.get(word) for word in words):
        return None
    found: dict[str, int] = {}
    for column, word in enumerate(words):
        if word in aliases and found.setdefault(aliases[word], column) != column:
            raise ValueError(f"two columns are {aliases[word]!r}")
    missing = [alias for alias, name in aliases.items() if name not in found and len(alias) > 2]
    for word in words:
        if word not in aliases and (near := difflib.get_close_matches(word, missing, 1, 0.75)):
            raise ValueError(f"the column {brief(word)} is not known: did you mean {near[0]!r}?")
    return found


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        text = re.sub(r"[ \t\xa0]+", " ", text).replace("\n ", "\n").lstrip(" ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip().replace("\N{MINUS SIGN}", "-") for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield reader.line_num, cells
    except csv.Error as error:
        raise ValueError(f"row {reader.line_num}: {error}") from None


def _is_comment(cells: list[str], width: int) -> bool:
    failed = _FAILED_CELL.fullmatch(cells[0]) and (
        any(map(_NUMBER.fullmatch, cells)) or len(cells) == width
    )
    return cells[0].startswith("#") and not failed


def _layout(
    text: str, header: HeaderReader, usual: list[str]
) -> tuple[str, int, int, dict[str, int]]:
    """The delimiter, the header's line, its width and its columns."""
    candidates, bare = [], None
    faults = []
    for delimiter in ";\t,| ":
        first = None
        for line, cells in islice(_rows(text, delimiter), 50):
            numbers = sum(1 for cell in cells if _NUMBER.fullmatch(cell))
            if first is None and numbers > max(len(cells) / 2, 1):
                first = line  # with no header, a faulty first row must not pass for a title
            if numbers == len(cells) > 1:
                if numbers == len(usual) and bare is None:
                    in_order = {name: k for k, name in enumerate(usual)}
                    bare = delimiter, (first or line) - 1, numbers, in_order
                break
            try:
                columns = header(cells)
            except ValueError as error:
                if not any(mark in cell for cell in cells for mark in ";,"):  # else, wrongly split
                    faults.append(f"row {line}: {error}")
                continue
            if columns:
                candidates.append((delimiter, line, len(cells), columns))
    if faults:
        raise ValueError(faults[0])
    if candidates:  # a title may contain a column's name, but the header has more of them
        return max(candidates, key=lambda found: (len(found[3]), found[1]))
    if bare is None:
        raise ValueError(f"row 1: no header names the columns; add one such as {','.join(usual)}")
    return bare


def _check_decimal_mark(rows: list[tuple[int, list[str]]], delimiter: str) -> None:
    commas = [(line, cell) for line, cells in rows for cell in cells if "," in cell]
    if not commas:
        return
    line, cell = commas[0]
    for other_line, cells in rows:
        if dotted := [other for other in cells if "." in other]:
            raise ValueError(
                f"row {line} has {brief(cell)} and row {other_line} has {brief(dotted[0])}: "
                "use one decimal mark, and no thousands separator"
            )
    if delimiter != ";" and all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise ValueError(f"row {line}: the comma in {brief(cell)} may mark decimals or thousands")


def read_table(text: str, header: HeaderReader, usual: list[str]) -> Table:
    """The named columns. A file with no header must have exactly the `usual` ones."""
    # An exported scenario can be longer than the csv module allows a field to be.
    text = re.sub(r"(?m)^#.{1000,}", "#", text)
    delimiter, header_line, width, columns = _layout(text, header, usual)
    rows = []
    for line, cells in _rows(text, delimiter):
        if line <= header_line or _is_comment(cells, width):
            continue
        if len(cells) > width:
            raise ValueError(
                f"row {line} has {len(cells)} cells but there are {width} columns; "
                "with decimal commas, separate the cells by semicolons"
            )
        picked = [cells[k] if k < len(cells) else "" for k in columns.values()]
        for name, cell in zip(columns, picked, strict=True):
            if not _NUMBER.fullmatch(cell):
                found = f"is {brief(cell)}, not a number" if cell else "is empty"
                raise ValueError(f"row {line}: {name} {found}")
        rows.append((line, picked))
    if not rows:
        raise ValueError(f"row {header_line} is the header, and no rows follow it")
    _check_decimal_mark(rows, delimiter)
    values = np.array([[float(cell.replace(",", ".")) for cell in cells] for _, cells in rows])
    return Table(dict(zip(columns, values.T, strict=True)), [line for line, _ in rows])
