"""XYZ and extended XYZ: a count, a line of comment, then an atom a row."""

import math
import re
from collections import Counter

from ...numerics.checks import brief
from ..reading import Doubt, Source, counted, some
from .columns import NUMBER, Row, numbers
from .delimited import Table
from .headers import Vocabulary

_COUNT = re.compile(r"\s*\d{1,12}\s*")
_CELL = re.compile(r"""["](?:[^"\\]|\\.)*"(?!\S)|'[^']*'(?!\S)|\S+""")
#: The properties that hold moments. What a run found goes before what it was started from.
_MOMENTS = ("magmoms", "magmom", "moment", "moments", "initial_magmoms")
_PROPERTIES = re.compile(r"""\bproperties\s*=\s*["']?([^\s"']+)""", re.IGNORECASE)


def is_xyz(source: Source, known: Vocabulary) -> bool:
    count, comment, atom = [*source.text.lstrip("\n").split("\n", 3), "", ""][:3]
    cells = atom.split()
    if not _COUNT.fullmatch(count):
        return False
    if _PROPERTIES.search(comment):
        return True
    if len(cells) < 4 or not all(map(NUMBER.fullmatch, cells[1:4])):
        return False
    if len(comment.split()) == len(cells) and known.known(comment.split()) > 2:
        return False  # a count above a header
    return cells[0][0].isalpha() or (source.name.lower().endswith("xyz") and cells[0].isdigit())


def _cells(line: str) -> list[str]:
    """A string in quotes is one cell, spaces and all."""
    if '"' not in line and "'" not in line:
        return line.split()
    return [
        x[1:-1] if x[0] == x[-1] and x[0] in "\"'" and x[1:] else x for x in _CELL.findall(line)
    ]


def _last_frame(text: str) -> tuple[int, str, list[Row]]:
    """The number of frames, and the last one's comment and atoms."""
    lines, start, frames = text.rstrip().split("\n"), 0, 0
    while start < len(lines):
        if not lines[start].strip():
            start += 1
            continue
        if not _COUNT.fullmatch(lines[start]):
            raise ValueError(f"row {start + 1} comes after all the atoms that the count announces")
        count, first = int(lines[start]), start + 2
        if not 0 < count <= len(lines) - first:
            there = max(len(lines) - first, 0)
            raise ValueError(f"row {start + 1} announces {count:,} atoms, but {there:,} follow")
        start, frames = first + count, frames + 1
    return frames, lines[first - 1], [Row(k + 1, _cells(lines[k])) for k in range(first, start)]


def _names(comment: str, width: int) -> list[str]:
    """A name for each column. A property with three has x, y and z after its own."""
    found = _PROPERTIES.search(comment)
    if not found:
        return ["species", *"xyz", *[""] * (width - 4)]
    if not re.fullmatch(r"(?i)([^:]+:[SRIL]:[1-9]\d?(:|$))+", found[1]):
        raise ValueError(f"Properties = {brief(found[1])} is not a list of name:type:count")
    names: list[str] = []
    for name, size in re.findall(r"([^:]+):.:(\d+)", found[1]):
        if name.lower() in ("pos", "positions") and size == "3":
            names += "xyz"
        elif size == "3":
            names += [f"{name}_{axis}" for axis in "xyz"]
        else:
            names += ["atomic number" if name == "Z" else name] * int(size)
    return names


def _add_lengths(names: list[str], rows: list[Row]) -> None:
    """A vector of moments gives a column of its length."""
    for name in _MOMENTS:
        if f"{name}_x" in names:
            columns = {f"{name}_{axis}": names.index(f"{name}_{axis}") for axis in "xyz"}
            vectors = zip(*numbers(rows, columns, " ").values(), strict=True)
            for row, vector in zip(rows, vectors, strict=True):
                row.cells.append(repr(math.hypot(*vector)))
            names.append(f"the length of {name}")
            return


def xyz_table(text: str, known: Vocabulary) -> Table:
    frames, comment, rows = _last_frame(text)
    names = _names(comment, len(rows[0].cells))
    for row in rows:
        if len(row.cells) != len(names):
            raise ValueError(f"row {row.line} has {len(row.cells)} cells, not {len(names)}")
    columns = known.columns([name or "unnamed" for name in names])
    if "x" not in columns:
        raise ValueError("its Properties have no pos")
    if "moment" in columns and names[columns["moment"]] == "initial_magmoms":
        found = [k for k, name in enumerate(names) if name.removesuffix("_x") in _MOMENTS[:-1]]
        if found and names[found[0]] in _MOMENTS:
            columns["moment"] = found[0]
        elif found:
            del columns["moment"]
    if "moment" not in columns:
        width = len(names)
        _add_lengths(names, rows)
        columns |= {"moment": width} if len(names) > width else {}
    table = Table(rows, header=Row(rows[0].line - 1, names), columns=columns)
    if frames > 1:
        table.notes.append(f"That is the last of {counted(frames, 'frame')}.")
    if re.search(r"(?i)\blattice\s*=", comment):
        table.notes.append("Its Lattice is ignored: these sites have no periodic images.")
    if "species" in names and "moment" not in columns:
        species = Counter(row.cells[names.index("species")] for row in rows)
        if len(species) > 1:
            atoms = some(f"{count:,} {brief(name)}" for name, count in species.items())
            table.notes.append(Doubt(f"It has no moments, so every atom is a spin: {atoms}."))
    return table
