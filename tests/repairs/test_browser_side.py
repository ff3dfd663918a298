"""Each script in app/repairs mends a method of Bokeh. If that changes, look at the repair."""

import re
from functools import cache
from pathlib import Path

import bokeh
import pytest

#: The repair, the class and the method, and what the method says for as long as it needs it.
FAULTS = [
    ("drawing: clipping", "RendererView", "get needs_clip", "return false"),
    ("drawing: a stale index", "GlyphRendererView", "async set_data", "await this.glyph.set_data"),
    ("drawing: the uncleared edge", "CanvasLayer", "clear", "clearRect(x, y, width, height)"),
    ("drawing: powers of ten", "BasicTickFormatter", "_format_with_precision", "toExponential"),
    ("drawing: dropped labels", "AxisView", "async _init_major_labels", "_major_label_views.set"),
    ("shortcuts: measuring", "PlotView", "_invalidate_layout_if_needed", "has_size_changed"),
    ("shortcuts: twins", "GlyphRendererView", "async set_data", "this.muted_glyph.set_data"),
    ("shortcuts: captions", "MarkupView", "connect_signals", "this.rerender()"),
    ("plot styles: lookups", "VisualProperties", "_get_css_value", "getComputedStyle"),
    ("plot styles: font size", "PlotView", "get base_font_size", "getComputedStyle"),
]


@cache
def source():
    folder = Path(bokeh.__file__).parent / "server" / "static" / "js"
    return "".join((folder / name).read_text("utf-8") for name in ("bokeh.js", "bokeh-widgets.js"))


def class_text(name):
    return re.search(rf"(?s)\n    class {name}\b.*?\n    \}}", source())[0]


@pytest.mark.parametrize(("repair", "owner", "method", "words"), FAULTS, ids=[x[0] for x in FAULTS])
def test_bokeh_still_needs_the_repair(repair, owner, method, words):
    assert words in re.search(rf"(?s)\n        {method}\(.*?\n        \}}", class_text(owner))[0]


@pytest.mark.parametrize("owner", ["InputWidgetView", "AbstractSliderView"])
def test_bokehs_controls_still_have_no_spoken_names(owner):
    assert not re.search("aria-?label", class_text(owner), re.IGNORECASE)
