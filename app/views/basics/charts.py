"""What the charts of Basics share: the look of each kind of root, and the dot."""

from typing import Any

import numpy as np
from bokeh.models import Scatter

from mfcore.studies.uniform.roots import KINDS, Branch, Roots

from ...plots import look
from ...plots.chart import Chart, draw
from ...plots.look import Style
from ...runtime.jobs import Draw
from .setting import Setting

Series = dict[str, tuple[Any, ...]]
CURVE = Style(look.BLUE, width=3)
#: By kind. They differ in shape and in dash, as well as in colour.
_NAMES = "stable", "metastable", "unstable"
_MARKS = (
    Style(look.BLUE, width=0, dots=12),
    Style(look.ORANGE, width=0, dots=11, marker="square"),
    Style(look.GREY, width=0, dots=13, marker="triangle"),
)
_LINES = CURVE, Style(look.ORANGE, (7, 4), 2.6), Style(look.GREY, (2, 4), 2)


class BasicsChart(Chart):
    #: The axis along which the dot can be dragged, "x" or "y": the one that shows m.
    dragged: str | None = None

    def __init__(self, name: str, title: str, x: str, y: str, log: bool = False) -> None:
        super().__init__(name, title, "", x, y, zoom=False, log_x=log, log_y=log)

    def prepare(self, setting: Setting) -> Draw:
        """Compute in the job's thread, and return what draws the result."""
        raise NotImplementedError

    def drawing(
        self,
        data: Series,
        ranges: tuple[tuple[float, float], tuple[float, float]],
        caption: str,
        axes: tuple[str, str] | None = None,
    ) -> Draw:
        def show() -> None:
            if axes is not None:
                self.label_axes(*axes)
            self.show(data, *ranges)
            self.caption(caption)

        return show

    def add_roots(self) -> None:
        for name, style in zip(_NAMES, _MARKS, strict=True):
            self.series(name, style, name)

    def add_branches(self) -> None:
        for name, style in zip(_NAMES, _LINES, strict=True):
            self.series(name, style, name)

    def add_dot(self) -> None:
        """A ring, so that the root under it still shows its kind."""
        ring = Scatter(size=23, line_color=look.RED, line_width=3.5, fill_color=look.RED + "22")
        draw(self.plot, self.source("dot", "x", "y"), ring)


def root_marks(found: Roots, heights: Any) -> Series:
    chosen = {_NAMES[kind]: found.kind == kind for kind in KINDS}
    return {name: (found.m[some], heights[some]) for name, some in chosen.items()}


def joined(pieces: list[Any]) -> Any:
    """One line with gaps between the pieces."""
    return np.hstack([[], *(np.append(piece, np.nan) for piece in pieces)])


def branch_lines(branches: list[Branch]) -> Series:
    lines: Series = {}
    for kind in KINDS:
        some = [branch for branch in branches if branch.kind == kind and len(branch.x) > 1]
        lines[_NAMES[kind]] = joined([b.x for b in some]), joined([b.m for b in some])
    return lines
