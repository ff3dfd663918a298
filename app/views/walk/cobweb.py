"""The walk as a map of one number, and the free energy along the same line of states."""

from typing import NamedTuple

import numpy as np

from mfcore.model import Model
from mfcore.numerics.arrays import Array, peak
from mfcore.studies.walk.cobweb import Cobweb

from ...plots import look
from ...plots.chart import Chart, extent
from ...plots.look import Style
from ...plots.player import Film, Moving
from ...session.words import number

_AXIS = "X: order along the solution"


class Line(NamedTuple):
    web: Cobweb
    #: X at each step, of the player's walk and of one from near disorder.
    walk: Array
    rising: Array
    #: X and F of the solution.
    solution: float
    lowest: float


def _stairs(x: Array) -> tuple[Array, Array]:
    """Up or down to the curve, across to the diagonal, and so on."""
    twice = x.repeat(2)
    return twice[:-1], twice[1:]


class CobwebPlots:
    def __init__(self) -> None:
        self.web = chart = Chart("cobweb", "X ← G(X)", "", _AXIS, "G(X)", zoom=False)
        chart.series("diagonal", look.GUIDE)
        chart.series("G", Style(look.BLUE))
        chart.series("rising", Style(look.ORANGE, (4, 2), 1.4), "from disorder")
        chart.series("walk", look.GMF._replace(width=1.8), "the walk")
        self.wells = Chart("wells", "F along that line", "", _AXIS, "β(F − F*)/n")
        self.wells.series("F", Style(look.BLUE))
        self.wells.series(
            "barriers", Style(look.ORANGE, width=0, dots=9, marker="square"), "barrier"
        )
        self.wells.series("others", Style(look.GREY, width=0, dots=9), "other well")
        for chart in (self.web, self.wells):
            chart.series("solution", look.PICKED)
        self.sources = [self.web.sources["walk"]]

    def film(self, line: Line, model: Model) -> Film:
        """Draw all that stands still, and return what moves."""
        solution = line.solution
        web, span = line.web, extent([line.walk, line.rising, [0, 1]], pad=0.03)
        still = {"diagonal": (span, span), "G": (web.x, web.image), "rising": _stairs(line.rising)}
        x, y = _stairs(line.walk)
        self.web.show({**still, "walk": (x, y), "solution": ([solution], [solution])}, span, span)
        miss = max(
            peak(np.interp(w[:-1], web.x, web.image) - w[1:]) for w in (line.walk, line.rising)
        )
        off = f" Sites differ, so steps miss it by up to {number(miss, 1)}." * (miss > 0.005)
        self.web.caption(f"Each step goes to the curve, then to the diagonal.{off}")
        self._show_wells(line, model)
        reached = np.arange(len(x)) <= 2 * np.arange(len(line.walk))[:, None]
        return {self.sources[0]: {"x": x, "y": Moving(np.where(reached, y, np.nan))}}

    def _show_wells(self, line: Line, model: Model) -> None:
        solution = line.solution
        x, (wells, barriers) = line.web.x, line.web.turning_points()
        height = model.beta * (line.web.free_energy - line.lowest) / model.free_sites
        others = wells[np.abs(x[wells] - solution) > 1e-3]
        span, heights = None, None
        caption = "There is one well, so nothing on this line can trap the walk."
        if len(barriers) and len(others):
            # The barrier may be thousands of times lower than F at saturation.
            nearest = others[height[others].argmin()]
            span = extent([[x[nearest], solution]], pad=0.3)
            top = height[(x - x[nearest]) * (x - solution) <= 0].max()
            heights = extent([[0, 1.5 * top]], pad=0.08)
            kind = "As deep a well" if height[nearest] < 1e-6 * top else "A higher well"
            caption = (
                f"{kind} lies behind a barrier of {number(top - height[nearest], 2)} kT a spin."
            )
        points = {"barriers": barriers, "others": others}
        marks = {name: (x[some], height[some]) for name, some in points.items()}
        self.wells.show({"F": (x, height), **marks, "solution": ([solution], [0])}, span, heights)
        self.wells.caption(caption)
