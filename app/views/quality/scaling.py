"""The paper's third experiment: the time of one step against the slab's size, measured live."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from mfcore import Scenario
from mfcore.host.studies import SIDES, fitted_slope
from mfcore.studies import Timing, step_times

from ...plots import holo, look
from ...plots.cards import Card
from ...plots.look import Style
from ...plots.style import html
from ...runtime.jobs import Every, Progress, Work
from ...session import words
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ..base import View

_METHODS = {
    "mcmc": ("MCMC", look.MCMC),
    "dense": ("G_MF, dense matrix", Style(look.GREEN, (2, 4))),
    "fft": ("G_MF, FFT", look.GMF),
}
_MOST_SAMPLES = 3000
_CAPTION = (
    "A slope of 2 is the n² of a dense matrix, and the FFT has n log n. MCMC gets its fields by "
    "the same fast product, so what it pays for is its samples. Slopes fit the four largest sizes."
)


def _curves(timings: list[Timing], hv: Any) -> Any:
    parts = []
    for name, (_, style) in _METHODS.items():
        points = [(t.sites, t.seconds) for t in timings if t.method == name]
        columns = ("n", "sites n"), ("seconds", "time a step (s)")
        if points:
            dash = list(style.dash) or "solid"
            parts.append(hv.Curve(points, *columns).opts(color=style.color, line_dash=dash))
            parts.append(
                hv.Scatter(points, *columns).opts(color=style.color, size=8, tools=["hover"])
            )
    limits = {"xlim": (50, 1.3 * SIDES[-1] ** 3), "padding": 0.08}
    return hv.Overlay(parts).opts(logx=True, logy=True, show_grid=True, **limits)


class Scaling(View):
    solves = False

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._card = Card("Time a step", _CAPTION, html())
        self.grid.arrange(["a"], {"a": self._card})
        self.headline = words.headline(
            "Measured now, on the server",
            ["Heisenberg cubes with 1/r coupling"],
            "This experiment uses the paper’s parameters, whatever the model in the sidebar is.",
        )

    def keys(self) -> Iterable[str]:
        return ("samples",)

    def check(self, scenario: Scenario, options: Options) -> None:
        if (samples := scenario.samples) > _MOST_SAMPLES:
            raise ValueError(f"samples = {samples} is past this view's limit of {_MOST_SAMPLES:,}.")

    def work(self, solved: Solved, options: Options) -> Work:
        samples = self.state.scenario.samples
        yield partial(self._draw, [], html("<p>Measuring…</p>"))
        timings, due = [], Every(1.5)
        for timing in step_times(samples=samples):
            timings.append(timing)
            last = timing.sites == SIDES[-1] ** 3
            if due() or last:
                yield partial(
                    self._draw, timings.copy(), holo.render("scaling", partial(_curves, timings))
                )
            side = round(timing.sites ** (1 / 3))
            yield Progress(f"Timing {side}³ sites", SIDES.index(side) / len(SIDES))

    def _draw(self, timings: list[Timing], body: Any) -> None:
        self.rows = [timing._asdict() for timing in timings]
        key = []
        for name, (label, style) in _METHODS.items():
            slope = fitted_slope([timing for timing in timings if timing.method == name])
            key.append((label if slope is None else f"{label}: slope {slope:.2f}", style))
        self._card.head(key)
        self._card.replace(body)

    def script(self, options: Options) -> str:
        return "print(*mfcore.studies.step_times(samples=scenario.samples), sep='\\n')\n"
