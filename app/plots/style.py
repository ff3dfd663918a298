"""Panel's plain components in the page's look."""

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.models import Div, UIElement

from ..runtime.resources import asset

STYLE: list[Any] = [asset("css/widgets.css")]
TEXT_STYLE: list[Any] = [asset("css/text.css")]


def column(*parts: Any, **settings: Any) -> pn.Column:
    return pn.Column(*parts, **{"sizing_mode": "stretch_width", "margin": 0, **settings})


def flow(*parts: Any) -> pn.Row:
    """A row that wraps."""
    styles = {"flex-wrap": "wrap", "gap": "6px", "align-items": "flex-start"}
    return pn.Row(*parts, sizing_mode="stretch_width", margin=0, styles=styles)


def button(label: str, act: Callable[[], object] | None, **settings: Any) -> pn.widgets.Button:
    made = pn.widgets.Button(label=label, stylesheets=STYLE, **{"margin": 0, **settings})

    def clicked(event: Any) -> None:
        if act is not None:
            with pn.io.hold():
                act()

    made.on_click(clicked)
    return made


def html(content: str = "", **settings: Any) -> Div:
    """`content` is HTML: escape what users wrote."""
    return Div(
        text=content,
        disable_math=True,
        margin=0,
        sizing_mode="stretch_width",
        stylesheets=TEXT_STYLE,
        **settings,
    )


def bokeh_root(model: UIElement) -> pn.pane.Bokeh:
    return pn.pane.Bokeh(model, sizing_mode="stretch_width", margin=0)


def text(content: str) -> pn.pane.Bokeh:
    return bokeh_root(html(content))


def assign(model: Any, **values: Any) -> None:
    """Set the properties that differ. Bokeh would validate the others too, before it compared."""
    for name, value in values.items():
        if getattr(model, name) != value:
            setattr(model, name, value)
