"""HoloViews, for a study's result that is drawn whole. It is imported when first needed."""

import threading
from collections.abc import Callable
from typing import Any

from bokeh.document import Document

from .chart import quiet_axes

_LOCK = threading.Lock()  # its option store is shared by all visitors


def render(name: str, build: Callable[[Any], Any]) -> Any:
    """The Bokeh figure of what `build` makes from the `holoviews` module."""
    with _LOCK:
        import holoviews as hv

        renderer = hv.renderer("bokeh").instance(mode="server", theme=None, webgl=False)
        element = build(hv).opts(responsive=True, shared_axes=False, show_legend=False)
        # In any other mode it would take the document of whichever visitor is being served.
        plot = renderer.get_plot(element, doc=Document()).state
    plot.update(name=name, sizing_mode="stretch_both", toolbar_location=None, title=None)
    plot.toolbar.update(active_drag=None, active_scroll=None)
    quiet_axes(plot)
    return plot
