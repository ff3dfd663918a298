"""The state that a caller asks a walk to start from."""

from typing import Any

import numpy as np

from ..numerics.arrays import lengths, quotient
from ..numerics.checks import choice, refusal
from .model import Model, State
from .solution import Solution, Step

NAMES = ("uniform", "saturated", "random")
#: The reduced field that stands for the infinite one of a frozen spin.
_FROZEN = 1e4


def named_start(model: Model, name: str) -> State:
    """`uniform` spins feel no field, `saturated` ones are frozen, `random` ones feel any."""
    if name == "saturated":
        m = model.saturation()
        return State(model, m, quotient(_FROZEN * m, model.gain * model.moments))
    reduced = np.zeros_like(model.field)
    if name == "random":
        reduced = np.random.default_rng([model.options.seed, 3]).normal(0, 2, reduced.shape)
    return model.respond(quotient(reduced, model.gain))


def checked_start(model: Model, start: Any) -> State:
    if isinstance(start, str):
        return State(model, named_start(model, choice("start", start, NAMES)).m)
    count, components = model.sites.count, model.spin.components
    allowed = (
        f"an array of shape ({count}, {components}), or X along the field: one number or {count}"
    )
    try:
        values = np.asarray(start.polarization if isinstance(start, Solution | Step) else start)
    except ValueError:
        raise refusal("start", start, allowed) from None
    if values.dtype.kind not in "iuf" or values.shape not in ((), (count,), (count, components)):
        raise refusal("start", start, allowed)
    if not np.isfinite(values).all():
        raise refusal("start", start, "finite")
    along = model.spin.saturated(model.preferred_axis[:, None])
    m = (values.T if values.ndim == 2 else along * values) * (model.moments > 0) + 0.0
    excess = lengths(m) > (1 + 1e-9) * model.moments * model.spin.norm_squared**0.5
    if excess.any():
        raise refusal(
            "start", start, f"no longer than the moment, but is at site {excess.argmax()}"
        )
    return State(model, np.ascontiguousarray(m))
