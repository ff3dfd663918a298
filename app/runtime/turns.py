"""How the jobs of all visitors share one interpreter.

A job is urgent until its first picture, since someone is holding a slider. All other work runs one
job at a time, in short turns, and nearly stops while anything is urgent.
"""

import threading
from collections.abc import Callable
from contextvars import ContextVar
from time import monotonic, sleep

#: An outdated job may take this long over its first picture, so that a drag shows pictures.
_GRACE = 1.0
_TURN, _SHORT_TURN, _LONGEST_WAIT = 0.02, 0.004, 0.06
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
        self.slow: set[Pacer] = set()

    def in_demand(self) -> bool:
        return bool(self.urgent) or monotonic() < self.quiet_from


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
        self._wanted, self._holding = wanted, False
        self._urgent_until, self._turn_began = monotonic() + _GRACE, 0.0
        _FLOOR.urgent.add(self)
        _CURRENT.set(self)

    def __call__(self) -> None:
        now = monotonic()
        if now < self._urgent_until:
            return
        _FLOOR.urgent.discard(self)
        if now - self._turn_began > (_SHORT_TURN if _FLOOR.in_demand() else _TURN):
            self._take_turn()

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
        if monotonic() >= self._urgent_until:
            _FLOOR.urgent.discard(self)
            self._release()
            self._turn_began = 0.0
            self._check()

    def leave(self) -> None:
        self._urgent_until = 0.0
        _FLOOR.urgent.discard(self)
        _FLOOR.slow.discard(self)
        self._release()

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
        patience = monotonic() + _LONGEST_WAIT
        while _FLOOR.in_demand() and monotonic() < patience:
            sleep(0.005)
        self._turn_began = monotonic()
