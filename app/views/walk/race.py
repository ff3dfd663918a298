"""Four methods on one model, step for step."""

from collections.abc import Iterable
from functools import partial
from time import thread_time
from typing import NamedTuple

import numpy as np

from mfcore.host.arrays import Array, peak
from mfcore.host.models import METHODS, Walk

from ...plots import look
from ...plots.chart import Chart, extent, logged
from ...plots.sampling import Depth
from ...runtime.jobs import Every, Progress, Work
from ...session import limits, words
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ..base import View

STEPS = 500
_LANES = {
    "gmf": ("G_MF", look.GMF),
    "newton": ("Newton", look.NEWTON),
    "message-passing": ("message passing", look.MESSAGES),
    "mcmc": ("MCMC", look.MCMC),
}
_COLUMNS = ("steps", "seconds", "error", "distance")
_CAPTIONS = {
    "error": "ε is the length of the last step, and 10⁻¹⁶ is rounding. MCMC never settles.",
    "distance": "The distance to the solver’s minimum. Near T_c it stays large while ε is tiny.",
}


class Standing(NamedTuple):
    #: A row for each step, with `_COLUMNS`.
    record: Array
    #: X and Y by layer.
    profile: Array


class _Lane:
    def __init__(self, solved: Solved, method: str, depth: Depth) -> None:
        # Only Newton knows when it has arrived. The others run on, to show where they level off.
        self._walk = Walk(solved.model, method, 1e-13 * (method == "newton"), STEPS, None)
        self._target, self._depth = solved.solution.polarization, depth
        self._record: list[tuple[float, ...]] = []
        self._latest, self.seconds, self.running = self._target, 0.0, True

    @property
    def steps(self) -> int:
        return len(self._record)

    def advance(self) -> None:
        begin = thread_time()  # the processor's clock, which other visitors do not move
        step = next(self._walk, None)
        self.running = step is not None
        if step is not None:
            self.seconds += max(thread_time() - begin, 1e-6)
            self._latest = step.polarization
            distance = peak(self._latest - self._target)
            self._record.append((step.tau, self.seconds, step.error, distance))

    def standing(self) -> Standing:
        x, y = np.hstack([self._latest, 0 * self._latest[:, :1]]).T[:2]
        return Standing(np.array(self._record), np.array([self._depth(x), self._depth(y)]))


def _absences(solved: Solved) -> dict[str, str]:
    model, absent = solved.model, {}
    if objection := METHODS["message-passing"].objection(model):
        absent["message-passing"] = objection
    if model.field.size * solved.scenario.samples > limits.MCMC_WORK:
        most = limits.MCMC_WORK // model.field.size
        absent["mcmc"] = f"at this size the page allows it at most {most:,} samples"
    return absent


class Race(View):
    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._errors = Chart("race", "The race", "", "step τ", "ε", log_x=True, log_y=True)
        self._profiles = [
            Chart("race-x", "X profile", "All methods solve the same equations.", "site", "X"),
            Chart("race-y", "Y profile", "Where symmetry makes Y zero, all is noise.", "site", "Y"),
        ]
        for chart in (self._errors, *self._profiles):
            for name, (label, style) in _LANES.items():
                chart.series(name, style, label if chart is self._errors else None)
        parts = dict(zip("abc", [self._errors, *self._profiles], strict=True))
        self.grid.arrange(["a b", "a c"], parts, "1.4 1")
        self._standings: dict[str, Standing] = {}
        self._absent = ""

    def keys(self) -> Iterable[str]:
        return "metric", "against", "samples"

    def work(self, solved: Solved, options: Options) -> Work:
        depth, absent = Depth(solved.model), _absences(solved)
        lanes = {name: _Lane(solved, name, depth) for name in _LANES if name not in absent}
        note = "".join(f" No {_LANES[name][0]}: {why}." for name, why in absent.items())

        def drawing() -> partial[None]:
            standings = {name: lane.standing() for name, lane in lanes.items() if lane.steps}
            return partial(self._draw, standings, depth, note)

        for name in ("gmf", "newton") if solved.quick else ():
            for _ in range(12):
                lanes[name].advance()
        yield drawing()
        due = Every(0.3)
        while running := [lane for lane in lanes.values() if lane.running]:
            min(running, key=lambda lane: lane.seconds).advance()
            yield None
            if due():
                done = min(lane.steps for lane in running)
                yield drawing()
                yield Progress(f"Racing: {words.count(done, 'step')}", done / STEPS)
        yield drawing()

    def _draw(self, standings: dict[str, Standing], depth: Depth, absent: str) -> None:
        self._standings, self._absent = standings, absent
        self.rows = [
            {"method": name, **dict(zip(_COLUMNS, row, strict=True))}
            for name, standing in standings.items()
            for row in standing.record.tolist()
        ]
        self.adjust()
        for k, chart in enumerate(self._profiles):
            curves = {name: (depth.layers, s.profile[k]) for name, s in standings.items()}
            scale = [0.02 * np.nanmax(np.abs(s.profile), initial=0) for s in standings.values()]
            chart.label_axes(depth.label, "XY"[k])
            margins = [np.array([-1, 1]) * size for size in scale] if k else []
            chart.show(curves, y=extent([*(y for _, y in curves.values()), *margins]))

    def adjust(self) -> None:
        metric, against = self.state.options.metric, self.state.options.against
        x, y = _COLUMNS.index(against), _COLUMNS.index(metric)
        curves = {k: (s.record[:, x], logged(s.record[:, y])) for k, s in self._standings.items()}
        steps = against == "steps"
        self._errors.label_axes(
            "step τ" if steps else "processor time (s)",
            "error ε" if metric == "error" else "distance, max |m − m*|",
        )
        self._errors.show(curves, x=(0.9, 1.1 * STEPS) if steps else None)
        self._errors.caption(_CAPTIONS[metric] + self._absent)

    def script(self, options: Options) -> str:
        return (
            f"for method in {list(self._standings) or ['gmf']}:\n"
            '    tol = 1e-13 if method == "newton" else 0\n'
            f"    for step in mfcore.walk(scenario, method, tol=tol, max_steps={STEPS}):\n"
            "        distance = abs(step.polarization - solution.polarization).max()\n"
            "        print(method, step.tau, step.error, distance)\n"
        )
