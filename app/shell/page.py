"""One visitor's page: the template, with the sidebar, the tabs and the stage in it."""

import threading
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.events import ClientReconnected, ConnectionLost, DocumentReady
from bokeh.models import CustomJS

from ..plots.style import STYLE, bokeh_root
from ..runtime import process
from ..runtime.resources import asset
from ..session import links
from ..session.options import VIEW_NAMES
from ..session.state import PageState
from ..views.walk.overview import build_spare_plots
from ..widgets.lesson_panel import LessonPanel
from .sidebar import Sidebar
from .stage import Stage

_SCRIPTS = "plot_styles", "page", "keys"
_SET_ADDRESS = "window.meanField.setAddress(carrier.tags[0])"


class _Template(pn.Template):
    def __repr__(self) -> str:
        """Panel's own describes every widget, and is called each time a part is added."""
        return "Template(Mean-Field Walk)"


def _tabs(state: PageState) -> pn.widgets.RadioButtonGroup:
    tabs = pn.widgets.RadioButtonGroup(
        options={name.capitalize(): name for name in VIEW_NAMES},
        value=state.options.view,
        margin=0,
        sizing_mode="stretch_width",
        css_classes=["tabs"],
        stylesheets=STYLE,
    )

    def chosen(event: Any) -> None:
        if event.new != state.options.view:
            state.change(view=event.new, step=None)

    tabs.param.watch(chosen, "value")
    state.param.watch(lambda event: tabs.param.update(value=event.new.view), "options")
    return tabs


def _keep_address(state: PageState, stage: Stage, document: Document) -> None:
    """Panel's own `location` would add an entry to the history at every move of a slider."""
    carrier = stage.status.line

    def write(*events: Any) -> None:
        query, whole = links.write(state.scenario, state.options)
        carrier.tags = [query]
        stage.status.offer_file(not whole)

    write()
    script = CustomJS(args={"carrier": carrier}, code=_SET_ADDRESS)
    carrier.js_on_change("tags", script)
    document.js_on_event(DocumentReady, script)
    state.param.watch(write, ["scenario", "options"])


def _work_while_watched(stage: Stage, document: Document) -> None:
    context: Any = document.session_context

    def ready(event: DocumentReady) -> None:
        session = context.session
        stage.jobs.watched = lambda: session.connection_count > 0

    document.on_event(DocumentReady, ready)
    document.on_session_destroyed(lambda context: stage.jobs.stop())


def _announce_lost_connection(document: Document) -> None:
    for event, hidden in ((ConnectionLost, "false"), (ClientReconnected, "true")):
        script = f'document.getElementById("offline").hidden = {hidden}'
        document.js_on_event(event, CustomJS(code=script))


def serve() -> None:
    process.tune()
    pn.extension()  # without it, Panel sends the scripts of extensions that are not used
    document = pn.state.curdoc
    assert document is not None
    arguments = pn.state.session_args.items()
    state = links.read({name: values[-1].decode(errors="replace") for name, values in arguments})
    stage = Stage(state)
    template = _Template(asset("page.html"))
    template.add_variable("page_css", asset("css/theme.css") + asset("css/page.css"))
    template.add_variable("page_js", "".join(asset(f"js/{name}.js") for name in _SCRIPTS))
    roots = {
        "stage": stage,
        "sidebar": Sidebar(state, stage),
        "tabs": _tabs(state),
        "status": bokeh_root(stage.status.line),
        "activity": stage.status.activity,
        "notices": stage.status.notices,
        "lesson": LessonPanel(state),
    }
    for name, root in roots.items():
        template.add_panel(name, root)
    _keep_address(state, stage, document)
    _work_while_watched(stage, document)
    _announce_lost_connection(document)
    stage.jobs.wait(0.15)
    ahead = threading.Timer(2.5, build_spare_plots)
    ahead.daemon = True
    ahead.start()
    with document.models.freeze():
        template.servable(title="Mean-Field Walk", location=False)
