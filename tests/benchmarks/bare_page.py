"""The baseline: a Panel page with one slider and four Bokeh plots, and no solver."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

pn.extension()
x = np.linspace(0, 1, 100)
slider = pn.widgets.FloatSlider(start=-2, end=1, value=0, step=0.001, css_classes=["key-beta"])
sources, plots = [], []
for name in ("energy", "error", "profile", "pmf"):
    sources.append(ColumnDataSource({"x": x, "y": np.sin(x)}, name=f"{name}:X"))
    plots.append(figure(name=name, width=520, height=260, tools="hover", toolbar_location=None))
    plots[-1].line("x", "y", source=sources[-1])


def update(event):
    with pn.io.hold():
        for source in sources:
            source.data = {"x": x, "y": np.sin(x * (5 + event.new))}


slider.param.watch(update, "value")
pn.Column(slider, pn.GridBox(*plots, ncols=2)).servable()
