"""Shows the open view, and keeps it drawn from the state."""

from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial
from html import escape
from typing import Any

import panel as pn
from panel.viewable import Viewer

from mfcore import Scenario
from mfcore.presets import PRESETS

from ..plots.style import button, column, text
from ..runtime.jobs import Draw, Jobs, Progress, Work, is_drawing
from ..runtime.scheduler import Dropped
from ..session import words
from ..session.options import Options
from ..session.solved import Solved, pace_for, solving
from ..session.solver import Solver
from ..session.state import PageState, preset_values
from ..views import VIEWS
from ..views.base import Unsuited, View
from ..widgets.status import StatusBar

#: A solve shows no progress bar for its first seconds.
_SILENT = 0.4


def _so_far(verdict: str, draft: Solved) -> str:
    energy = words.number(draft.solution.free_energy / draft.model.free_sites, 6)
    unit = words.units_of(draft.model).energy
    facts = ["the picture is the best state so far", f"F/n = {energy} {unit}".strip()]
    return words.headline(verdict, facts, "", "local")


class Stage(Viewer):
    def __init__(self, state: PageState) -> None:
        super().__init__()
        self.state = state
        self.status = StatusBar(state, self.stop, self.restart)
        self.jobs = Jobs(self._report, self._fail)
        #: The model in the picture. While a job runs, it lags behind the state's.
        self.solved: Solved | None = None
        self._solver: Solver | None = None
        #: The unfinished state in the picture, if it is one.
        self._draft: Solved | None = None
        self._views: dict[str, View] = {}
        self._frame = column(css_classes=["stage"])
        #: What the newest job was started for, and what the stage shows.
        self._asked: list[Any] = []
        self._shown: list[Any] = []
        #: These are called when the picture or its settings have changed.
        self.after_change: list[Callable[[], None]] = []
        state.param.watch(self._follow, ["scenario", "options"])
        self.restart()

    def __panel__(self) -> pn.Column:
        return self._frame

    @property
    def view(self) -> View:
        name = self.state.options.view
        if name not in self._views:
            self._views[name] = VIEWS[name](self.state)
            self._views[name].controls.refresh()  # now that it has all its parts
        return self._views[name]

    def restart(self) -> None:
        self._asked = self._question()
        self.view.grid.focus(self.state.options.only)
        self.jobs.start(self._work(self._asked, self.state.scenario, self.state.options, self.view))

    def halt(self) -> None:
        """End all work, without a word on the page."""
        self.jobs.stop()
        if self._solver is not None:
            self._solver.dropped = True

    def stop(self) -> None:
        self.halt()
        self.status.stopped()
        self._admit_lag("Stopped")

    def _report(self, progress: Progress | None) -> None:
        self.status.report(progress)
        if progress is not None:
            self._admit_lag("Solving…")

    def _admit_lag(self, verdict: str) -> None:
        """Say so if the stage does not yet show what was asked for."""
        if self._shown is self._asked:
            if self._draft is not None:
                self.status.tell(_so_far(verdict, self._draft))
            return
        stale = self._frame.objects == [self.view.layout]
        fact = "the picture is of the earlier settings" if stale else "there is no picture yet"
        self.status.tell(words.headline(verdict, [fact], "", "local"))
        if not stale:
            self._frame.objects = []

    def _question(self) -> list[Any]:
        return [self.state.scenario, self.view, *(self.state[name] for name in self.view.needs)]

    def _follow(self, *events: Any) -> None:
        if self._question() != self._asked:
            self.restart()
        else:
            self.view.adjust()
            self.view.grid.focus(self.state.options.only)
            self._changed()

    def _changed(self) -> None:
        for act in self.after_change:
            act()

    def _work(self, asked: list[Any], scenario: Scenario, options: Options, view: View) -> Work:
        pace_for(scenario)
        try:
            view.check(scenario, options)
        except ValueError as error:
            yield partial(self._refuse, None, view, error)
            return
        if view.solves:
            solved = yield from self._solve(scenario, partial(self._sketch, asked, options, view))
        else:
            solved = self.solved or (yield from solving(Scenario(), None))
        if solved.quick:
            solved.beta_c()
        work = view.work(solved, options)
        try:
            for item in work:
                if is_drawing(item):
                    yield partial(self._show, asked, solved, view, item)
                    break
                yield item
        except ValueError as error:
            yield partial(self._refuse, solved, view, error)
        if solved.known_beta_c is None:
            solved.beta_c()
            yield partial(self._tell, solved, view)
        for item in work:
            yield partial(self._update, solved, view, item) if is_drawing(item) else item
        if view.solves and solved.find_rpa():
            yield partial(self._tell, solved, view)
        if not view.solves:  # the solution can still be saved from this view
            solved = yield from self._solve(scenario, lambda draft: None)
            yield partial(setattr, self, "solved", solved)

    def _solve(
        self, scenario: Scenario, sketch: Callable[[Solved], Draw | None]
    ) -> Generator[Draw | Progress | None, None, Solved]:
        """Join the solve of this scenario, or start it."""
        if self.solved is not None and self.solved.scenario is scenario:
            return self.solved
        solver = self._solver
        if solver is None or solver.dropped or solver.scenario is not scenario:
            if solver is not None:
                if solver.scenario is self.state.scenario is not scenario:
                    raise Dropped
                solver.dropped = True
            solver = self._solver = Solver(
                scenario,
                self.solved,
                lambda: self.state.scenario is scenario and not self.jobs.abandoned(),
            )
        drawn = None
        for draft in solver.drafts():
            if draft.state is not drawn:
                drawn = draft.state
                yield sketch(draft)
            if draft.seconds > _SILENT:
                yield Progress(f"Solving: step {draft.solution.iterations:,}")
        return solver.result()

    def _sketch(self, asked: list[Any], options: Options, view: View, draft: Solved) -> Draw | None:
        """The view's first picture of an unfinished state."""
        if not view.drafts:
            return None
        with suppress(ValueError):  # the finished solve will meet it again, and say so
            for draw in filter(is_drawing, view.work(draft, options)):
                return partial(self._show, asked, draft, view, draw)
        return None

    def _update(self, solved: Solved, view: View, draw: Draw) -> None:
        draw()
        self._tell(solved, view)

    def _tell(self, solved: Solved, view: View) -> None:
        if solved.draft:
            self.status.tell(_so_far("Solving…", solved))
        else:
            self.status.tell(view.headline or words.status(solved))
        self._changed()

    def _show(self, asked: list[Any], solved: Solved, view: View, draw: Draw) -> None:
        self._shown, self._draft = asked, solved if solved.draft else None
        if not solved.draft:
            self.solved = solved
        if view is not self.view:
            return
        if not solved.draft:
            self.status.report(None)
        if self._frame.objects != [view.layout]:
            view.about_to_appear()
            draw()
            self._frame.objects = [view.layout]
        else:
            draw()
        self._tell(solved, view)

    def _refuse(self, solved: Solved | None, view: View, error: ValueError) -> None:
        """Say why the view cannot show this model, and offer one that it can."""
        self.solved = solved or self.solved
        if view is not self.view:
            return
        view.rows, self._shown, self._draft = [], self._asked, None
        self.status.report(None)
        if self._frame.objects == [view.layout] and not isinstance(error, Unsuited):
            self.state.notices = [str(error), "The picture is of the earlier settings."]
            return
        parts: list[Any] = [text(f'<p class="refusal">{escape(str(error))}</p>')]
        if isinstance(error, Unsuited):
            values = {**preset_values(error.preset), "view": self.state.options.view}
            label = f"Open the preset “{PRESETS[error.preset].title}”"
            parts.append(button(label, partial(self.state.open, values)))
        keeps_controls = not isinstance(error, Unsuited) or error.keeps_controls
        self._frame.objects = [view.controls, *parts] if keeps_controls else parts
        self.status.tell(words.status(solved) if solved else "Past a limit of the page")

    def _fail(self, error: Exception) -> None:
        message = str(error) if isinstance(error, ValueError) else f"The page failed: {error!r}"
        self.status.report(None)
        if self.solved is not None and self.solved.scenario is not self.state.scenario:
            self.state.scenario = self.solved.scenario
        elif self.solved is None and self.state.scenario.to_dict(defaults=False):
            self.state.scenario = Scenario()
        self.state.notices = [*self.state.notices, message]
