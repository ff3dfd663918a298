"""The equilibrium of a few quantum spins, from all the levels of their Hamiltonian."""

from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse

from ...model import Model
from ...numerics.arrays import Array
from ...solvers.tempering import box_warning
from ...spins.anisotropic import Anisotropic
from ...spins.quantum import spin_matrices
from .equilibrium import Equilibrium

#: The most levels of the whole system.
LEVELS = 512


def levels_a_spin(model: Model) -> int:
    assert model.spin.state_counts is not None
    return int(model.spin.state_counts[0])


def diagonalised(model: Model, blocks: Array) -> Equilibrium:
    """`blocks` is d_i J_ij d_j over the free sites, as (i, component, j, component)."""
    free, count = np.flatnonzero(model.moments), levels_a_spin(model)
    size = count ** len(free)
    z, x, y = spin_matrices(count)

    def spin(k: int, vector: Array) -> sparse.csr_array:
        """vector·s of the k-th free spin."""
        own = vector[0] * x + 1j * vector[1] * y + vector[2] * z
        before, after = sparse.eye_array(count**k), sparse.eye_array(size // count ** (k + 1))
        return sparse.kron(sparse.kron(before, own), after, format="csr")

    parts = [[spin(k, unit) for unit in np.eye(3)] for k in range(len(free))]
    exponent = sparse.csr_array((size, size), dtype=complex)  # −βH
    for k, site in enumerate(free):
        exponent += spin(k, model.gain[site] * model.field[:, site])
        if isinstance(law := model.spin.at(free[[k]]), Anisotropic):
            along = spin(k, law.axes[:, 0])
            exponent += law.depths[0] * along @ along
    for i, j in combinations_with_replacement(range(len(free)), 2):
        for part, row in zip(parts[i], blocks[i, :, j], strict=True):
            exponent += part @ spin(j, model.beta * row / (1 + (i == j)))
    values, vectors = np.linalg.eigh(exponent.toarray())
    shares = np.exp(values - values[-1])
    density = vectors * (shares / shares.sum()) @ vectors.conj().T

    m, squared = np.zeros_like(model.field), np.zeros((size, size), complex)
    for c in range(3 if len(free) else 0):
        moments = [model.moments[site] * parts[k][c] for k, site in enumerate(free)]
        m[c, free] = [moment.multiply(density.T).sum().real for moment in moments]
        total = sum(moments[1:], moments[0])
        squared += total @ total
    squares, modes = np.linalg.eigh(squared)
    squares[squares < 1e-13 * squares[-1]] = 0.0  # a singlet, whose root would magnify rounding
    length = np.sqrt(squares) @ (modes.conj() * (density @ modes)).sum(axis=0).real
    return Equilibrium(
        model.beta,
        -float(values[-1] + np.log(shares.mean())) / model.beta,
        0.0,
        float(model.magnetisation(m)),
        0.0,
        model.whole(m).T,
        np.zeros_like(m.T),
        "diagonalisation",
        box_warning(model),
        float(length) / model.free_sites,
        0.0,
    )
