"""`newton`: Newton's method from one start. `auto`: the fastest way to the best answer."""

from collections.abc import Iterator

import numpy as np

from ..model import Model, State
from ..numerics.arrays import Array, lengths
from .descent import descend
from .monotone import monotone
from .protocol import Move, Settings
from .search import search


def _paper_model(model: Model) -> Model | None:
    projected = model.projected
    return projected if projected is not None and projected.monotone else None


def _sizes(start: State | None) -> Array | None:
    return None if start is None else np.minimum(lengths(start.m), start.model.moments)[None]


def newton(model: Model, settings: Settings) -> Iterator[Move]:
    if paper := _paper_model(model):
        yield from monotone(paper, _sizes(settings.start), settings.tol, accelerate=False)
        return
    start = settings.start or State(model, model.saturation())
    yield Move(start)
    yield from descend(model.respond(start.field), settings.tol)


def auto(model: Model, settings: Settings) -> Iterator[Move]:
    if paper := _paper_model(model):
        return monotone(paper, _sizes(settings.start), settings.tol, accelerate=True)
    return search(model, settings)
