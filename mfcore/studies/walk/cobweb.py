"""G and F as functions of one number: the coordinate along the solution's own pattern."""

from typing import NamedTuple

import numpy as np

from ...model import State
from ...numerics.arrays import Array, Indices, lengths
from .landscape import Ray, pattern


class Cobweb(NamedTuple):
    """Where all sites are alike, the walk X ← G(X) never leaves this line of states."""

    #: `Ray.coordinate`, rising.
    x: Array
    #: The coordinate after one step of G_MF.
    image: Array
    free_energy: Array

    def turning_points(self) -> tuple[Indices, Indices]:
        """The indices of F's minima and of its maxima, which rounding alone does not make."""
        rise = np.diff(self.free_energy)
        moves = np.diff(self.x) > 1e-10  # at saturation, the entropy is a difference of large terms
        clear = np.flatnonzero(moves & (np.abs(rise) > 1e-13 * np.abs(self.free_energy).max()))
        turns = np.diff(np.sign(rise[clear]))
        return clear[1:][turns > 0], clear[1:][turns < 0]


def cobweb(solution: State, points: int) -> Cobweb:
    model, source, ray = solution.model, pattern(solution), Ray(solution)
    typical = (model.gain * lengths(source)).sum() / model.free_sites
    u = np.sin(np.linspace(-0.995, 0.995, points) * np.pi / 2)
    scales = model.spin.components * u / (1 - u * u) ** 0.6 / typical
    rows = []
    for scale in np.unique(np.append(scales, [-1.0, 0.0, 1.0])):
        state = model.respond(scale * source)
        image = model.respond(state.field)
        rows.append((ray.coordinate(state), ray.coordinate(image), state.free_energy))
    return Cobweb(*np.transpose(rows))
