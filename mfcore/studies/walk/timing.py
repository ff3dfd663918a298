"""A method's steps, with the time that each took."""

from collections.abc import Iterator
from time import thread_time
from typing import NamedTuple

from ...model import Model, Step
from ...numerics.arrays import Array
from ...numerics.values import Values
from ...solvers import Walk


class Sample(NamedTuple):
    """As much of a step of MCMC as a worker process sends."""

    tau: int
    error: float
    polarization: Array


def timed(walk: Walk) -> Iterator[tuple[Step, float]]:
    """The seconds are the processor's, which other work does not move."""
    begin = thread_time()
    for step in walk:
        yield step, max(thread_time() - begin, 1e-6)
        begin = thread_time()


def timed_samples(values: Values, most: int) -> Iterator[tuple[Sample, float]]:
    for step, seconds in timed(Walk(Model.of(values), "mcmc", 0, most, None)):
        yield Sample(step.tau, step.error, step.polarization), seconds
