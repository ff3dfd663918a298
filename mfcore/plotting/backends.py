"""One look for HoloViews' two backends: Bokeh for screens, and matplotlib for print."""

import io
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from importlib import import_module
from typing import Any

import holoviews as hv

from ..files.disk import PathLike, write_whole

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
DASHES = ("solid", "dashed", "dotted", "dashdot")
INK = "#1c2229"

#: A panel's width in pixels on a screen, and in inches in print, where it fills one column.
_PIXELS, _INCHES = 400, 3.4
#: Text stays text in SVG and PDF, so that it can be edited, and journals accept its fonts.
_PRINT = {"svg.fonttype": "none", "pdf.fonttype": 42}
_TYPE_SIZES = {"title": 9, "labels": 9, "ticks": 8, "legend": 8, "clabel": 9, "cticks": 8}


def load(kind: str | None) -> None:
    """Load the backend that a file of this kind needs, and keep the one that the user chose."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is not None and not hv.extension._loaded:
        hv.extension(hv.Store.current_backend if hv.Store.renderers else "bokeh", logo=False)
    chosen = hv.Store.current_backend if hv.Store.renderers else "bokeh"
    import_module("holoviews.plotting.bokeh")
    if kind not in (None, "html"):
        import_module("holoviews.plotting.mpl")
    hv.Store.set_current_backend(chosen)


def styled(
    element: Any,
    screen: Mapping[str, Any] | None = None,
    paper: Mapping[str, Any] | None = None,
    **both: Any,
) -> Any:
    """The element with the options for Bokeh, for matplotlib, and those that they share."""
    for backend, own in (("bokeh", screen), ("matplotlib", paper)):
        if backend in hv.Store.renderers and (options := {**both, **(own or {})}):
            element.opts(backend=backend, **options)
    return element


def line(element: Any, colour: str, dash: str = "solid", width: float = 2.0) -> Any:
    return styled(
        element,
        {"line_dash": dash, "line_width": width},
        {"linestyle": dash, "linewidth": 0.65 * width},
        color=colour,
    )


def dots(element: Any, colour: str, marker: str = "dot", size: float = 5.0) -> Any:
    """`marker` is "dot", "ring", "cross", "square", "diamond", "triangle" or "star"."""
    on_screen = {"dot": "circle", "ring": "circle", "cross": "x"}.get(marker, marker)
    in_print = {"cross": "x", "square": "s", "diamond": "D", "triangle": "^", "star": "*"}
    screen = {"marker": on_screen, "size": size, "color": colour, "tools": ["hover"]}
    paper = {"marker": in_print.get(marker, "o"), "s": 0.35 * size**2, "color": colour}
    if marker == "ring":
        screen["fill_color"] = "white"
        paper |= {"color": "white", "edgecolors": colour}
    return styled(element, screen, paper | {"linewidth": 0.8})


def _fit_frame(aspect: float, plot: Any, element: Any) -> None:
    """HoloViews misshapes a frame that has a logarithmic axis, and a colour bar beside one."""
    from matplotlib.transforms import Bbox

    frame = plot.handles["axis"]
    frame.set_aspect("auto")
    frame.set_box_aspect(1 / aspect)

    def beside(*_: Any) -> Any:
        box = frame.get_position()
        unit = max(box.width, box.height)
        return Bbox.from_bounds(box.x1 + 0.03 * box.width, box.y0, 0.04 * unit, box.height)

    for layer in plot.subplots.values():
        if "cax" in layer.handles:
            layer.handles["cax"].set_axes_locator(beside)


def panel(
    layers: Sequence[Any],
    aspect: float = 1.4,
    legend: bool = False,
    title: str = "",
    ticks: Sequence[str] = (),
    **options: Any,
) -> Any:
    """The layers on one pair of axes, `aspect` times as wide as high, with any legend above.

    `ticks` are the user's own names for x = 0, 1, 2 and so on.
    """
    width = _PIXELS * min(aspect, 1.0)
    screen = {
        "frame_width": round(width),
        "frame_height": round(width / aspect),
        "legend_position": "top",
        "legend_cols": 3,
        "legend_opts": {"border_line_alpha": 0, "margin": 2, "padding": 2},
        "active_tools": [],
        "backend_opts": {"plot.sizing_mode": None},
    }
    above = {"loc": "lower left", "bbox_to_anchor": (0, 1), "frameon": False, "ncols": 2}
    paper = {
        "fig_inches": _INCHES,
        "fontsize": _TYPE_SIZES,
        "show_frame": True,
        "legend_opts": above | {"borderaxespad": 0.1, "columnspacing": 1.0},
        "hooks": [partial(_fit_frame, aspect)],
    }
    if ticks:  # both backends would typeset a name between dollar signs as a formula
        screen["xticks"] = [(x, f"\N{ZERO WIDTH SPACE}{name}") for x, name in enumerate(ticks)]
        paper["xticks"] = [(x, name.replace("$", r"\$")) for x, name in enumerate(ticks)]
        options["xrotation"] = 90 * (sum(map(len, ticks)) > 40)
    overlay = hv.Overlay(list(layers))
    return styled(overlay, screen, paper, show_legend=legend, title=title, **options)


def side_by_side(panels: Sequence[Any]) -> Any:
    """One panel as it is, and several in a grid."""
    if len(panels) == 1:
        return panels[0]
    layout = hv.Layout(list(panels)).cols(3 if len(panels) == 3 else 2)
    colour_bars = any(isinstance(layer, hv.Image | hv.QuadMesh) for one in panels for layer in one)
    gaps = {"hspace": 0.75, "vspace": 0.35} if colour_bars else {"hspace": 0.35, "vspace": 0.1}
    paper = {"fig_inches": _INCHES, "sublabel_format": "", **gaps}
    return styled(layout, None, paper, shared_axes=False, title="")


def save(picture: Any, file: PathLike, kind: str) -> None:
    if kind == "html":
        from bokeh.embed import file_html

        page = file_html(hv.render(picture, backend="bokeh"), "inline", "Mean-Field Walk")
        write_whole(file, page.encode())
        return
    from matplotlib import pyplot, rc_context

    drawing = io.BytesIO()
    with rc_context(_PRINT):  # type: ignore[arg-type]
        figure = hv.render(picture, backend="matplotlib")
        try:
            figure.savefig(drawing, format=kind, dpi=300, bbox_inches="tight")
        finally:
            pyplot.close(figure)
    write_whole(file, drawing.getvalue())
