"""Where the parts of a view stand: as the view arranges them, or with only some of its plots."""

from collections.abc import Sequence
from math import lcm
from typing import NamedTuple

#: The part that stays, whichever plots are asked for.
PLAYER = "player"


class Layout(NamedTuple):
    #: The part in each cell, row by row, as in CSS: ["a b", "a c"].
    areas: list[str]
    #: The share of the width that each column takes. All are equal if it is empty.
    columns: str = ""
    #: The share of the height that each row takes, or "auto" or "strip" for a low one.
    rows: str = ""

    def names(self) -> list[str]:
        return list(dict.fromkeys(" ".join(self.areas).split()))

    def heights(self) -> list[str]:
        return self.rows.split() or ["1"] * len(self.areas)

    def below(self, name: str) -> "Layout":
        """The same, under one more low row."""
        row = " ".join([name] * len(self.areas[0].split()))
        return Layout([row, *self.areas], self.columns, " ".join(["auto", *self.heights()]))

    def row_of(self, name: str) -> str:
        """The entry of `rows` where this part stands, or "1" if it has none."""
        for area, row in zip(self.areas, self.heights(), strict=True):
            if name in area.split():
                return row
        return "1"


def _tiled(names: list[str], whole: Layout) -> list[list[str]]:
    """Rows of plots that are as near to square as a wide screen allows."""
    side_by_side = any(set(names) <= set(area.split()) for area in whole.areas)
    if len(names) < 3 or (len(names) == 3 and side_by_side):
        return [names]
    if len(names) == 3:
        return [names[:2], names[::2]]
    half = (len(names) + 1) // 2
    return [names[:half], names[half:]]


def focused(whole: Layout, names: Sequence[str]) -> Layout:
    """These parts alone, in their order and filling the space, with the player below them."""
    names = [name for name in names if name != PLAYER]
    low = [name for name in names if whole.row_of(name) in ("auto", "strip")]
    plots = [name for name in names if name not in low]
    rows = [([name], whole.row_of(name)) for name in low]
    if plots:
        rows += [(row, "1") for row in _tiled(plots, whole)]
    else:  # the strips have the height to themselves
        rows = [(row, "1" if height == "strip" else height) for row, height in rows]
    if PLAYER in whole.names():
        rows.append(([PLAYER], "auto"))
    cells = lcm(*(len(row) for row, _ in rows))
    areas = [" ".join(name for name in row for _ in range(cells // len(row))) for row, _ in rows]
    return Layout(areas, rows=" ".join(height for _, height in rows))
