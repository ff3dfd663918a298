"""One way to run independent tasks: here, or on any executor."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from typing import TypeVar

from ..numerics.checks import refusal

Task = TypeVar("Task")
Result = TypeVar("Result")

_IN_FLIGHT = 256


def ordered_map(
    function: Callable[[Task], Result], tasks: Iterable[Task], executor: Executor | None
) -> Iterator[Result]:
    """Results in the tasks' order. Unlike `Executor.map`, it queues only so many at a time.

    Closing the iterator cancels what has not started.
    """
    if executor is None:
        return map(function, tasks)
    if not isinstance(executor, Executor):
        allowed = "a concurrent.futures.Executor; for Dask, pass client.get_executor()"
        raise refusal("executor", executor, allowed)
    return _submitted(function, tasks, executor)


def _submitted(
    function: Callable[[Task], Result], tasks: Iterable[Task], executor: Executor
) -> Iterator[Result]:
    pending: deque[Future[Result]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(function, task))
            while pending and (len(pending) >= _IN_FLIGHT or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
