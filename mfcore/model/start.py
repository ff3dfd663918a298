"""The state that a caller asks a walk to start from."""

from typing import Any

import numpy as np

from ..numerics.arrays import lengths
from ..numerics.checks import refusal
from .model import Model, State
from .solution import Solution, Step


def checked_start(model: Model, start: Any) -> State:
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
