"""One method's run in the race, and a verdict on where it has got to."""

from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mfcore.model import Step
from mfcore.numerics.arrays import Array, peak
from mfcore.solvers import Walk
from mfcore.studies.walk.timing import timed, timed_samples

from ...runtime.workers import apart
from ...session.solved import Solved

STEPS = 500
COLUMNS = ("steps", "seconds", "error", "distance")
#: Relative to the moments: closer than this is there, and a shorter step is none.
_THERE, _STILL = 1e-8, 1e-10
#: With more, MCMC is worth the wait for a worker process.
_FEW_SAMPLES = 2000


class Standing(NamedTuple):
    #: A row for each step, with `COLUMNS`.
    record: Array
    #: (components, sites)
    m: Array
    verdict: str
    #: The row at which it reached the lowest F, if it has.
    arrival: int | None = None
    #: Whether it has stopped somewhere else, so that its small steps are no success.
    lost: bool = False


class Lane:
    def __init__(self, solved: Solved, method: str) -> None:
        # Only Newton knows when it has arrived. The others run on, to show where they level off.
        tol = 1e-13 * solved.model.unit * (method == "newton")
        values = solved.model.scenario
        self._steps: Iterator[tuple[Any, float]] = (
            apart(timed_samples, values, STEPS)
            if method == "mcmc" and values.samples > _FEW_SAMPLES
            else timed(Walk(solved.model, method, tol, STEPS, None))
        )
        self._solved, self._sampled = solved, method == "mcmc"
        self._record: list[tuple[float, ...]] = []
        self._latest: deque[Step] = deque(maxlen=3)
        self.seconds, self.running = 0.0, True

    @property
    def steps(self) -> int:
        return len(self._record)

    def advance(self) -> None:
        step, seconds = next(self._steps, (None, 0.0))
        self.running = step is not None
        if step is not None:
            self.seconds += seconds
            self._latest.append(step)
            distance = peak(step.polarization - self._solved.solution.polarization)
            self._record.append((step.tau, self.seconds, step.error, distance))

    def standing(self) -> Standing:
        record, last, model = np.array(self._record), self._latest[-1], self._solved.model
        errors, distances = record[:, 2] / model.unit**2, record[:, 3] / model.unit
        m = last.polarization.T
        if distances.max() <= _THERE and errors[0] <= _STILL:
            return Standing(record, m, "starts there")
        if distances[-1] <= _THERE:
            return Standing(record, m, "arrives", int((distances <= _THERE).argmax()))
        if self._sampled:
            return Standing(record, m, "jitters")
        back = peak(last.polarization - self._latest[0].polarization) / model.unit
        if self.steps > 2 and errors[-1] > 1e-3 and back < 1e-3 * errors[-1] ** 0.5:
            return Standing(record, m, "cycles")
        ended = not self.running and self.steps < STEPS
        if (ended or errors[-1] <= _STILL) and distances[-1] > 1e-3:
            lowest = self._solved.solution.free_energy
            excess = (last.free_energy - lowest) / (abs(lowest) + 1 / model.beta)
            if excess > 1e-9:
                flat = peak(m * (model.moments > 0)) <= _THERE * model.unit
                return Standing(
                    record, m, f"stuck at {'m = 0' if flat else 'a higher F'}", None, True
                )
            arrival = int(np.append(errors[:-1] <= _THERE, True).argmax())
            return Standing(
                record, m, f"finds {'a twin' if excess > -1e-9 else 'a lower F'}", arrival
            )
        return Standing(record, m, "on its way" if self.running else "falls short")
