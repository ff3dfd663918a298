"""Whether a stationary point is the global minimum, a local one, or a saddle.

The entropy term lies above a paraboloid that touches it at the point m*, so
F(m) ≥ F(m*) + ½ (m − m*)·(Λ − J)·(m − m*) for every m. If Λ − J is positive semidefinite, m* is
the global minimum. docs/methods/proofs.md has the proof.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ..model import State
from ..model.batch import Batch
from ..model.hessian import FREE, Hessian, groups_for_modes
from ..numerics.arrays import Array, dots, lengths, quotient
from ..spins.response import Response, Scalar

#: The relative slack of the test. A symmetry puts an eigenvalue of Λ − J exactly at zero.
SLACK = 1e-12
#: The largest matrix that is factorised.
FACTORISED_ROWS = 4096
#: Up to this many rows, all members' matrices are diagonalised in one call.
_STACKED_ROWS = 12


def proved_global(state: State) -> bool:
    """The Λ − J test of one state, on whole vectors."""
    return bool(proved(Batch.of([state.model]), state.source[..., None], state.m[..., None])[0])


def proved(batch: Batch, source: Array, m: Array) -> np.ndarray:
    """The Λ − J test of each member. Only exact bounds and factorisations count as proof."""
    t, axis = batch.reduced(source), batch.folding.axis
    stiffness = batch.spin.stiffness(t if axis is None else axis[:, None] * t)
    stiffness = stiffness.reshape(batch.moments.shape)
    # Λ⁻¹, which is simply zero on the sites that cannot move.
    softness = batch.gain * batch.moments / stiffness / (1 + SLACK)
    pull = batch.couple(m)
    field = pull + batch.field
    tilt = batch.total(batch.moments * lengths(field - source))
    scale = batch.total(batch.free * stiffness / batch.beta + batch.moments * lengths(field))
    stationary = tilt <= SLACK * scale

    passes = softness.max(axis=0) * batch.ceiling <= 1
    if batch.couplings.nonnegative and not passes.all():
        # A positive v with Λv ≥ Jv makes Λ − J an M-matrix. The natural v is m's projection.
        net = m.sum(axis=1, keepdims=True)
        v = dots(net, m)
        passes |= (((v > 0) & (softness * dots(net, pull) <= v)) | (batch.free == 0)).all(axis=0)
    # A Rayleigh quotient above 1 settles the matter without the matrix.
    possible = batch.inner(m, pull) <= batch.inner(m, quotient(m, softness))
    undecided = np.flatnonzero(stationary & possible & ~passes)
    if len(undecided) > 1 and batch.couplings.rows <= _STACKED_ROWS:
        hessian = _bounding(batch.take(undecided), softness[:, undecided])
        passes[undecided] = np.linalg.eigvalsh(hessian.matrices())[:, 0] > 0
    else:
        # What holds for soft spins holds for stiffer ones too.
        softest = batch.couplings.softest_proved
        for k in undecided[np.argsort(-softness[:, undecided].max(axis=0), kind="stable")]:
            own = softness[:, k]
            if (known := softest.get(batch.coupling_of[k])) is not None and (own <= known).all():
                passes[k] = True
            elif _is_below(batch.take(np.array([k])), own, m[..., k]):
                passes[k], softest[batch.coupling_of[k]] = True, own
    return stationary & passes


def _bounding(batch: Batch, softness: Array) -> Hessian:
    """Λ^−½ (Λ − J) Λ^−½"""
    return Hessian(batch, Scalar(softness.ravel()), batch.couplings.rows // len(softness))


def _is_below(member: Batch, softness: Array, m: Array) -> bool:
    """Whether J < Λ, for a batch of one."""
    coupling, free = member.couplings.each[member.coupling_of[0]], member.free[:, 0] > 0
    if (sizes := member.couplings.sizes(member.coupling_of[0])) is not None:
        # The M-matrix test holds for |J| too, which no pattern of signs or directions can beat.
        v = lengths(m)
        if (v[free] > 0).all() and (softness * (sizes @ v) <= v).all():
            return True
    if (known := coupling.below(softness)) is not None:
        return known
    rows = len(softness) * (1 if coupling.isotropic else len(m))
    if rows > FACTORISED_ROWS:
        return False
    if rows > 500 and not _bounding(member, softness).is_definite(1e-3, 40)[0]:
        return False
    root, scale = np.tile(np.sqrt([softness, member.folding.weights]), rows // len(softness))
    if rows > 500 and not member.folding.merges and (entries := coupling.entries()) is not None:
        scaled = sparse.diags_array(root) @ entries @ sparse.diags_array(root)
        if (
            scaled.nnz < 30 * rows
            and (known := _has_positive_pivots(sparse.eye_array(rows) - scaled)) is not None
        ):
            return known
    matrix = coupling.matrix() * -np.outer(root * scale, root / scale)
    matrix.flat[:: rows + 1] += 1
    return bool(lapack.dpotrf(matrix.T, overwrite_a=True, clean=False)[1] == 0)


def _has_positive_pivots(matrix: sparse.csr_array) -> bool | None:
    """Cholesky's test of a sparse matrix. None if the elimination had to leave the diagonal."""
    from scipy.sparse.linalg import splu

    try:
        factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    except RuntimeError:  # a pivot is exactly zero
        return False
    if (factors.perm_r != factors.perm_c).any():
        return None
    return bool((factors.U.diagonal() > 0).all())


def _is_stable(batch: Batch, susceptibility: Response, components: int = 0) -> np.ndarray:
    largest = susceptibility.largest.reshape(batch.moments.shape).max(axis=0)
    if (weak := largest * batch.ceiling <= 1 + FREE).all():
        return weak
    return Hessian(batch, susceptibility, components).is_definite(FREE)


def is_stable(batch: Batch, source: Array) -> np.ndarray:
    """Whether F curves down along no mode, at each member's stationary point."""
    return _is_stable(batch, batch.susceptibility(source))


def softest_modes(batch: Batch, source: Array) -> Array:
    """The change of `source` along which F curves down most, for each member."""
    modes = np.zeros_like(source)
    for group in groups_for_modes(batch, np.arange(len(batch))):
        some = batch.take(group)
        hessian = Hessian(some, some.susceptibility(source[..., group]))
        modes[..., group] = some.couple(hessian.root(hessian.lowest_mode()[1])) * some.free
    return modes


def unstable_outside(batch: Batch, source: Array) -> np.ndarray:
    """Whether F is known to curve down along a change that the spin's `restriction` leaves out."""
    variance = batch.spin.hidden_variance(batch.reduced(source))
    if variance is None:
        return np.zeros(len(batch), bool)
    return ~_is_stable(batch, Scalar((batch.gain * batch.moments).ravel() * variance), 1)
