"""Rows of numbers at the top of a table that are not data: counts, and pandas' default header."""

import re

from .columns import NUMBER, Row
from .delimited import Table


def stated_counts(table: Table) -> tuple[int, list[int]] | None:
    """The line and the numbers of a row of counts above the table. No other data may be there."""
    found = None
    for row in list(table.above):
        words = [word for cell in row.cells for word in cell.split()]
        if found is None and len(words) <= 3 and all(re.fullmatch(r"\d{1,12}", w) for w in words):
            found = row.line, list(map(int, words))
            table.above.remove(row)
        elif sum(1 for word in words if NUMBER.fullmatch(word)) > max(len(words) / 2, 1):
            raise ValueError(
                f"row {row.line} has numbers, but is not like the rows from {table.rows[0].line} on"
            )
    return found


def numbered_header(table: Table) -> bool | None:
    """Whether the first row is pandas' 0, 1, 2 for columns with no names; None if it may be.

    A column of floats shows it: pandas would have written a datum 2 as 2.0.
    """
    first, *rest = table.rows[:200]
    indexed = first.cells[0] == ""
    if not rest or first.cells[indexed:] != [str(k) for k in range(len(first.cells) - indexed)]:
        return False
    for column in range(len(first.cells)):
        cells = [row.cell(column) for row in rest]
        floats = all(NUMBER.fullmatch(cell) and not cell.lstrip("-").isdigit() for cell in cells)
        if floats and any(cell.endswith((".0", ",0")) or len(cell) > 12 for cell in cells):
            return True
    return indexed or None


def drop_numbered_header(table: Table) -> None:
    """Leave a table with no header. An index that came with it goes too."""
    header = table.rows.pop(0)
    table.ignored.append(f"row {header.line} (the columns' numbers)")
    if not header.cells[0]:
        table.rows = [Row(row.line, row.cells[1:] or [""]) for row in table.rows]
        table.ignored.append("the index before the columns")
