"""Where a sweep's points run: here, in worker processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
)
from contextlib import contextmanager
from typing import Any

from threadpoolctl import threadpool_limits

from ..numerics.checks import whole


class Recording(Executor):
    """It remembers its tasks, as some may have finished behind one that never will."""

    def __init__(self, inner: Executor) -> None:
        self._inner = inner
        self._futures: list[Future[Any]] = []

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        with _ctrl_c_held():
            self._futures.append(self._inner.submit(function, *args, **kwargs))
        return self._futures[-1]

    def finished(self) -> list[Any]:
        """The results so far, in the tasks' order."""
        done = (one for one in self._futures if one.done() and not one.cancelled())
        return [one.result() for one in done if one.exception() is None]


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A worker that starts meanwhile inherits this, and so prints no traceback while it imports."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the command to handle
    threadpool_limits(1)
    threading.Thread(target=_end_with_parent, daemon=True).start()


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    others = multiprocessing.active_children()
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool
    finally:  # shutting down would wait for the points that have begun
        for worker in multiprocessing.active_children():
            if worker not in others:
                worker.kill()
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from dask.distributed import Client, KilledWorker
    except ImportError:
        raise ValueError(
            "--scheduler needs Dask: install the extra, as in pip install '.[dask]'"
        ) from None
    with Client(address, timeout=5) as client:
        try:
            yield client.get_executor()
        except (KilledWorker, CancelledError) as error:
            raise BrokenExecutor from error


@contextmanager
def executor_for(workers: Any, scheduler: str | None) -> Iterator[Recording | None]:
    """None stands for this process. A lost worker raises BrokenExecutor.

    Threads change the order of LAPACK's sums. With one in each process, as Dask gives its workers,
    the rows agree to the last bit.
    """
    if scheduler and workers is not None:
        raise ValueError("give --workers or --scheduler, not both")
    if scheduler or workers is not None:
        place = (
            _cluster(scheduler) if scheduler else _processes(whole("--workers", workers, 1, 1024))
        )
        with place as executor:
            yield Recording(executor)
    else:
        with threadpool_limits(1):
            yield None
