"""Mean field, TAP, Bethe, a flow and the truth for one model: at its β, and along a list of them.

The methods differ in cost by four orders of magnitude, so they take turns, and each finding is
reported as it comes.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from math import nan
from time import thread_time
from typing import Any, NamedTuple

import numpy as np

from ...beyond import methods
from ...beyond.estimate import Estimate
from ...beyond.pairs import Pair, central_pair, pair, sampled_pair
from ...model import Model, Solution, state_of
from ...numerics.arrays import Array
from ...numerics.values import Values
from ...observables.order import order_parameter
from ...scenario import scenario_of, varied
from ...solvers import Walk, tempering
from .diagonalised import LEVELS
from .equilibrium import Equilibrium
from .exact import exact_equilibrium, is_tiny
from .sampled import Sampling

RUNGS = ("mean field", "tap", "bethe", "flow", "truth")
#: Processor seconds after which a method starts no further point of its curve. A line needs three.
_BUDGET = 6.0
_TURN = 0.05
_OPTIONS: dict[str, dict[str, Any]] = {
    "tap": {"max_steps": 600},
    "bethe": {"max_steps": 2000, "tol": 1e-8},
    "flow": {"samples": 8192},
}


class Point(NamedTuple):
    """One method at one β. The numbers are for one free spin."""

    method: str
    beta: float
    free_energy: float = nan
    free_energy_error: float = nan
    #: The mean of its size for a flow and the truth, and else its size at the mean.
    order: float = nan
    order_error: float = nan
    magnetisation: float = nan
    magnetisation_error: float = nan
    #: Why the numbers should not be used, or "".
    fault: str = ""


class Detail(NamedTuple):
    """One method at the model's own β."""

    point: Point
    #: Processor time so far.
    seconds: float = nan
    #: Its value and error as (sites, components).
    polarization: tuple[Array, Array] | None = None
    #: How it was found, or a reason to doubt its errors.
    remark: str = ""
    finished: bool = True


class Joint(NamedTuple):
    method: str
    sites: tuple[int, int]
    pair: Pair


class Training(NamedTuple):
    """The flow's F a spin before one step of its training."""

    step: int
    free_energy: float


class Share(NamedTuple):
    """How many of the runs have ended, and the methods that are still at work."""

    done: float
    running: tuple[str, ...]


Finding = Point | Detail | Joint | Training | Share
Run = Iterator[Finding | None]


def absences(model: Model) -> dict[str, str]:
    """Why each method that cannot take the model cannot."""
    found = {name: methods.objection(model, name) for name in methods.METHODS}
    if not is_tiny(model):
        found["truth"] = tempering.objection(model)
        if model.spin.quantum and not tempering.too_small(model):
            found["truth"] = (
                f"quantum spins cannot be sampled, and these have over {LEVELS} levels in all"
            )
    return {name: reason for name, reason in found.items() if reason}


def _point(method: str, model: Model, result: Solution | Estimate | Equilibrium) -> Point:
    count, order = model.free_sites, order_parameter(model)
    if isinstance(result, Solution):
        state = state_of(result)
        m = state.model.vectors(state.m)
        energy, along = (result.free_energy / count, 0.0), (float(model.magnetisation(m)), 0.0)
        fault = "" if result.converged else result.message
        return Point(method, model.beta, *energy, float(order(m)), 0.0, *along, fault)
    size = result.order_parameter, result.order_parameter_error
    if order.uniform:
        size = result.absolute_magnetisation, result.absolute_magnetisation_error
    beta, fault = model.beta, ""
    if isinstance(result, Equilibrium):
        beta = result.beta
    elif method != "flow":  # a flow's F is a bound at every step
        fault = result.warning or ("" if result.converged else result.message)
    energy = result.free_energy / count, result.free_energy_error / count
    along = result.magnetisation, result.magnetisation_error
    return Point(method, beta, *energy, *size, *along, fault)


def _steps(values: Values, method: str) -> Iterator[Callable[[], Any]]:
    """The last step gives the result."""
    if method == "mean field":
        walk = Walk(Model.of(values), "auto", None, None, None)
        return (walk.solution for _ in walk)
    if method == "truth":
        return iter([partial(exact_equilibrium, scenario_of(values))])
    return methods.steps(values, method, **_OPTIONS[method])


class _Clock:
    """The processor time of one run, without the turns of the others."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def timing(self, items: Iterable[Any]) -> Iterator[Any]:
        begin = thread_time()
        for item in items:
            self.seconds += thread_time() - begin
            yield item
            begin = thread_time()
        self.seconds += thread_time() - begin


def _run(values: Values, method: str) -> Iterator[Any]:
    """A function for each step, and then the result."""
    for step in _steps(values, method):
        yield step
    yield step()


def _coarse_to_fine(betas: list[float]) -> list[float]:
    """An order in which any beginning covers the whole range."""
    ranks = sorted(range(len(betas)), key=lambda k: (-((k + 1) & -(k + 1)), k))
    return [betas[k] for k in ranks]


def _curve(values: Values, method: str, betas: list[float], budget: float) -> Run:
    clock = _Clock()
    for done, beta in enumerate(_coarse_to_fine(betas)):
        if clock.seconds > budget and (done >= 3 or method == "flow"):
            return
        try:
            there = varied(values, beta=beta)
            for result in clock.timing(_run(there, method)):  # noqa: B007
                yield None
            yield _point(method, Model.of(there), result)
        except ValueError as refusal:
            yield Point(method, beta, fault=str(refusal))


def sketch(values: Values, betas: list[float], seconds: float) -> list[Point]:
    """As much of mean field's curve as takes about this long."""
    return [p for p in _curve(values, "mean field", betas, seconds) if isinstance(p, Point)]


def _sampled_curve(values: Values, betas: list[float], sweeps: int) -> Run:
    model = Model.of(values)
    for truths in Sampling(varied(values, beta=max(betas)), sweeps, betas):
        yield None
        yield from (_point("truth", model, t) for t in truths or () if t.beta in betas)


def _detail(method: str, model: Model, result: Any, seconds: float) -> Detail:
    errors = getattr(result, "polarization_error", 0 * result.polarization)
    remark = result.warning if isinstance(result, Equilibrium) else result.message
    return Detail(_point(method, model, result), seconds, (result.polarization, errors), remark)


def known_detail(solution: Solution, model: Model, seconds: float) -> Detail:
    """Mean field at the model's β, for a caller that has solved it already."""
    return _detail("mean field", model, solution, seconds)


def _here(values: Values, method: str) -> Run:
    model, clock = Model.of(values), _Clock()
    try:
        for count, result in enumerate(clock.timing(_run(values, method))):
            learning = method == "flow" and callable(result)
            yield Training(count, result().free_energy / model.free_sites) if learning else None
    except ValueError as refusal:
        yield Detail(Point(method, model.beta, fault=str(refusal)))
        return
    seconds = clock.seconds
    if seconds < 0.1:  # a first run also pays for imports and tables
        again = _Clock()
        yield from (None for _ in again.timing(_run(values, method)))
        seconds = min(seconds, again.seconds)
    yield (detail := _detail(method, model, result, seconds))
    if method != "truth" and not detail.point.fault and (sites := central_pair(model)):
        joint = pair(result, *sites)
        yield joint and Joint(method, sites, joint)


def _sampled_here(values: Values, sweeps: int, pair_only: bool) -> Run:
    model, clock, drawn = Model.of(values), _Clock(), []
    sites, sampling = central_pair(model), Sampling(values, sweeps)
    for done, truths in enumerate(clock.timing(sampling), 1):
        yield None
        if sites and sampling.kept > 0:
            drawn.append(sampling.spins()[:, list(sites)])
        if truths and not pair_only:
            detail = _detail("truth", model, truths[-1], clock.seconds)
            yield detail._replace(finished=done == sweeps)
        if truths and sites:
            joint = sampled_pair(model.spin, *np.concatenate(drawn, axis=2).swapaxes(0, 1))
            yield joint and Joint("truth", sites, joint)


def _in_turns(runs: list[tuple[str, Run]], last: list[tuple[str, Run]]) -> Iterator[Finding]:
    """The run that has had the least time goes next. The `last` wait for most of the others."""
    spent = dict.fromkeys(runs, 0.0) | dict.fromkeys(last, _BUDGET)
    total = len(spent)
    while spent:
        turn, begin = min(spent, key=spent.__getitem__), thread_time()
        for finding in turn[1]:
            if finding is not None:
                yield finding
            if thread_time() - begin > _TURN:
                spent[turn] += thread_time() - begin
                break
        else:
            del spent[turn]
        running = {method for method, _ in spent}
        yield Share(1 - len(spent) / total, tuple(name for name in RUNGS if name in running))


def climb(values: Values, betas: list[float], sweeps: int, exact: bool) -> Iterator[Finding]:
    """Every method that applies, at the model's β and then at `betas`, which rise.

    The truth and the flow take every second of them, and a slow method fewer. The truth is summed
    if `exact`, and else sampled for `sweeps`; a later point for the same β replaces the earlier.
    """
    model, fewer = Model.of(values), betas[1::2]
    able = [name for name in RUNGS if name not in absences(model)]
    runs = [(name, _here(values, name)) for name in able if name != "truth" or exact]
    if "truth" in able and tempering.objection(model) is None:
        runs.append(("truth", _sampled_here(values, sweeps, pair_only=exact)))
    runs += [(name, _curve(values, name, betas, _BUDGET)) for name in RUNGS[:3] if name in able]
    if "truth" in able and fewer:
        summed = _curve(values, "truth", fewer, 3 * _BUDGET)
        runs.append(("truth", summed if exact else _sampled_curve(values, fewer, sweeps)))
    last = [("flow", _curve(values, "flow", fewer, _BUDGET))] if "flow" in able else []
    return _in_turns(runs, last)
