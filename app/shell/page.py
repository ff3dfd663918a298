"""One visitor's page: the template, with the navigation, the sidebar and the stage in it."""

import threading
from typing import Any

import panel as pn
from bokeh.document import Document

from ..plots.style import bokeh_root
from ..repairs.widgets import Template
from ..runtime import memory, process
from ..runtime.resources import asset, page_scripts
from ..session import links
from ..session.catalogue import ENTRIES, GROUPS
from ..views.walk.overview import build_spare_plots
from ..widgets.lesson_panel import LessonPanel
from .address import Address
from .connection import keep_connected
from .sidebar import Sidebar
from .stage import Stage

_SCRIPTS = "page", "address", "keys", "slides", "connection"


def _work_while_watched(stage: Stage, document: Document) -> None:
    context: Any = document.session_context

    def ready() -> None:
        session = context.session
        stage.jobs.watched = lambda: session.connection_count > 0
        stage.jobs.held_back = lambda: False
        stage.jobs.deliver()
        memory.set_aside()

    def gone(context: Any) -> None:
        stage.jobs.stop()
        memory.collect_soon()

    # Panel drops the changes that are made after a browser has fetched the page, until it is ready.
    stage.jobs.held_back = lambda: bool(context.session and context.session.connection_count)
    pn.state.onload(ready)
    document.on_session_destroyed(gone)


def serve() -> None:
    process.tune()
    pn.extension()  # without it, Panel sends the scripts of extensions that are not used
    document = pn.state.curdoc
    assert document is not None
    arguments = pn.state.session_args.items()
    state = links.read({name: values[-1].decode(errors="replace") for name, values in arguments})
    stage = Stage(state)
    template = Template(asset("page.html"))
    template.add_variable("page_css", asset("css/theme.css") + asset("css/page.css"))
    template.add_variable("page_js", page_scripts(*_SCRIPTS))
    template.add_variable("groups", GROUPS)
    template.add_variable("entries", ENTRIES.values())
    template.add_variable("view", state.options.view)
    roots = {
        "stage": stage,
        "sidebar": Sidebar(state, stage),
        "status": bokeh_root(stage.status.line),
        "activity": stage.status.activity,
        "notices": stage.status.notices,
        "lesson": LessonPanel(state),
    }
    for name, root in roots.items():
        template.add_panel(name, root)
    Address(state, stage.status, document)
    _work_while_watched(stage, document)
    keep_connected(state, stage, document)
    stage.jobs.wait(0.15)
    ahead = threading.Timer(2.5, build_spare_plots)
    ahead.daemon = True
    ahead.start()
    with document.models.freeze():
        template.servable(title="Mean-Field Walk", location=False)
