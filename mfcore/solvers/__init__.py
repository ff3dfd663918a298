"""The solvers, and the one loop that runs them all."""

from collections import deque
from collections.abc import Iterator
from decimal import ROUND_FLOOR, Context
from functools import partial
from typing import Any

import numpy as np

from ..model import Model, Solution, State, Step
from ..model.start import checked_start
from ..notes import notes_on
from ..numerics.checks import choice, real, whole
from ..numerics.pacing import checkpoint
from ..numerics.values import Values
from ..scenario import Scenario, limits
from . import annealing, downhill, gmf, mcmc, message_passing, newton
from .protocol import TOLERANCE, Method, Settings, Stop
from .verdict import assess

METHODS = {
    "auto": Method(newton.auto, 100_000),
    "gmf": Method(gmf.gmf, 500_000),
    "newton": Method(newton.newton, 5_000),
    "relax": Method(downhill.relax, 100_000),
    "mcmc": Method(mcmc.mcmc, 500, mcmc.objection),
    "message-passing": Method(message_passing.message_passing, 100_000, message_passing.objection),
    "annealing": Method(annealing.annealing, 100_000, annealing.objection),
}


def _floor(bound: float | None) -> str:
    if bound is None:
        return ""
    return f" No state has an F below {Context(7, ROUND_FLOOR).create_decimal(bound):g}."


class Walk(Iterator[Step]):
    """A solver on its way. Iterating takes steps; `solution` judges wherever it has got to."""

    def __init__(
        self, model: Model, method: str, tol: float | None, max_steps: int | None, start: Any
    ) -> None:
        self._name = choice("method", method, METHODS)
        chosen = METHODS[self._name]
        if objection := chosen.objection(model):
            raise ValueError(f"method = {self._name!r} is not allowed for this model: {objection}")
        self._model = model
        given = None if tol is None else real("tol", tol, 0, 1e300)
        self._settings = Settings(
            TOLERANCE * model.unit if given is None else given,
            chosen.default_steps
            if max_steps is None
            else whole("max_steps", max_steps, 1, limits.STEPS),
            None if start is None else checked_start(model, start),
            TOLERANCE * model.unit**2 if given is None else given,
        )
        self._moves = chosen.run(model, self._settings)
        self._state: State | None = None
        self._stop: Stop | None = None
        self._tau = 0

    def _current(self) -> State:
        if self._state is None:
            self._state = next(self._moves).state
        return self._state

    def __next__(self) -> Step:
        if self._stop is not None or self._tau == self._settings.max_steps:
            raise StopIteration
        checkpoint()
        previous = self._current()
        self._state, self._stop = next(self._moves)
        self._tau += 1
        return Step(self._tau, self._state, previous)

    def finish(self) -> Solution:
        """Take the remaining steps."""
        deque(self, maxlen=0)
        return self.solution()

    def solution(self) -> Solution:
        """The solution at the latest step."""
        state, model = self._current(), self._model
        stop = self._stop or Stop(False, f"Not converged: stopped after {self._tau:,} steps.")
        if stop.optimality is None:
            stop = assess(model, state, stop, self._settings.tol)
        return Solution(
            polarization=np.ascontiguousarray(state.model.whole(state.m).T),
            free_energy=state.free_energy,
            converged=stop.converged,
            iterations=self._tau,
            optimality=stop.optimality or "none",
            error_bound=stop.error_bound,
            method=self._name,
            message=stop.reason + _floor(stop.lower_bound),
            _state=state,
            _notes=partial(notes_on, model.origin) if model.origin else list,
            starts=stop.starts,
            starts_at_minimum=stop.starts_at_minimum,
            lower_bound=stop.lower_bound,
        )


def walk(
    scenario: Scenario,
    method: str = "gmf",
    *,
    tol: float | None = None,
    max_steps: int | None = None,
    start: Any = None,
) -> Iterator[Step]:
    """Follow a method one step at a time, up to the step at which it stops.

    Parameters
    ----------
    scenario : Scenario
        The model, with its temperature and its field.
    method : str
        Any method of `solve`. The default is the paper's walk, m ← G(m).
    tol, max_steps, start : optional
        As for `solve`.

    Yields
    ------
    Step
        The steps τ = 1, 2, …, each computed when you ask for it.

    Examples
    --------
    >>> import mfcore
    >>> [round(step.error, 3) for step in mfcore.walk(mfcore.Scenario(), max_steps=3)]
    [1.197, 0.141, 0.02]
    """
    return Walk(Model.of(scenario), method, tol, max_steps, start)


def solve(
    scenario: Scenario,
    method: str = "auto",
    *,
    tol: float | None = None,
    max_steps: int | None = None,
    start: Any = None,
) -> Solution:
    """Find the mean field of a scenario.

    Parameters
    ----------
    scenario : Scenario
        The model, with its temperature and its field.
    method : str
        "auto" finds the lowest free energy that it can, and proves it where possible. "relax" ends
        in the minimum downhill of `start`. The others are "newton", "gmf" (the paper's walk),
        "message-passing", "mcmc" and "annealing".
    tol : float, optional
        Where an error bound exists, "auto" and "newton" stop within `tol` of the exact mean field.
        "gmf" and "message-passing" stop when a step is shorter than `tol`. A value that you give
        is absolute, and the default is 1e-10 in units of the moments.
    max_steps : int, optional
        Give up after this many steps, with `converged` set to False.
    start : str, Solution, Step or array, optional
        "uniform", "saturated", "random" (by the scenario's seed), an earlier result, or a
        polarization of shape (sites, components). One number, or one for each site, is the
        polarization along the field. At no site may it be longer than the moment.

    Returns
    -------
    Solution

    Examples
    --------
    >>> import mfcore
    >>> solution = mfcore.solve(mfcore.Scenario())
    >>> round(solution.free_energy, 6), solution.optimality
    (-95.474278, 'global')
    """
    return Walk(Model.of(scenario), method, tol, max_steps, start).finish()


def solved(values: Values) -> Solution:
    """`solve` with its defaults, for the studies, which hold frozen values."""
    return Walk(Model.of(values), "auto", None, None, None).finish()
