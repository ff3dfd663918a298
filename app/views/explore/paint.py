"""Paint fields, moments and vacancies onto the lattice."""

from collections import deque
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from bokeh.models import CustomJS
from scipy.spatial import KDTree

from mfcore import Scenario
from mfcore.numerics.arrays import Array, Indices, peak

from ...plots import look
from ...plots.chart import empty_source
from ...plots.coloring import Coloring, coloring
from ...plots.lattice import LatticePlot
from ...plots.sampling import Cut
from ...plots.scene import Scene
from ...plots.style import button
from ...runtime.jobs import Work
from ...runtime.resources import asset
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ..base import Unsuited, View
from ..walk.overview import slice_keys

_MOST_SITES, _UNDO_STEPS = 70_000, 50


def touched(cut: Cut, stroke: Array, size: int) -> Indices:
    """The sites under a stroke, which is rows of x and y."""
    unit = 1.0 if cut.regular else cut.pitch
    if cut.chain:
        stroke = stroke * [1, 0]
    # The mouse reports only now and then, so the way between its points is filled in.
    way = np.append(0, np.cumsum(np.hypot(*np.diff(stroke, axis=0).T)))
    marks = np.linspace(0, way[-1], int(min(4 * way[-1] / unit, 20_000)) + 1)
    points = np.array([np.interp(marks, way, values) for values in stroke.T]).T
    sites = cut.shown()
    norm = np.inf if size == 1 else 2  # the finest brush takes the whole cell that it is in
    return sites[KDTree(points).query(cut.flat(sites).T, p=norm)[0] <= size * unit / 2]


class Paint(View):
    needs = ("brush", "slice_axis", "layer")

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._canvas = LatticePlot("canvas", "Paint here")
        self._result = LatticePlot("result", "The solution")
        self._canvas.hint = "Click or drag to paint. × is a vacancy."
        self._result.hint = "See how far a defect is felt."
        #: For each stroke, the key that it replaced.
        self._history: deque[dict[str, Any]] = deque(maxlen=_UNDO_STEPS)
        self._painted: Scenario | None = None
        self._undo = button("Undo", self._take_back, disabled=True)
        self.add_buttons(self._undo)
        state.param.watch(self._forget_other_lattice, "scenario")

        plot = self._canvas.plot
        wet = empty_source("canvas:wet", "x", "y")
        plot.line("x", "y", source=wet, color=look.RED, line_width=5, alpha=0.7, line_cap="round")
        self._canvas.styles = {"touch-action": "none", "cursor": "crosshair"}
        script = CustomJS(args={"wet": wet, "plot": plot}, code=asset("js/brush.js"))
        for event in ("panstart", "pan", "panend", "tap"):
            plot.js_on_event(event, script)
        plot.on_change("tags", lambda attr, old, new: self._paint(new[1:]))

    def keys(self) -> Iterable[str]:
        value = {"moment": ["brush_moment"], "field": ["brush_field"]}
        brush = self.state.options.brush
        return "brush", *value.get(brush, []), "brush_size", *slice_keys(self.state)

    def _paint(self, points: list[Any]) -> None:
        cut, scenario, options = self._canvas.cut, self.state.scenario, self.state.options
        stroke = np.array(points, dtype=float).reshape(-1, 2)
        stroke = stroke[np.isfinite(stroke).all(axis=1)]
        if cut is None or not len(stroke) or cut.model.sites.count != scenario.sites:
            return
        name = "field" if options.brush == "field" else "moments"
        before = getattr(scenario, name)
        values = np.full(scenario.sites, before if name == "field" else cut.model.all_moments)
        if isinstance(before, list) and len(before) == scenario.sites:
            values[:] = before  # the picture may not yet show the last stroke
        paints = {"field": options.brush_field, "moment": options.brush_moment, "vacancy": 0.0}
        sites = touched(cut, stroke, options.brush_size)
        if (values[sites] != paints[options.brush]).any():
            values[sites] = paints[options.brush]
            self._history.append({name: before})
            self._apply({name: values})

    def _take_back(self) -> None:
        if self._history:
            self._apply(self._history.pop())

    def _apply(self, values: dict[str, Any]) -> None:
        self._painted = None
        self.state.change(**values)
        self._painted, self._undo.disabled = self.state.scenario, not self._history

    def _forget_other_lattice(self, event: Any) -> None:
        """A preset or a file brings its own lists, which Undo must not overwrite."""
        mine, new = self._painted, event.new
        listed = ["moments", "shape", "positions"]
        if mine is not None and isinstance(mine.field, list):
            listed.append("field")
        if mine is not None and any(getattr(mine, k) != getattr(new, k) for k in listed):
            self._history.clear()
            self._undo.disabled = True

    def work(self, solved: Solved, options: Options) -> Work:
        model = solved.model
        if model.sites.count > _MOST_SITES:
            raise Unsuited(f"Painting is limited to {_MOST_SITES:,} sites.", "vacancies")
        cut = Cut(model, options.slice_axis, options.layer)
        if options.brush == "field":
            reach = peak(model.applied) or 1.0
            paint = Coloring("paint", "field E", look.DIVERGING, (-reach, reach))
            colors = model.applied
        else:
            paint = Coloring(
                "paint", "moment d", look.SEQUENTIAL, (0, max(peak(model.all_moments), 3))
            )
            colors = np.where(model.all_moments > 0, model.all_moments, np.nan)
        scenes = Scene(cut, paint), Scene(cut, coloring(model, solved.m))
        yield partial(self._draw, scenes, solved.m, colors)

    def _draw(self, scenes: tuple[Scene, Scene], m: Array, colors: Array) -> None:
        canvas, result = scenes
        self._canvas.show(canvas, canvas.shot(m, colors))
        self._result.show(result, result.shot(m))
        parts = {"canvas": self._canvas, "lattice": self._result}
        self.grid.arrange([*parts] if canvas.cut.chain else ["canvas lattice"], parts)

    def script(self, options: Options) -> str:
        return "print(solution.polarization)\n"
