"""A few sites in a row, each as its distribution, with its mean."""

from collections.abc import Callable

import numpy as np
from bokeh.models import FixedTicker

from mfcore.numerics.arrays import Array, Indices
from mfcore.studies.walk.distribution import Distribution

from . import look
from .arrows import ArrowPlot, Petals
from .chart import lift, on_tap
from .player import Film


class Strip(ArrowPlot):
    def __init__(self, name: str, title: str, mean_color: str = look.BLUE) -> None:
        super().__init__(name, title)
        self.petals = Petals(self, look.GREEN, 0.3, look.GREEN)
        self.draw_arrows(mean_color, 2.2)
        lift(self.plot)
        self.sites: Indices = np.zeros(0, int)
        self.plot.update(min_border=0, min_border_left=0, min_border_right=0, min_border_top=0)
        self.plot.outline_line_width = 0
        self.plot.left, self.plot.center = [], []
        self._axis = self.plot.xaxis[0]
        self._axis.update(ticker=FixedTicker(), axis_line_width=0, major_tick_out=0)
        self._axis.major_label_standoff = 1
        self.mean_style = look.Style(mean_color)

    def on_pick(self, act: Callable[[int], None]) -> None:
        def tapped(x: float, y: float) -> None:
            if 0 <= round(x) < len(self.sites):
                act(int(self.sites[round(x)]))

        self.plot.styles = {"cursor": "pointer"}
        on_tap(self.plot, tapped)

    def film(self, distribution: Distribution, sites: Indices, means: Array) -> Film:
        """`means` is from `unit_means`. The distributions are a film of `petals`."""
        places = np.zeros((3, len(sites)))
        places[0] = np.arange(len(sites))
        if not np.array_equal(sites, self.sites):
            self.sites, self._axis.ticker.ticks = sites, list(range(len(sites)))
            self._axis.major_label_overrides = dict(enumerate(map(str, sites)))
        box = {
            "low": [-0.5, -0.5, 0],
            "high": [len(sites) - 0.5, 0.5, 0],
            "pitch": [1, 0, 0],
            "manner": [1, not distribution.model.spin.arrow, 0],
        }
        return {self.box: box, self.arrows: self.arrow_film(places, sites, means)}
