"""A phase diagram over two keys, beside the state of the model at one point of it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from mfcore import Scenario
from mfcore.numerics.arrays import peak
from mfcore.observables.order import order_parameter
from mfcore.scenario import freeze
from mfcore.scenario.swept import declared, key_changes
from mfcore.studies.phases.diagram import diagram_over
from mfcore.studies.phases.results import PhaseDiagram
from mfcore.studies.phases.strips import sketch

from ...plots.coloring import coloring
from ...plots.lattice import LatticePlot
from ...plots.sampling import Cut
from ...plots.scene import Scene
from ...plots.style import button
from ...runtime.jobs import Progress, Work
from ...session import words
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ...widgets.controls import Control
from ..base import View
from .diagram_labels import caption
from .diagram_plot import DiagramPlot, Shading
from .studies import computed, headline, with_total_entropy
from .sweep_axes import Axis, apart_from, axis_of, check_size, diagram_axes, diagram_keys
from .swept_keys import WARMTH, key_menu, menu_name, place_on

#: The points along each axis of the first, quick diagram.
_COARSE = 9
#: Before that, a slow model shows the phases at so many points along each axis.
_TILES = 5
#: A coarse diagram that takes less than these seconds is part of the first picture, and so
#: follows a slider. Until one has been timed, it is taken to last as long as `_SKETCHES` of tiles.
_PROMPT, _SKETCHES = 0.5, 4
#: A model of more spin components than this is taken to be slow.
_SMALL = 16
_HINT = "Drag the dot, and scroll to zoom."
_QUANTITIES = {
    "magnetisation": "magnetisation",
    "order": "mean |m| of a site",
    "susceptibility": "susceptibility",
    "heat_capacity": "heat capacity",
    "entropy": "entropy",
    "free_energy": "free energy",
}


@dataclass(frozen=True)
class _Drawn:
    #: The scenario but for the two keys, as `apart_from` gives it.
    rest: Any
    axes: list[Axis]
    diagram: PhaseDiagram = field(compare=False)


def _grid(axes: list[Axis]) -> dict[str, list[Any]]:
    return {axis.key: axis.values for axis in axes}


def _keys(axes: list[Axis]) -> list[str]:
    return [axis.key for axis in axes]


def _allowed(axis: Axis, low: float, high: float) -> list[float]:
    """The ends of a zoom, within what the key can take. Zero is too far for a temperature."""
    key: Any = declared(axis.key)
    least, most = key.bounds
    if axis.key in WARMTH or least > 0:
        least = max(least, min(axis.values[0], high / 40))
    low, high = max(low, least), min(high, most)
    if axis.stepped or not high - low > 1e-5 * max(abs(low), abs(high)):
        return list(axis.span)
    digits = 3 - math.floor(math.log10(min(high - low, low) if axis.log else high - low))
    return [max(round(low, digits), least), round(high, digits)]


class Phases(View):
    needs = ("x_axis", "x_from", "x_to", "y_axis", "y_from", "y_to", "zoom", "points")

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._plots: dict[tuple[bool, ...], DiagramPlot] = {}
        self._lattice = LatticePlot("state", "The state at the dot")
        #: The axes on the screen, the model at the dot, and the diagram with its shading.
        self._axes: list[Axis] = []
        self._solved: Solved | None = None
        self._shown: _Drawn | None = None
        self._shaded_by = ""
        #: The latest diagrams, so that neither the dot nor the way back from a zoom redoes them.
        self._kept: list[_Drawn] = []
        #: The axes before any zoom, and the options and the scenario that they were chosen for.
        self._whole: tuple[Any, Any, list[Axis]] | None = None
        self._coarse_seconds: dict[Any, float] = {}
        self._zoom_out = button("Zoom out", lambda: state.change(zoom=None), visible=False)
        self.add_buttons(self._zoom_out)

    def keys(self) -> Iterable[str]:
        scenario = self.state.scenario
        chosen = diagram_keys(scenario, self.state.options)
        for side in "xy":
            yield from (menu_name(f"{side}_axis", scenario, chosen), f"{side}_from", f"{side}_to")
        yield from ("quantity", "points")

    def control(self, state: PageState, name: str) -> Control:
        if not name.startswith(("x_axis", "y_axis")):
            return super().control(state, name)
        side = "xy".index(name[0])

        def read() -> str:
            return diagram_keys(state.scenario, state.options)[side]

        return key_menu(name, read, partial(self._choose, side))

    def _choose(self, side: int, key: str) -> None:
        """Choosing the other axis's key swaps the two."""
        state, (this, other) = self.state, ("xy", "yx")[side]
        taken = diagram_keys(state.scenario, state.options)[1 - side]
        changes = {f"{this}_axis": key, f"{this}_from": None, f"{this}_to": None, "zoom": None}
        if key == taken or {key, taken} == set(WARMTH):
            for part in ("axis", "from", "to"):
                changes[f"{other}_{part}"] = state[f"{this}_{part}"]
                if key == taken:
                    changes[f"{this}_{part}"] = state[f"{other}_{part}"]
        state.change(**changes)

    def check(self, scenario: Scenario, options: Options) -> None:
        check_size(options.points**2, scenario)

    def _axes_for(self, solved: Solved, options: Options) -> list[Axis]:
        """Ends that were left open stay where they are for as long as only the dot moves."""
        scenario, kept = solved.scenario, self._whole
        asked = [getattr(options, name) for name in self.needs if name != "zoom"]
        asked += [diagram_keys(scenario, options), self.state.openings]
        if (
            kept
            and kept[:2] == (asked, apart_from(scenario, kept[2]))
            and _holds(kept[2], scenario)
        ):
            axes = kept[2]
        else:
            axes = diagram_axes(solved, options)
            self._whole = asked, apart_from(scenario, axes), axes
        if options.zoom is None:
            return axes
        ends = tuple(options.zoom[:2]), tuple(options.zoom[2:])
        return [axis_of(solved, a.key, e, options.points) for a, e in zip(axes, ends, strict=True)]

    def work(self, solved: Solved, options: Options) -> Work:
        axes, model = self._axes_for(solved, options), solved.model
        rest, cut = apart_from(solved.scenario, axes), Cut(model, repeat=True)
        scene = Scene(cut, coloring(model, solved.m))
        first = partial(self._draw_state, solved, axes, rest, scene, scene.shot(solved.m))
        if known := self._known(rest, axes):
            yield partial(first, known)
            return
        coarse = [axis.with_points(min(_COARSE, options.points)) for axis in axes]
        drawn, zooming = self._known(rest, coarse), self._is_of(self._shown, rest, axes)
        if drawn is None and not zooming:
            yield from self._coarse(solved, rest, coarse, first, coarse == axes)
            drawn = self._known(rest, coarse)
        else:
            yield partial(first, drawn)
        if drawn is None or drawn.axes != axes:
            yield Progress("Sharpening")
            yield partial(self._draw_diagram, self._computed(solved, rest, axes, True, True))

    def _coarse(
        self, solved: Solved, rest: Any, axes: list[Axis], first: Callable[..., None], ends: bool
    ) -> Work:
        """A quick model's comes with the `first` picture. A slow one shows tiles meanwhile."""
        kind, large = (solved.model.field.shape, *_keys(axes)), solved.model.field.size > _SMALL
        seconds, tiles = self._coarse_seconds.get(kind), None
        may_be_slow = seconds is None or seconds >= _PROMPT
        if may_be_slow and large:
            yield first
            yield Progress("A coarse diagram")
        if may_be_slow and not any(axis.stepped for axis in axes):
            few, began = [axis.with_points(_TILES) for axis in axes], perf_counter()
            tiles = _Drawn(rest, few, sketch(freeze(solved.scenario), _grid(few)))
            seconds = seconds or _SKETCHES * (perf_counter() - began)
        if (seconds := seconds or 0.0) >= _PROMPT:
            yield partial(first, tiles)
            yield Progress("A coarse diagram")
        began = perf_counter()
        drawn = self._computed(solved, rest, axes, seconds > 2 * _PROMPT, ends)
        self._coarse_seconds[kind] = perf_counter() - began
        yield partial(first, drawn)

    def _known(self, rest: Any, axes: list[Axis]) -> _Drawn | None:
        return next((d for d in self._kept if d.axes == axes and d.rest == rest), None)

    @staticmethod
    def _is_of(drawn: _Drawn | None, rest: Any, axes: list[Axis]) -> bool:
        """Whether a diagram is of this model and these keys, though perhaps of another range."""
        return drawn is not None and drawn.rest == rest and _keys(drawn.axes) == _keys(axes)

    def _computed(
        self, solved: Solved, rest: Any, axes: list[Axis], apart: bool, ends: bool
    ) -> _Drawn:
        diagram = computed(apart, diagram_over, freeze(solved.scenario), _grid(axes), ends)
        self._kept = [_Drawn(rest, axes, diagram), *self._kept[:3]]
        return self._kept[0]

    @property
    def _plot(self) -> DiagramPlot:
        logs = tuple(axis.log for axis in self._axes)
        if logs not in self._plots:
            self._plots[logs] = DiagramPlot(logs, self._move_dot, self._zoom)
        return self._plots[logs]

    def _draw_state(
        self,
        solved: Solved,
        axes: list[Axis],
        rest: Any,
        scene: Scene,
        shot: Any,
        drawn: _Drawn | None = None,
    ) -> None:
        """All that follows the dot, and the diagram if there is one yet."""
        other_frame = [(a.key, a.log) for a in axes] != [(a.key, a.log) for a in self._axes]
        self._axes, self._solved = axes, solved
        plot = self._plot
        if other_frame:
            self._shown = None
            plot.clear()
        plot.frame(axes)
        plot.place_dot([place_on(solved.scenario, axis.key) for axis in axes])
        self._lattice.show(scene, shot)
        self._zoom_out.visible = self.state.options.zoom is not None
        self.grid.arrange(["diagram lattice"], {"diagram": plot, "lattice": self._lattice}, "3 2")
        if drawn is not None:
            self._draw_diagram(drawn)
        elif not self._is_of(self._shown, rest, axes):
            self.rows, self._shown, self.headline = [], None, None
            plot.fade(True)
            plot.caption("Computing the diagram of this model…", warning=True)

    def _draw_diagram(self, drawn: _Drawn) -> None:
        assert self._solved is not None
        diagram, quantity = drawn.diagram, self.state.options.quantity
        size = " × ".join(str(len(axis.values)) for axis in drawn.axes)
        title = "Phase diagram" if drawn.axes == self._axes else "A coarse diagram"
        self.headline = headline(title, f"{size} points", diagram.rows, diagram.notes)
        if drawn is self._shown and quantity == self._shaded_by:
            return
        self._shown, self._shaded_by, self.rows = drawn, quantity, diagram.rows
        self._plot.show(diagram, drawn.axes, _shading(self._solved, diagram, quantity))
        self._plot.caption(f"{caption(diagram, drawn.axes)} {_HINT}")

    def adjust(self) -> None:
        if self._shown is not None:
            self._draw_diagram(self._shown)

    def _move_dot(self, *place: float) -> None:
        point = {a.key: a.nearest(value) for a, value in zip(self._axes, place, strict=True)}
        with self.state.noticing():
            self.state.change(**key_changes(self.state.scenario, point))

    def _zoom(self, left: float, right: float, bottom: float, top: float) -> None:
        across, up = self._axes
        zoom = [*_allowed(across, left, right), *_allowed(up, bottom, top)]
        if zoom == self.state.options.zoom:  # the wheel went past a limit, and nothing else redraws
            self._plot.frame(self._axes)
        self.state.change(zoom=zoom)

    def script(self, options: Options) -> str:
        return (
            f"axes = {_grid(self._axes)}\n"
            "diagram = mfcore.studies.phase_diagram(scenario, axes)\n"
            "print(diagram, *diagram.special, *diagram.notes, sep='\\n')\n"
            'mfcore.files.export_rows(diagram.rows, scenario, "phases.csv")\n'
        )


def _holds(axes: list[Axis], scenario: Scenario) -> bool:
    values = [place_on(scenario, axis.key) for axis in axes]
    return all(v is None or a.span[0] <= v <= a.span[1] for a, v in zip(axes, values, strict=True))


def _shading(solved: Solved, diagram: PhaseDiagram, quantity: str) -> Shading | None:
    """By default a diagram of one phase shows the magnetisation, as one colour says nothing."""
    model = solved.model
    if quantity == "auto":
        quantity = "magnetisation" if len(diagram.names) == 1 else "phase"
    if quantity == "phase":
        return None
    label = _QUANTITIES.get(quantity) or order_parameter(model).name
    scale = 1.0 if quantity in ("heat_capacity", "entropy") else peak(model.moments)
    rows, column = diagram.rows, quantity
    if quantity == "entropy":
        rows, column = with_total_entropy(rows, model.scenario, [*diagram.axes]), "total_entropy"
    values = np.array([row[column] for row in rows], dtype=float)
    return Shading(quantity, values, words.with_unit(label, words.unit_of(quantity, model)), scale)
