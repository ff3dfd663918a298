"""F over two coordinates, a walk from wherever one clicks, and the theorems' bounds on it."""

from functools import partial
from typing import Any

import numpy as np
from bokeh.models import LinearColorMapper

from mfcore.host.arrays import Array, peak
from mfcore.host.models import State, Walk, state_of
from mfcore.host.theory import Plane, Surface
from mfcore.theory import Bound, theorem_bounds

from ...plots import look
from ...plots.chart import (
    Chart,
    HeatMap,
    draw,
    empty_source,
    extent,
    image,
    image_data,
    logged,
    on_tap,
)
from ...plots.look import Style
from ...plots.reel import Moving, Reel, trail
from ...plots.style import button
from ...runtime.jobs import Work
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ..base import Unsuited, View

_STEPS, _MOST_VALUES = 120, 12_000
_STABLE, _GOOD = "#63d6a244", "#00d67f99"
_PATH = Style("#00563f", width=1.6, dots=5)


def _edges(centres: Array) -> tuple[float, float]:
    half = (centres[1] - centres[0]) / 2
    return centres[0] - half, centres[-1] + half


def _verdict(bound: Bound) -> str:
    name = "Its tightened form" if "tightened" in bound.name else bound.name
    return f"{name} {'holds:' if bound.holds else 'does not apply: it'} {bound.condition}."


class Landscape(View):
    needs = ("start",)

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        texts = "landscape", "The free energy", "", "X₁", "X₂"
        self._map = chart = HeatMap(*texts, palette=look.CONTOURS, value="F − F*", log=True)
        self._regions = empty_source("landscape:regions", *image_data(None))
        shades = LinearColorMapper(["#00000000", _STABLE, _GOOD], low=0, high=2)
        draw(chart.plot, self._regions, image(shades))
        chart.series("walk", _PATH)
        chart.series("now", Style(_PATH.color, width=0, dots=12))
        chart.series("solution", Style(look.RED, width=0, dots=8))
        on_tap(chart.plot, lambda x, y: state.change(start=[float(f"{v:.4g}") for v in (x, y)]))

        bounded = partial(Chart, x="step τ", log_y=True)
        self._distance = bounded("distance", "Distance", "", y="max |X − X*|")
        self._distance.series("2.1", Style(look.ORANGE, (6, 4)), "Theorem 2.1")
        self._distance.series("2.1-tight", Style(look.BLUE, (2, 3)), "tightened")
        self._excess = bounded("excess", "Excess free energy", "", y="β |F − F*|")
        self._excess.series("2.3", Style(look.ORANGE, (6, 4)), "Theorem 2.3")
        for errors in (self._distance, self._excess):
            errors.series("gmf", look.GMF._replace(dots=4), "G_MF")
        self._player = Reel(
            [chart.sources["walk"], chart.sources["now"], chart.sources["solution"]]
        )
        self.play_with(self._player)
        parts = {"map": chart, "player": self._player, "a": self._distance, "b": self._excess}
        self.grid.arrange(["map a", "map b", "player player"], parts, "1.25 1", "1 1 auto")
        self.add_buttons(button("Start from saturation", lambda: state.change(start=None)))
        self._start: Array | None = None

    def work(self, solved: Solved, options: Options) -> Work:
        model = solved.model
        if model.free_sites < 2 or model.field.size > _MOST_VALUES:
            most = _MOST_VALUES // model.spin.components
            raise Unsuited(f"A landscape needs from 2 to {most:,} free spins.", "two-dipoles")
        plane = Plane(solved.state)
        surface = plane.surface(140 if model.field.size <= 400 else 48)
        first = State(model, model.saturation())
        start = None
        if options.start is not None:
            first = plane.state(*options.start)
            start = first.model.vectors(first.m).T
        path, rows = [plane.coordinates(first)], []
        for step in Walk(model, "gmf", 1e-13, _STEPS, start):
            path.append(plane.coordinates(state_of(step)))
            distance = peak(step.polarization - solved.solution.polarization)
            excess = model.beta * abs(step.free_energy - solved.solution.free_energy)
            rows.append({"step": step.tau, "distance": distance, "excess": excess})
            yield None
        bounds = theorem_bounds(solved.scenario, start)
        yield partial(self._draw, solved, plane, surface, np.array(path), rows, bounds, start)

    def _draw(
        self,
        solved: Solved,
        plane: Plane,
        surface: Surface,
        path: Array,
        rows: list[dict[str, Any]],
        bounds: dict[str, Bound],
        start: Array | None,
    ) -> None:
        self.rows, self._start = rows, start
        self._draw_map(solved, plane, surface)
        (x, y), sources, best = path.T, self._map.sources, plane.coordinates(solved.state)
        film = {
            sources["walk"]: {"x": x, "y": trail(y)},
            sources["now"]: {"x": Moving(x[:, None]), "y": Moving(y[:, None])},
            sources["solution"]: {"x": best[:1], "y": best[1:]},
        }
        self._player.load(film, list(range(len(x))), [f"τ = {tau}" for tau in range(len(x))])
        tau = np.arange(1, len(rows) + 1)
        for chart, column, names in (
            (self._distance, "distance", ["2.1", "2.1-tight"]),
            (self._excess, "excess", ["2.3"]),
        ):
            curves = {
                name: (tau, logged(bounds[name](tau))) for name in names if bounds[name].holds
            }
            curves["gmf"] = tau, logged([row[column] for row in rows])
            chart.show(curves, x=extent([tau, [0, 4]], pad=0.02))
            chart.caption(" ".join(_verdict(bounds[name]) for name in names))

    def _draw_map(self, solved: Solved, plane: Plane, surface: Surface) -> None:
        chart, x, y = self._map, _edges(surface.x), _edges(surface.y)
        height = surface.free_energy - solved.solution.free_energy
        top = float(height.max()) if height.max() > 0 else 1.0
        chart.paint(np.maximum(height, 1e-30), x, y, (top / 1000, top))
        chart.fit(x, y)
        key = [("walk", look.GMF), ("solution", look.PICKED)]
        self._regions.data = image_data(None)
        if surface.good is not None:
            stable = (surface.x >= 0) & (surface.y >= 0)[:, None]
            self._regions.data = image_data((1.0 * stable + surface.good).astype(np.float32), x, y)
            block = Style(look.GREY, width=0, dots=9, marker="square")
            key += [("stable region Δ_D", block._replace(color="#a9dcc4"))]
            key += [("good starts", block._replace(color="#22c98a"))]
        first, second = plane.references
        chart.title = "F − F*" if plane.complete else "F − F*, on a slice"
        chart.head(key)
        chart.label_axes(f"X of site {first}", f"X of site {second}")
        sliced = f"The end spins move with site {first}, and all others with site {second}. "
        chart.caption(
            f"{'' if plane.complete else sliced}Click to start the walk there. "
            + (
                "From a good start, where G(X) ≤ X, it only ever falls."
                if surface.good is not None
                else "The paper’s theorems do not cover this model, so no region is marked."
            )
        )

    def script(self, options: Options) -> str:
        start = None if self._start is None else self._start.tolist()
        return (
            f"start = {start}\n"
            "bounds = mfcore.theory.theorem_bounds(scenario, start)\n"
            f"for step in mfcore.walk(scenario, tol=1e-13, max_steps={_STEPS}, start=start):\n"
            "    distance = abs(step.polarization - solution.polarization).max()\n"
            "    print(step.tau, distance, {k: bound(step.tau) for k, bound in bounds.items()})\n"
        )
