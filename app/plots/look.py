"""Colours and line styles. They come from Okabe and Ito's set, and read on light and on dark."""

from typing import NamedTuple

from bokeh.palettes import RdBu11, Viridis256, interp_palette

GREEN, PURPLE, BLUE, ORANGE, RED = "#009e73", "#a05fd3", "#3d9be0", "#e69f00", "#d55e00"
GREY, PINK = "#8a929b", "#cc79a7"
#: For marks on a heat map, which is light in both themes.
INK = "#1c2229"

#: These stay light enough to carry dark arrows.
SEQUENTIAL = interp_palette(["#fffbe0", "#c7e9b4", "#7fcdbb", "#4aa8d0"], 128)
DIVERGING = interp_palette(RdBu11[2:-2], 129)
#: Spins: from down to up, and around the circle from −180°. Opposite hues differ in lightness too.
NO_ORDER = "#f4f2ee"
SIGNS = interp_palette(["#f59b3a", NO_ORDER, "#3d8fd1"], 129)
_RING = ["#f59b3a", "#e0647a", "#b468c0", "#7c7ce0", "#3d8fd1", "#62cdbd", "#b5dc5e", "#f4d440"]
HUES = interp_palette([*_RING, _RING[0]], 129)
#: For marks that stand alone on either background.
VIVID = Viridis256[60:225]
VIRIDIS = Viridis256
CONTOURS = interp_palette(["#ffffff", "#dcebf7", "#a9c8e8", "#7ba2d3"], 12)


class Style(NamedTuple):
    color: str
    dash: tuple[int, ...] = ()
    width: float = 2.0
    #: The size of the dots, if there are any.
    dots: float = 0
    marker: str = "circle"


GMF = Style(GREEN, width=2.4)
MCMC = Style(PURPLE, (6, 4))
MESSAGES = Style(ORANGE, (2, 4), 2.6)
NEWTON = Style(BLUE, (9, 3, 2, 3))
GUIDE = Style(GREY, (4, 4), 1.3)
GHOST = Style(GREY + "88", width=5)
PICKED = Style(RED, width=0, dots=9)
