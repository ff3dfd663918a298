"""How the jobs of all visitors share one interpreter.

A job is urgent until its first picture, since someone is holding a slider. If that takes long, as
on a large model, it is only awaited, and gives way to urgent jobs. All other work runs one job at a
time, in short turns, and gives way to both. To give way is to nearly stop.
"""

import threading
from asyncio import AbstractEventLoop
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from time import monotonic, sleep, thread_time

#: Processor time, not the clock's: a job that a crowd has kept waiting must not lose its place.
_URGENT, _AWAITED = 0.1, 3.0
#: An outdated job may take this long over its first picture, so that a drag shows pictures.
_GRACE = 1.0
_TURN, _SHORT_TURN, _LONGEST_WAIT = 0.02, 0.004, 0.12
#: Sending a picture takes about this long, and is as urgent as making it.
_SENDING = 0.025
#: Slow work starts this long after a picture, in case the slider moves on; later in a crowd.
_SETTLE, _SETTLE_EACH, _MOST_SETTLE = 0.25, 0.1, 4.0
#: A step with no checkpoint that outlasts this holds nobody up.
_STUCK = 1.0


class Dropped(BaseException):
    """Unwinds a job that nobody wants any more. No solver may catch it."""


class _Floor:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.taken = self.quiet_from = 0.0
        self.urgent: set[Pacer] = set()
        self.awaited: set[Pacer] = set()
        self.slow: set[Pacer] = set()
        self.loop: AbstractEventLoop | None = None

    def sliding(self) -> bool:
        return bool(self.urgent) or monotonic() < self.quiet_from

    def in_demand(self) -> bool:
        return bool(self.awaited) or self.sliding()


def _give_way(busy: Callable[[], bool]) -> None:
    patience = monotonic() + _LONGEST_WAIT
    while busy() and monotonic() < patience:
        sleep(0.005)
    if _FLOOR.loop is not None:
        free = threading.Event()
        with suppress(RuntimeError):  # the server has stopped
            _FLOOR.loop.call_soon_threadsafe(free.set)
            free.wait(patience - monotonic())


def give_way_to(loop: AbstractEventLoop) -> None:
    """The server's own work, such as building a page, is as urgent as any job."""
    _FLOOR.loop = loop


_FLOOR = _Floor()
_CURRENT: ContextVar["Pacer | None"] = ContextVar("pacer", default=None)


def idle_until(arrived: Callable[[float], bool]) -> None:
    """Wait for another thread or process, and use no turn. `arrived` waits up to some seconds."""
    pacer = _CURRENT.get()
    while not arrived(0):
        if pacer is not None:
            pacer.stand_by()
        if arrived(0.1):
            return


class Pacer:
    """The share of this thread's job. Call it often: it waits for a turn, or raises `Dropped`."""

    def __init__(self, wanted: Callable[[], bool]) -> None:
        self._wanted, self._holding, self._first = wanted, False, True
        self._began, self._used_before, self._turn_began = monotonic(), thread_time(), 0.0
        _FLOOR.urgent.add(self)
        _CURRENT.set(self)

    def __call__(self) -> None:
        if self._first and self._before_the_picture():
            return
        if monotonic() - self._turn_began > (_SHORT_TURN if _FLOOR.in_demand() else _TURN):
            self._take_turn()

    def _before_the_picture(self) -> bool:
        """Go on as an urgent or an awaited job, if it still is one."""
        self._check_after_grace()
        used = thread_time() - self._used_before
        if used < _URGENT:
            _FLOOR.urgent.add(self)
        elif used < _AWAITED:
            _FLOOR.urgent.discard(self)
            _FLOOR.awaited.add(self)
            if monotonic() - self._turn_began > _SHORT_TURN:
                _give_way(_FLOOR.sliding)
                self._turn_began = monotonic()
        else:
            self.leave()
        return self._first

    def settle(self, may_start: Callable[[], bool]) -> None:
        """Wait between the first picture and the slow work."""
        self.leave()
        _FLOOR.quiet_from = monotonic() + _SENDING
        _FLOOR.slow.add(self)
        end = monotonic() + min(_SETTLE + _SETTLE_EACH * len(_FLOOR.slow), _MOST_SETTLE)
        while monotonic() < end or not may_start():
            self._check()
            sleep(0.1)

    def stand_by(self) -> None:
        _FLOOR.urgent.discard(self)
        _FLOOR.awaited.discard(self)
        self._release()
        self._turn_began = 0.0
        self._check_after_grace()

    def leave(self) -> None:
        self._first = False
        for place in (_FLOOR.urgent, _FLOOR.awaited, _FLOOR.slow):
            place.discard(self)
        self._release()

    def _check_after_grace(self) -> None:
        if not self._first or monotonic() > self._began + _GRACE:
            self._check()

    def _check(self) -> None:
        if not self._wanted():
            raise Dropped

    def _release(self) -> None:
        if self._holding:
            self._holding = False
            _FLOOR.lock.release()
            sleep(0.001)  # a lock is not fair: without this, the same thread would take it again

    def _take_turn(self) -> None:
        self._release()
        while not self._holding:
            self._check()
            self._holding = _FLOOR.lock.acquire(timeout=0.2)
            if not self._holding and monotonic() - _FLOOR.taken > _STUCK:
                break
        if self._holding:
            _FLOOR.taken = monotonic()
        _give_way(_FLOOR.in_demand)
        self._turn_began = monotonic()
