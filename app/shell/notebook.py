"""One view with its controls, for a notebook or for a Panel page of your own."""

import panel as pn

from mfcore import Scenario
from mfcore.host.keys import choice

from ..plots.style import bokeh_root, column
from ..runtime.resources import asset
from ..session import limits
from ..session.options import VIEW_NAMES, Options
from ..session.state import PageState
from .sidebar import Sidebar, preset_menu
from .stage import Stage


def notebook_view(scenario: Scenario, name: str) -> pn.Row:
    pn.extension(inline=True)  # so that a notebook needs no network either
    options = Options(
        view=choice("name", name, [v for v in VIEW_NAMES if v not in ("lessons", "models")])
    )
    state = PageState(scenario=limits.check(scenario.replace()), options=options)
    stage = Stage(state)
    status = stage.status
    layout = pn.Row(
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
    stage.jobs.watched = lambda: True
    stage.jobs.after_drawing = lambda: pn.io.push_notebook(layout)
    return layout
