"""F over two coordinates, a walk from wherever one clicks, and the theorems' bounds on it."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mfcore.model import state_of
from mfcore.model.start import named_start
from mfcore.numerics.arrays import Array, peak
from mfcore.solvers import Walk
from mfcore.studies.walk.cobweb import cobweb
from mfcore.studies.walk.landscape import Plane, Ray, Surface
from mfcore.theory import Bound, theorem_bounds

from ...plots import look
from ...plots.chart import Chart, HeatMap, cell_edges, extent, logged, on_tap
from ...plots.look import Style
from ...plots.player import Film, Moving, Player, trail
from ...plots.style import button
from ...runtime.jobs import Work
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ...session.words import units_of, with_unit
from ..base import Unsuited, View
from .cobweb import CobwebPlots, Line

_STEPS, _MOST_VALUES = 120, 12_000
_PATH = Style("#00563f", width=1.8, dots=5)


class Map(NamedTuple):
    plane: Plane
    surface: Surface
    #: The walk, as rows x and y.
    path: Array


def _distribution(inside: np.ndarray, x: Array, y: Array) -> Array:
    """Rows x and y around a region of (y, x) cells that has one piece in each column."""
    columns = np.flatnonzero(inside.any(axis=0))
    bottom, top = inside.argmax(axis=0), len(y) - 1 - inside[::-1].argmax(axis=0)
    loop = np.hstack([[x[columns], y[bottom[columns]]], [x[columns][::-1], y[top[columns]][::-1]]])
    return np.hstack([loop, loop[:, :1]])


def _down_to(noise: float, errors: Array) -> Array:
    """A curve ends where it meets the rounding noise."""
    clear = errors > noise
    return np.where(clear | np.append(True, clear[:-1]), np.maximum(errors, noise), np.nan)


def _verdicts(bounds: list[Bound]) -> str:
    """Bounds that fail for one reason share a sentence."""
    said: dict[str, str] = {}
    for bound in bounds:
        name = "Its tightened form" if "tightened" in bound.name else bound.name
        said.setdefault(
            bound.condition, f"{name} {'holds:' if bound.holds else 'does not apply: it'}"
        )
    return " ".join(f"{verdict} {condition}." for condition, verdict in said.items())


class Landscape(View):
    needs = ("start", "walk_from")

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        texts = "landscape", "The free energy", "", "X₁", "X₂"
        self._map = chart = HeatMap(*texts, palette=look.CONTOURS, value="F − F*", log=True)
        chart.series("stable", Style("#7a3db8", (5, 4), 1.8), "stable region Δ_D")
        chart.series("good", Style("#d98200", width=2.5), "good starts")
        chart.series("walk", _PATH)
        chart.series("now", Style(_PATH.color, width=0, dots=12))
        chart.series("solution", look.PICKED, "solution")
        on_tap(chart.plot, lambda x, y: state.change(start=[float(f"{v:.4g}") for v in (x, y)]))

        bounded = partial(Chart, x="step τ", log_y=True)
        self._distance = bounded("distance", "Distance", "", y="max |X − X*|")
        self._distance.series("2.1", Style(look.ORANGE, (6, 4)), "Theorem 2.1")
        self._distance.series("2.1-tight", Style(look.BLUE, (2, 3)), "tightened")
        self._excess = bounded("excess", "Excess F", "", y="β |F − F*|")
        self._excess.series("2.3", Style(look.ORANGE, (6, 4)), "Theorem 2.3")
        for errors in (self._distance, self._excess):
            errors.series("gmf", look.GMF._replace(dots=4), "G_MF")
        self._line = CobwebPlots()
        self._player = Player([chart.sources["walk"], chart.sources["now"], *self._line.sources])
        self.play_with(self._player)
        self._reset = button("Undo the click", lambda: state.change(start=None))
        self.add_buttons(self._reset)
        self._start: Array | str = "saturated"

    def keys(self) -> Iterable[str]:
        return () if self.state.options.start is not None else ("walk_from",)

    def work(self, solved: Solved, options: Options) -> Work:
        model, plane, start = solved.model, None, options.walk_from
        if not model.moments.any():
            raise Unsuited("A landscape needs a free spin.", "two-dipoles")
        if model.field.size <= _MOST_VALUES:
            with suppress(ValueError):  # with one free spin, the line is the whole landscape
                plane = Plane(solved.state)
        states, rows = [named_start(model, start)], []
        if plane is not None and options.start is not None:
            states = [plane.state(*options.start)]
            start = states[0].model.vectors(states[0].m).T
        ray = Ray(solved.state)
        walked = [ray.coordinate(states[0])]
        for step in Walk(model, "gmf", None, _STEPS, start):
            walked.append(ray.coordinate(state_of(step)))
            states += [state_of(step)] * (plane is not None)
            distance = peak(step.polarization - solved.solution.polarization)
            excess = model.beta * abs(step.free_energy - solved.solution.free_energy)
            rows.append({"step": step.tau, "distance": distance, "excess": excess})
            yield None
        faint = 0.03 * solved.solution.polarization
        climb = Walk(model, "gmf", 1e-4 * model.unit**2, 40, faint)
        here = ray.coordinate(solved.state)
        rising = np.array([0.03 * here, *(ray.coordinate(state_of(step)) for step in climb)])
        web = cobweb(solved.state, 121 if solved.quick else 41)
        line, drawn = Line(web, np.array(walked), rising, here, solved.solution.free_energy), None
        if plane is not None:
            surface = plane.surface(140 if model.field.size <= 400 else 48)
            drawn = Map(plane, surface, np.transpose([plane.coordinates(s) for s in states]))
        bounds = theorem_bounds(solved.scenario, start)
        yield partial(self._draw, solved, drawn, line, rows, bounds, start)

    def _draw(
        self,
        solved: Solved,
        drawn: Map | None,
        line: Line,
        rows: list[dict[str, Any]],
        bounds: dict[str, Bound],
        start: Array | str,
    ) -> None:
        self.rows, self._start = rows, start
        self._reset.visible = self.state.options.start is not None
        film, steps = self._line.film(line, solved.model), list(range(len(line.walk)))
        charts = self._line.web, self._line.wells, self._distance, self._excess
        parts = dict[str, Any](zip(("cobweb", "wells", "distance", "excess"), charts, strict=True))
        areas = ["cobweb distance", "wells excess", "player player"]
        if drawn is None:
            self.grid.arrange(areas, {**parts, "player": self._player}, "", "1 1 auto")
        else:
            film |= self._draw_map(solved, drawn, line)
            parts = {"map": self._map, "player": self._player, **parts}
            areas = [f"map {areas[0]}", f"map {areas[1]}", "player player player"]
            self.grid.arrange(areas, parts, "1.45 1 1", "1 1 auto")
        total = f"{steps[-1]}{'+' * (steps[-1] == _STEPS)}"
        self._player.load(film, [*steps], [f"step {tau} of {total}" for tau in steps])
        model = solved.model
        rounding = 1e-14 * (model.beta * abs(solved.solution.free_energy) + model.free_sites)
        tau = np.array(steps[1:])
        self._distance.label_axes(
            "step τ", with_unit("max |X − X*|", units_of(solved.model).moment)
        )
        for chart, column, names, unit, noise in (
            (self._distance, "distance", ["2.1", "2.1-tight"], model.unit, 1e-14 * model.unit),
            (self._excess, "excess", ["2.3"], 1.0, rounding),
        ):
            values = {name: bounds[name](tau) for name in names if bounds[name].holds}
            values["gmf"] = _down_to(noise, np.array([row[column] for row in rows]))
            curves = {name: (tau, unit * logged(y / unit)) for name, y in values.items()}
            chart.show(curves, x=extent([tau, [0, 4]], pad=0.02))
            chart.caption(_verdicts([bounds[name] for name in names]))

    def _draw_map(self, solved: Solved, drawn: Map, line: Line) -> Film:
        (plane, surface, path), chart = drawn, self._map
        x, y, lowest = cell_edges(surface.x), cell_edges(surface.y), solved.solution.free_energy
        height = surface.free_energy - lowest
        top = float(height.max()) if height.max() > 0 else 1.0
        barriers = line.web.free_energy[line.web.turning_points()[1]] - lowest
        floor = min(top / 1000, barriers[barriers > 0].min(initial=np.inf) / 8)
        chart.paint(np.maximum(height, floor / 2), x, y, (floor, top))
        marks = {"solution": tuple(np.array(plane.coordinates(solved.state))[:, None])}
        if surface.good is not None:
            stable = (surface.x >= 0) & (surface.y >= 0)[:, None]
            regions = {"stable": stable, "good": surface.good}
            marks |= {k: tuple(_distribution(v, surface.x, surface.y)) for k, v in regions.items()}
        first, second = plane.references
        units = units_of(solved.model)
        chart.title = with_unit("F − F*", units.energy) + ", on a slice" * (not plane.complete)
        chart.show({**marks, "walk": tuple(path), "now": tuple(path[:, -1:])}, x, y)
        chart.label_axes(*(with_unit(f"X of site {k}", units.moment) for k in (first, second)))
        sliced = f"One group of spins moves with site {first}, and the rest with site {second}. "
        chart.caption(
            f"{'' if plane.complete else sliced}Click to start the walk there."
            + " From a good start, where G(X) ≤ X, it only falls." * (surface.good is not None)
        )
        return {
            chart.sources["walk"]: {"x": path[0], "y": trail(path[1])},
            chart.sources["now"]: {"x": Moving(path[0, :, None]), "y": Moving(path[1, :, None])},
        }

    def script(self, options: Options) -> str:
        start = self._start if isinstance(self._start, str) else self._start.tolist()
        return (
            f"start = {start!r}\n"
            "bounds = mfcore.theory.theorem_bounds(scenario, start)\n"
            f"steps = mfcore.walk(scenario, tol=0, max_steps={len(self.rows) or 1}, start=start)\n"
            "for step in steps:\n"
            "    distance = abs(step.polarization - solution.polarization).max()\n"
            "    print(step.tau, distance, {k: bound(step.tau) for k, bound in bounds.items()})\n"
        )
