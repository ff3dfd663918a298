"""Which column is which, from the names in a header."""

import difflib
import re
from collections.abc import Mapping
from typing import NamedTuple

from ...numerics.checks import brief

_OPEN, _CLOSE = r"(\[{<（［⟨", r")\]}>）］⟩"
_BRACKETED = rf"[{_OPEN}][^{_OPEN}{_CLOSE}]*+[{_CLOSE}]"
#: Between spaces, a name and its unit are one cell: x [nm], x / nm, x in nm.
_SPACED_CELL = re.compile(
    rf'"[^"]*+"|(?:{_BRACKETED}|[^\s/])++(?:\s*+{_BRACKETED}|\s*+/\s*+\S++|\s++in\s++\S++)?+'
)
_SUFFIX = r"(?:[nmcpuµμ]?m|a|å|ang|angstrom|bohr|mu_?b|[µμ]_?b|debye|m?ev|m?ry|k|m?t|tesla)"
_UNIT = re.compile(rf"[{_OPEN}/].*|\sin\s.*|[_ ]{_SUFFIX}$", re.IGNORECASE | re.DOTALL)


class Vocabulary(NamedTuple):
    #: A column's name → its meaning. A misspelling of one of these is refused.
    usual: Mapping[str, str]
    #: Names that count only if no usual one has their meaning.
    other: Mapping[str, str]

    def known(self, cells: list[str]) -> int:
        return sum(1 for cell in cells if self.word(cell) in {*self.usual, *self.other})

    def word(self, cell: str) -> str:
        """A column's name in lower case, without its unit."""
        whole = re.sub(r"[\s_-]+", "_", cell.lower())
        bare = re.sub(r"[\s_-]+", "_", _UNIT.sub("", cell).strip("# ").lower())
        return whole if whole in self.usual or whole in self.other else bare

    def columns(self, cells: list[str]) -> dict[str, int]:
        """The column that has each meaning."""
        words = list(map(self.word, cells))
        found: dict[str, int] = {}
        for column, word in enumerate(words):
            if word in self.usual and found.setdefault(self.usual[word], column) != column:
                raise ValueError(f"two columns are {self.usual[word]!r}")
        for word, meaning in self.other.items():
            if word in words:
                found.setdefault(meaning, words.index(word))
        missing = [word for word, name in self.usual.items() if name not in found and len(word) > 2]
        for word in words:
            if word in self.usual or word in self.other or word.startswith("comment"):
                continue
            if near := difflib.get_close_matches(word[:100], missing, 1, 0.75):
                raise ValueError(
                    f"the column {brief(word)} is not known: did you mean {near[0]!r}?"
                )
        return dict(sorted(found.items(), key=lambda item: item[1]))


def spaced_cells(text: str) -> list[str]:
    """The cells of a header whose names are parted by spaces."""
    return [cell.strip('"') for cell in _SPACED_CELL.findall(text)]


def unit(cell: str) -> str:
    """The unit in a column's name, if it has one."""
    found = _UNIT.search(cell)
    return re.sub(rf"^\sin\s|^[/_]|[{_OPEN}{_CLOSE}]", "", found[0]).strip() if found else ""
