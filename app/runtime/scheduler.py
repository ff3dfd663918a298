"""How the jobs of all visitors share one interpreter.

A job is urgent until its first picture, since someone is holding a slider. Urgent jobs run one
after another. One that takes long, as on a large model, is only awaited, and gives way to them. All
other work runs one job at a time, in short turns, and gives way to both, by nearly stopping.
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
_TURN, _SHORT_TURN, _LONGEST_WAIT = 0.02, 0.004, 0.25
#: Sending a picture takes about this long, and is as urgent as making it.
_SENDING = 0.025
#: Slow work starts this long after a picture, in case the slider moves on; later in a crowd.
_SETTLE, _SETTLE_EACH, _MOST_SETTLE = 0.25, 0.1, 4.0


class Dropped(BaseException):
    """Unwinds a job that nobody wants any more. No solver may catch it."""


class _Line:
    """One job at a time. A step with no checkpoint that outlasts `stuck` holds nobody up."""

    def __init__(self, stuck: float) -> None:
        self._lock, self._stuck = threading.Lock(), stuck
        self._holder: object = None
        self._taken = 0.0

    def enter(self, who: object, check: Callable[[], None]) -> None:
        while not self._lock.acquire(timeout=self._stuck / 2):
            check()
            if monotonic() - self._taken > self._stuck:
                return
        self._holder, self._taken = who, monotonic()

    def leave(self, who: object) -> bool:
        if held := self._holder is who:
            self._holder = None
            self._lock.release()
        return held


class _Floor:
    def __init__(self) -> None:
        self.urgent_line, self.slow_line = _Line(2 * _URGENT), _Line(1.0)
        self.quiet_from = 0.0
        self.urgent: set[Pacer] = set()
        self.awaited: set[Pacer] = set()
        self.slow: set[Pacer] = set()
        self.loop: AbstractEventLoop | None = None

    def sliding(self) -> bool:
        return bool(self.urgent) or monotonic() < self.quiet_from

    def in_demand(self) -> bool:
        return bool(self.awaited) or self.sliding()


def give_way_to(loop: AbstractEventLoop) -> None:
    """The server's own work, such as building a page, is as urgent as any job."""
    _FLOOR.loop = loop


_FLOOR = _Floor()
_CURRENT: ContextVar["Pacer | None"] = ContextVar("pacer", default=None)


def quiet_for() -> float:
    """The seconds since the last first picture."""
    return 0.0 if _FLOOR.urgent else monotonic() - _FLOOR.quiet_from


def crowding() -> float:
    """About 1 for a few visitors with slow work, and more in a full room."""
    return max(len(_FLOOR.slow) / 4, 1.0)


def expect_long_steps() -> None:
    """This thread's job is not urgent: by its next checkpoint it would have held up the line."""
    if (pacer := _CURRENT.get()) is not None:
        pacer.yield_place()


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
        self._wanted, self._first, self._long = wanted, True, False
        self._began, self._used_before, self._turn_began = monotonic(), thread_time(), 0.0
        _CURRENT.set(self)

    def __call__(self) -> None:
        if self._first and self._before_the_picture():
            return
        if monotonic() - self._turn_began > (_SHORT_TURN if _FLOOR.in_demand() else _TURN):
            if _FLOOR.slow_line.leave(self):
                sleep(0.001)  # a lock is not fair: the same thread would take it again
            self._check()
            _FLOOR.slow_line.enter(self, self._check)
            self._give_way(_FLOOR.in_demand)

    def _before_the_picture(self) -> bool:
        """Go on as an urgent or an awaited job, if it still is one."""
        self._check()
        used = thread_time() - self._used_before
        if used > _AWAITED:
            self.leave()
        elif self._long or used > _URGENT:
            self.yield_place()
            if monotonic() - self._turn_began > _SHORT_TURN:
                self._give_way(_FLOOR.sliding)
        elif self not in _FLOOR.urgent:
            _FLOOR.urgent.add(self)
            _FLOOR.urgent_line.enter(self, self._check)
        return self._first

    def yield_place(self) -> None:
        if self._first:
            self._long = True
            _FLOOR.urgent.discard(self)
            _FLOOR.urgent_line.leave(self)
            _FLOOR.awaited.add(self)

    def _give_way(self, busy: Callable[[], bool]) -> None:
        patience = monotonic() + _LONGEST_WAIT
        while busy() and monotonic() < patience:
            sleep(0.01)
        if _FLOOR.loop is not None:
            free = threading.Event()
            with suppress(RuntimeError):  # the server has stopped
                _FLOOR.loop.call_soon_threadsafe(free.set)
                free.wait(patience - monotonic())
        self._turn_began = monotonic()

    def settle(self, may_start: Callable[[], bool]) -> None:
        """Wait between the first picture and the slow work."""
        self.leave()
        _FLOOR.quiet_from = monotonic() + _SENDING
        _FLOOR.slow.add(self)
        end = monotonic() + min(_SETTLE + _SETTLE_EACH * len(_FLOOR.slow), _MOST_SETTLE)
        while (left := end - monotonic()) > 0 or not may_start():
            self._check()
            sleep(min(max(left, 0.1), 0.5))

    def stand_by(self) -> None:
        self._step_aside()
        self._check()

    def leave(self) -> None:
        self._first = False
        _FLOOR.slow.discard(self)
        self._step_aside()

    def _step_aside(self) -> None:
        _FLOOR.urgent.discard(self)
        _FLOOR.awaited.discard(self)
        _FLOOR.urgent_line.leave(self)
        _FLOOR.slow_line.leave(self)
        self._turn_began = 0.0

    def _check(self) -> None:
        in_grace = self._first and monotonic() < self._began + _GRACE
        if not in_grace and not self._wanted():
            raise Dropped
