"""Discrete simulated bifurcation, for signs whose couplings are too many to colour.

Each site is a particle between walls at ±1, pushed by the signs of the others while a spring that
holds it at 0 is released.
"""

from collections.abc import Iterator

import numpy as np

from ...model import Model
from ...numerics.arrays import Array
from ...numerics.pacing import checkpoint
from .starts import Modes


def bifurcate(
    model: Model, modes: Modes, replicas: int, steps: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Yields signs as (states, sites): one now and then, and at the end all of them."""
    # With this gain the leading mode turns unstable as the release begins.
    gain = model.beta * modes.critical * model.moments
    # The most negative mode oscillates fastest, and limits the step.
    step = np.float32(min(1.0, 1.25 / (1 + abs(modes.spread)) ** 0.5))
    x, speed = rng.uniform(-0.1, 0.1, (2, replicas, *model.field.shape)).astype(np.float32)
    for k, spring in enumerate(np.linspace(1, 0, steps, dtype=np.float32)):
        checkpoint()
        push = model.molecular_field(np.sign(x) * model.moments)
        push *= gain
        speed += step * (push.clip(-1e3, 1e3).astype(np.float32) - spring * x)
        x += step * speed
        speed *= np.abs(x) <= 1
        x.clip(-1, 1, out=x)
        if k % (steps // 8) == 0:
            yield np.sign(x[:1, 0], dtype=float)
    yield np.sign(x[:, 0], dtype=float)
