"""Of the states that have one F in no field, the one that a small positive field would pick.

It has the greatest magnetisation along the field and, among those, the greatest susceptibility.
So a ferromagnet turns along the field, and an antiferromagnet across it. Parts of the model that no
bond joins each turn on their own.
"""

import numpy as np
from scipy import sparse

from ..model.batch import Batch, peaks
from ..model.hessian import FREE, Hessian
from ..numerics.arrays import Array, Indices, dots, lengths, quotient
from ..observables.rotations import free_rotations, is_stationary
from ..solvers.descent_batch import stationary
from ..spins.response import Scalar

#: A net moment below this share of the sum of |m| is rounding.
_NO_MOMENT = 1e-7
_MOST_STEPS = 40


def _parts(batch: Batch) -> Indices:
    """The connected part of each site. Long-range couplings join them all."""
    from scipy.sparse.csgraph import connected_components

    sites, free = len(batch.moments), batch.free.any(axis=1)
    if sites == 1 or (batch.couplings.dense and batch.couplings.matrices.any(axis=-1).all()):
        return np.zeros(sites, np.intp)
    each = batch.couplings.each
    matrices = [one.matrix() if batch.folding.merges else one.entries() for one in each]
    if any(matrix is None for matrix in matrices):
        return np.zeros(sites, np.intp)
    ends = np.hstack([np.array(matrix.nonzero()) % sites for matrix in matrices])  # type: ignore[union-attr]
    ends = ends[:, np.asarray(free)[ends].min(axis=0)]
    links = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(sites, sites))
    return connected_components(links, directed=False)[1]


def _images(direction: Array, generators: Array) -> Array:
    """A symmetry for each distinct direction that it takes to `direction`. The first is I."""
    found, seen = [np.eye(len(direction))], {tuple(direction.round(9))}
    for symmetry in found:
        for other in symmetry @ generators:
            if (source := tuple((direction @ other).round(9))) not in seen and len(found) < 1000:
                seen.add(source)
                found.append(other)
    return np.array(found)


class _Choice:
    """Vectors by part are (components, parts, members)."""

    def __init__(self, batch: Batch, source: Array, m: Array, pattern: Array) -> None:
        self.batch, self.source, self.m = batch, source, m
        self.parts = _parts(batch)
        sites = np.arange(len(self.parts))
        self._sum = sparse.csr_array((batch.folding.weights, (self.parts, sites)))
        # The field is one direction, times a share for each site.
        strongest = np.take_along_axis(pattern, lengths(pattern).argmax(axis=0)[None, None], 1)
        self.direction = quotient(strongest, lengths(strongest))
        self.shares = dots(self.direction, pattern)
        self.size = self.by_part(lengths(m)[None])[0]

    def by_part(self, vectors: Array) -> Array:
        return np.array([self._sum @ component for component in vectors])

    def moment(self) -> Array:
        return self.by_part(self.m * self.shares)

    def susceptibility(self) -> Array:
        """χ as (components, components, parts, members), with free rotations left out."""
        hessian, rows = Hessian(self.batch, self.batch.susceptibility(self.source)), []
        for unit in np.eye(len(self.m)):
            push = hessian.root(unit[:, None, None] * self.shares)
            y = hessian.solve(push, 1e-6, 2000, shift=FREE).y
            rows.append(self.by_part(hessian.root(y) * self.shares))
        return np.array(rows)

    def accept(self, source: Array, m: Array) -> None:
        """Take the new states of the members for which they are solutions too."""
        if (source != self.source).any():
            sound = is_stationary(self.batch, source, m)
            self.source, self.m = np.where(sound, source, self.source), np.where(sound, m, self.m)

    def free_space(self) -> Array:
        """The projector on the directions among which the spins turn freely, by member."""
        spin, components = self.batch.spin, len(self.m)
        isotropic = spin.rotates and not spin.anisotropic and self.batch.couplings.isotropic
        if isotropic and components > 1 and not self.batch.field.any():
            return np.eye(components)[..., None].repeat(len(self.batch), axis=-1)
        hessian = Hessian(self.batch, self.batch.susceptibility(self.source))
        generators = free_rotations(hessian, self.source, self.m).generators
        values, vectors = np.linalg.eigh(np.einsum("rabm,rcbm->mac", generators, generators))
        return np.einsum("mak,mk,mbk->abm", vectors, values > 1e-6, vectors)

    def flip(self, free: Array) -> None:
        """Use the spin's discrete symmetries, on what the free rotations cannot change."""
        spin = self.batch.spin
        on_axis = -np.ones((int(spin.symmetric), 1, 1))
        images = _images(self.direction[:, 0, 0], spin.symmetries if len(self.m) > 1 else on_axis)
        moment = self.moment()
        fixed = moment - np.einsum("abm,bpm->apm", free, moment)
        seen = np.einsum("am,gab->gbm", self.direction[:, 0], images)
        scores = quotient(np.einsum("gbm,bpm->gpm", seen, fixed), self.size)
        best = scores > scores.max(axis=0) - _NO_MOMENT
        if len(images) > 2 and (best.sum(axis=0) > 1).any():
            scores = np.einsum("gam,abpm,gbm->gpm", seen, self.susceptibility(), seen) * best
            best &= scores >= scores.max(axis=0) * (1 - 1e-9)
        chosen = images[best.argmax(axis=0)[self.parts]]
        self.accept(*(np.einsum("smab,bsm->asm", chosen, v) for v in (self.source, self.m)))

    def turn(self, free: Array) -> None:
        """Rotate the net moment, or else the direction of greatest χ, towards the field."""

        def within(vectors: Array) -> Array:
            return np.einsum("abm,bpm->apm", free, vectors)

        def unit(vectors: Array) -> Array:
            return quotient(vectors, lengths(vectors))

        goal, lead = within(self.direction), within(self.moment())
        if (balanced := lengths(lead) <= _NO_MOMENT * self.size).any():
            half = np.einsum("abm,bcpm->acpm", free, self.susceptibility())
            tensor = np.einsum("acpm,cdm->pmad", half, free)
            lead = np.where(balanced, np.linalg.eigh(tensor)[1][..., -1].transpose(2, 0, 1), lead)
        turns = (lengths(goal) > 1e-9) & (lengths(within(lead)) > 0.5 * lengths(lead))
        goal, lead = unit(goal) * turns, unit(lead) * turns
        # Two mirrors make a rotation. One takes `lead` to −`goal`, and the other reverses that.
        across = within(np.cos(np.arange(1, len(goal) + 1))[:, None, None] + 0 * goal)
        across = (across - goal * dots(goal, across)) * turns
        opposite = lengths(lead + goal) < 1e-7
        source, m = self.source, self.m
        for normal in (unit(np.where(opposite, across, lead + goal)), goal):
            normal = normal[:, self.parts]
            source, m = (v - 2 * normal * dots(normal, v) for v in (source, m))
        self.accept(source, m)

    def _yields_fully(self) -> np.ndarray:
        """Whether χ is already that of spins which all lie across the field, as in 120° order."""
        batch, responses = self.batch, []
        across = Scalar(quotient(lengths(self.m), lengths(self.source)).ravel())
        for own in batch.susceptibility(self.source), across:
            hessian = Hessian(batch, own)
            push = hessian.root(self.direction * self.shares)
            responses.append(batch.inner(push, hessian.solve(push, 1e-6, 200, shift=FREE).y))
        return np.isclose(responses[0], responses[1], rtol=5e-7, atol=0)

    def lay_across(self, free: Array) -> None:
        """Look for a state of the same F that lies wholly across the field, where χ is greatest.

        No rotation leads there if the state mixes waves that tie, as the J₁–J₂ magnet's do.
        """
        goals = np.einsum("abm,bpm->apm", free, self.direction)
        goals = quotient(goals, lengths(goals))

        def askew() -> np.ndarray:
            return np.abs(dots(goals, self.m)).max(axis=0) > 1e-6 * peaks(self.m)

        hopeful = (lengths(self.moment()) <= _NO_MOMENT * self.size).all(axis=0) & askew()
        if hopeful.any():
            hopeful &= ~self._yields_fully()
        for _ in range(3):  # A descent can drift a little among the states that tie.
            if not len(members := np.flatnonzero(hopeful)):
                return
            batch = self.batch.take(members)
            source, goal = self.source[..., members], goals[..., members]
            ends = stationary(batch, source - goal * dots(goal, source), _MOST_STEPS)
            gaps = np.abs(ends.free_energy - batch.respond(source).free_energy)
            hopeful[members] = ties = ends.converged & (gaps <= 100 * ends.noise)
            self.source[..., hopeful], self.m[..., hopeful] = ends.take(ties)[:2]
            hopeful &= askew()


def picked_by_field(
    batch: Batch, source: Array, m: Array, pattern: Array, over_barriers: bool
) -> tuple[Array, Array]:
    """`source` and `m` of members in no field, after a small one has been applied and removed.

    `pattern` is the field's. The discrete symmetries are used only `over_barriers`: a magnet that
    is followed through a loop keeps its remanence.
    """
    # Even a slight tilt counts, since it lets the field push on a rotation that costs nothing.
    tilted = peaks(m * lengths(pattern) - pattern * lengths(m)) > 1e-15 * peaks(m)
    open_to_choice = (peaks(m) > 1e-6 * batch.largest_moment) & tilted
    if not len(members := np.flatnonzero(open_to_choice)):
        return source, m
    choice = _Choice(batch.take(members), *(x[..., members] for x in (source, m, pattern)))
    free = choice.free_space()
    if over_barriers:
        choice.flip(free)
    if free.any():
        choice.turn(free)
        if over_barriers:
            choice.lay_across(free)
    source, m = source.copy(), m.copy()
    source[..., members], m[..., members] = choice.source, choice.m
    return source, m
