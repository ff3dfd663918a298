"""What keeps one visitor from holding up, or losing, another's picture."""

import threading

import mfcore
from app.runtime import scheduler
from app.session.solved import pace_for, solving
from app.views.walk.lanes import Lane
from mfcore.numerics.cached import cached_property
from tests.app.helpers import finish


def test_a_job_loses_its_urgency_by_work_and_not_by_waiting(monkeypatch):
    clocks = {"monotonic": 0.0, "thread_time": 0.0}
    for name in clocks:
        monkeypatch.setattr(scheduler, name, lambda name=name: clocks[name])
    monkeypatch.setattr(scheduler, "_FLOOR", floor := scheduler._Floor())
    token = scheduler._CURRENT.set(None)
    pacer, places = scheduler.Pacer(lambda: True), []
    for name, seconds in ("monotonic", 30), ("thread_time", 1), ("thread_time", 30):
        clocks[name] += seconds
        pacer()
        places.append((pacer in floor.urgent, pacer in floor.awaited))
    scheduler._CURRENT.reset(token)
    assert places == [(True, False), (False, True), (False, False)]


def test_a_large_model_never_joins_the_line_of_sliders(monkeypatch):
    monkeypatch.setattr(scheduler, "_FLOOR", floor := scheduler._Floor())
    token = scheduler._CURRENT.set(None)
    for shape, place in ([300, 300], floor.awaited), ([100], floor.urgent):
        pacer = scheduler.Pacer(lambda: True)
        pacer()
        pace_for(mfcore.Scenario(shape=shape))
        pacer()
        assert place == floor.urgent | floor.awaited == {pacer}
        pacer.leave()
    scheduler._CURRENT.reset(token)


def test_one_models_slow_property_does_not_hold_up_anothers():
    begun, release = threading.Event(), threading.Event()

    class Model:
        def __init__(self, slow):
            self.slow = slow

        @cached_property
        def released(self):
            begun.set()
            return release.wait(30) if self.slow else None

    slow = Model(True)
    thread = threading.Thread(target=lambda: slow.released)
    thread.start()
    assert begun.wait(30)
    assert Model(False).released is None
    assert "released" not in vars(slow)
    release.set()
    thread.join()
    assert slow.released is True


def test_mcmc_in_a_worker_takes_the_steps_that_it_takes_here():
    scenario = mfcore.Scenario(shape=[3], samples=2500)
    lane = Lane(finish(solving(scenario, None)), "mcmc")
    for _ in range(3):
        lane.advance()
    steps = list(mfcore.walk(scenario, "mcmc", max_steps=3))
    assert lane.standing().record[:, 2].tolist() == [step.error for step in steps]
