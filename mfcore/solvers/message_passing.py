"""The paper's Appendix C: mean-field message passing on a grid of angles.

Each site holds an arbitrary distribution over the grid, uniform at first. A message is the pair
potential averaged over the sender's distribution. The potential is bilinear, so the sum of all
messages to a site needs only the senders' first moments. No von Mises form is assumed.
"""

from collections.abc import Iterator

import numpy as np

from ..model import Model, State
from ..numerics.arrays import Array, Indices, lengths
from .gmf import StepRule
from .protocol import Move, Settings

_FINEST = 4096


def objection(model: Model) -> str | None:
    if model.spin.angular_grid(4) is None:
        return "it needs a spin with finitely many states, or with one angle, as xy has"
    return None


def message_passing(model: Model, settings: Settings) -> Iterator[Move]:
    # A distribution of width t^−½ is integrated to rounding error by 8√t points.
    strongest = lengths(model.field) + model.coupling.row_sum * model.moments.max()
    needed = 4 * int(np.ceil(2 * np.sqrt((model.gain * strongest).max() + 2 * model.spin.depth)))
    grid = model.spin.angular_grid(max(model.options.grid_points, min(needed, _FINEST)))
    assert grid is not None
    points = grid.shape[1]
    count = model.sites.count
    blocks = np.array_split(np.arange(count), min(count, 1 + count * points // 65536))

    def update(field: Array, sites: Indices) -> Array:
        """The new distributions' first moments, with their `State.entropy` as a last row."""
        bias = model.spin.at(sites).log_weights(grid)
        log_belief = grid.T @ field[:, sites] + bias
        log_belief -= log_belief.max(axis=0)
        excess = np.expm1(log_belief)
        belief, total = 1 + excess, excess.mean(axis=0)
        entropy = np.log1p(total) - (belief * (log_belief - bias)).mean(axis=0) / (1 + total)
        # Where the belief is nearly flat, its excess over a constant keeps the mean's digits.
        shifted = np.where(total > -0.5, excess, belief)
        return np.vstack([grid @ shifted / belief.sum(axis=0), entropy])

    state = settings.start or State(model, np.zeros_like(model.field))
    yield Move(state)
    rule = StepRule(state, settings.step_tol)
    while True:
        field = model.gain * state.field
        result = np.hstack([update(field, sites) for sites in blocks])
        entropy = float(result[-1] @ (model.moments > 0))
        state = State(model, model.moments * result[:-1], state.field, entropy=entropy)
        yield Move(state, rule(state))
