"""Labels at 1, 2 and 5 on a logarithmic axis. Bokeh's own leave most of a short one bare."""

from typing import Any

from bokeh.models import CustomJSTicker, LogAxis, PrintfTickFormatter

from ...runtime.resources import asset


def label_log_axes(plot: Any) -> None:
    for axis, grid in ((plot.xaxis[0], plot.xgrid[0]), (plot.yaxis[0], plot.ygrid[0])):
        if isinstance(axis, LogAxis):
            axis.ticker = grid.ticker = CustomJSTicker(major_code=asset("js/log_ticks.js"))
            axis.formatter = PrintfTickFormatter(format="%.8g")
