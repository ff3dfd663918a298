"""The proved solution of all that is a ferromagnet, as it stands or after flipping some sites."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..couplings.base import Sparse
from ..model import Model, State
from ..numerics.arrays import Array, lengths
from ..proofs.clusters import critical_clusters
from ..proofs.flips import Flips, bonds, find_flips, is_collinear
from .monotone import PROOF, monotone
from .protocol import Move

FLIPPED_PROOF = (
    "It is the global minimum: once some sites are flipped, the couplings and the field all favour "
    "one direction, and the paper's argument applies."
)


class Ferromagnet(NamedTuple):
    """A monotone model, and the flips that lead back from it to the user's."""

    paper: Model
    flips: Flips | None = None

    @property
    def whole(self) -> bool:
        """Whether it holds every site. If not, the others are not coupled to it."""
        return self.flips is None or bool(self.flips.aligned.all())

    @property
    def proof(self) -> str:
        return PROOF if self.flips is None else FLIPPED_PROOF

    def moves(self, start: State | None, tol: float, accelerate: bool) -> Iterator[Move]:
        sizes = None if start is None else np.minimum(lengths(start.m), self.paper.moments)[None]
        moves = _solving(self.paper, sizes, tol, accelerate)
        return moves if self.flips is None else (_flipped(move, self.flips) for move in moves)

    def solved(self, tol: float) -> Move:
        return deque(self.moves(None, tol, True), maxlen=1)[0]

    def nearest_to(self, vectors: Array) -> "Ferromagnet":
        """A part in no field has two senses. This one takes those that `vectors` lean to."""
        flips = self.flips
        if flips is None:
            return self
        assert flips.model.axis is not None
        lean = np.bincount(flips.parts, flips.signs * (flips.model.axis @ vectors))[flips.parts]
        turned = (lean < 0) & ~flips.anywhere(self.paper.field[0] != 0)
        return self._replace(flips=flips._replace(signs=np.where(turned, -1, 1) * flips.signs))


def _solving(paper: Model, start: Array | None, tol: float, accelerate: bool) -> Iterator[Move]:
    for move in monotone(paper, start, tol, accelerate):
        short = move.stop is not None and not move.stop.converged
        yield _by_amplitude(paper, move, tol) if short else move


def _by_amplitude(paper: Model, last: Move, tol: float) -> Move:
    """Parts with X of one decade, solved together and apart from the others.

    A part near its own critical point has a small X, and magnifies the allowance for rounding,
    which is in proportion to the largest X that is solved with it.
    """
    from scipy.sparse.csgraph import connected_components

    if paper.coupling.links() is None:
        return last
    parts = connected_components(bonds(paper.coupling, paper.moments > 0), directed=False)[1]
    amplitudes = np.zeros(parts.max() + 1)
    np.maximum.at(amplitudes, parts, last.state.m[0] / paper.unit)
    decades = np.ceil(np.log10(np.maximum(amplitudes, 1e-8)))[parts]
    live = (paper.moments > 0) & ~critical_clusters(paper)
    bands = [live & (decades == decade) for decade in np.unique(decades[live])] or [live]
    if (bands[0] == (paper.moments > 0)).all():
        return last
    ends = [deque(monotone(paper.only(band), None, tol, True), maxlen=1)[0] for band in bands]
    m = np.sum([end.state.m for end in ends], axis=0)
    source = np.sum([end.state.source * band for end, band in zip(ends, bands, strict=True)], 0)
    worst = max((end.stop for end in ends if end.stop), key=lambda stop: stop.error_bound or 0.0)
    return Move(State(paper, m, source), worst)


def _flipped(move: Move, flips: Flips) -> Move:
    state, stop = move
    signs = flips.signs * flips.aligned
    state = State(flips.model, signs * state.m + 0.0, signs * state.source + 0.0)
    return Move(state, stop and stop._replace(reason=stop.reason.replace(PROOF, FLIPPED_PROOF)))


def ferromagnet_in(model: Model) -> Ferromagnet | None:
    """The connected parts of the model that the paper's argument covers, if there are any."""
    if model.projected is not None and model.projected.monotone:
        return Ferromagnet(model.projected)
    flips = find_flips(model) if model.spin.concave and is_collinear(model) else None
    if flips is None or flips.model.axis is None:
        return None
    if model.spin.along(-flips.model.axis) is None:  # a clock with an odd number of states
        flips = flips._replace(aligned=flips.aligned & ~flips.anywhere(flips.signs < 0))
    kept = flips.model.only(flips.aligned)
    if not kept.moments.any():
        return None
    links = bonds(kept.coupling, kept.moments > 0)
    assert links is not None
    paper = replace(kept, coupling=Sparse(abs(links)), field=np.abs(kept.field))
    return Ferromagnet(paper, flips)
