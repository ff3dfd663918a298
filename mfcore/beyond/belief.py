"""Bethe's approximation, by belief propagation.

Each pair is treated exactly, in the fields that the rest of the graph sends it. So it is exact on
a tree. With loops it is neither exact nor a bound.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..model import Model
from ..numerics.arrays import EPSILON, Array, inner, peak
from ..numerics.checks import real
from ..numerics.pacing import checkpoint
from .bonds import Bonds, bonds_of, is_endless
from .estimate import Estimate, Status, Steps, estimate_of
from .grids import MOST_STATES, Grid, fits_a_grid, grid_of
from .messages import MOST_NUMBERS, MOST_WEIGHTS, Propagation
from .starts import Run, from_each_phase, mean_field

#: Up to this many free spins, a long-range coupling is taken as a complete graph.
_COMPLETE = 64
_PATIENCE = 500
_EXACT = "The graph has no loops, so this is the exact equilibrium."
_LOOPY = "The messages are stationary. The graph has loops, so F is neither exact nor a bound."
_ENDLESS = (
    "The messages are stationary. F is exact if the endless crystal's bonds close no loop, and "
    "else is neither exact nor a bound."
)


class Beliefs(NamedTuple):
    """What an estimate keeps, to give a pair's joint distribution."""

    grid: Grid
    messages: Array


def objection(model: Model) -> str | None:
    if not fits_a_grid(model.spin):
        return "it takes classical spins with finitely many states, and XY and Heisenberg spins"
    if model.coupling.entries() is not None:
        return None
    if is_endless(model):
        return "it needs a sparse graph, and on an endless crystal this coupling has no last bond"
    if model.free_sites > _COMPLETE:
        return (
            f"it needs a sparse graph, and this coupling links all {model.free_sites:,} spins "
            f"(the most is {_COMPLETE}); use tap"
        )
    return None


def _loops(bonds: Bonds) -> Array:
    """The number of independent loops in the connected part that each bond belongs to."""
    shape = (len(bonds.free),) * 2
    graph = sparse.coo_array((np.ones(len(bonds.first)), (bonds.first, bonds.second)), shape)
    parts, labels = connected_components(graph, directed=False)
    excess = np.bincount(labels[bonds.first], minlength=parts) - np.bincount(labels)
    return excess[labels[bonds.first]] + 1


def _growth(propagation: Propagation, messages: Array) -> float:
    """The factor by which an undamped update multiplies a small random error, in the long run."""
    size = 1e-6 + 1e4 * EPSILON * peak(messages)
    rest = propagation.update(messages)
    error = np.random.default_rng(0).standard_normal(messages.shape)
    logs = []
    for _ in range(32):
        error = propagation.update(messages + size / peak(error) * error) - rest
        error -= error.mean(axis=0)
        logs.append(np.log(peak(error) / size + 1e-300))
        if sum(logs) < -6:
            return 0.0
    return float(np.exp(np.mean(logs[12:])))


def _estimate(model: Model, propagation: Propagation, messages: Array, status: Status) -> Estimate:
    log_z, means = propagation.measure(messages)
    m = np.zeros_like(model.field)
    m[:, propagation.bonds.free] = means
    kept = Beliefs(propagation.grid, messages)
    return estimate_of("bethe", model, -log_z / model.beta, m * model.moments, status, kept)


def _run(model: Model, propagation: Propagation, tol: float, m: Array, numbers: range) -> Run:
    free, loops = propagation.bonds.free, _loops(propagation.bonds)
    # With one loop or none the fixed point is unique, and a cold start would only delay it.
    messages = propagation.from_means(m[:, free] / model.moments[free]) * (loops > 1)
    messages -= messages.max(axis=0)
    ahead, run_up, best, best_step = messages, 0, np.inf, 0
    tol = tol * min(propagation.strongest, 1.0) + 64 * EPSILON * propagation.strongest
    change, residual, swings = 0 * messages, np.inf, 0
    for step in numbers:
        checkpoint()
        sent = propagation.update(ahead)
        before, change, last = change, sent - ahead, residual
        residual = peak(change) if change.size else 0.0
        # An antiferromagnet's messages overshoot, and need a shorter step the more they swing.
        swings += residual > 0.9 * last and inner(change, before) < 0
        if residual < best:
            best, best_step = residual, step
        if residual <= tol or not loops.any():
            messages = ahead = sent
        else:
            # Unlike an extrapolation to the root, Nesterov's momentum is never drawn to a saddle.
            moved = ahead + change / min(2 + swings / 3, 16)
            stride = moved - messages
            run_up = run_up + 1 if inner(change, stride) > 0 and residual < 3 * best else 0
            messages, ahead = moved, moved + run_up / (run_up + 3) * stride
        stalled = loops.any() and step > best_step + _PATIENCE
        if residual <= tol or step == numbers[-1] or stalled:
            break
        yield partial(_estimate, model, propagation, messages, Status(step))
    if residual > tol:
        cause = "had stopped settling, as frustration can make them" if stalled else "still moved"
        status = Status(step, False, f"Not converged: after {step:,} steps the messages {cause}.")
    elif not loops.any():
        status = Status(step, True, _EXACT)
    else:
        growth = _growth(propagation, messages)
        warning = (
            "Bethe is outside its range of validity: correlations do not die out around the "
            f"loops, as each step multiplies a small error by {growth:.2f}."
        )
        # A broken rotation leaves a factor of 1, but a lone finite loop breaks no symmetry.
        limit = 0.97 if loops.max() == 1 and not is_endless(model) else 1.03
        status = Status(
            step, True, _ENDLESS if is_endless(model) else _LOOPY, warning if growth > limit else ""
        )
    return _estimate(model, propagation, messages, status)


def steps(model: Model, max_steps: int | None, *, tol: float = 1e-10) -> Steps:
    tol = real("tol", tol, 0, 1e300)
    bonds, m = bonds_of(model), mean_field(model)
    grid = grid_of(model, bonds, m)
    if grid is None:
        raise ValueError(
            f"bethe cannot take this model: it is so cold that a belief needs over {MOST_STATES:,} "
            "directions; lower beta, or use tap"
        )
    states, pairs = len(grid.weights), len(bonds.first)
    fits = (2 * pairs + len(bonds.free)) * states <= MOST_NUMBERS
    propagation = Propagation(model, bonds, grid) if fits else None
    if propagation is None or propagation.weights > MOST_WEIGHTS:
        raise ValueError(
            f"bethe cannot take this model: {pairs:,} bonds with {states:,} states a spin are "
            "past its size; use fewer sites, or tap"
        )
    run = partial(_run, model, propagation, tol)
    return from_each_phase(m, run, max_steps or 20_000 + model.free_sites, model.spin.first_order)
