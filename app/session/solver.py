"""A solve in a thread of its own, so that it outlasts the job of any one view."""

import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from time import monotonic, thread_time

from mfcore import Scenario, Solution
from mfcore.model import Model, Step, state_of
from mfcore.numerics.pacing import paced

from ..runtime.scheduler import Dropped, Pacer, idle_until
from .solved import Solved, pace_for, solving

#: Processor time before the first draft, so that a crowd causes none; then the time between drafts.
_FIRST_DRAFT, _NEXT_DRAFT = 0.08, 0.4


class Solver:
    def __init__(self, scenario: Scenario, last: Solved | None, wanted: Callable[[], bool]) -> None:
        self.scenario = scenario
        #: Set it to end the solve.
        self.dropped = False
        self._began, self._due = monotonic(), 0.0
        self._latest: tuple[Model, Step] | None = None
        self._offered: tuple[Model, Step] | None = None
        self._result: Solved | Exception | None = None
        self._news = threading.Condition()
        threading.Thread(
            target=self._run, args=(last, wanted), daemon=True, name="mf-solve"
        ).start()

    def _run(self, last: Solved | None, wanted: Callable[[], bool]) -> None:
        pacer, first = Pacer(wanted), thread_time() + _FIRST_DRAFT
        pace_for(self.scenario)

        def checkpoint() -> None:
            if self.dropped:
                raise Dropped
            fresh = self._latest is not self._offered
            if fresh and monotonic() > self._due and thread_time() > first:
                self._offered, self._due = self._latest, monotonic() + _NEXT_DRAFT
                self._announce()
            pacer()

        steps = solving(self.scenario, last, lambda *latest: setattr(self, "_latest", latest))
        with suppress(Dropped), paced(checkpoint):
            try:
                while True:
                    next(steps)
            except StopIteration as end:
                self._result = end.value
            except Exception as error:
                self._result = error
        pacer.leave()
        self.dropped = not isinstance(self._result, Solved)
        self._latest = None
        self._announce()

    def _announce(self) -> None:
        with self._news:
            self._news.notify_all()

    def _over(self) -> bool:
        return self.dropped or self._result is not None

    def drafts(self) -> Iterator[Solved]:
        """The best state so far, now and then, until the solve is over."""
        seen = None

        def news(seconds: float) -> bool:
            with self._news:
                return self._news.wait_for(
                    lambda: self._over() or self._offered is not seen, seconds
                )

        while True:
            idle_until(news)
            seen = self._offered
            if seen is None or self._over():
                return
            yield self._draft(*seen)

    def _draft(self, model: Model, step: Step) -> Solved:
        solution = Solution(
            polarization=step.polarization,
            free_energy=step.free_energy,
            converged=False,
            iterations=step.tau,
            optimality="none",
            error_bound=None,
            method="auto",
            message="The best state so far.",
            _state=state_of(step),
        )
        made = Solved(self.scenario, model, solution, monotonic() - self._began)
        made.draft = True
        return made

    def result(self) -> Solved:
        if isinstance(self._result, Solved):
            return self._result
        raise self._result or Dropped
