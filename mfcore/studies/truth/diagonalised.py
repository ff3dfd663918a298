"""The equilibrium of a few quantum spins, from all the levels of their Hamiltonian."""

import math
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse

from ...model import Model
from ...numerics.arrays import Array
from ...solvers.tempering import box_warning
from ...spins.quantum import spin_matrices
from .equilibrium import Equilibrium

#: The most levels of the whole system.
LEVELS = 512


def levels_by_spin(model: Model) -> list[int]:
    """2S + 1 of each free spin."""
    assert model.spin.state_counts is not None
    return np.resize(model.spin.state_counts, model.sites.count)[model.moments > 0].tolist()


def diagonalised(model: Model, blocks: Array) -> Equilibrium:
    """`blocks` is d_i J_ij d_j over the free sites, as (i, component, j, component)."""
    free, counts = np.flatnonzero(model.moments), levels_by_spin(model)
    size = math.prod(counts)

    def spin(k: int, vector: Array) -> sparse.csr_array:
        """vector·s of the k-th free spin."""
        z, x, y = spin_matrices(counts[k])
        own = vector[0] * x + 1j * vector[1] * y + vector[2] * z
        before, after = (sparse.eye_array(math.prod(c)) for c in (counts[:k], counts[k + 1 :]))
        return sparse.kron(sparse.kron(before, own), after, format="csr")

    parts = [[spin(k, unit) for unit in np.eye(3)] for k in range(len(free))]
    exponent = sparse.csr_array((size, size), dtype=complex)  # −βH
    for k, site in enumerate(free):
        exponent += spin(k, model.gain[site] * model.field[:, site])
        if (tensors := model.spin.ion(int(site)).tensors) is not None:
            for part, row in zip(parts[k], tensors[..., 0], strict=True):
                exponent += part @ spin(k, row)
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
