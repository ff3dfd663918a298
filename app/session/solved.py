"""The best answer for the current scenario, which every view starts from."""

from collections.abc import Callable, Generator
from time import perf_counter
from typing import Any

from mfcore import Scenario, Solution
from mfcore.model import Model, Step, state_of
from mfcore.observables.critical import instability
from mfcore.reciprocal import rpa
from mfcore.solvers import Walk

from ..runtime.jobs import Every, Progress
from ..runtime.scheduler import expect_long_steps
from . import limits

#: Up to this many sites × components, a whole view is quick enough to follow a slider.
QUICK = 4_000
NOT_IN_BETA_C = (
    "beta",
    "temperature",
    "field",
    "field_angle",
    "field_direction",
    "source",
    "source_position",
    "samples",
    "seed",
)


def _structure(scenario: Scenario) -> dict[str, Any]:
    return {k: v for k, v in scenario.to_dict().items() if k not in NOT_IN_BETA_C}


class Solved:
    def __init__(
        self, scenario: Scenario, model: Model, solution: Solution, seconds: float
    ) -> None:
        self.scenario, self.model, self.solution, self.seconds = scenario, model, solution, seconds
        self.state = state_of(solution)
        #: (components, sites)
        self.m = solution.polarization.T
        self.quick = model.field.size <= QUICK
        self.known_beta_c: float | None = None
        #: The RPA's ordering temperature, once it is known to apply.
        self.rpa: float | None = None
        #: The solution's, which are slow to find for a large model.
        self.notes: list[str] = []
        #: Whether this is only the best state so far, of a solve that goes on.
        self.draft = False

    def beta_c(self) -> float:
        if self.known_beta_c is None:
            self.known_beta_c = instability(self.model, rtol=1e-6)
        return self.known_beta_c

    def find_rpa(self) -> bool:
        """Whether this is news."""
        if self.rpa is not None or not self.quick or rpa.objection(self.model.system):
            return False
        self.rpa = rpa.rpa_temperature(self.model.scenario)
        return True


def pace_for(scenario: Scenario) -> None:
    """Call it as a job starts on this model."""
    if scenario.sites > 5 * QUICK:
        expect_long_steps()


def solving(
    scenario: Scenario,
    last: Solved | None,
    each: Callable[[Model, Step], None] = lambda model, step: None,
) -> Generator[Progress | None, None, Solved]:
    if last is not None and last.scenario is scenario:
        return last
    begin, due = perf_counter(), Every(0.5)
    model = Model.of(scenario)
    steps, seconds = Walk(model, "auto", None, limits.WALK_STEPS, None), 0.0
    for step in steps:
        seconds += perf_counter() - begin
        each(model, step)
        yield Progress(f"Solving: step {step.tau:,}") if due() else None
        begin = perf_counter()
    solved = Solved(scenario, model, steps.solution(), seconds + perf_counter() - begin)
    solved.notes = solved.solution.notes
    if last is not None and _structure(last.scenario) == _structure(scenario):
        solved.known_beta_c, solved.rpa = last.known_beta_c, last.rpa
    return solved
