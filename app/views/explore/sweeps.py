"""Thermodynamics against one key, or a phase map over two."""

from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mfcore import Scenario
from mfcore.observables.order import order_parameter
from mfcore.scenario import KEYS, freeze
from mfcore.studies import sweep
from mfcore.studies.sweeps import sweep_by_sublattice

from ...plots.cards import Card
from ...plots.chart import on_tap
from ...plots.style import button, html
from ...runtime.jobs import Every, Progress, Work
from ...runtime.workers import apart
from ...session import ghosts, limits, words
from ...session.options import OPTIONS, Options
from ...session.solved import Solved
from ...session.state import PageState
from ...widgets.controls import Control, Menu
from ..base import View
from . import phase_map
from .sweep_axes import Axis, marks_on, now_on, sweep_axes, sweepable, swept_keys
from .sweep_curves import Curves, Rows, Swept

#: A sweep that is likely to take longer than this runs in another process.
_APART = 1.0


def _grid(axes: list[Axis]) -> dict[str, list[Any]]:
    return {axis.key: axis.values for axis in axes}


def _there_and_back(axis: Axis) -> dict[str, list[Any]]:
    return {axis.key: axis.values + axis.values[-2::-1]}


def _here(study: Callable[..., Any], *args: Any, **keywords: Any) -> Any:
    return study(*args, **keywords)


def _points(swept: Swept, run: Callable[..., Any]) -> Iterable[tuple[Rows, list[float]]]:
    """The rows of each point, and its order by sublattice where that tells more."""
    model, (axis, *others) = swept.model, swept.axes
    if others:
        return (
            ([row], []) for row in run(sweep, model.scenario, _grid(swept.axes), branches=False)
        )
    split = not swept.order.uniform or model.sites.per_cell > 1
    return iter(run(sweep_by_sublattice, model.scenario, axis.key, axis.values, split))


def _collected(rows: Iterable[Any], doing: str) -> Generator[Progress | None, None, Rows]:
    found, due = [], Every(0.3)
    for row in rows:
        found.append(row)
        yield Progress(doing) if due() else None
    return found


class Sweeps(View):
    needs = (
        *("sweep", "sweep_from", "sweep_to", "sweep2", "sweep2_from", "sweep2_to"),
        *("points", "ghost"),
    )

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._curves: dict[bool, Curves] = {}
        self._map = Card("Phase map", "Click a point to open it in the Overview.", html())
        self._swept: Swept | None = None
        #: The last whole sweep, and what it depends on. The swept keys' sliders only move a mark.
        self._kept: tuple[Any, Swept] | None = None
        self._colored_by = ""
        self._ghost_button = button("Keep as ghost", self._toggle_ghost)
        self.add_buttons(self._ghost_button)

    def keys(self) -> Iterable[str]:
        offered = ",".join(sweepable(self.state.scenario, self.state.options))
        yield from (f"sweep:{offered}", "sweep_from", "sweep_to", f"sweep2:none,{offered}")
        if self.state.options.sweep2 != "none":
            yield from ("sweep2_from", "sweep2_to", "quantity")
        yield "points"

    def control(self, state: PageState, name: str) -> Control:
        name, _, offered = name.partition(":")
        if not offered:
            return super().control(state, name)

        def read() -> str:
            return swept_keys(state.scenario, state.options)[name == "sweep2"]

        def write(swept: str) -> None:
            state.change(**{name: swept, f"{name}_from": None, f"{name}_to": None})

        choices = {str(KEYS[k].label) if k in KEYS else k: k for k in offered.split(",")}
        key = OPTIONS[name]
        return Menu(str(key.label), str(key.doc), choices, read, write)

    def _toggle_ghost(self) -> None:
        state = self.state
        state.change(ghost=None if state.options.ghost else ghosts.text(state.scenario))

    def check(self, scenario: Scenario, options: Options) -> None:
        total = options.points ** (1 if options.sweep2 == "none" else 2)
        if total > (most := limits.STUDY_WORK // scenario.sites):
            raise ValueError(
                f"A sweep of {total:,} points is past the page's limit of {most:,} here."
            )

    def work(self, solved: Solved, options: Options) -> Work:
        scenario, axes = solved.scenario, sweep_axes(solved, options)
        for axis in axes:
            for value in (axis.values[0], axis.values[-1]):
                limits.check(scenario.replace(**{axis.key: value}))
        question = (
            axes,
            options.ghost,
            freeze(scenario.replace(**{a.key: a.values[0] for a in axes})),
        )
        here = {"now": now_on(solved, axes)}
        if self._kept is not None and self._kept[0] == question:
            yield self._drawing(replace(self._kept[1], marks=self._kept[1].marks | here))
            return
        swept = Swept(axes, solved.model, order_parameter(solved.model), marks=here)
        yield self._drawing(swept)
        yield Progress("Sweeping")
        swept = replace(swept, marks=here | (yield from marks_on(solved, axes)))
        total = int(np.prod([len(axis.values) for axis in axes]))
        run = apart if solved.seconds * total > _APART else _here
        rows, parts, due = [], [], Every(0.3 if len(axes) == 1 else 1.5)
        for done, (found, split) in enumerate(_points(swept, run), 1):
            rows += found
            parts.append(split)
            yield None
            if due():
                yield self._drawing(replace(swept, rows=rows.copy(), parts=parts.copy()))
                yield Progress(f"Point {done} of {total}", done / total)
        swept = replace(swept, rows=rows, parts=parts)
        if swept.branch("metastable") and axes[0].key != "dim":
            yield self._drawing(swept)
            followed = run(sweep, freeze(scenario), _there_and_back(axes[0]), follow=True)
            loop = yield from _collected(followed, "Following the state there and back")
            if any(row["branch"] == "metastable" for row in loop):
                swept = replace(swept, loop=loop)
        if len(axes) == 1 and (ghost := ghosts.scenario(options.ghost)) is not None:
            yield self._drawing(swept)
            with suppress(ValueError):  # the ghost is another model, which may not take this key
                self.check(ghost, options)
                limits.check(ghost.replace(**{axes[0].key: axes[0].values[-1]}))
                kept = yield from _collected(sweep(ghost, _grid(axes), branches=False), "The ghost")
                swept = replace(swept, ghost=kept)
        self._kept = question, swept
        yield self._drawing(swept)

    def _drawing(self, swept: Swept) -> partial[None]:
        mapped = len(swept.axes) == 2 and swept.rows
        return partial(self._draw, swept, self._render(swept) if mapped else None)

    def _render(self, swept: Swept) -> Any:
        self._colored_by = quantity = self.state.options.quantity
        return phase_map.render(swept, quantity)

    def _draw(self, swept: Swept, plot: Any) -> None:
        self._swept, self.rows, axes = swept, swept.loop or swept.rows, swept.axes
        self._ghost_button.visible = len(axes) == 1
        self._ghost_button.label = "Drop the ghost" if self.state.options.ghost else "Keep as ghost"
        stable = swept.branch("stable")
        proved = sum(row["optimality"] == "global" for row in stable)
        failed = sum(not row["converged"] for row in stable)
        followed = " The loop relaxes each point from the one before." * bool(swept.loop)
        self.headline = words.headline(
            f"Sweep of {' and '.join(axis.symbol for axis in axes)}",
            [
                words.count(len(stable), "point"),
                f"{proved} proved lowest",
                *[f"{failed} not converged"] * bool(failed),
            ],
            f"Each point is solved on its own.{followed} Values are for one free spin.",
            "local" if failed else "global",
        )
        if len(axes) == 2:
            return self._draw_map(swept, plot)
        if axes[0].log not in self._curves:
            self._curves[axes[0].log] = Curves(axes[0].log)
        curves = self._curves[axes[0].log]
        curves.show(swept)
        self.grid.arrange(["a b", "c d"], dict(zip("abcd", curves.charts.values(), strict=True)))

    def _draw_map(self, swept: Swept, plot: Any) -> None:
        if plot is not None:
            on_tap(plot, partial(self._open_point, swept.axes))
        name, label = phase_map.column(swept, self.state.options.quantity)
        self._map.title = f"Phase map: {words.with_unit(label, words.unit_of(name, swept.model))}"
        self._map.head(phase_map.key(swept))
        self._map.replace(html("<p>Solving…</p>") if plot is None else plot)
        self.grid.arrange(["map"], {"map": self._map})

    def _open_point(self, axes: list[Axis], *point: float) -> None:
        values = {}
        for axis, value in zip(axes, point, strict=False):
            scale: Any = np.log if axis.log else np.asarray
            values[axis.key] = axis.values[np.abs(scale(axis.values) - scale(value)).argmin()]
        self.state.change(**values, view="overview")

    def adjust(self) -> None:
        swept, changed = self._swept, self._colored_by != self.state.options.quantity
        if swept is not None and len(swept.axes) == 2 and swept.rows and changed:
            self._draw_map(swept, self._render(swept))

    def script(self, options: Options) -> str:
        axes = [] if self._swept is None else self._swept.axes
        grid, how = _grid(axes), f"branches={len(axes) == 1}"
        if self._swept is not None and self._swept.loop:
            grid, how = _there_and_back(axes[0]), "follow=True"
        return (
            f"axes = {grid}\n"
            f"rows = list(mfcore.studies.sweep(scenario, axes, {how}))\n"
            'mfcore.files.export_rows(rows, scenario, "sweep.csv")\n'
        )
