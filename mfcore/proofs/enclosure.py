"""A proved bound on the distance to the solution, where G is monotone and concave.

If 0 ≤ L ≤ G(L), and G(U) ≤ U with U > 0, the solution lies between G(L) and G(U). The pair is
guessed by linearising, and then checked by evaluating G, with an allowance for rounding.
"""

from typing import NamedTuple

import numpy as np

from ..model import Model
from ..numerics.arrays import EPSILON, Array, peak, quotient

#: The usual error of J·x, relative to Σ|J|·max|x|.
PRODUCT_ROUNDING = 8 * EPSILON


class Point(NamedTuple):
    """X ≥ 0 with J·X, G(X) and the one-spin susceptibilities D there, so that G′ = D J."""

    x: Array
    product: Array
    image: Array
    slope: Array


def resolution(model: Model, largest: float, image: Array, slope: Array) -> Array:
    """The usual rounding error of G(X), if no |X| exceeds `largest`."""
    in_field = PRODUCT_ROUNDING * model.coupling.row_sum * largest
    return model.law.rounding * np.abs(image) + in_field * slope


def rounding(model: Model, largest: float, image: Array, slope: Array) -> Array:
    """How far a computed G(X) may be from the true one, if no |X| exceeds `largest`."""
    growth = 1 + model.coupling.drift / PRODUCT_ROUNDING
    return resolution(model, growth * largest, image, slope)


def enclose(
    model: Model, point: Point, direction: Array, product: Array, limit: float = np.inf
) -> tuple[Array, Array] | None:
    """Bounds on the solution from X ∓ δ·`direction`, where `product` is J·`direction`.

    None if that direction gives no pair, or none narrower than `limit`.
    """
    x, largest, reach = point.x, peak(point.x), peak(direction)
    margin = direction - point.slope * product
    needed = np.abs(point.image - x) + 1.5 * rounding(model, largest, point.image, point.slope)
    least = np.minimum(margin, direction)
    if least.min() <= 0 and (least[0, model.moments > 0] <= 0).any():
        return None
    # The floor keeps U positive where X = 0 is an exact fixed point.
    width = max(1.25 * float(quotient(needed, margin).max()), 1e-100)
    for _ in range(3):
        if width * reach > limit:
            return None
        shift, field_shift = width * direction, width * product
        low, high = x - shift, x + shift
        field = point.product + model.field
        if low.min() < 0:
            low = np.maximum(low, 0.0)
            field_low = model.molecular_field(low)
        else:
            field_low = field - field_shift
        # Both in one call, which at small sizes costs no more than one of them.
        reduced = model.gain * np.concatenate([field + field_shift, field_low])
        images = model.moments * model.law.mean(reduced.reshape(1, -1)).reshape(2, -1)
        above = images[:1]
        error = rounding(model, largest + width * reach, above, point.slope)
        if (above + error <= high).all():
            below = np.maximum(images[1:] - 2 * error, 0.0)
            if (below >= low).all():
                return below, above + error
            # Zero is always a lower bound, and a good one if X is small.
            if largest <= 4 * width * reach:
                return np.zeros_like(x), above + error
        width *= 3
    return None


def distance(x: Array, bounds: tuple[Array, Array]) -> float:
    """The farthest that a point between `bounds` can be from `x`."""
    return max(peak(x - bounds[0]), peak(bounds[1] - x))
