"""One view with its controls, for a notebook or for a Panel page of your own."""

import weakref
from typing import Any

import panel as pn

from mfcore import Scenario
from mfcore.numerics.checks import choice

from ..plots.style import bokeh_root, column
from ..runtime.resources import asset
from ..session import limits
from ..session.options import VIEW_NAMES, Options
from ..session.state import PageState
from .sidebar import Sidebar, preset_menu
from .stage import Stage


class _Shown(pn.Row):
    """Its work ends when its last output is cleared or closed, or when nothing refers to it."""

    def attend(self, stage: Stage) -> None:
        self._stage, self._cleared = stage, False
        myself = weakref.ref(self)  # the job's thread must not keep it alive

        def push() -> None:
            if (layout := myself()) is not None:
                pn.io.push_notebook(layout)

        stage.jobs.watched = lambda: myself() is not None
        stage.jobs.after_drawing = push

    def _get_model(self, *args: Any, **keywords: Any) -> Any:
        model = super()._get_model(*args, **keywords)
        if self._cleared:
            self._cleared = False
            self._stage.restart()
        return model

    def _cleanup(self, root: Any = None) -> None:
        super()._cleanup(root)
        if not self._models:
            self._cleared = True
            self._stage.halt()


def notebook_view(scenario: Scenario, name: str) -> pn.Row:
    pn.extension(inline=True)  # so that a notebook needs no network either
    options = Options(
        view=choice("name", name, [v for v in VIEW_NAMES if v not in ("lessons", "models")])
    )
    state = PageState(scenario=limits.check(scenario.replace()), options=options)
    stage = Stage(state)
    status = stage.status
    layout = _Shown(
        column(
            preset_menu(state),
            Sidebar(state, stage),
            width=250,
            sizing_mode="fixed",
            margin=(0, 14, 0, 0),
        ),
        column(bokeh_root(status.line), status.activity, status.notices, stage),
        sizing_mode="stretch_width",
        stylesheets=[asset("css/theme.css"), asset("css/embedded.css")],
    )
    stage.jobs.wait(10)
    layout.attend(stage)
    return layout
