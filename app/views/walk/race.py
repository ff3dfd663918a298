"""Four methods on one model, step for step."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from mfcore.numerics.arrays import Array, lengths, peak
from mfcore.observables.order import order_parameter
from mfcore.solvers import METHODS

from ...plots import look
from ...plots.chart import NOISE, Chart, extent, logged, profile
from ...plots.sampling import Depth
from ...runtime.jobs import Every, Progress, Work
from ...session import limits, words
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ..base import View
from .lanes import COLUMNS, STEPS, Lane, Standing

_LANES = {
    "gmf": ("G_MF", look.GMF),
    "newton": ("Newton", look.NEWTON),
    "message-passing": ("message passing", look.MESSAGES),
    "mcmc": ("MCMC", look.MCMC),
}
_MEASURES = {
    "error": ("error ε", "ε is the length of the last step, not the way left to go."),
    "distance": ("distance, max |m − m*|", "The distance is to the solver’s minimum m*."),
}
_MEANINGS = {
    "stuck at m = 0": "With no field, a start from m = 0 is a fixed point, but no minimum.",
    "stuck at a higher F": "A faint method has stopped, but at a higher F.",
    "starts there": "A method that starts at the minimum is not in the race.",
    "finds a twin": "A twin is another minimum with the same F.",
    "cycles": "Updating all spins at once can swing between two states.",
}


def _absences(solved: Solved) -> dict[str, str]:
    model = solved.model
    absent = {name: why for name in _LANES if (why := METHODS[name].objection(model))}
    if model.field.size * solved.scenario.samples > limits.MCMC_WORK:
        most = limits.MCMC_WORK // model.field.size
        absent.setdefault("mcmc", f"at this size the page allows it at most {most:,} samples")
    return absent


def _parts(m: Array, uniform: bool) -> dict[str, Array]:
    """What the profiles show. Where the order alternates, a layer's mean of X would cancel."""
    return dict(zip("XY", m, strict=False)) if uniform else {"|m|": lengths(m)}


class Race(View):
    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._errors = Chart("race", "The race", "", "step τ", "ε", log_x=True, log_y=True)
        self._profiles = [Chart(f"race-{name}", "", "", "site", name) for name in "xy"]
        for chart in self._profiles:
            chart.series("solution", look.GHOST, "the minimum")
        for name, (label, style) in _LANES.items():
            self._errors.series(name, style, label)
            self._errors.series(f"{name}-lost", style._replace(color=style.color + "77"), label)
            for chart in self._profiles:
                chart.series(name, style)
        self._standings: dict[str, Standing] = {}
        self._absent, self._unit, self._moment_unit = "", 1.0, ""

    def keys(self) -> Iterable[str]:
        return "metric", "against", "samples"

    def work(self, solved: Solved, options: Options) -> Work:
        absent, uniform = _absences(solved), order_parameter(solved.model).uniform
        lanes = {name: Lane(solved, name) for name in _LANES if name not in absent}
        note = " ".join(f"No {_LANES[name][0]}: {why}." for name, why in absent.items())

        def drawing() -> partial[None]:
            standings = {name: lane.standing() for name, lane in lanes.items() if lane.steps}
            return partial(self._draw, solved, standings, uniform, note)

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

    def _draw(
        self, solved: Solved, standings: dict[str, Standing], uniform: bool, absent: str
    ) -> None:
        self._standings, self._absent, self._unit = standings, absent, solved.model.unit
        self._moment_unit = words.units_of(solved.model).moment
        self.rows = [
            {"method": name, **dict(zip(COLUMNS, row, strict=True))}
            for name, standing in standings.items()
            for row in standing.record.tolist()
        ]
        self.adjust()
        depth, moment = Depth(solved.model), peak(solved.model.all_moments)
        states = {"solution": solved.m, **{name: s.m for name, s in standings.items()}}
        parts = {name: _parts(m, uniform) for name, m in states.items()}
        for chart, symbol in zip(self._profiles, parts["solution"], strict=False):
            curves = {name: profile(depth.layers, depth(p[symbol])) for name, p in parts.items()}
            margin = 0.02 * peak(solved.m) * np.array([-1, 1]) + np.nanmax(
                curves["solution"][1], initial=0
            )
            chart.title = f"{symbol} profile"
            chart.label_axes(depth.label, words.with_unit(symbol, self._moment_unit))
            chart.show(curves, y=extent([*(y for _, y in curves.values()), margin], scale=moment))
            chart.caption(self._compared(symbol, curves, moment))
        names = "error", "profile", "profile_across"
        shown = dict(
            zip(names, [self._errors, *self._profiles[: len(parts["solution"])]], strict=False)
        )
        self.grid.arrange([f"error {name}" for name in names[1 : len(shown)]], shown, "1.4 1")

    @staticmethod
    def _compared(symbol: str, curves: dict[str, tuple[Array, Array]], moment: float) -> str:
        exact = np.nan_to_num(curves["solution"][1])
        misses = {k: peak(np.nan_to_num(y) - exact) for k, (_, y) in curves.items() if k in _LANES}
        off = [
            f"{_LANES[name][0]} by {words.number(miss, 2)}"
            for name, miss in misses.items()
            if miss > 1e-4 * moment
        ]
        zero = f"The minimum has {symbol} = 0. " if peak(exact) <= NOISE * moment else ""
        if off:
            return f"{zero}Off the minimum: {words.listed(off)}."
        return zero + "All lie on the minimum." * bool(misses)

    def adjust(self) -> None:
        metric, against = self.state.options.metric, self.state.options.against
        x, y = COLUMNS.index(against), COLUMNS.index(metric)
        unit, curves = self._unit ** (2 if metric == "error" else 1), {}
        for name, standing in self._standings.items():
            series, record = name + "-lost" * standing.lost, standing.record
            curves[series] = record[:, x], unit * logged(record[:, y] / unit)
            self._errors.labels[series] = f"{_LANES[name][0]} {standing.verdict}"
        steps = against == "steps"
        named = self._moment_unit and self._moment_unit + "²" * (metric == "error")
        measure = words.with_unit(_MEASURES[metric][0], named)
        self._errors.label_axes("step τ" if steps else "processor time (s)", measure)
        self._errors.show(curves, x=(0.9, 1.1 * STEPS) if steps else None)
        self._errors.caption(" ".join([self._result(x), _MEASURES[metric][1], self._absent]))

    def _result(self, clock: int) -> str:
        standings = self._standings
        times = {
            k: s.record[s.arrival, clock] for k, s in standings.items() if s.arrival is not None
        }
        first = [_LANES[name][0] for name, time in times.items() if time == min(times.values())]
        verdicts = {standing.verdict for standing in standings.values()}
        winner = (
            f"First at the lowest F: {words.listed(first)}."
            if first
            else "No method has reached the lowest F."
        )
        return " ".join([winner, *(text for name, text in _MEANINGS.items() if name in verdicts)])

    def script(self, options: Options) -> str:
        return (
            f"for method in {list(self._standings) or ['gmf']}:\n"
            f'    tol = {1e-13 * self._unit:g} if method == "newton" else 0\n'
            f"    for step in mfcore.walk(scenario, method, tol=tol, max_steps={STEPS}):\n"
            "        distance = abs(step.polarization - solution.polarization).max()\n"
            "        print(method, step.tau, step.error, distance)\n"
        )
