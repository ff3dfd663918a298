"""χ(q), the structure factor and correlations of a solution, from linear response."""

from typing import Any, NamedTuple

import numpy as np

from ..geometry.cells import in_space
from ..model import Solution, State, state_of
from ..numerics.arrays import Array
from ..numerics.cached import cached_property
from ..numerics.checks import whole
from ..numerics.pacing import checkpoint
from ..observables.response import Linear
from .spectrum import wavevectors
from .unit_cell import UnitCell, objection

#: A box of up to so many rows is diagonalised, and a larger one solved for each wave.
DENSE_ROWS = 1200


class StructureFactor(NamedTuple):
    """Each is a moment squared per free spin, with the shape of `q` less its last axis."""

    #: kT tr χ(q): the fluctuations about the mean field.
    diffuse: Array
    #: The part of that across q, which neutrons see. At q = 0 it is the mean over directions.
    transverse: Array
    #: |Σ m exp(i q·r)|²/n over the box: the Bragg peaks of the mean field itself.
    elastic: Array


class Waves:
    """χ(q) of a state. An endless crystal answers as such, and any other model as its box."""

    def __init__(self, state: State) -> None:
        self.linear = Linear(state)
        self.model = model = self.linear.model
        self.points = in_space(model.sites.positions().T)
        axes, components = model.recipe.ising_axes(), model.spin.components
        #: From a site's components to those in space, as (space, components, sites).
        self.frames = np.eye(components)[..., None] if axes is None else axes[:, None]
        self.frames = np.broadcast_to(self.frames, (*self.frames.shape[:2], model.sites.count))

    @cached_property
    def unit_cell(self) -> UnitCell | None:
        if objection(self.model) or not self.model.sites.endless:
            return None
        unit_cell = UnitCell.of(self.model, [self.linear.roots.reshape(-1, self.model.sites.count)])
        return unit_cell if unit_cell.exact else None

    def _of_crystal(self, unit_cell: UnitCell, q: Array) -> np.ndarray:
        roots, moments = self.linear.roots[..., unit_cell.sites], unit_cell.moments
        size, count = roots.shape[1:]
        unit = np.einsum("abi,ij->aibj", roots / np.where(moments, moments, 1), np.eye(count))
        unit, matrices = unit.reshape(size * count, -1), unit_cell.at(q)
        if size > unit_cell.size:
            matrices = np.kron(np.eye(size), matrices)
        values, modes = np.linalg.eigh(np.eye(len(unit)) - unit @ matrices @ unit)
        pushes = np.einsum("sai,abi->sbi", self.frames[..., unit_cell.sites], roots)
        overlaps = pushes.reshape(len(pushes), -1) @ modes
        weighted = overlaps * self.linear.compliances(values)[:, None]
        return weighted @ overlaps.conj().swapaxes(1, 2) / max(np.count_nonzero(moments), 1)

    @cached_property
    def _modes(self) -> tuple[Array, Array]:
        """The box's compliances, and its modes as (mode, space, sites)."""
        shape = self.linear.state.m.shape
        units = np.eye(shape[0] * shape[1])
        stiffness = self.linear.stiffness(units.reshape(-1, *shape)).reshape(units.shape)
        values, modes = np.linalg.eigh(stiffness)
        moves = self.linear.root(modes.T.reshape(-1, *shape))
        return self.linear.compliances(values), np.einsum("sai,kai->ksi", self.frames, moves)

    def _of_box(self, q: Array) -> np.ndarray:
        angles = self.points @ in_space(q).T
        if self.linear.state.m.size <= DENSE_ROWS:
            compliances, modes = self._modes
            rows = modes.reshape(-1, len(angles))
            overlaps = (rows @ np.cos(angles) - 1j * (rows @ np.sin(angles))).T
            overlaps = overlaps.reshape(len(q), len(modes), -1)
            total = (overlaps.swapaxes(1, 2) * compliances) @ overlaps.conj()
            return total / self.model.free_sites
        total = np.zeros((len(q), len(self.frames), len(self.frames)), complex)
        for k, wave in enumerate(np.exp(1j * angles.T)):
            for column, frame in enumerate(self.frames):
                moved = self.linear(frame * wave.real) + 1j * self.linear(frame * wave.imag)
                total[k, :, column] = np.einsum("sai,ai->s", self.frames, moved * wave.conj())
        return total / self.model.free_sites

    def _parts(self, q: Array) -> list[Array]:
        return np.array_split(q, min(len(q), 1 + len(q) * self.frames.size // 2_000_000))

    def susceptibility(self, q: Array) -> np.ndarray:
        if (unit_cell := self.unit_cell) is not None:
            return np.concatenate(
                [self._of_crystal(unit_cell, part) for part in unit_cell.parts(q)]
            )
        return np.concatenate([self._of_box(part) for part in self._parts(q)])

    def elastic(self, q: Array) -> Array:
        vectors, sums = self.model.in_space(self.model.whole(self.linear.state.m)), []
        for part in self._parts(q):
            checkpoint()
            angles = self.points @ in_space(part).T
            sums.append(sum(np.square(vectors @ f(angles)).sum(axis=0) for f in (np.cos, np.sin)))
        return np.concatenate(sums) / self.model.free_sites

    def fluctuations(self, q: Array) -> tuple[Array, Array]:
        """The diffuse structure factor, and its part across q."""
        tensors = self.susceptibility(q).real / self.model.beta
        total, size = np.einsum("qaa->q", tensors), tensors.shape[1]
        if size > 3 or not self.model.spin.spatial:
            return total, total * np.nan
        along, squared = in_space(q)[:, :size], np.square(q).sum(axis=1)
        lost = np.einsum("qa,qab,qb->q", along, tensors, along) / np.where(squared, squared, 1)
        return total, total - np.where(squared, lost, total / 3)


def susceptibility(solution: Solution, q: Any) -> np.ndarray:
    """The susceptibility χ(q) = ∂m(q)/∂field(q), per free spin.

    It leaves out the free turning of an ordered state, which would be infinite at the wavevector
    of the order.

    Parameters
    ----------
    solution : Solution
        The state that responds.
    q : array of shape (..., axes)
        Cartesian wavevectors, in radians per unit length.

    Returns
    -------
    array of shape (..., components, components)
        A Hermitian matrix for each q. It is NaN if the solution is unstable.

    Examples
    --------
    Above T_c = 4, the square Ising ferromagnet follows the Curie–Weiss law, χ(0) = 1/(T − 4).

    >>> import mfcore
    >>> hot = mfcore.solve(mfcore.load("textbook").replace(shape=[1, 1], temperature=6, field=0))
    >>> mfcore.theory.susceptibility(hot, [0, 0]).real.round(6).tolist()
    [[0.5]]
    """
    waves = Waves(state_of(solution))
    rows, shape = wavevectors(q, waves.model.sites.dimensions)
    per_field = waves.model.system.zeeman
    tensors = per_field * waves.susceptibility(rows).astype(complex)
    return tensors.reshape(*shape, *tensors.shape[1:])


def structure_factor(solution: Solution, q: Any) -> StructureFactor:
    """What a scattering experiment sees, per free spin and with no form factor.

    Parameters
    ----------
    solution : Solution
        The state that scatters.
    q : array of shape (..., axes)
        Cartesian wavevectors, in radians per unit length.

    Returns
    -------
    diffuse : array
        kT tr χ(q), from the fluctuations about the mean field.
    transverse : array
        The part of `diffuse` that is across q, which is what neutrons see.
    elastic : array
        The Bragg peaks of the mean field itself.

    Examples
    --------
    >>> import mfcore
    >>> hot = mfcore.solve(mfcore.load("textbook").replace(shape=[1, 1], temperature=6, field=0))
    >>> mfcore.theory.structure_factor(hot, [[0, 0], [3.14159, 3.14159]]).diffuse.round(6).tolist()
    [3.0, 0.6]
    """
    waves = Waves(state_of(solution))
    rows, shape = wavevectors(q, waves.model.sites.dimensions)
    parts = *waves.fluctuations(rows), waves.elastic(rows)
    return StructureFactor(*(part.reshape(shape) for part in parts))


def correlations(solution: Solution, site: int = 0) -> Array:
    """The correlation of every spin in the box with one of them, by linear response.

    Parameters
    ----------
    solution : Solution
        The state to fluctuate about.
    site : int
        The site i, counted from 0.

    Returns
    -------
    array of shape (sites, components, components)
        ⟨δm_j δm_i⟩ = kT ∂m_j/∂h_i. The indices are j, the component at j, and that at i.

    Examples
    --------
    >>> import mfcore
    >>> chain = mfcore.Scenario(spin="ising", shape=[4], coupling="nearest", d_boundary=1)
    >>> hot = mfcore.solve(chain.replace(beta=0.3, field=0))
    >>> mfcore.theory.correlations(hot, site=0)[:, 0, 0].round(3).tolist()
    [1.111, 0.37, 0.122, 0.037]
    """
    linear = Linear(state_of(solution))
    components, count = linear.state.m.shape
    pushes = np.zeros((components, components, count))
    pushes[..., whole("site", site, 0, count - 1)] = np.eye(components)
    return np.array([linear(push) for push in pushes]).T / linear.model.beta
