"""Work in a thread, shown on the page as it comes. The newest job wins.

A job is a generator. Each item is a place at which it can be dropped: `None`, a `Progress`, or a
function that draws. The solvers' checkpoints are such places too.
"""

import asyncio
import logging
import threading
from collections import deque
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import NamedTuple, TypeGuard

import panel as pn
from bokeh.document import Document

from mfcore.numerics.pacing import paced

from .scheduler import Dropped, Pacer, crowding, give_way_to

_log = logging.getLogger(__name__)


class Progress(NamedTuple):
    text: str
    fraction: float | None = None


Draw = Callable[[], None]
Work = Generator[Draw | Progress | None, None, None]


class Every:
    """True at most once in so many seconds, and less often in a crowd."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._last = seconds, monotonic()

    def __call__(self) -> bool:
        due = monotonic() - self._last >= self._seconds * crowding()
        if due:
            self._last = monotonic()
        return due


def together(*works: Work) -> Work:
    """Several pieces of work, each with an equal share of the time."""
    spent = dict.fromkeys(works, 0.0)
    while spent:
        work, begin = min(spent, key=spent.__getitem__), monotonic()
        try:
            item = next(work)
        except StopIteration:
            del spent[work]
        else:
            spent[work] += monotonic() - begin
            yield item


def is_drawing(item: Draw | Progress | None) -> TypeGuard[Draw]:
    return callable(item)


@dataclass(eq=False)
class _Job:
    work: Work
    schedule: Callable[[Draw], object]
    drawn: bool = False
    ended: bool = False


def _scheduler(document: Document | None) -> Callable[[Draw], object]:
    """The way back to the thread that may change the page."""
    served = document if document is not None and document.session_context else None
    try:
        loop = asyncio.get_running_loop()
    except RuntimeError:
        return served.add_next_tick_callback if served else lambda draw: draw()
    if served is None:
        return loop.call_soon_threadsafe
    give_way_to(loop)
    # Not from the job's thread: Panel can lose a callback that is added while it holds the page.
    return lambda draw: loop.call_soon_threadsafe(_on_next_tick, served, draw)


def _on_next_tick(document: Document, draw: Draw) -> None:
    if document.session_context is not None:
        document.add_next_tick_callback(draw)


class Jobs:
    """One visitor's jobs. `report` gets None when a job ends, and `fail` gets its error."""

    def __init__(
        self, report: Callable[[Progress | None], None], fail: Callable[[Exception], None]
    ) -> None:
        self._report, self._fail = report, fail
        self._document = pn.state.curdoc
        self._lock = threading.Lock()
        self._latest: _Job | None = None
        self._urgent_thread = False
        self._outbox: deque[tuple[_Job | None, Draw]] = deque()
        self._first_drawing = threading.Event()
        #: Whether someone is looking. Until they are, slow work waits; once they leave, it ends.
        self.watched: Callable[[], bool] | None = None
        self.after_drawing: Draw = lambda: None
        #: While it is true, pictures wait. Call `deliver` when it no longer is.
        self.held_back: Callable[[], bool] = lambda: False

    def start(self, work: Work) -> None:
        job = _Job(work, _scheduler(self._document or pn.state.curdoc))
        with self._lock:
            self._latest, busy, self._urgent_thread = job, self._urgent_thread, True
        if not busy:
            threading.Thread(target=self._run, args=(job,), daemon=True, name="mf-job").start()

    def stop(self) -> None:
        self._latest = None

    def wait(self, seconds: float) -> None:
        """Draw the first picture now if it comes in time, so that it is sent with the page."""
        self._first_drawing.wait(seconds)
        self.deliver()

    def _run(self, job: _Job) -> None:
        """Make first pictures until one is up to date, and then do the rest of that job."""
        while True:
            pacer = Pacer(partial(self._wanted, job))
            with suppress(Dropped), paced(pacer):
                pacer()
                while self._advance(job) and not job.drawn:
                    pacer()
            with self._lock:
                newer = None if self._latest is job else self._latest
                self._urgent_thread = newer is not None
            if newer is None:
                break
            pacer.leave()
            job.work.close()
            job = newer
        with suppress(Dropped), paced(pacer):
            if not job.ended:
                pacer.settle(lambda: self.watched is not None)
                pacer()
                while self._advance(job):
                    pacer()
        pacer.leave()
        job.work.close()

    def _wanted(self, job: _Job) -> bool:
        return self._latest is job and not self.abandoned()

    def abandoned(self) -> bool:
        return self.watched is not None and not self.watched()

    def _advance(self, job: _Job) -> bool:
        try:
            item = next(job.work)
        except StopIteration:
            job.ended = True
            self._post(job, partial(self._report, None))
        except Exception as error:
            if not isinstance(error, ValueError):
                _log.exception("A job failed")
            job.ended = True
            self._post(job, partial(self._fail, error))
            self._first_drawing.set()
        else:
            if isinstance(item, Progress):
                self._post(job, partial(self._report, item))
            elif item is not None:
                self._post(job, item, even_if_outdated=not job.drawn)
                job.drawn = True
                self._first_drawing.set()
        return not job.ended

    def _post(self, job: _Job, draw: Draw, even_if_outdated: bool = False) -> None:
        self._outbox.append((None if even_if_outdated else job, draw))
        if self._latest is not None:
            with paced(None):  # the server's thread inherits this context, and must never wait
                job.schedule(self.deliver)

    def deliver(self) -> None:
        if not self._outbox or self.held_back():
            return
        with pn.io.hold():
            while self._outbox:
                job, draw = self._outbox.popleft()
                if job is None or job is self._latest:
                    draw()
        self.after_drawing()
