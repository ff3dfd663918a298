"""A lower bound on F, for a minimum that the Λ − J test does not prove.

If A = Λ′ − J is positive semidefinite for a diagonal Λ′, then ½ m·A·m lies above its tangent at
any a. What is left of F is a sum over sites, and each term has a bound of its own.
See docs/methods/search.md.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np
from scipy.linalg import lapack

from ..model import Model, State
from ..numerics.arrays import Array, dots, lengths, peak, quotient
from ..numerics.lanczos import ritz_pairs
from ..numerics.linear import conjugate_gradients
from ..numerics.pacing import checkpoint

#: The relative allowance for rounding, in Λ′ and in the sum.
_SLACK = 1e-10
#: The relative step at which a one-site solution is good enough.
_SETTLED = 2e-3


def _stiffness(state: State) -> Array:
    """Λ, and zero on the sites that cannot move."""
    model = state.model
    return quotient(model.spin.stiffness(model.gain * state.source), model.gain * model.moments)


def _top(model: Model, weights: Array, diagonal: Array, steps: int) -> float:
    """An estimate, from below, of the largest eigenvalue of W (J − diagonal) W."""
    coupling = model.coupling
    scale = peak(weights**2 * (coupling.row_sum + diagonal)) or 1.0
    shape = (1, 1 if coupling.isotropic else model.spin.components, len(weights))

    def product(y: Array) -> Array:
        m = weights * y
        return weights / scale * (coupling(m) - diagonal * m)

    guess = np.random.default_rng(0).standard_normal(shape)
    return scale * float(ritz_pairs(product, guess, steps, 1)[0].max())


def may_be_proved(state: State) -> bool:
    """False if a short search shows that Λ − J is far from positive semidefinite."""
    stiffness = _stiffness(state)
    root = np.sqrt(quotient(np.ones_like(stiffness), stiffness))
    return all(_top(state.model, root, 0 * root, steps) <= 1.001 for steps in (4, 40))


def _one_site_terms(model: Model, stiffness: Array, tilt: Array) -> Array:
    """At each site, a lower bound on −½ Λ′|m|² − tilt·m − T S(m) over all m.

    `stiffness` and the result are (cases, sites), and `tilt` is (components, cases, sites).
    """
    spin, reach = model.spin, model.spin.norm_squared**0.5
    k, push = (
        (stiffness * model.gain * model.moments).ravel(),
        (model.gain * tilt).reshape(len(tilt), -1),
    )

    # The best paraboloid touches −S at the site's own mean-field solution, or else at t = 0.
    # Any t gives a bound, so Newton's method needs no guard but a limit on its steps.
    t = np.abs(k) * spin.saturated(push / (peak(push) or 1.0)) + push
    for _ in range(6):
        checkpoint()
        _, mean, covariance = spin.expansion(t)
        change = covariance.mapped(lambda d: 1 / np.maximum(1 - k * d, 0.2))(k * mean + push - t)
        t = t + change
        if peak(change) <= _SETTLED * peak(t):
            break
    t, k, push = np.hstack([t, 0 * t]), np.tile(k, 2), np.tile(push, 2)
    mean, curve = spin.mean(t), spin.stiffness(t)
    slope, bend = lengths(t - curve * mean - push), curve - k
    inside = slope < bend * reach
    size = np.where(inside, slope / np.where(inside, bend, 1.0), reach)
    touch = curve * dots(mean, mean) / 2 - spin.log_partition(t)
    bounds = (touch - slope * size + bend * size**2 / 2).reshape(2, *stiffness.shape)
    return bounds.max(axis=0) / model.beta * (model.moments > 0)


def _tangents(state: State, stiffness: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Λ′ with some slack, each point a at which a tangent is tried, and A a."""
    model, free = state.model, state.model.moments > 0
    stiffness = stiffness * (1 + _SLACK)

    def product(m: Array) -> Array:
        return (stiffness * m - model.coupling(m)) * free

    points = [0 * state.m]
    if model.field.any():
        points += [state.m, conjugate_gradients(product, model.field, 1e-3, 20).x]
    return ((stiffness, a, product(a)) for a in points)


def _bounds(state: State, stiffnesses: Iterable[Array]) -> Array:
    """The bound from each Λ′, if it passes. A small model takes all its cases in one call."""
    model, each = state.model, 3 if state.model.field.any() else 1
    cases = chain.from_iterable(_tangents(state, stiffness) for stiffness in stiffnesses)
    bounds = []
    while some := list(islice(cases, 1 + 4096 // state.m.size)):
        stiffness, a, image = (np.array(parts) for parts in zip(*some, strict=True))
        terms = _one_site_terms(model, stiffness, (model.field - image).swapaxes(0, 1))
        size = np.abs(terms).sum(axis=1) + (np.abs(stiffness[:, None]) * a**2).sum(axis=(1, 2))
        bounds.append(terms.sum(axis=1) - (a * image).sum(axis=(1, 2)) / 2 - _SLACK * size)
    return np.concatenate(bounds).reshape(-1, each).max(axis=1)


def _evident(state: State) -> Iterator[Array]:
    """The Λ′ that pass by a bound on J's eigenvalues, or by Gershgorin's discs."""
    model, coupling = state.model, state.model.coupling
    yield np.full(model.sites.count, coupling.ceiling)
    if coupling.isotropic and (links := coupling.links()) is not None:
        yield quotient(abs(links) @ model.moments, model.moments)


def _passes(model: Model, stiffness: Array) -> bool:
    """Whether Λ′ − J has a Cholesky factor on the free sites."""
    matrix = model.coupling.matrix()
    copies = len(matrix) // model.sites.count
    moments = np.tile(model.moments, copies)
    matrix = matrix * -moments
    matrix *= moments[:, None]
    matrix.flat[:: len(matrix) + 1] += np.tile(stiffness, copies) * moments**2 + (moments == 0)
    checkpoint()
    return bool(lapack.dpotrf(matrix.T, overwrite_a=True, clean=False)[1] == 0)


def lower_bound(state: State, most_rows: int) -> float:
    """No state has a lower F. A matrix is factorised only if it has at most `most_rows` rows."""
    model = state.model
    rows = model.sites.count * (1 if model.coupling.isotropic else model.spin.components)
    if rows > most_rows:
        return float(_bounds(state, _evident(state)).max())
    # Shift Λ, or a part of it, just past an estimate of what it lacks. Only the factor is trusted.
    own, trials = _stiffness(state), []
    margin = 1e-3 * model.coupling.row_sum * peak(model.moments) ** 2
    for share in (1.0, 0.4):
        shift = _top(model, model.moments, share * own, 50) + margin / 10
        trials.append(share * own + quotient(np.full_like(own, shift), model.moments**2))
    bounds = _bounds(state, [*trials, *_evident(state)])
    best, bound = float(bounds[2:].max()), float(bounds[:2].max())
    stiffness = trials[bounds[:2].argmax()]
    for extra in (0.0, margin, 10 * margin):
        raised = stiffness + quotient(np.full_like(own, extra), model.moments**2)
        if extra:
            bound = float(_bounds(state, [raised])[0])
        if bound <= best or _passes(model, raised):
            return max(bound, best)
    return best
