"""The paper's symmetry argument, on two XY dipoles whose angles a click sets."""

from typing import Any

import numpy as np
from bokeh.models import FixedTicker
from scipy.special import cosdg, sindg

from mfcore.numerics.arrays import Array
from mfcore.studies.walk import lemma

from ...plots import look
from ...plots.chart import Chart, HeatMap, on_tap
from ...plots.look import Style
from ...session import words
from ...session.state import PageState

_MOVES = {"given": look.INK, "reflected": look.RED, "rotated": look.GREEN}
_DEGREES = np.arange(-179.0, 180, 2)
_CIRCLE = (-180, 180)


def _arrow(x: float, y: float, degrees: float) -> Array:
    """A polyline, as rows x and y, that ends in a gap."""
    turn = complex(cosdg(degrees), sindg(degrees))
    line = complex(x, y) + 0.36 * turn * np.array([-1, 1, 0.45 + 0.35j, 1, 0.45 - 0.35j, np.nan])
    return np.array([line.real, line.imag])


class Lemma:
    def __init__(self, state: PageState) -> None:
        self.state = state
        first, second = np.meshgrid(_DEGREES, _DEGREES)
        caption = "Two dipoles on the x axis. Click to set their angles."
        self._maps = [
            self._angle_map("pair", "Pair potential V₁₂", caption, look.DIVERGING),
            self._angle_map(
                "reflection",
                "Change on reflection",
                "Lemma 1.1: mirroring backward dipoles forward never raises V₁₂.",
                look.DIVERGING[:65],
            ),
        ]
        self._maps[0].paint(lemma.pair_potential(first, second), _CIRCLE, _CIRCLE, (-2, 2))
        self._maps[1].paint(lemma.reflection_change(first, second), _CIRCLE, _CIRCLE, (-4, 0))
        caption = "Corollary 1.2: turning both onto the axis lowers V₁₂ again."
        self._pair = Chart("moves", "Reflect, then rotate", caption, "position x", "", zoom=False)
        for name, color in {**_MOVES, "given": look.GREY}.items():
            self._pair.series(name, Style(color, width=3))
        self._pair.plot.update(min_border_left=10)
        self._pair.plot.xaxis.ticker = FixedTicker(ticks=[0, 1])
        self._pair.plot.yaxis.ticker = FixedTicker(ticks=[0, 1, 2])
        self.charts = [*self._maps, self._pair]

    def _angle_map(self, name: str, title: str, caption: str, palette: Any) -> HeatMap:
        chart = HeatMap(name, title, caption, "θ₁ (°)", "θ₂ (°)", palette=palette, value=title)
        chart.series("path", Style(look.INK, (3, 3), 1.2))
        for move, color in _MOVES.items():
            chart.series(move, Style(color, width=0, dots=10))
        chart.plot.axis.ticker = FixedTicker(ticks=[-180, -90, 0, 90, 180])

        def choose(*angles: float) -> None:
            first, second = np.clip(np.round(angles), -180, 180)
            self.state.change(angle1=first, angle2=second)

        on_tap(chart.plot, choose)
        return chart

    def show(self) -> None:
        given = np.array([self.state.options.angle1, self.state.options.angle2])
        pairs = dict(zip(_MOVES, (given, lemma.reflected(given), np.zeros(2)), strict=True))
        marks = {name: (pair[:1], pair[1:]) for name, pair in pairs.items()}
        for chart in self._maps:
            chart.show({**marks, "path": tuple(np.array([*pairs.values()]).T)}, _CIRCLE, _CIRCLE)
        arrows, labels = {}, {}
        for row, (name, pair) in zip((2, 1, 0), pairs.items(), strict=True):
            arrows[name] = tuple(np.hstack([_arrow(k, row, pair[k]) for k in (0, 1)]))
            labels[row] = f"{name}\nV = {words.number(float(lemma.pair_potential(*pair)), 3)}"
        self._pair.show(arrows, (-0.9, 1.9), (-0.5, 2.5))
        self._pair.plot.yaxis.major_label_overrides = labels
