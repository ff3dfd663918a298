"""Finding the columns i, j and J of a list of edges, and what else its first rows are."""

import re

from ...numerics.checks import brief
from ..reading import Doubt
from .columns import FAILED, NUMBER, Row, identity
from .delimited import Table, read_table
from .first_rows import drop_numbered_header, numbered_header
from .graphs import dimacs_table, matrix_table, quoted, unpack_attributes
from .headers import Vocabulary

_COUPLINGS = ["coupling", "weight", "strength", "jij", "j_ij"]
_OTHER_COUPLINGS = ["w", "weights", "exchange", "j_iso", "j_{ij}", "value"]
_ENDS = [("u", "v"), ("src", "dst"), ("tail", "head"), ("start", "end")] + [
    (form.format(noun, first), form.format(noun, second))
    for noun in ("site", "node", "atom", "spin", "id", "vertex")
    for form in ("{}{}", "{}_{}")
    for first, second in ("ij", "12", "ab")
]
NAMES = Vocabulary(
    {"i": "i", "source": "i", "from": "i", "j": "j", "target": "j", "to": "j"}
    | dict.fromkeys(_COUPLINGS, "J"),
    {name: end for pair in _ENDS for name, end in zip(pair, "ij", strict=True)}
    | dict.fromkeys(_OTHER_COUPLINGS, "J"),
)


def _match(cells: list[str]) -> dict[str, int] | None:
    """Only its case tells J from j. Where that is lost, the first is the site."""
    meanings = [NAMES.usual.get(word) or NAMES.other.get(word) for word in map(NAMES.word, cells)]
    if "i" not in meanings or (len(cells) == 3 and re.match(r"[-+]?\.?\d|\{", cells[2])):
        return None
    twins = [k for k, cell in enumerate(cells) if NAMES.word(cell) == "j"]
    if twins and meanings.count("j") == 2:
        swapped = "i" in cells and [cells[k][0] for k in twins] == ["J", "j"]
        coupling = twins[0 if swapped else -1]
        cells = ["weight" if k == coupling else cell for k, cell in enumerate(cells)]
    columns = NAMES.columns(cells)
    return columns if "j" in columns else None


def _ends(row: Row, table: Table) -> list[int | str]:
    return [identity(row.cell(table.columns.get(end, k))) for k, end in enumerate("ij")]


def _are_units(table: Table) -> bool:
    """A first row of words may also be an edge between names, with a faulty J."""
    first, second = table.rows[:2]
    if first.numbers() or any(map(FAILED.fullmatch, first.cells)):
        return False
    unnamed = any(re.fullmatch(r"-*|[(\[{<].*", str(end)) for end in _ends(first, table))
    return unnamed or all(isinstance(end, int) for end in _ends(second, table))


def _check_titles(table: Table) -> None:
    """An edge between names has few numbers, and must not pass for a title."""
    names = {cell for row in table.rows for cell in row.cells[:2] if not NUMBER.fullmatch(cell)}
    for row in table.above if names else ():
        weighted = len(row.cells) > table.width and re.match(r"[-+]?\.?\d|\{", row.cells[-1])
        if weighted or names.intersection(row.cells):
            raise ValueError(
                f"row {row.line} is not like the edges below it; put a name with spaces in "
                "quotes, and # before a title"
            )


def _check_header(table: Table) -> None:
    """Take a row of units out, and see that no column with another name could be J."""
    assert table.header
    if "J" in table.columns and len(table.rows) > 1 and _are_units(table):
        table.ignored.append(f"row {table.rows.pop(0).line} (units, which are not converted)")
    for k, name in enumerate(table.header.cells):
        index = NAMES.word(name) in ("", "unnamed:_0", "index", "id", "key")
        if "J" in table.columns or k in table.columns.values() or (index and (name or k == 0)):
            continue
        if any(NUMBER.fullmatch(row.cell(k)) for row in table.rows):
            raise ValueError(
                f"row {table.header.line}: the header must name the columns i, j and J; "
                f"if {brief(name)} is the coupling, call it J"
            )


def _take_numbered_header(table: Table) -> None:
    numbered, first, rest = numbered_header(table), table.rows[0], table.rows[1:]
    if numbered is False:
        return
    pair = [row for row in rest if set(_ends(row, table)) == {0, 1}]
    mirrored = [row.cells for row in pair] == [["1", "0", *first.cells[2:]]]
    words = all(isinstance(end, str) for row in rest for end in _ends(row, table))
    spaced = table.delimiter == " "  # networkx writes 2 and 1.0 side by side
    if (
        (numbered and not (spaced and rest[0].cells[0].isdigit()))
        or words
        or (pair and not mirrored)
    ):
        drop_numbered_header(table)
    elif not mirrored and not spaced:
        note = f"Row {first.line} is taken as an edge. If it numbers the columns, delete it."
        table.notes.append(Doubt(note) if table.width == 3 else note)


def _take_counts(table: Table) -> None:
    """Move a row of counts that is as wide as the edges' rows out of them."""
    first, rest = table.rows[0], table.rows[1:]
    if not all(cell.isdecimal() and len(cell) < 13 for cell in first.cells) or not rest:
        return
    *sites, edges = map(int, first.cells)
    if edges != len(rest) or len(set(sites)) != 1:
        return
    if all(isinstance(n, int) and n <= sites[0] for row in rest for n in _ends(row, table)):
        table.above.append(table.rows.pop(0))
        if table.width == 2 and edges < sites[0]:
            table.notes.append(Doubt(f"Row {first.line} could be an edge too; if so, move it."))


def _guess_columns(table: Table) -> None:
    """With no header, the columns are i, j and perhaps J."""
    _take_numbered_header(table)
    if not any(row.numbers() for row in table.above):
        _take_counts(table)
    if table.width not in (2, 3):
        raise ValueError("row 1: no header names the columns; add one such as i,j,J")
    table.check_width()
    table.columns = {name: k for k, name in enumerate("ijJ"[: table.width])}
    _check_titles(table)
    if table.rows[0].cell(2).startswith("{"):
        unpack_attributes(table, ["j", *_COUPLINGS, *_OTHER_COUPLINGS])


def edges_table(text: str) -> Table:
    table = matrix_table(text) or dimacs_table(text) or read_table(quoted(text), NAMES, _match)
    if table.header:
        _check_header(table)
    else:
        _guess_columns(table)
    table.check_width()
    return table
