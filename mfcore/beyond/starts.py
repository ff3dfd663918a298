"""Where the methods start: at the mean field, whose broken symmetry they inherit."""

from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial

import numpy as np

from ..model import Model, state_of
from ..numerics.arrays import Array
from ..solvers import Walk
from .estimate import Estimate, Steps

Run = Generator[Callable[[], Estimate], None, Estimate]


def mean_field(model: Model) -> Array:
    """The polarization that `solve` finds, as whole vectors."""
    state = state_of(Walk(model, "auto", None, None, None).finish())
    return state.model.vectors(state.m)


def from_each_phase(
    m: Array, run: Callable[[Array, range], Run], max_steps: int, two_phases: bool
) -> Steps:
    """The steps of a run from m, and its result. A run takes a start and the numbers of its steps.

    Mean field orders too early. Past a first-order transition that would leave the run on a
    metastable branch, so a second one starts from disorder, and wins if it is sound and lower.
    """
    best = yield from run(m, range(1, max_steps + 1))
    if two_phases and m.any() and best.iterations < max_steps:
        yield partial(replace, best)
        other = yield from run(np.zeros_like(m), range(best.iterations + 1, max_steps + 1))
        if other.converged and not other.warning and other.free_energy < best.free_energy:
            best = other
        best = replace(best, iterations=other.iterations)
    yield lambda: best
