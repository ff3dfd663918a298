"""HoloViews, for a study's result that is drawn whole. It is imported when first needed."""

import threading
from collections.abc import Callable
from typing import Any

from .chart import quiet_axes

_LOCK = threading.Lock()  # its option store is shared by all visitors


def render(name: str, build: Callable[[Any], Any]) -> Any:
    """The Bokeh figure of what `build` makes from the `holoviews` module."""
    with _LOCK:
        import holoviews as hv

        renderer = hv.renderer("bokeh")
        renderer.webgl = False
        element = build(hv).opts(responsive=True, shared_axes=False, show_legend=False)
        plot = hv.render(element)
    plot.update(name=name, sizing_mode="stretch_both", toolbar_location=None, title=None)
    plot.toolbar.update(active_drag=None, active_scroll=None)
    quiet_axes(plot)
    return plot
