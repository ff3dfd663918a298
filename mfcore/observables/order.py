"""The order that a model has: the size of the part of m that lies along its ordering patterns.

It is a norm, so it does not care which of several equivalent states was chosen. That makes it the
same quantity for a mean-field state and, averaged over configurations, for the real system.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from ..couplings import Coupling
from ..model import Model
from ..numerics.arrays import Array
from ..proofs.flips import find_flips

#: Degenerate modes must all be found, which takes a dense matrix.
_MOST_ROWS = 1300
#: More leading modes than this are a flat band, which singles out no pattern.
_MOST_MODES = 12


class OrderParameter(NamedTuple):
    #: "magnetisation", "staggered magnetisation" or "leading mode"
    name: str
    #: (patterns, components, sites), or one row of sites that serves every component.
    patterns: Array
    #: Why the magnetisation stands in for the model's own order, if it does.
    caveat: str = ""

    @property
    def uniform(self) -> bool:
        return self.name == "magnetisation" and not self.caveat

    def amplitudes(self, m: Array) -> Array:
        """Linear in m, which is (components, sites, ...). The order is their length."""
        if self.patterns.shape[1] == 1:
            return np.tensordot(self.patterns[:, 0], m, (1, 1)).reshape(-1, *m.shape[2:])
        return np.tensordot(self.patterns, m, 2)

    def __call__(self, m: Array) -> Array:
        """Per free spin, so that a perfect pattern of unit spins has 1."""
        return np.linalg.norm(self.amplitudes(m), axis=0)


@lru_cache(maxsize=8)
def _leading_modes(coupling: Coupling, roots: bytes, components: int) -> Array:
    """Orthonormal patterns that span the top eigenspace of χ₀^½ J χ₀^½."""
    root = np.frombuffer(roots).reshape(components, components, -1)
    count = root.shape[-1]
    basis = np.einsum("abi,ij->aibj", root, np.eye(count)).reshape(-1, components, count)
    rows = basis.reshape(len(basis), -1)
    top = [max(len(rows) - _MOST_MODES - 1, 0), len(rows) - 1]
    values, vectors = eigh(rows @ coupling(basis).reshape(rows.shape).T, subset_by_index=top)
    leading = values > (1 - 1e-6) * values[-1]
    if values[-1] <= 1e-12 * coupling.row_sum:
        leading[:] = False
    return np.linalg.qr(rows.T @ vectors[:, leading])[0].T.reshape(-1, components, count)


def uniform_order(model: Model) -> OrderParameter:
    return OrderParameter("magnetisation", (model.moments > 0)[None, None] / model.free_sites)


def order_parameter(model: Model) -> OrderParameter:
    """It takes whole vectors, also where the model is projected."""
    if model.axis is not None and not model.coupling.nonnegative:
        model = model.unprojected
    coupling, count, free = model.coupling, model.free_sites, model.moments > 0
    components = 1 if coupling.isotropic else model.spin.components
    uniform = uniform_order(model)
    along = map(coupling.along, np.eye(components))
    if not free.any() or any(part is not None and part.nonnegative for part in along):
        return uniform
    flips = find_flips(model)
    if flips is not None and flips.balanced.all():
        if not np.ptp(flips.signs[free]):
            return uniform
        return OrderParameter("staggered magnetisation", uniform.patterns * flips.signs)
    if components * len(free) > _MOST_ROWS:
        return uniform._replace(caveat="it is too large to search for its own pattern")
    root = np.eye(components)[..., None] * model.moments
    if components > 1 or not model.spin.uniform:
        spread = model.spin.susceptibility(0 * model.field).mapped(np.sqrt)
        root = np.array([spread(c) for c in root]) if components > 1 else root * spread.largest
    modes = _leading_modes(coupling, (root / np.abs(root).max()).tobytes(), components)
    if not 0 < len(modes) <= _MOST_MODES:
        return uniform._replace(caveat="its couplings single out no pattern")
    if np.square(modes.sum(axis=2)).sum() > 0.999 * len(modes) * count:
        return uniform
    return OrderParameter("leading mode", modes / np.sqrt(count))
