"""The pieces of the paper's argument: the activation, the entropy, symmetry, and the ends."""

from collections.abc import Iterable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from bokeh.models import FixedTicker
from scipy.special import cosdg, sindg

from mfcore.host.arrays import Array, lengths, quotient
from mfcore.host.models import Model, Spin, spin_space
from mfcore.host.theory import activation, reduced_fields, symmetry
from mfcore.theory import entropies

from ...plots import look
from ...plots.chart import Chart, HeatMap, on_tap, with_ends
from ...plots.look import Style
from ...plots.sampling import Depth
from ...runtime.jobs import Work
from ...session import words
from ...session.options import Options
from ...session.solved import Solved, solving
from ...session.state import PageState
from ..base import View
from .footage import picked_site

_OTHERS = {
    "ising": ("Ising", Style(look.ORANGE, (7, 3), 1.4)),
    "xy": ("XY", Style(look.BLUE, (2, 3), 1.4)),
    "heisenberg": ("Heisenberg", Style(look.PURPLE, (8, 3, 2, 3), 1.4)),
    "so3": ("SO(3)", Style(look.GREY, (4, 4), 1.4)),
}
_MOVES = {"given": look.INK, "reflected": look.RED, "rotated": look.GREEN}
_DEGREES = np.arange(-179.0, 180, 2)
_CIRCLE = (-180, 180)


@lru_cache(maxsize=64)
def _curves(spin: Spin, reach: float) -> tuple[Array, Array, Array]:
    t = reach * np.linspace(0, 1, 90) ** 2
    return t, *activation(spin, t)


def _arrow(x: float, y: float, degrees: float) -> Array:
    """A polyline, as rows x and y, that ends in a gap."""
    turn = complex(cosdg(degrees), sindg(degrees))
    line = complex(x, y) + 0.36 * turn * np.array([-1, 1, 0.45 + 0.35j, 1, 0.45 - 0.35j, np.nan])
    return np.array([line.real, line.imag])


class Theory(View):
    needs = ("site",)

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        field = "reduced field t = β d h"
        self._mean = Chart("activation", "Activation q(t)", "", field, "q = |m|/d")
        caption = "Order costs entropy. The dots are this model’s sites."
        self._entropy = Chart("entropy", "Entropy", caption, field, "S/k")
        for chart in (self._mean, self._entropy):
            for name, (label, style) in _OTHERS.items():
                chart.series(name, style, label)
            chart.series("this spin", look.GMF, "this spin")
            chart.series("sites", Style(look.GREEN, width=0, dots=8))
            chart.series("picked", look.PICKED)
        self._sites: tuple[Array, Array] = np.zeros(0), np.zeros(0)
        for chart in (self._mean, self._entropy):
            on_tap(chart.plot, self._pick)

        self._ends = Chart("ends", "Ends", "", "site", "|m|")
        self._ends.series("open", look.GMF, "open")
        self._ends.series("periodic", Style(look.BLUE, (6, 4)), "periodic")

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
        self._maps[0].paint(symmetry.pair_potential(first, second), _CIRCLE, _CIRCLE, (-2, 2))
        self._maps[1].paint(symmetry.reflection_change(first, second), _CIRCLE, _CIRCLE, (-4, 0))
        caption = "Corollary 1.2: turning both onto the axis lowers V₁₂ again."
        self._pair = Chart("moves", "Reflect, then rotate", caption, "position x", "", zoom=False)
        for name, color in {**_MOVES, "given": look.GREY}.items():
            self._pair.series(name, Style(color, width=3))
        self._pair.plot.update(min_border_left=10)
        self._pair.plot.xaxis.ticker = FixedTicker(ticks=[0, 1])
        self._pair.plot.yaxis.ticker = FixedTicker(ticks=[0, 1, 2])
        charts = [self._mean, self._entropy, self._ends, *self._maps, self._pair]
        self.grid.arrange(["a b c", "d e f"], dict(zip("abcdef", charts, strict=True)))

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

    def keys(self) -> Iterable[str]:
        return "angle1", "angle2"

    def _pick(self, t: float, value: float) -> None:
        sites, fields = self._sites
        if len(sites):
            self.state.change(site=int(sites[np.abs(fields - t).argmin()]))

    def work(self, solved: Solved, options: Options) -> Work:
        model, picked = solved.model, picked_site(solved.model, options)
        free, size = np.flatnonzero(model.moments), model.spin.norm_squared**0.5
        sites = free[with_ends(len(free), 200)] if len(free) else free
        marked = free[free == picked]
        t = lengths(reduced_fields(solved.state)) / size
        by_site = quotient(lengths(solved.m), model.moments * size), entropies(solved.solution)
        reach = 2.0 ** np.ceil(np.log2(max(1.05 * t[free].max(initial=0), 5)))
        spins = {name: spin_space(name) for name in _OTHERS if name != solved.scenario.spin}
        curves = {k: _curves(spin, reach) for k, spin in {**spins, "this spin": model.spin}.items()}
        drawn = [
            {
                **{name: (curve[0], curve[1 + k]) for name, curve in curves.items()},
                "sites": (t[sites], values[sites]),
                "picked": (t[marked], values[marked]),
            }
            for k, values in enumerate(by_site)
        ]
        yield partial(self._draw, model, drawn, (sites, t[sites]))
        yield from self._compare_ends(solved)

    def _compare_ends(self, solved: Solved) -> Work:
        sites, profiles = solved.model.sites, {}
        for name in ("open", "periodic") if sites.regular else ("open",):
            other = solved
            if sites.periodic[0] != (name == "periodic"):
                flags = [name == "periodic", *sites.periodic[1:]]
                other = yield from solving(solved.scenario.replace(periodic=flags), None)
            depth = Depth(other.model)
            profiles[name] = depth.layers, depth(lengths(other.m))
        yield partial(self._draw_ends, profiles, depth.label)

    def _draw_ends(self, profiles: dict[str, Any], label: str) -> None:
        self._ends.label_axes(label, "|m|")
        self._ends.show(profiles)
        self._ends.caption(
            "On a ring no spin lacks neighbours, so only the moments set sites apart."
            if len(profiles) > 1
            else "Your own positions have no box, so they cannot be made periodic."
        )

    def _draw(self, model: Model, drawn: list[dict[str, Any]], sites: tuple[Any, Array]) -> None:
        self._sites = sites
        self._mean.show(drawn[0])
        self._entropy.show(drawn[1])
        self._mean.caption(
            "This spin’s curve (green) is concave, which the paper’s theorems need."
            if model.spin.concave
            else "The paper’s proof does not cover this spin (green): it needs a concave curve."
        )
        columns = sites[0], *drawn[0]["sites"], drawn[1]["sites"][1]
        names = "site", "reduced_field", "order", "entropy"
        rows = zip(*(column.tolist() for column in columns), strict=True)
        self.rows = [dict(zip(names, row, strict=True)) for row in rows]
        self.adjust()

    def adjust(self) -> None:
        given = np.array([self.state.options.angle1, self.state.options.angle2])
        pairs = dict(zip(_MOVES, (given, symmetry.reflected(given), np.zeros(2)), strict=True))
        marks = {name: (pair[:1], pair[1:]) for name, pair in pairs.items()}
        for chart in self._maps:
            chart.show({**marks, "path": tuple(np.array([*pairs.values()]).T)}, _CIRCLE, _CIRCLE)
        arrows, labels = {}, {}
        for row, (name, pair) in zip((2, 1, 0), pairs.items(), strict=True):
            arrows[name] = tuple(np.hstack([_arrow(k, row, pair[k]) for k in (0, 1)]))
            labels[row] = f"{name}\nV = {words.number(float(symmetry.pair_potential(*pair)), 3)}"
        self._pair.show(arrows, (-0.9, 1.9), (-0.5, 2.5))
        self._pair.plot.yaxis.major_label_overrides = labels

    def script(self, options: Options) -> str:
        return (
            "print(mfcore.theory.molecular_field(solution))\n"
            "print(mfcore.theory.entropies(solution))\n"
            "if scenario.positions is None:\n"
            "    for periodic in (False, True):\n"
            "        print(mfcore.solve(scenario.replace(periodic=periodic)).polarization)\n"
        )
