"""What can be said about a state whose solver gave no proof of its own."""

from collections import deque
from itertools import islice

from ..model import Model, State
from ..numerics.arrays import peak
from .descent import judge, settle
from .ferromagnet import ferromagnet_in
from .protocol import Stop


def assess(model: Model, state: State, stop: Stop, tol: float) -> Stop:
    """`stop` with the optimality and the error bound filled in. The state itself is not changed."""
    near = max(tol, 1e-6 * peak(model.moments))
    vectors = state.model.vectors(state.m)
    bound = None
    if (exact := ferromagnet_in(model)) and exact.whole:
        lowest, verdict = exact.nearest_to(vectors).solved(1e-12 * peak(model.moments))
        assert verdict is not None
        assert verdict.error_bound is not None
        bound = peak(vectors - lowest.model.vectors(lowest.m)) + verdict.error_bound
        if stop.converged and bound <= near:
            return Stop(True, f"{stop.reason} {exact.proof}", "global", bound)
    off = "" if bound is None else f" The global minimum is up to {bound:.2g} away."
    if not stop.converged:
        return Stop(False, stop.reason + off, "none", bound)

    (polished,) = deque(
        islice(settle(model.respond(state.model.vectors(state.field)), 0.0), 100), maxlen=1
    )
    at_rest = polished.stop is not None and polished.stop.converged
    if not at_rest or peak(polished.state.m - vectors) > near:
        return Stop(True, f"{stop.reason} Yet the walk is not at a minimum.{off}", "none", bound)
    kind = judge(polished.state)[0]
    if kind.optimality == "global":  # a symmetric twin of the minimum that `bound` refers to
        bound, off = None, ""
    return Stop(True, f"{stop.reason} {kind.reason}{off}", kind.optimality, bound)
