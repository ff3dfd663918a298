"""The Hessian of F at each state of a batch, as H = I − D^½ J D^½.

It acts on y, where δm = D^½ y. Its eigenvalues are stiffnesses: 1 for independent spins, 0 at a
continuous transition and along a free rotation, and negative at a saddle.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array, Indices
from ..numerics.linear import LinearSolution, conjugate_gradients, top_eigenpair
from ..numerics.pacing import checkpoint
from ..spins.response import Response
from .batch import Batch

#: A mode whose stiffness is within this of 0 costs nothing.
FREE = 1e-7
#: Up to this many rows, H is diagonalised as a matrix.
DENSE_ROWS = 300
#: From this many rows, members are solved one at a time, so that none waits for the slowest.
_SOLVED_ALONE = 1500


class Solved(NamedTuple):
    y: Array
    #: False where H showed a direction of negative curvature.
    definite: np.ndarray


class Hessian:
    """`susceptibility` is D, or any positive semidefinite matrix for each column.

    A multiple of the identity, with an isotropic J, may be given one component alone.
    """

    def __init__(self, batch: Batch, susceptibility: Response, components: int = 0) -> None:
        self.batch, self._root = batch, susceptibility.mapped(np.sqrt)
        self._shape = components or len(batch.field), *batch.moments.shape
        self._product = self._root.tabulated(self._shape[0])

    def root(self, y: Array) -> Array:
        """D^½ y"""
        return self._product(y.reshape(len(y), -1)).reshape(y.shape)

    def __call__(self, y: Array) -> Array:
        return y - self.root(self.batch.couple(self.root(y)))

    def solve(self, rhs: Array, rtol: Array | float, most: int, shift: float = 0.0) -> Solved:
        """(H + shift) y = rhs by conjugate gradients, with at most `most` products.

        A member that meets negative curvature stops with a y that goes downhill on the quadratic,
        which is what Newton's method needs beside a saddle.
        """
        count = len(self.batch)
        if (count == 1 or self.batch.size >= _SOLVED_ALONE) and not self.batch.folding.merges:
            rtols = np.broadcast_to(rtol, count).tolist()
            each = [self._solve_one(k, rhs, rtols[k], most, shift) for k in range(count)]
            return Solved(np.stack([x for x, _ in each], -1), np.array([ok for _, ok in each]))
        inner = self.batch.inner
        y, residual, direction = np.zeros_like(rhs), rhs.copy(), rhs.copy()
        size = inner(rhs, rhs)
        goal, definite = rtol**2 * size + 1e-300, np.ones(len(size), bool)
        running = size > goal
        for _ in range(most):
            if not running.any():
                break
            checkpoint()
            product = self(direction)
            if shift:
                product += shift * direction
            curvature = inner(direction, product)
            if (downhill := running & (curvature <= 0)).any():
                flattest = 1e-3 * inner(direction, direction)
                curvature = np.where(downhill, np.maximum(-curvature, flattest), curvature)
                definite &= ~downhill
            length = size / np.where(running, curvature, np.inf)
            y += length * direction
            residual -= length * product
            size, previous = inner(residual, residual), size
            running &= definite & (size > goal)
            direction *= size / np.where(running, previous, np.inf)
            direction += residual
        return Solved(y, definite)

    def _solve_one(
        self, member: int, rhs: Array, rtol: float, most: int, shift: float
    ) -> LinearSolution:
        """Plain numbers in place of arrays of one save a third of the time on a small model."""
        root, count = self._product, len(self.batch)
        if count > 1:
            root = self._root.at(slice(member, None, count)).tabulated(len(rhs))
        coupling = self.batch.couplings.each[self.batch.coupling_of[member]]

        def product(y: Array) -> Array:
            return ((1 + shift) * y if shift else y) - root(coupling(root(y)))

        return conjugate_gradients(product, np.ascontiguousarray(rhs[..., member]), rtol, most)

    def is_definite(self, shift: float, most: int = 300) -> np.ndarray:
        """False where H + shift is found to have a negative eigenvalue.

        Conjugate gradients from a random vector cannot converge without meeting it.
        """
        size = self._shape[0] * self._shape[1]
        probe = np.random.default_rng(0).standard_normal((*self._shape[:2], 1)) * self.batch.free
        return self.solve(probe, 1e-4 / size**0.5, min(most, 3 * size), shift).definite

    def matrices(self) -> Array:
        """(members, rows, rows). They are symmetric, and act on √weights · y."""
        components, sites, members = self._shape
        roots, site = np.zeros((members, components, sites, components, sites)), np.arange(sites)
        for k, unit in enumerate(np.eye(components)):
            column = self.root(np.broadcast_to(unit[:, None, None], self._shape))
            roots[:, :, site, k, site] = column.transpose(2, 0, 1)
        root = roots.reshape(members, components * sites, -1)
        couplings = self.batch.matrices.transpose(2, 0, 1)
        if couplings.shape[1] < components * sites:
            couplings = np.kron(np.eye(components), couplings).astype(float)
        scale = np.tile(np.sqrt(self.batch.folding.weights), components)
        return np.eye(len(scale)) - root @ (couplings * (scale[:, None] / scale)) @ root

    def lowest_mode(self, aside: Array | None = None, rtol: float = 1e-4) -> tuple[Array, Array]:
        """Each member's least stiffness, and its y.

        `aside` is (modes, components, sites, members): orthonormal zero modes to leave out.
        """
        components, sites, members = self._shape
        scale = np.sqrt(self.batch.folding.weights)[:, None]
        aside = np.zeros((0, *self._shape)) if aside is None else aside * scale
        if components * sites <= DENSE_ROWS:
            flat = aside.reshape(len(aside), components * sites, members).T
            values, vectors = np.linalg.eigh(self.matrices() + 2 * flat @ flat.swapaxes(1, 2))
            return values[:, 0], vectors[:, :, 0].T.reshape(self._shape) / scale
        if members > 1:
            raise ValueError("a large Hessian's mode is found for one member at a time")

        def growth(y: Array) -> Array:
            left_out = np.tensordot(np.tensordot(aside, y, 3), aside, 1)
            return y - scale * self(y / scale) - 2 * left_out

        guess = np.random.default_rng(0).standard_normal(self._shape)
        value, mode = top_eigenpair(growth, guess, rtol, max_iterations=round(3 / rtol**0.5))
        return np.array([1 - value]), mode / scale


def groups_for_modes(batch: Batch, members: Indices) -> Iterator[Indices]:
    """`members` in groups that `lowest_mode` can take at once."""
    count = 1 if batch.size > DENSE_ROWS else 2**19 // batch.size**2
    return (members[first : first + count] for first in range(0, len(members), count))
