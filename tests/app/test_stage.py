"""A long solve on the stage: its drafts, and what does and does not end it."""

import threading
import time

import pytest

import mfcore
from app.session import solved as solved_module
from app.session import solver as solver_module
from app.session.state import PageState
from app.shell.stage import Stage
from app.views import VIEWS
from mfcore.numerics.pacing import checkpoint
from tests.app.test_jobs import eventually


class Held:
    """Holds every solve after its second step until `release` is set, and counts them."""

    def __init__(self):
        self.release, self.started, self.ended = threading.Event(), 0, 0

    def walk(self):
        held = self

        class Walk(solved_module.Walk):
            def __init__(self, *arguments):
                super().__init__(*arguments)
                held.started, self.taken = held.started + 1, 0

            def __next__(self):
                self.taken += 1
                try:
                    while self.taken > 2 and not held.release.wait(0.005):
                        checkpoint()
                except BaseException:
                    held.ended += 1
                    raise
                return super().__next__()

        return Walk


@pytest.fixture
def held(monkeypatch):
    held = Held()
    monkeypatch.setattr(solved_module, "Walk", held.walk())
    monkeypatch.setattr(solver_module, "_FIRST_DRAFT", 0)
    monkeypatch.setattr(VIEWS["overview"], "drafts", True)
    yield held
    held.release.set()


def drafting():
    state = PageState(scenario=mfcore.Scenario(shape=[12], beta=1.5))
    stage = Stage(state)
    stage.jobs.watched = lambda: True
    eventually(lambda: "best state so far" in stage.status.line.text)
    return state, stage


def test_a_draft_is_shown_but_never_saved_and_another_view_joins_the_solve(held):
    state, stage = drafting()
    assert stage.solved is None
    state.change(view="theory")
    state.change(view="overview", site=3)
    held.release.set()
    eventually(lambda: stage.solved is not None and "so far" not in stage.status.line.text)
    assert (held.started, held.ended) == (1, 0)
    assert stage.solved.solution.free_energy == mfcore.solve(state.scenario).free_energy


def test_stop_and_a_new_model_each_end_the_solve(held):
    state, stage = drafting()
    state.change(beta=2)
    eventually(lambda: (held.started, held.ended) == (2, 1))
    # With no server, drawings run on the job's own thread: let the last one end.
    eventually(lambda: stage._draft.scenario.beta == 2 and stage._draft.solution.iterations == 2)
    time.sleep(0.1)
    stage.stop()
    eventually(lambda: held.ended == 2)
    assert "Stopped" in stage.status.line.text
    held.release.set()
    stage.restart()
    eventually(lambda: stage.solved is not None)
    assert stage.solved.scenario.beta == 2
