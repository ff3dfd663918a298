import os
import signal
import threading
import time

import pytest

import mfcore
from app.runtime import workers
from app.runtime.jobs import Jobs
from app.runtime.workers import apart, call_apart
from mfcore.studies import sweep
from tests.app.test_jobs import eventually

SCENARIO, AXES = mfcore.Scenario(shape=[8]), {"beta": [0.5, 1, 2]}


def test_a_study_gives_the_same_rows_in_a_worker_and_when_all_are_busy(monkeypatch):
    expected = list(sweep(SCENARIO, AXES))
    assert list(apart(sweep, SCENARIO, AXES)) == expected
    assert call_apart(os.getpid) != os.getpid()
    with pytest.raises(ValueError, match="beta"):
        list(apart(sweep, SCENARIO, {"beta": [-1]}))
    monkeypatch.setattr(workers, "_STUDIES", threading.Semaphore(0))
    assert list(apart(sweep, SCENARIO, AXES)) == expected


def test_a_dropped_job_frees_its_worker_for_the_next():
    before, rows = call_apart(os.getpid), []
    resting = len(workers._idle)

    def work():
        yield lambda: None
        for row in apart(sweep, SCENARIO, {"beta": range(1, 300), "field": range(1, 300)}):
            rows.append(row)
            yield None

    jobs = Jobs(lambda progress: None, rows.append)
    jobs.watched = lambda: True
    jobs.start(work())
    eventually(lambda: rows)
    jobs.stop()
    eventually(lambda: len(workers._idle) == resting)
    assert call_apart(os.getpid) == before
    assert all(isinstance(row, dict) for row in rows)


def test_a_killed_worker_is_reported_and_replaced():
    victim = call_apart(os.getpid)
    threading.Timer(0.2, os.kill, (victim, signal.SIGTERM)).start()
    with pytest.raises(ValueError, match="ended early"):
        call_apart(time.sleep, 60)
    assert call_apart(os.getpid) != victim
