"""The vertical lines of a chart against a key: the sidebar's value, and where order sets in."""

from collections.abc import Iterable
from typing import Any

from . import look
from .chart import Chart
from .look import Style

LINES = {
    "now": ("now", Style(look.RED, width=1.2)),
    "critical": ("β_c", look.GUIDE),
    "jump": ("first-order transition", Style(look.GREY, width=1.8)),
    "spinodals": ("spinodals", Style(look.GREY, (1, 3), 1.8)),
}


def add_marks(chart: Chart, named: bool) -> None:
    """One chart of a view names them for all."""
    for name, (label, style) in LINES.items():
        chart.verticals(name, style, label)
        if not named:
            del chart.labels[name]


def name_marks(chart: Chart, symbol: str) -> None:
    """`symbol` is β or T."""
    chart.labels["critical"] = f"{symbol}_c"


def transition_marks(melting: float, at: float, freezing: float) -> dict[str, list[float]]:
    if melting == freezing:
        return {"critical": [at]}
    return {"jump": [at], "spinodals": [melting, freezing]}


def within(marks: dict[str, list[float]], span: Iterable[float]) -> dict[str, Any]:
    """The marks that fall on an axis, as `Chart.show` takes them."""
    low, high = span
    return {name: ([x for x in places if low <= x <= high],) for name, places in marks.items()}
