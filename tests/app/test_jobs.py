import asyncio
import threading
import time

import mfcore
from app.runtime.jobs import Jobs, Progress
from mfcore.numerics.pacing import checkpoint


def eventually(condition):
    end = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.01)


def make_jobs():
    shown, reports, errors = [], [], []
    jobs = Jobs(reports.append, errors.append)
    jobs.watched = lambda: True
    return jobs, shown, reports, errors


def endless(shown, ended):
    try:
        yield lambda: shown.append("first")
        while True:
            yield Progress("working")
            time.sleep(0.001)
    finally:
        ended.set()


def test_a_late_result_never_follows_a_newer_one():
    jobs, shown, _, _ = make_jobs()
    stuck, release, passed = threading.Event(), threading.Event(), threading.Event()

    def old():
        yield lambda: shown.append("old")
        stuck.set()
        release.wait(30)
        try:
            yield lambda: shown.append("old, late")
        finally:
            passed.set()

    jobs.start(old())
    assert stuck.wait(30)
    jobs.start(draw for draw in [lambda: shown.append("new")])
    eventually(lambda: "new" in shown)
    release.set()
    assert passed.wait(30)
    assert shown == ["old", "new"]


def test_a_drag_skips_the_values_that_it_has_passed():
    jobs, shown, _, _ = make_jobs()
    release = threading.Event()

    def work(value):
        release.wait(30)
        yield lambda: shown.append(value)

    for value in range(50):
        jobs.start(work(value))
    release.set()
    eventually(lambda: 49 in shown)
    assert shown in ([0, 49], [49])


def test_stop_ends_the_work():
    jobs, shown, reports, _ = make_jobs()
    ended = threading.Event()
    jobs.start(endless(shown, ended))
    eventually(lambda: reports)
    jobs.stop()
    assert ended.wait(30)


def test_work_ends_when_nobody_is_looking():
    jobs, shown, reports, _ = make_jobs()
    ended = threading.Event()
    jobs.start(endless(shown, ended))
    eventually(lambda: reports)
    jobs.watched = lambda: False
    assert ended.wait(30)


def test_a_long_step_of_a_solver_is_dropped_part_way():
    jobs, shown, _, _ = make_jobs()
    begun, ended = threading.Event(), threading.Event()

    def work():
        yield lambda: None
        try:
            begun.set()
            shown.append(next(mfcore.walk(mfcore.Scenario(shape=[9000], samples=10**6), "mcmc")))
        finally:
            ended.set()

    jobs.start(work())
    assert begun.wait(30)
    jobs.stop()
    assert ended.wait(30)
    assert shown == []


def test_an_error_is_handed_over():
    jobs, _, _, errors = make_jobs()

    def work():
        yield None
        raise ValueError("no good")

    jobs.start(work())
    eventually(lambda: errors)
    assert str(errors[0]) == "no good"


def test_a_drawing_on_the_servers_thread_is_not_paced_like_its_job():
    async def drawn():
        jobs, done = make_jobs()[0], asyncio.Event()

        def draw():
            jobs.stop()
            checkpoint()  # in the job's own context, this would raise
            done.set()

        jobs.start(item for item in [lambda: None, draw])
        return await asyncio.wait_for(done.wait(), 10)

    assert asyncio.run(drawn())
