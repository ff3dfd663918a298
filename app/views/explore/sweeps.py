"""Thermodynamics against one key."""

from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from mfcore import Scenario
from mfcore.numerics.values import Values
from mfcore.observables.order import order_parameter
from mfcore.scenario import freeze
from mfcore.scenario.swept import key_changes
from mfcore.studies import sweep, transitions
from mfcore.studies.sublattice_moments import compensation_points, sweep_by_parts
from mfcore.studies.transition import transition

from ...plots.marks import transition_marks
from ...plots.style import button
from ...runtime.jobs import Every, Progress, Work
from ...runtime.workers import apart
from ...session import ghosts, limits, words
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ...session.thermometer import Thermometer
from ...widgets.controls import Control
from ..base import View
from .studies import Rows, computed, headline, with_total_entropy
from .sweep_axes import Axis, apart_from, check_size, sweep_axis
from .sweep_curves import Curves
from .swept import Swept
from .swept_keys import WARMTH, as_given, key_menu, menu_name, place_on

#: A sweep that is likely to take longer than this runs in another process.
_APART = 1.0
#: The curves run up to this share of the axis from a transition.
_FLANK = 1e-4


def _there_and_back(axis: Axis) -> dict[str, list[Any]]:
    return {axis.key: axis.values + axis.values[-2::-1]}


def _here(study: Callable[..., Any], *args: Any, **keywords: Any) -> Any:
    return study(*args, **keywords)


def _collected(rows: Iterable[Any], doing: str) -> Generator[Progress | None, None, Rows]:
    found, due = [], Every(0.3)
    for row in rows:
        found.append(row)
        yield Progress(doing) if due() else None
    return found


def _onset(solved: Solved, axis: Axis) -> dict[str, list[float]]:
    if axis.key not in WARMTH:
        return {}
    gauge = Thermometer(axis.key, solved.scenario.units)
    return transition_marks(*gauge(transition(solved.model, solved.beta_c())).tolist())


def _with_transitions(swept: Swept, values: Values, slow: bool) -> Swept:
    axis, (low, high) = swept.axis, swept.axis.span
    if axis.stepped:
        return replace(swept, transitions=[])
    try:
        found = computed(slow, transitions, values, axis.key, low, high)
    except ValueError as error:
        return replace(swept, notes=[*swept.notes, f"Transitions are not located: {error}"])
    places = []
    for value in (one.value for one in found):
        gap = _FLANK * (value if axis.log else high - low)
        places += [max(value - gap, low), min(value + gap, high)]
    run = apart if slow else _here
    points = list(run(sweep_by_parts, values, axis.key, places)) if places else []
    swept = replace(swept, transitions=list(found), notes=[*swept.notes, *found.notes])
    cancel = computed(slow, compensation_points, values, axis.key, axis.values)
    flanks, parts = [rows[0] for rows, _ in points], [parts for _, parts in points]
    return replace(swept, flanks=flanks, flank_parts=parts, compensation=cancel)


class Sweeps(View):
    needs = ("sweep", "sweep_from", "sweep_to", "points", "ghost")

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._curves: dict[bool, Curves] = {}
        self._swept: Swept | None = None
        #: The last whole sweep, and what it depends on. The swept key's slider only moves a mark.
        self._kept: tuple[Any, Swept] | None = None
        self._ghost_button = button("Keep as ghost", self._toggle_ghost)
        self.add_buttons(self._ghost_button)

    def keys(self) -> Iterable[str]:
        menu = menu_name("sweep", self.state.scenario, [self._key()])
        return menu, "sweep_from", "sweep_to", "points", "response"

    def _key(self) -> str:
        return as_given(self.state.scenario, self.state.options.sweep)

    def control(self, state: PageState, name: str) -> Control:
        def choose(key: str) -> None:
            state.change(sweep=key, sweep_from=None, sweep_to=None)

        if name.startswith("sweep:"):
            return key_menu(name, self._key, choose)
        return super().control(state, name)

    def _toggle_ghost(self) -> None:
        state = self.state
        state.change(ghost=None if state.options.ghost else ghosts.text(state.scenario))

    def check(self, scenario: Scenario, options: Options) -> None:
        check_size(options.points, scenario)

    def work(self, solved: Solved, options: Options) -> Work:
        scenario, axis = solved.scenario, sweep_axis(solved, options)
        question = axis, options.ghost, apart_from(scenario, [axis])
        now, values = place_on(scenario, axis.key), freeze(scenario)
        if self._kept is not None and self._kept[0] == question:
            yield self._drawing(replace(self._kept[1], now=now))
            return
        swept = Swept(axis, solved.model, order_parameter(solved.model), now=now)
        swept = replace(swept, notes=solved.notes)
        yield self._drawing(swept)
        yield Progress("Sweeping")
        swept, total = replace(swept, onset=_onset(solved, axis)), len(axis.values)
        slow = solved.seconds * total > _APART
        run, due = apart if slow else _here, Every(0.3)
        for done, (rows, parts) in enumerate(run(sweep_by_parts, values, axis.key, axis.values), 1):
            swept = replace(swept, rows=swept.rows + rows, parts=[*swept.parts, parts])
            yield None
            if due():
                yield self._drawing(swept)
                yield Progress(f"Point {done} of {total}", done / total)
        yield self._drawing(swept)
        yield Progress("Locating transitions")
        swept = _with_transitions(swept, values, slow)
        if swept.branch("metastable") and axis.key != "dim":
            yield self._drawing(swept)
            followed = run(sweep, values, _there_and_back(axis), follow=True)
            loop = yield from _collected(followed, "Following the state there and back")
            if any(row["branch"] == "metastable" for row in loop):
                swept = replace(swept, loop=loop)
        if (ghost := ghosts.scenario(options.ghost)) is not None:
            yield self._drawing(swept)
            with suppress(ValueError):  # the ghost is another model, which may not take this key
                self.check(ghost, options)
                limits.check(ghost.replace(**key_changes(ghost, {axis.key: axis.values[-1]})))
                rows = sweep(ghost, {axis.key: axis.values}, branches=False)
                kept = yield from _collected(rows, "The ghost")
                swept = replace(swept, ghost=with_total_entropy(kept, freeze(ghost), [axis.key]))
        self._kept = question, swept
        yield self._drawing(swept)

    def _drawing(self, swept: Swept) -> partial[None]:
        """The saved table keeps the library's entropy. Only the plot shifts its zero."""
        shift = partial(with_total_entropy, values=swept.model.scenario, keys=[swept.axis.key])
        shifted: Any = {name: shift(getattr(swept, name)) for name in ("rows", "loop", "flanks")}
        return partial(self._draw, replace(swept, **shifted), swept.loop or swept.rows)

    def _draw(self, swept: Swept, table: Rows) -> None:
        self._swept, self.rows, axis = swept, table, swept.axis
        self._ghost_button.label = "Drop the ghost" if self.state.options.ghost else "Keep as ghost"
        stable = swept.branch("stable")
        size = words.count(len(stable), "point")
        self.headline = headline(f"Sweep of {axis.symbol}", size, stable, swept.notes)
        if axis.log not in self._curves:
            self._curves[axis.log] = Curves(axis.log)
        self._curves[axis.log].show(swept)
        self.adjust()

    def adjust(self) -> None:
        if self._swept is not None:
            inverse = "inverse_" * (self.state.options.response == "inverse")
            areas = [f"magnetisation {inverse}susceptibility", "heat_capacity entropy"]
            self.grid.arrange(areas, self._curves[self._swept.axis.log].charts)

    def script(self, options: Options) -> str:
        if self._swept is None:
            return ""
        axis, looped = self._swept.axis, bool(self._swept.loop)
        located = f"print(mfcore.studies.transitions(scenario, {axis.key!r}, *{axis.span}))\n"
        return (
            f"axes = {_there_and_back(axis) if looped else {axis.key: axis.values}}\n"
            f"rows = list(mfcore.studies.sweep(scenario, axes{', follow=True' * looped}))\n"
            'mfcore.files.export_rows(rows, scenario, "sweep.csv")\n'
        ) + located * bool(self._swept.transitions)
