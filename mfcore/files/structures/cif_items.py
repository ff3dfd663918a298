"""The items of a CIF that describe its structure, by one spelling of their names."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...numerics.checks import brief
from ..lines import Line

_WANTED = re.compile(
    r"_(cell_(length|angle|formula)|atom_site_(?!aniso|fourier|.*_fourier)|symmetry_|space_group"
    r"|magnetic_space_group|chemical_formula_sum|exptl_crystal_density_diffrn)"
)
_START = re.compile(r"(?i)\s*(_\S+|loop_(?:\s+(_\S+))?|data_|save_|global_)")


class Item(NamedTuple):
    line: int
    #: One for each row of its loop. A value that is not given is empty.
    values: list[str]

    def real(self, word: str, what: str) -> float:
        return Line(self.line, []).real(word, what)


class Block(dict[str, Item]):
    def find(self, pattern: str) -> Item | None:
        """The first item with a value whose name matches, without its leading underscore."""
        items = (item for name, item in self.items() if re.fullmatch(pattern, name[1:]))
        return next((item for item in items if any(item.values)), None)

    def word(self, pattern: str) -> str:
        item = self.find(pattern)
        return item.values[0].strip() if item else ""


def _name(tag: str) -> str:
    return tag.lower().replace(".", "_")


def _statements(text: str) -> Iterator[list[str]]:
    """The lines of each pair or loop."""
    lines: list[str] = []
    in_text = in_header = False
    for line in text.split("\n"):
        in_text ^= line.startswith(";")
        start = None if in_text else _START.match(line)
        if start and not (in_header and start[1].startswith("_")):
            yield lines
            lines, in_header = [], start[1].lower().startswith("loop_")
        elif not start and line.strip() and not line.lstrip().startswith("#"):
            in_header = False
        lines.append(line)
    if in_text:
        raise ValueError(f"line {text.count(chr(10)) + 1}: the file ends inside a text between ;")
    yield lines


def _tidied(text: str) -> str:
    """The text with only the statements that we read, on their own lines.

    Many CIFs break the syntax in an author's name or a remark, which says nothing of the crystal.
    Symbols and operators are often left unquoted, spaces and all.
    """
    kept: list[str] = []
    for lines in _statements(text):
        whole = "\n".join(lines)
        tags = [_name(tag) for tag in re.findall(r"(?im)^\s*(?:loop_\s+)?(_\S+)", whole)]
        if re.match(r"(?i)\s*data_", whole):
            lines = [f"data_{len(kept)}", *[""] * (len(lines) - 1)]
        elif not any(map(_WANTED.match, tags)):
            lines = [""] * len(lines)
        elif pair := re.fullmatch(r"""\s*(_\S+)\s+([^'"#\s_][^#]*?)\s*(#.*)?""", lines[0]):
            lines[0] = f'{pair[1]} "{pair[2]}"'
        elif any(tag.endswith("xyz") for tag in tags):
            lines = [re.sub(r"[ \t]*,[ \t]*", ",", line) for line in lines]
        kept += lines
    return "data_first " + "\n".join(kept).encode("ascii", "replace").decode()


def blocks_in(text: str) -> list[Block]:
    from gemmi import cif

    text = text.translate(str.maketrans("\N{MINUS SIGN}‘’“”\N{NO-BREAK SPACE}", "-''\"\" "))
    try:
        document = cif.read_string(_tidied(text), check_level=0)
    except (ValueError, RuntimeError) as error:
        if not (place := re.match(r"\w+:(\d+)", str(error))):
            raise ValueError(str(error)) from None
        number = min(int(place[1]), text.count("\n") + 1)
        if "loop" in str(error):
            fault = "the values of this loop do not fill its rows; is the file cut short?"
        else:
            fault = f"{brief(text.split(chr(10))[number - 1].strip())} breaks the syntax of CIF"
        raise ValueError(f"line {number}: {fault}") from None
    blocks = []
    for found in document:
        block = Block()
        for item in found:
            tags, values = ([], [])
            pair: Any = item.pair
            if pair:
                tags, values = [pair[0]], [pair[1]]
            elif item.loop:
                tags, values = item.loop.tags, item.loop.values
            for k, tag in enumerate(tags):
                column = [cif.as_string(word) for word in values[k :: len(tags)]]
                block.setdefault(_name(tag), Item(item.line_number, column))
        blocks.append(block)
    return blocks
