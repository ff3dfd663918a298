"""Where the methods start: at the mean field, whose broken symmetry they inherit."""

from collections.abc import Callable, Generator
from dataclasses import replace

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


def from_each_phase(model: Model, m: Array, run: Callable[[Array], Run]) -> Steps:
    """The steps of a run from m, and its result.

    Mean field orders too early. Past a first-order transition that would leave the run on a
    metastable branch, so a second one starts from disorder, and wins if it is sound and lower.
    """
    best = yield from run(m)
    if model.spin.first_order and m.any():
        other = yield from run(np.zeros_like(m))
        steps = best.iterations + other.iterations
        if other.converged and not other.warning and other.free_energy < best.free_energy:
            best = other
        best = replace(best, iterations=steps)
    yield lambda: best
