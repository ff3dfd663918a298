"""Cuts through the free energy that pass through the solution and reach saturation.

A cut scales the fields that polarize the spins, not the polarizations: every such state is one
that the spins can have, and its entropy needs no inverse of the activation.
"""

from typing import NamedTuple

import numpy as np

from ...model import Model, State
from ...numerics.arrays import Array, dots, lengths, peak, quotient


def pattern(solution: State) -> Array:
    """The solution's polarizing field or, for a paramagnet, one along the axis."""
    model = solution.model
    source = solution.source * (model.moments > 0)
    if peak(model.gain * source) > 1e-9:
        return source
    along = model.spin.saturated(model.preferred_axis[:, None])
    direction = model.coordinates(along)
    assert direction is not None
    return quotient(direction, model.gain)


def _family(model: Model, source: Array, scales: Array) -> tuple[Array, Array, Array]:
    """m, J·m and F for each multiple of `source`."""
    t = (model.gain * source)[:, None] * scales[:, None]
    flat = t.reshape(len(t), -1)
    mean = model.law.mean(flat)
    entropy = (model.law.log_partition(flat) - dots(flat, mean)).reshape(t.shape[1:])
    entropy = entropy @ (model.moments > 0)
    m = np.ascontiguousarray((mean.reshape(t.shape) * model.moments).swapaxes(0, 1))
    product = model.coupling(m)
    energy = -np.einsum("kcn,kcn->k", m, product / 2 + model.field)
    return m, product, energy - entropy / model.beta


class Ray:
    """The states polarized by multiples of the solution's field, with a coordinate along them."""

    def __init__(self, solution: State) -> None:
        self._model, self._source = solution.model, pattern(solution)
        model = self._model
        units = quotient(self._source, lengths(self._source))
        self._weights = units / ((model.moments.sum() or 1.0) * model.spin.norm_squared**0.5)

    def coordinate(self, state: State) -> float:
        """The alignment with the solution's pattern: 0 for disorder and 1 at saturation."""
        if state.model is self._model:
            return float(np.vdot(self._weights, state.m))
        return float(np.vdot(self._model.vectors(self._weights), state.model.vectors(state.m)))

    def curve(self, points: int) -> tuple[Array, Array]:
        """The coordinate and F along the ray."""
        model = self._model
        typical = (model.gain * lengths(self._source)).sum() / model.free_sites
        if typical == 0:
            return np.zeros(1), np.zeros(1)
        u = np.sin(np.linspace(-0.35, 0.99, points) * np.pi / 2)
        # Evenly in the coordinate, and closely around the solution, which may be near saturation.
        near = np.append(np.geomspace(0.25, 8, points // 4), 1.0)
        scales = np.sort(np.append(model.spin.components * u / np.sqrt(1 - u * u) / typical, near))
        x, f = [], []
        for part in np.array_split(scales, min(1 + points * self._source.size // 200_000, points)):
            m, _, free_energy = _family(model, self._source, part)
            x.append(np.einsum("kcn,cn->k", m, self._weights))
            f.append(free_energy)
        return np.concatenate(x), np.concatenate(f)


class Surface(NamedTuple):
    """F over two coordinates, as (y, x), and the good starts, which have G(X) ≤ X and X > 0."""

    x: Array
    y: Array
    free_energy: Array
    good: np.ndarray | None


class Plane:
    """Two groups of spins, each moved as one: two dipoles themselves, or the ends and the rest.

    A group's coordinate is the polarization of its reference site along that site's field.
    """

    def __init__(self, solution: State) -> None:
        self._model = model = solution.model
        self._source = pattern(solution)
        free = lengths(self._source) > 0
        if free.sum() < 2:
            raise ValueError("a landscape needs at least two free spins")
        layers = model.sites.layers()
        ends = free & np.isin(layers, [layers[free].min(), layers[free].max()])
        if (ends == free).all():
            ends = np.arange(len(free)) == free.argmax()
        self._groups = ends, free & ~ends
        rest = np.flatnonzero(self._groups[1])
        self.references = int(ends.argmax()), int(rest[(len(rest) - 1) // 2])
        #: Whether the plane holds every state along the solution's axes, not just a slice of them.
        self.complete = int(np.count_nonzero(model.moments)) == 2
        self._units = quotient(self._source, lengths(self._source))

    def coordinates(self, state: State) -> tuple[float, float]:
        sites = list(self.references)
        x, y = dots(
            self._model.vectors(self._units[:, sites]), state.model.vectors(state.m[:, sites])
        )
        return float(x), float(y)

    def _response(self, group: int) -> tuple[Array, Array]:
        """A table of the group's coordinate against the multiple of its field."""
        model, site = self._model, self.references[group]
        t = np.sinh(np.linspace(-12, 12, 4001))
        unit = self._units[:, [site]]
        x = model.moments[site] * dots(unit, model.law.at(np.array([site])).mean(unit * t))
        return x, t / (model.gain[site] * lengths(self._source[:, [site]]))

    def state(self, x: float, y: float) -> State:
        scales = [np.interp(value, *self._response(k)) for k, value in enumerate((x, y))]
        return self._model.respond(self._source * np.where(self._groups[0], *scales))

    def surface(self, points: int) -> Surface:
        model, axes, sources, parts = self._model, [], [], []
        for k, group in enumerate(self._groups):
            x, scale = self._response(k)
            low = x[0] if self.complete or not model.monotone else -0.25 * x[-1]
            axes.append(low + (x[-1] - low) * (np.arange(points) + 0.5) / points)
            scales = np.interp(axes[-1], x, scale)
            sources.append(scales[:, None, None] * self._source * group)
            parts.append(_family(model, self._source * group, scales))
        (_, product_x, f_x), (m_y, product_y, f_y) = parts
        f = f_x + f_y[:, None] - m_y.reshape(points, -1) @ product_x.reshape(points, -1).T
        f -= _family(model, self._source, np.zeros(1))[2]  # both parts hold F of the resting spins
        good = None
        if model.monotone:
            free = model.moments > 0
            slack = (sources[0] - product_x - model.field)[:, 0, free]
            good = np.array(
                [(slack + row).min(axis=1) >= 0 for row in (sources[1] - product_y)[:, 0, free]]
            )
            good &= (axes[0] > 0) & (axes[1] > 0)[:, None]
        return Surface(axes[0], axes[1], f, good)
