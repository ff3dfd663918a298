"""The paper's third experiment: the time of one step against the model's size, measured live."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from mfcore import Scenario
from mfcore.scenario import freeze
from mfcore.studies import Timing
from mfcore.studies.scaling import SIDES, fitted_slope, grown_times

from ...plots import holo, look
from ...plots.cards import Card
from ...plots.chart import extent
from ...plots.look import Style
from ...plots.marks import LINES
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
    "fft": ("G_MF, by FFT or sparse matrix", look.GMF),
}
_NOW = LINES["now"][1]
_MOST_SAMPLES = 3000
_SLAB = {"spin": "heisenberg", "coupling": "power", "shape": [6, 4, 4]}
#: What is given site by site cannot grow, and β does not change the cost of a step.
_PLAIN = {"moments": None, "pinned": "none", "pinned_angles": None, "field": 0.2}
_CAPTION = (
    "Slopes fit the four largest sizes. They tend to 2 for a dense matrix, and to 1 where each "
    "site costs the same. A slope below 1 means that a step’s fixed cost still shows."
)


def _growable(scenario: Scenario) -> Scenario | None:
    """The model without what ties it to one size."""
    if scenario.positions is not None or scenario.edges is not None:
        return None
    try:
        plain = scenario.replace(**_PLAIN)
        plain.replace(shape=[n + 1 for n in scenario.shape])
    except ValueError:
        return None
    return plain.replace(shape=[3] * len(scenario.shape))


def _curves(timings: list[Timing], now: int, hv: Any) -> Any:
    parts = [hv.VLine(now).opts(color=_NOW.color, line_width=_NOW.width)]
    for name, (_, style) in _METHODS.items():
        points = [(t.sites, t.seconds) for t in timings if t.method == name]
        columns = ("n", "sites n"), ("seconds", "time a step (s)")
        if points:
            dash = list(style.dash) or "solid"
            parts.append(hv.Curve(points, *columns).opts(color=style.color, line_dash=dash))
            parts.append(
                hv.Scatter(points, *columns).opts(color=style.color, size=8, tools=["hover"])
            )
    limits = {"xlim": extent([[now, SIDES[0] ** 3, SIDES[-1] ** 3]], True, 0.04), "padding": 0.08}
    return hv.Overlay(parts[::-1]).opts(logx=True, logy=True, show_grid=True, **limits)


class Scaling(View):
    solves = False

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._card = Card("Time a step", _CAPTION, html())
        self.grid.arrange(["time"], {"time": self._card})
        #: The last whole measurement, and the model that it is of.
        self._kept: tuple[Any, list[Timing]] = None, []

    def keys(self) -> Iterable[str]:
        return ("samples",)

    def check(self, scenario: Scenario, options: Options) -> None:
        if (samples := scenario.samples) > _MOST_SAMPLES:
            raise ValueError(f"samples = {samples} is past this view's limit of {_MOST_SAMPLES:,}.")

    def work(self, solved: Solved, options: Options) -> Work:
        scenario = self.state.scenario
        own = _growable(scenario)
        timed = own or Scenario(**_SLAB, samples=scenario.samples)
        what = f"{timed.spin} spins with {timed.coupling} coupling, in {len(timed.shape)}D"
        reason = "The sidebar’s model, grown and shrunk. The red line is its present size."
        if own is None:
            reason = "Your own sites cannot be grown, so this is the paper’s slab."
        headline = words.headline("Measured now, on the server", [what], reason)

        def drawing(timings: list[Timing]) -> partial[None]:
            build = partial(_curves, timings, scenario.sites)
            body = holo.render("scaling", build) if timings else html("<p>Measuring…</p>")
            return partial(self._draw, timings, body, headline)

        question = freeze(timed).changed(beta=None)
        if self._kept[0] != question:
            yield drawing([])
            timings, due = [], Every(1.5)
            for timing in grown_times(timed):
                timings.append(timing)
                yield drawing(timings.copy()) if due() else None
                done = np.log(timing.sites / SIDES[0] ** 3) / np.log((SIDES[-1] / SIDES[0]) ** 3)
                yield Progress(f"Timing {timing.sites:,} sites", float(np.clip(done, 0, 1)))
            self._kept = question, timings
        yield drawing(self._kept[1])

    def _draw(self, timings: list[Timing], body: Any, headline: str) -> None:
        self.rows, self.headline = [timing._asdict() for timing in timings], headline
        key = []
        for name, (label, style) in _METHODS.items():
            own = [timing for timing in timings if timing.method == name]
            slope = fitted_slope(own)
            key += [(label if slope is None else f"{label}: slope {slope:.2f}", style)] * bool(own)
        self._card.head([*key, ("now", _NOW)])
        self._card.replace(body)

    def script(self, options: Options) -> str:
        return (
            "import time\n"
            "begin = time.perf_counter()\n"
            'steps = list(mfcore.walk(scenario, "gmf", tol=0, max_steps=20))\n'
            'print("a step of this model:", (time.perf_counter() - begin) / len(steps))\n'
            "print(*mfcore.studies.step_times(samples=scenario.samples))  # the paper's slab\n"
        )
