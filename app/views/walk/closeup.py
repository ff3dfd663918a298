"""One site of the walk at close range: its distribution, and those of its neighbours."""

import numpy as np
from bokeh.models import FixedTicker, MultiLine, Patch

from mfcore.numerics.arrays import Array, Indices
from mfcore.solvers import METHODS
from mfcore.studies.walk.distribution import Distribution

from ...plots import look
from ...plots.arrows import PICKED, PINNED, PLAIN, own_axes, unit_means, upright
from ...plots.chart import Chart, draw, lift, rounded
from ...plots.look import Style
from ...plots.player import Film, Moving
from ...plots.strip import Strip
from ...plots.style import assign
from .frames import Take

_MOST_SAMPLES, _POINTS_A_BIN = 10_000, 3
_NU, _HISTOGRAM = Style(look.GREEN, width=2.4), Style(look.PURPLE, (3, 2), 1.4)


class Closeup:
    """The numbers, worked out away from the page."""

    def __init__(self, take: Take, site: int, sampled: bool = True) -> None:
        self.take, self.site = take, site
        recording, model = take.recording, take.recording.model
        self.row, self.free = recording.row(site), bool(model.moments[site])
        squares = recording.solved.m[:, [site, *self.row]] ** 2
        self.distribution = Distribution.through(
            model, np.sqrt(squares[:, 0] + squares.mean(axis=1) / 2)
        )
        self.row_logs = self.logs(self.distribution, self.row)
        self.own_logs = self.row_logs[:, list(self.row).index(site)]
        self.samples, self.histogram = min(model.scenario.samples, _MOST_SAMPLES), None
        if sampled and self.free and METHODS["mcmc"].objection(model) is None:
            self.histogram = self.distribution.sampled(self.own_logs, self.samples)

    def logs(self, distribution: Distribution, sites: Indices) -> Array:
        """ln of each point's share, as (frames, sites, points). NaN where no spin is free."""
        sources = self.take.recording.at(self.take.frames, "source", sites)
        logs = distribution.log_shares(distribution.pmf(sources, sites))
        return np.where(distribution.model.moments[sites, None] > 0, logs, np.nan)

    def means(self, distribution: Distribution, sites: Indices, name: str = "m") -> Array:
        m = self.take.recording.at(self.take.frames, name, sites)
        return unit_means(distribution.model, m, sites, distribution.plane)

    def rings(self, sites: Indices, usual: int = PLAIN) -> Array:
        model = self.distribution.model
        present, free = model.all_moments[sites] > 0, model.moments[sites] > 0
        return np.select([sites == self.site, free, present], [PICKED, usual, PINNED], 0)

    def strip_film(self, strip: Strip) -> Film:
        distribution, row = self.distribution, self.row
        return {
            **strip.film(distribution, row, self.means(distribution, row)),
            **strip.petals.film(
                distribution, self.row_logs, self.rings(row), self.take.frozen_start
            ),
        }


def label_points(chart: Chart, distribution: Distribution, y: str) -> tuple[float, float]:
    """Label the horizontal axis of a chart over the distribution's points, and give its range."""
    spin, ticks, names = distribution.model.spin, [-180, -90, 0, 90, 180], {}
    label, span = "angle θ (°)", (-184.0, 184.0)
    if distribution.kind == "levels":
        label, span, ticks = "state", (-1.8, 1.8), [-1, 0, 1]
        words = ("down", "up") if upright(distribution.model) else ("−x", "+x")
        words = ("against its axis", "along it") if own_axes(distribution.model) else words
        names = {-1: words[0], 0: "" if distribution.count == 2 else "0", 1: words[1]}
    elif distribution.kind == "directions":
        half = 180 / distribution.count
        span = distribution.points.min() - half, distribution.points.max() + half
        ticks = distribution.points.round().tolist() if distribution.count <= 8 else ticks
    elif not spin.arrow:
        label = "turn θ about z (°)"
    elif spin.components > 2:
        first, second = ("xyz"[k] if spin.spatial else f"axis {k + 1}" for k in distribution.plane)
        label = f"angle θ from {first} to {second} (°)"
    axis = chart.plot.xaxis[0]
    if not isinstance(axis.ticker, FixedTicker):
        axis.ticker = chart.plot.xgrid.ticker = FixedTicker()
    assign(axis.ticker, ticks=ticks)
    assign(axis, major_label_overrides=names)
    chart.label_axes(label, y)
    return span


def _bars(centres: Array, half: float, heights: Array) -> tuple[Array, Array]:
    """One closed line around all the bars. `heights` is (frames, bars)."""
    x = (centres[:, None] + half * np.array([-1, -1, 1, 1])).ravel()
    return x, (heights[..., None] * [0, 1, 1, 0]).reshape(len(heights), -1)


def _grounded(heights: Array) -> Array:
    """Each row with a zero at both ends."""
    zeros = np.zeros((len(heights), 1))
    return np.hstack([zeros, heights, zeros])


class DistributionChart(Chart):
    def __init__(self, name: str = "distribution") -> None:
        super().__init__(name, "", "", "", "", zoom=False)
        earlier = self.source("earlier", "xs", "ys", "alpha")
        draw(self.plot, earlier, MultiLine(line_color=look.GREEN, line_alpha="alpha"))
        for part, style, alpha in (("mcmc", _HISTOGRAM, 0.13), ("now", _NU, 0.2)):
            pen = {"line_color": style.color, "line_width": style.width, "line_dash": style.dash}
            area = Patch(fill_color=style.color, fill_alpha=alpha, line_join="round", **pen)
            draw(self.plot, self.source(part, "x", "y"), area)
        lift(self.plot)

    @staticmethod
    def _lines(closeup: Closeup) -> dict[str, tuple[Array, Array]]:
        distribution, shares, counted = (
            closeup.distribution,
            np.exp(closeup.own_logs),
            closeup.histogram,
        )
        if distribution.kind != "circle":
            order = np.argsort(distribution.points)
            points = distribution.points[order]
            gap = min(np.diff(points).min(), 1.4 if distribution.kind == "levels" else 90)
            lines = {"now": _bars(points, 0.36 * gap, shares[:, order])}
            if counted is not None:
                lines["mcmc"] = _bars(points, 0.18 * gap, counted[:, order])
            return lines
        closed = _grounded(shares * distribution.count)
        lines = {
            "now": (
                np.hstack([distribution.points[0], distribution.points, distribution.points[-1]]),
                closed,
            )
        }
        if counted is not None:
            bins = np.roll(counted, _POINTS_A_BIN // 2, 1).reshape(len(counted), -1, _POINTS_A_BIN)
            heights = bins.mean(axis=-1) * distribution.count
            heights = np.hstack([heights, heights[:, :1]])
            centres = distribution.points[::_POINTS_A_BIN]
            edges = np.clip(np.append(centres, 540) - (centres[1] - centres[0]) / 2, -180, 180)
            lines["mcmc"] = edges.repeat(2), _grounded(heights.repeat(2, axis=1))
        return lines

    def film(self, closeup: Closeup) -> Film:
        distribution, smooth = closeup.distribution, closeup.distribution.kind == "circle"
        span = label_points(self, distribution, "ν (1 is uniform)" if smooth else "probability ν")
        lines = self._lines(closeup) if closeup.free else {}
        lively = [y[closeup.take.frozen_start and smooth :] for _, y in lines.values()]
        # The samples' noise gets a fixed allowance, so that the axis holds still.
        highest = 1.18 * lively[0].max(initial=1.3) if lively else 1
        top = rounded(0, highest)[1] if smooth else 1.05
        self.fit(span, (0, top))
        self.title = f"ν at site {closeup.site}"
        key = {"now": (closeup.take.recording.name, _NU), "mcmc": ("MCMC", _HISTOGRAM)}
        self.head(key[name] for name in lines)
        said = "Where it may point; earlier steps fade."
        if distribution.model.spin.quantum:
            said += " For a quantum spin, ν is Husimi’s function."
        if "mcmc" in lines:
            said += f" MCMC: {closeup.samples:,} samples in the same field."
        if smooth and highest > distribution.count / 2:
            said += " The peak is too narrow to resolve."
        self.caption(said if lines else "No spin is free to turn here. Pick another site.")
        film: Film = {
            self.sources[name]: {"x": x, "y": Moving(np.minimum(y, top))}
            for name, (x, y) in lines.items()
        }
        if lines:
            x, y = lines["now"]
            x, y = (x[1:-1], y[:, 1:-1]) if smooth else (x, y)
            age = np.subtract.outer(*[np.arange(len(y))] * 2)
            alpha = np.where(age > 0, min(0.3, 5 / len(y)) + 0.4 * 0.7 ** np.abs(age), 0)
            curves = {"xs": np.tile(x, (len(y), 1)), "ys": np.minimum(y, top)}
            film[self.sources["earlier"]] = {**curves, "alpha": Moving(alpha)}
        return film
