"""Whether a stationary point is the global minimum, a local one, or a saddle.

The entropy term lies above a paraboloid that touches it at the point m*, so
F(m) ≥ F(m*) + ½ (m − m*)·(Λ − J)·(m − m*) for every m. If Λ − J is positive semidefinite, m* is
the global minimum. docs/methods.md has the proof.
"""

import numpy as np
from scipy.linalg import lapack

from ..model import Model, State
from ..numerics.arrays import Array, dots, lengths, quotient
from ..numerics.linear import top_eigenpair
from ..spins.response import Response, Scalar
from .lower_bound import may_be_proved

#: The relative slack of the test. A symmetry puts an eigenvalue of Λ − J exactly at zero.
SLACK = 1e-12
#: The largest matrix that is factorised.
FACTORISED_ROWS = 4096
#: A mode of G′ that grows by more than this is unstable.
UNSTABLE = 1 + 1e-7


def proved_global(state: State) -> bool:
    """The Λ − J test, on whole vectors. Only exact bounds and factorisations count as proof."""
    model, coupling = state.model, state.model.coupling
    free = model.moments > 0
    if not free.any():
        return True
    stiffness = model.spin.stiffness(model.gain * state.source)
    # Λ⁻¹, which is simply zero on the sites that cannot move.
    softness = model.gain * model.moments / stiffness / (1 + SLACK)
    tilt = model.moments @ lengths(state.field - state.source)
    scale = stiffness[free].sum() / model.beta + model.moments @ lengths(state.field)
    if tilt > SLACK * scale:
        return False

    if softness.max() * coupling.ceiling <= 1:
        return True
    if coupling.nonnegative:
        # A positive v with Λv ≥ Jv makes Λ − J an M-matrix. The natural v is m's projection.
        net = state.m.sum(axis=1, keepdims=True)
        v = dots(net, state.m)[None]
        if (v[0, free] > 0).all() and (softness * coupling(v) <= v).all():
            return True
    if coupling.isotropic and (links := coupling.links()) is not None:
        # The same holds for |J|, which no pattern of signs or directions can beat.
        v = lengths(state.m)
        if (v[free] > 0).all() and (softness * (abs(links) @ v) <= v).all():
            return True
    if (known := coupling.below(softness)) is not None:
        return known
    rows = model.sites.count * (1 if coupling.isotropic else model.spin.components)
    if rows > FACTORISED_ROWS:
        return False
    root = np.sqrt(softness)
    # A Rayleigh quotient above 1 settles the matter without the matrix.
    trial = quotient(state.m, root)
    if (state.m * coupling(state.m)).sum() > (trial * trial).sum():
        return False
    if rows > 500 and not may_be_proved(state):
        return False
    root = np.tile(root, rows // len(root))
    matrix = coupling.matrix() * -np.outer(root, root)
    matrix.flat[:: rows + 1] += 1
    return bool(lapack.dpotrf(matrix.T, overwrite_a=True, clean=False)[1] == 0)


def _growing_mode(model: Model, susceptibility: Response, components: int) -> Array | None:
    if susceptibility.largest.max() * model.coupling.ceiling <= UNSTABLE:
        return None
    root = susceptibility.mapped(np.sqrt)
    guess = np.random.default_rng(0).standard_normal((components, model.sites.count))
    growth, mode = top_eigenpair(
        lambda y: root(model.coupling(root(y))), guess, rtol=1e-4, max_iterations=300
    )
    return model.coupling(root(mode)) if growth > UNSTABLE else None


def unstable_mode(state: State) -> Array | None:
    """A change of the field `state.source` along which F curves down, or None at a minimum."""
    return _growing_mode(state.model, state.model.susceptibility(state.source), len(state.m))


def unstable_outside(state: State) -> bool:
    """Whether F is known to curve down along a change that the spin's `restriction` leaves out."""
    model = state.model
    variance = model.spin.hidden_variance(model.gain * state.source)
    if variance is None:
        return False
    return _growing_mode(model, Scalar(model.gain * model.moments * variance), 1) is not None
