"""Heavy work in processes of low priority, where it cannot hold the server's interpreter.

A function, its arguments and its results must pickle. Only the server's own pipes are unpickled.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import mfcore
from mfcore.cli import page_worker

from .scheduler import idle_until

Item = TypeVar("Item")

#: Studies beyond this many take turns in the server's own threads, so that none waits for another.
_STUDIES = threading.Semaphore(4)
#: Files wait in line instead, as each may take much memory.
_FILES = threading.Semaphore(2)
_MOST_IDLE, _SECONDS_TO_END = 2, 1.0
_idle: deque["_Worker"] = deque()


class _Worker:
    def __init__(self) -> None:
        paths = [str(Path(mfcore.__file__).parents[1]), os.environ.get("PYTHONPATH", "")]
        settings = {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
        settings |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", page_worker.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **settings},
        )
        if hasattr(os, "setpriority"):  # from here, so that its imports give way too
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self._process.pid, 19)
        self._inbox: deque[list[Any] | Exception | None] = deque()
        self._mail = threading.Semaphore(0)
        self.alive = True
        threading.Thread(target=self._listen, daemon=True, name="mf-worker").start()

    def _listen(self) -> None:
        with suppress(Exception), self._process:
            try:
                while True:
                    self._inbox.append(pickle.load(self._process.stdout))
                    self._mail.release()
            finally:
                self.alive = False
                self._process.kill()
        self._inbox.append(ValueError("The work ended early: the server may be out of memory."))
        self._mail.release()

    def _send(self, message: Any) -> None:
        with suppress(OSError, ValueError):  # it has died, which `_listen` reports
            page_worker.send(self._process.stdin, message)

    def _arrived(self, seconds: float) -> bool:
        return self._mail.acquire(timeout=seconds)

    def run(self, task: page_worker.Task) -> Iterator[Any]:
        message: Any = []
        self._send(task)
        try:
            while isinstance(message, list):
                yield from message
                idle_until(self._arrived)
                message = self._inbox.popleft()
        finally:
            if isinstance(message, list):
                threading.Thread(target=self._cancel, daemon=True, name="mf-cancel").start()
            else:
                self.rest()
        if message is not None:
            raise message

    def _cancel(self) -> None:
        self._send(None)
        while self._arrived(_SECONDS_TO_END):
            if not isinstance(self._inbox.popleft(), list):
                return self.rest()
        self._process.kill()

    def rest(self) -> None:
        if len(_idle) < _MOST_IDLE:
            _idle.append(self)
        else:
            self._process.kill()


def _free_worker() -> _Worker:
    with suppress(IndexError):
        while True:
            if (found := _idle.pop()).alive:
                return found
    return _Worker()


def warm_up() -> None:
    """Start a worker ahead of its task, as its imports take most of a second."""
    threading.Thread(target=lambda: _free_worker().rest(), daemon=True).start()


def in_worker(work: Callable[..., Iterable[Item]], /, *args: Any) -> Generator[Item, None, None]:
    """The items of `work(*args)`, from a worker however many are busy. Closing it ends the work."""
    yield from _free_worker().run(partial(work, *args))


def apart(study: Callable[..., Iterable[Item]], /, *args: Any, **keywords: Any) -> Iterator[Item]:
    """The items of `study(...)` as a worker makes them. Dropping the job ends the study."""
    if not _STUDIES.acquire(blocking=False):
        yield from study(*args, **keywords)
        return
    try:
        yield from _free_worker().run(partial(study, *args, **keywords))
    finally:
        _STUDIES.release()


def call_apart(function: Callable[..., Item], /, *args: Any) -> Item:
    """`function(*args)` from a worker. It waits, so call it in a thread."""
    with _FILES:
        (result,) = _free_worker().run(partial(page_worker.once, partial(function, *args)))
    return result
