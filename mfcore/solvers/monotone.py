"""Newton's method where the paper's argument holds, stopped by a proved bound on the error.

G is then monotone and concave, so Newton's iterates fall from saturation to the solution. With
`accelerate`, plain steps are taken while they contract quickly, and the amplitude of X, which is
the slow direction near the critical point, is set by a Landau expansion between Newton steps.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.linalg import lapack

from ..couplings.base import Dense, Sparse
from ..couplings.precise import Precise
from ..model import Model, State
from ..numerics.arrays import Array, inner, peak, quotient
from ..numerics.cached import cached_property
from ..numerics.linear import Operator, conjugate_gradients
from ..proofs.enclosure import Point, distance, enclose, rounding
from .protocol import Move, Stop

PROOF = (
    "It is the global minimum, by the paper's argument: the couplings and the field all favour "
    "one direction, and the activation is concave."
)

_DIRECT_SITES = 250
_QUICK = 0.25
_MAX_NEWTON_STEPS = 200


class Jacobian:
    """Solves (I − G′) δ = b. With R = D^½ that is the symmetric (I − R J R) y = b/R, δ = R y."""

    def __init__(self, model: Model, point: Point) -> None:
        self._model, self._point = model, point
        # A saturated site has D = 0; a floor keeps b/R finite and barely moves the step.
        floor = 1e-7 / (model.coupling.row_sum or 1.0) * (model.moments > 0)
        self._root = np.sqrt(np.maximum(point.slope, floor))[None]

    @cached_property
    def gap(self) -> float:
        """The Rayleigh quotient of I − G′ along X, which is small near the critical point."""
        x, product = self._point.x, self._point.product
        weight = inner(x, quotient(x, self._root**2))
        return 1 - inner(x, product) / weight if weight else 0.0

    @cached_property
    def _factor(self) -> Array | None:
        root = self._root[0]
        matrix = self._model.coupling.matrix() * root
        matrix *= -root[:, None]
        matrix.flat[:: len(root) + 1] += 1.0
        factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
        return None if failed else factor

    def solve(self, b: Array, rtol: float) -> Array | None:
        """δ, or None if X is unstable."""
        model, root = self._model, self._root
        rhs = quotient(b, root)
        if model.sites.count <= _DIRECT_SITES:
            if self._factor is None:
                return None
            return root * lapack.dpotrs(self._factor, rhs[0], lower=True)[0]
        y, definite = conjugate_gradients(
            lambda y: y - root * model.coupling(root * y), rhs, rtol, 20_000, self._preconditioner
        )
        return root * y if definite else None

    @cached_property
    def _preconditioner(self) -> Operator | None:
        """Standing waves where many are slow. Else X itself, which is the one slow direction."""
        modes, point = self._model.coupling.modes, self._point
        slow = quotient(point.x, self._root)
        weight, own_gap = inner(slow, slow), self.gap
        if modes is None or not modes.crowded:
            if not 1e-14 < own_gap < 0.3:
                return None
            return lambda y: y + inner(slow, y) * (1 / own_gap - 1) / weight * slow
        bulk_gap = 1 - float(np.median(point.slope[:: 1 + point.x.size // 999])) * modes.top
        if bulk_gap > 0.1:
            return None
        return modes.resolvent(max(bulk_gap, own_gap, 1e-14))


class Amplitude:
    """The factor s that best solves G(sX) = sX, from a cubic in s fitted at s = 0 and s = 1."""

    def __init__(self, model: Model) -> None:
        self._image = model.polarize(model.field)
        self._slope = model.susceptibility(model.field).largest

    def __call__(self, x: Array, product: Array, image: Array) -> float:
        constant, along = inner(product, self._image), inner(product, x)
        linear = inner(product, self._slope * product) - along
        cubic = constant + linear - (inner(product, image) - along)
        if not cubic > 1e-13 * along:
            return 1.0
        factor = 2.0
        for _ in range(12):
            slope = linear - 3 * cubic * factor**2
            if slope >= 0:
                return 1.0
            factor -= (constant + linear * factor - cubic * factor**3) / slope
        # While the profile's shape is still wrong, the root is too low, and X would be unstable.
        return min(max(factor, 1 / 6), 2.0)


def _bounds(model: Model, point: Point, jacobian: Jacobian) -> tuple[Array, Array] | None:
    """The enclosure along (I − G′)⁻¹·1, in which all sites have the same margin."""
    free = (model.moments > 0).astype(float)[None]
    for rtol in (0.03, 1e-4, 1e-9):
        direction = jacobian.solve(free, rtol)
        if direction is None:
            return None
        direction *= free
        if bounds := enclose(model, point, direction, model.coupling(direction)):
            return bounds
    return None


def _at(model: Model, x: Array) -> Point:
    product = model.coupling(x)
    field = product + model.field
    return Point(x, product, model.polarize(field), model.susceptibility(field).largest)


def _loose_bounds(model: Model, x: Array) -> tuple[Array, Array]:
    """An enclosure from farther up, for when rounding hides the margin at `x` itself."""
    saturated = model.moments[None]
    x = np.maximum(x, 1e-12 * saturated)
    while peak(x) < peak(saturated):
        x = np.minimum(2 * x, saturated)
        point = _at(model, x)
        if bounds := _bounds(model, point, Jacobian(model, point)):
            return bounds
    return np.zeros_like(x), saturated


def _is_paramagnet(model: Model, bounds: tuple[Array, Array]) -> bool:
    return not (model.field.any() or bounds[0].any())


def _error(model: Model, state: State, bounds: tuple[Array, Array]) -> float:
    """That of the answer, which for a paramagnet is exactly zero and not `state`."""
    return peak(bounds[1]) if _is_paramagnet(model, bounds) else distance(state.m, bounds)


def _finish(model: Model, state: State, bounds: tuple[Array, Array], tol: float) -> Move:
    bound = _error(model, state, bounds)
    if _is_paramagnet(model, bounds):
        state = model.respond(model.field)
    if bound <= tol:
        return Move(
            state, Stop(True, f"Within {bound:.1e} of the solution. {PROOF}", "global", bound)
        )
    reason = (
        f"Rounding puts tol = {tol:g} out of reach. "
        f"The answer is proved to be within {bound:.1e} of the global minimum."
    )
    return Move(state, Stop(False, reason, "none", bound))


def _plain_steps(model: Model, state: State, tol: float) -> Iterator[Move]:
    """Steps of G for as long as they contract quickly, or until the bound is met."""
    x, last, taken = state.m, np.inf, 0
    while True:
        product = model.coupling(x)
        state = model.respond(product + model.field)
        change = state.m - x
        size = peak(change)
        rate = size / last
        # The steps still to come sum to about `rate` times this one.
        if size <= tol or (0 < rate < _QUICK and 2 * rate * size <= tol):
            point = Point(x, product, state.m, model.susceptibility(state.source).largest)
            bounds = enclose(model, point, x, product, max(tol / _QUICK, 4 * size))
            if bounds and _error(model, state, bounds) <= tol:
                yield _finish(model, state, bounds, tol)
                return
        yield Move(state)
        if not size < _QUICK * last or size < tol * _QUICK**2:
            return
        x, last, taken = state.m, size, taken + 1
        if taken % 3 == 0:  # by now one mode dominates, and its geometric series can be summed
            x = np.maximum(x + rate / (1 - rate) * change, 0.0)


def monotone(model: Model, start: Array | None, tol: float, accelerate: bool) -> Iterator[Move]:
    """The moves from `start` (X ≥ 0) or from saturation, to within `tol` of the solution."""
    saturated = model.moments[None]
    x = saturated if start is None else start
    move = Move(State(model, x))
    yield move
    if not saturated.any():
        yield _finish(model, model.respond(model.field), (x, x), tol)
        return
    amplitude = None
    if accelerate:
        first = move.state
        for move in _plain_steps(model, first, tol):
            yield move
        x, amplitude = move.state.m, Amplitude(model)

    restarted = start is None and not accelerate
    change, small = 1.0, 0
    summed = model  # changes to precise sums if rounding keeps `tol` out of reach
    for _ in range(_MAX_NEWTON_STEPS):
        product = summed.coupling(x)
        state = model.respond(product + model.field)
        if amplitude and abs((factor := amplitude(x, product, state.m)) - 1) > 0.01:
            x, product = factor * x, factor * product
            state = model.respond(product + model.field)
        point = Point(x, product, state.m, model.susceptibility(state.source).largest)
        residual, largest = point.image - x, peak(x)
        stalled = False
        if peak(residual) <= max(tol, 1e-12 * largest):
            bounds = enclose(summed, point, x, product, tol)
            if bounds and _error(model, state, bounds) <= tol:
                yield _finish(model, state, bounds, tol)
                return
            stalled = bool(
                (np.abs(residual) <= rounding(summed, largest, state.m, point.slope)).all()
            )

        jacobian = Jacobian(model, point)
        # No more accuracy than the nonlinearity allows, or than `tol` needs.
        enough = 0.2 * tol * max(jacobian.gap, 0.0) / (peak(residual) or 1.0)
        rtol = min(0.1, max(change**2, enough, 1e-7))
        step = jacobian.solve(residual, rtol if amplitude else 1e-7)
        if step is None and not restarted:
            x, amplitude, restarted = saturated, None, True
            yield Move(state)
            continue
        # One small step usually lets the cheap enclosure along X succeed. After two, try harder.
        small = small + 1 if step is not None and peak(step) <= tol / 2 else 0
        if step is None or stalled or small > 1:
            bounds = _bounds(summed, point, jacobian)
            if bounds and _error(model, state, bounds) <= tol:
                yield _finish(model, state, bounds, tol)
                return
            if (
                (step is None or stalled)
                and summed is model
                and isinstance(model.coupling, Dense | Sparse)
            ):
                summed = replace(model, coupling=Precise(model.coupling))
                continue
            if step is None or stalled:
                yield _finish(model, state, bounds or _loose_bounds(summed, x), tol)
                return
        yield Move(state)
        x = np.clip(x + step, 0.0, saturated)
        change = min(max(peak(step) / (peak(x) or 1.0), 1e-8), 1.0)
    yield _finish(model, state, _loose_bounds(summed, x), tol)
