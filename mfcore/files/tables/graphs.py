"""What DIMACS, Matrix Market and networkx write, turned into plain tables of i, j and J."""

import ast
import re
from functools import cache

from ...numerics.checks import brief
from ..reading import Doubt, counted, some
from .columns import NUMBER, Row
from .delimited import Table

_PROBLEM = re.compile(r"(?m)^p[ \t]+(\w+)[ \t]+(\d{1,12})[ \t]+(\d{1,12})[ \t]*$")
_OWN_CELLS = re.compile(r"\([^(),\n]*+,[^()\n]*+\)|\{.*")
_NUMPY_SCALAR = re.compile(r"(?:np|numpy)\.\w+\((.*)\)")


def dimacs_table(text: str) -> Table | None:
    """The rows `e i j [J]` below a row `p edge sites edges`, if that is what the text has."""
    problem = _PROBLEM.search(text)
    if not problem or re.search(r"(?m)^[ \t]*[^c#%\s]", text[: problem.start()]):
        return None
    if problem[1].lower() not in ("edge", "edges", "col", "sp", "cut", "maxcut", "graph", "ising"):
        if not problem[1].lower().endswith(("cnf", "sat")):
            return None
        raise ValueError(f"a DIMACS problem of the kind {brief(problem[1])} is not a graph")
    table, skipped = Table([]), 0
    for line, cells in enumerate(map(str.split, text.split("\n")), 1):
        if not cells or cells[0][0] in "c#%":
            continue
        if cells[0] == "p" and not table.above:
            table.above.append(Row(line, cells[2:]))
        elif cells[0] in ("e", "a") and len(cells) > 1:
            table.rows.append(Row(line, cells[1:]))
        elif cells[0] == "n":
            skipped += 1
        else:
            raise ValueError(f"row {line} begins with {brief(cells[0])}, and not with e or a")
    if not table.rows:
        raise ValueError("it has no edges")
    table.ignored += [f"{counted(skipped, 'row')} of n"] if skipped else []
    return table


def matrix_table(text: str) -> Table | None:
    """The entries of a Matrix Market file, whose first row is always its size."""
    banner = text.lstrip().partition("\n")[0].lower()
    if not re.match(r"%+\s*matrixmarket", banner):
        return None
    if re.search("skew|array|complex", banner):
        raise ValueError("a Matrix Market file must be in coordinates, real and symmetric")
    lines = enumerate(map(str.split, text.split("\n")), 1)
    rows = [Row(line, cells) for line, cells in lines if cells and cells[0][0] not in "%#"]
    if len(rows) < 2:
        raise ValueError("it has no edges")
    size = rows.pop(0)
    if len(size.cells) != 3 or not all(re.fullmatch(r"\d{1,12}", x) for x in size.cells):
        raise ValueError(f"row {size.line} must count the matrix's rows, columns and entries")
    height, width, entries = map(int, size.cells)
    if height != width:
        raise ValueError(
            f"row {size.line}: the matrix is {height:,} × {width:,}, but a coupling is square, "
            "with a row and a column for each site"
        )
    if entries != len(rows):
        raise ValueError(f"row {size.line} states {entries:,} entries, but {len(rows):,} follow")
    for row in rows:
        if not all(
            x.isdecimal() and len(x) < 13 and 0 < int(x) <= width for x in map(row.cell, (0, 1))
        ):
            raise ValueError(f"row {row.line}: its row and column must be from 1 to {width:,}")
    edges = [row for row in rows if int(row.cells[0]) != int(row.cells[1])]
    if not edges:
        raise ValueError("all its entries are on the diagonal, so it has no edges")
    table = Table(edges, above=[Row(size.line, [str(width), str(len(edges))])])
    if diagonal := len(rows) - len(edges):
        table.notes.append(
            Doubt(
                f"Left out {diagonal:,} of its entries, which are on the diagonal, as a spin has "
                "no bond to itself. If they are fields, give them as `field`."
            )
        )
    return table


def quoted(text: str) -> str:
    """networkx writes a node (0, 1) and a dict of attributes bare, though they hold delimiters."""
    if not re.search(r"(?m)^\(|\}[ \t]*$", text):
        return text

    def cell(found: re.Match[str]) -> str:
        return '"' + found[0].rstrip().replace('"', '""') + '"'

    def plain(line: str) -> bool:
        return '"' in line.partition("{")[0] or not re.match(r"\(|.*\{('|\"|\})", line)

    return "\n".join(x if plain(x) else _OWN_CELLS.sub(cell, x) for x in text.split("\n"))


def _attributes(cell: str) -> dict[str, str] | None:
    """A dict's keys and values as text. It is parsed, and never run."""
    try:
        tree = ast.parse(cell, mode="eval").body if len(cell) < 10_000 else None
        if not (isinstance(tree, ast.Dict) and all(tree.keys)):
            return None
        return {
            ast.unparse(key).strip("'\""): _NUMPY_SCALAR.sub(r"\1", ast.unparse(value)).strip("'")
            for key, value in zip(filter(None, tree.keys), tree.values, strict=True)
        }
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def unpack_attributes(table: Table, couplings: list[str]) -> None:
    """Put in place of each row's dict the attribute that has the first of these names."""
    parse, found = cache(_attributes), []
    for row in table.rows:
        if (attributes := parse(row.cell(2))) is None:
            raise ValueError(f"row {row.line}: {brief(row.cell(2))} is not a dict of attributes")
        found.append(attributes)
    names = {name.lower(): name for attributes in found for name in attributes}
    chosen = next((names.pop(name) for name in couplings if name in names), None)
    table.ignored += [f"the attribute {brief(name)}" for name in names.values()]
    if chosen is None:
        if numeric := {k: 0 for one in found for k, v in one.items() if NUMBER.fullmatch(v)}:
            raise ValueError(
                f"no attribute is 'weight' or 'J', but {some(map(brief, numeric))} may be"
            )
        table.rows = [Row(row.line, row.cells[:2]) for row in table.rows]
        table.columns, table.header = {"i": 0, "j": 1}, None
        return
    for row, attributes in zip(table.rows, found, strict=True):
        row.cells[2] = attributes.get(chosen, "1")
    table.header = Row(0, ["", "", chosen])
    if missing := sum(chosen not in attributes for attributes in found):
        table.notes.append(Doubt(f"J is 1 for {counted(missing, 'edge')} with no {brief(chosen)}."))
