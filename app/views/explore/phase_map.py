"""A sweep over two keys, as coloured cells under the lines at which order sets in."""

from functools import partial
from typing import Any

import numpy as np

from mfcore.numerics.arrays import peak

from ...plots import holo, look
from ...plots.chart import extent
from ...plots.look import Style
from ...plots.marks import LINES
from .sweep_curves import Swept

#: Each must show on every colour of the map.
_STYLES = {
    "critical": Style(look.RED, (5, 3), 2.5),
    "jump": Style(look.RED, width=2.5),
    "spinodals": Style(look.RED, (1, 4), 2),
    "now": Style(look.RED, width=0, dots=10),
}


def column(swept: Swept, quantity: str) -> tuple[str, str]:
    """The column that `quantity` stands for, and its name in words."""
    if quantity == "auto":
        return swept.order_column, swept.order.name
    return quantity, "mean |m| of a site" if quantity == "order" else quantity.replace("_", " ")


def key(swept: Swept) -> list[tuple[str, Style]]:
    names = {name: label for name, (label, _) in LINES.items()}
    names |= {"critical": "T_c"} if any(axis.key == "temperature" for axis in swept.axes) else {}
    return [(names[k], style) for k, style in _STYLES.items() if swept.marks.get(k)]


def _build(swept: Swept, quantity: str, hv: Any) -> Any:
    across, up = swept.axes
    x, y = across.edges(), up.edges()
    cells = [
        (x[i], y[j], x[i + 1], y[j + 1], row[quantity], row[across.key], row[up.key])
        for (i, j), row in zip(np.ndindex(len(x) - 1, len(y) - 1), swept.rows, strict=False)
        if np.isfinite(row[quantity])
    ]
    values = np.array([cell[4] for cell in cells])
    steep = quantity == "susceptibility" and bool(values.min(initial=1) > 0)
    scale = 1.0 if quantity in ("heat_capacity", "entropy") else peak(swept.model.moments)
    shown = [quantity, across.key, up.key]
    picture = hv.Rectangles(cells, vdims=shown).opts(
        color=quantity,
        line_color=quantity,
        cmap=list(look.VIRIDIS),
        logz=steep,
        clim=extent([values], steep, 0, scale),
        colorbar=True,
        clabel="",
        hover_tooltips=shown,
    )
    for name, style in _STYLES.items():
        points, dash = swept.marks.get(name, []), list(style.dash) or "solid"
        if style.dots:
            picture *= hv.Scatter(points).opts(
                color=style.color, size=style.dots, line_color="white"
            )
        else:
            picture *= hv.Curve(points).opts(
                color=style.color, line_dash=dash, line_width=style.width
            )
    frame = {"xlim": (x[0], x[-1]), "ylim": (y[0], y[-1]), "padding": 0}
    return picture.opts(logx=across.log, logy=up.log, xlabel=across.label, ylabel=up.label, **frame)


def render(swept: Swept, quantity: str) -> Any:
    return holo.render("phase-map", partial(_build, swept, column(swept, quantity)[0]))
