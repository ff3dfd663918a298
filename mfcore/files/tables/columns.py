"""The cells of a table: splitting rows into them, and reading them as numbers or names."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Array
from ...numerics.checks import brief
from ...scenario import KEYS

#: Fortran writes D for the exponent.
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([ed][+-]?\d+)?", re.IGNORECASE | re.ASCII)
#: What programs write in place of a value: #DIV/0!, #N/A, #WERT!, ####, nan.
FAILED = re.compile(r"#+|#[^\sa-z\d][^\sa-z]*|(?i:n/a|[+-]?(nan|inf)|null|<na>)")
DELIMITERS = ";\t,| "
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
#: What may follow the start of a cell in a formula. An apostrophe before it makes it text.
_FORMULA = r"""(?=['"\s]*+[=+\-@])"""


class Row(NamedTuple):
    #: Counted from 1.
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def numbers(self) -> int:
        return sum(1 for cell in self.cells if NUMBER.fullmatch(cell))


def split(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank."""
    if delimiter == " ":
        text = re.sub(r"[^\S\n]+", " ", text).replace("\n ", "\n").lstrip(" ")
    unclosed = text.count('"') % 2
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if unclosed and reader.line_num > line:
                raise csv.Error("a quotation mark is not closed")
            cells = [cell.strip().replace("\N{MINUS SIGN}", "-") for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"row {line}: {error}") from None


def delimiter_of(lines: list[str]) -> str:
    """What separates the cells of these rows of data."""
    lines = [re.sub(r'"[^"]*"', "0", line).replace("\N{MINUS SIGN}", "-") for line in lines]
    spaced = [line.split() for line in lines]
    numeric = all(NUMBER.fullmatch(w) and w.strip(",") == w for words in spaced for w in words)
    if numeric and len({len(words) for words in spaced}) == 1 and len(spaced[0]) > 1:
        return " "  # any commas mark decimals
    return next(
        (mark for mark in DELIMITERS if 2 * sum(mark in x for x in lines) > len(lines)), " "
    )


def value(cell: str) -> float:
    return float(cell.lower().replace(",", ".").replace("d", "e"))


def _check_decimal_mark(cells: list[tuple[int, str]], delimiter: str) -> None:
    commas = [(line, cell) for line, cell in cells if "," in cell]
    if not commas:
        return
    line, cell = commas[0]
    for other_line, other in cells:
        if "." in other:
            raise ValueError(
                f"row {line} has {brief(cell)} and row {other_line} has {brief(other)}: "
                "use one decimal mark, and no thousands separator"
            )
    if delimiter != ";" and all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise ValueError(f"row {line}: the comma in {brief(cell)} may mark decimals or thousands")


def numbers(rows: list[Row], columns: Mapping[str, int], delimiter: str) -> dict[str, Array]:
    """The named columns, which must hold numbers only."""
    cells = []
    for row in rows:
        for name, column in columns.items():
            if not NUMBER.fullmatch(cell := row.cell(column)):
                found = f"is {brief(cell)}, not a number" if cell else "is empty"
                raise ValueError(f"row {row.line}: {name} {found}")
            cells.append((row.line, cell))
    _check_decimal_mark(cells, delimiter)
    values = np.array([value(cell) for _, cell in cells]).reshape(len(rows), -1)
    return dict(zip(columns, values.T, strict=True))


def require_range(rows: list[Row], name: str, values: Array, key: str) -> None:
    """A column must be within the bounds of the scenario's `key`."""
    low, high = KEYS[key].bounds
    good = (values >= low) & (values <= high)
    if not good.all():
        k = int(good.argmin())
        raise ValueError(
            f"row {rows[k].line}: {name} is {values[k]:g}, but must be from {low:g} to {high:g}"
        )


def identity(cell: str) -> int | str:
    """A site's id: a whole number however it is written, or else a name."""
    if len(cell) < 100 and cell.isascii() and cell.isdigit():
        return int(cell)
    if NUMBER.fullmatch(cell) and abs(number := value(cell)) < 2**53 and number.is_integer():
        return int(number)
    return re.sub(f"(^|;)'{_FORMULA}", r"\1", unicodedata.normalize("NFC", cell))


def inert(text: str, delimiters: str = ";") -> str:
    """Text with an apostrophe wherever a spreadsheet could see a formula. `identity` undoes it."""
    return re.sub(f"(^|[{delimiters}]){_FORMULA}", r"\1'", text)
