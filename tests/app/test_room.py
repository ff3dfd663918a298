"""What keeps one visitor from holding up, or losing, another's picture."""

import asyncio
import threading
from types import SimpleNamespace

from bokeh.document import Document
from bokeh.model import util
from bokeh.models import Div, Span
from panel.io import document as panel_document

import mfcore
from app.runtime import messages, references, scheduler
from app.session.solved import pace_for, solving
from app.views.walk.lanes import Lane
from app.views.walk.walk_plots import WalkPlots
from mfcore.numerics.cached import cached_property
from tests.app.helpers import finish


def test_a_message_that_is_queued_during_a_write_is_sent(monkeypatch):
    async def sent():
        written, document = [], Document()

        class Connection:
            _socket = object()
            protocol = SimpleNamespace(create=lambda kind, events: events)

        connections = [Connection()]

        async def write(message):
            written.append(message)
            if message == "echo":
                panel_document.schedule_write_events(document, connections, "picture")

        writers = {object: lambda connection, msg: [write(msg)]}
        monkeypatch.setattr(panel_document, "extra_socket_handlers", writers)
        panel_document.schedule_write_events(document, connections, "echo")
        for _ in range(20):
            await asyncio.sleep(0)
        return written

    monkeypatch.setattr(panel_document, "_dispatch_msgs", messages._dispatch)
    assert asyncio.run(sent()) == ["echo"], "Panel is mended: drop `_dispatch_all`"
    monkeypatch.setattr(panel_document, "_dispatch_msgs", messages._dispatch_all)
    assert asyncio.run(sent()) == ["echo", "picture"]


def test_the_quick_list_of_models_is_bokehs(monkeypatch):
    def listed(visit):
        monkeypatch.setattr(util, "visit_immediate_value_references", visit)
        return [part.references() for part in parts]

    plots = WalkPlots()
    parts = [plots.player.root, plots.pmf.root, plots.near.root]
    first = listed(references._visit_stored)
    assert first == listed(references._visit_stored) == listed(references._visit_all)
    plots.pmf.plot.center.append(Span())
    plots.near.replace(Div())
    changed = listed(references._visit_stored)
    assert first != changed == listed(references._visit_all)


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
