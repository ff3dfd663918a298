"""A process that works for the page: `python -m mfcore.cli.page_worker`.

It reads pickled tasks from its parent, each a function that gives an iterable, or None to end the
one that runs. It answers with lists of the items, and then with None or the error. It exits when
its parent does.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from queue import SimpleQueue
from time import monotonic
from typing import IO, Any

from ..numerics.pacing import paced

Task = Callable[[], Iterable[Any]]
#: Items are sent together this often, since each message wakes the server.
_BATCH_SECONDS = 0.1


class _Cancelled(BaseException):
    pass


def send(stream: IO[bytes], message: Any) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def once(function: Callable[[], Any]) -> list[Any]:
    """A plain function as a task."""
    return [function()]


def _listen(tasks: SimpleQueue[tuple[Task, threading.Event]]) -> None:
    cancelled = threading.Event()
    try:
        while True:
            if (task := pickle.load(sys.stdin.buffer)) is None:
                cancelled.set()
            else:
                tasks.put((task, cancelled := threading.Event()))
    except EOFError:
        os._exit(0)
    finally:
        os._exit(1)


def _run(task: Task, cancelled: threading.Event, out: IO[bytes]) -> None:
    items: list[Any] = []
    due, error = 0.0, None

    def checkpoint() -> None:
        nonlocal due
        if cancelled.is_set():
            raise _Cancelled
        if items and monotonic() > due:
            send(out, items)
            items.clear()
            due = monotonic() + _BATCH_SECONDS

    with suppress(_Cancelled), paced(checkpoint):
        try:
            for item in task():
                items.append(item)
                checkpoint()
        except Exception as raised:
            error = ValueError(str(raised)) if isinstance(raised, ValueError) else raised
        send(out, items)
    send(out, error)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server
    out, sys.stdout = sys.stdout.buffer, sys.stderr
    tasks: SimpleQueue[tuple[Task, threading.Event]] = SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            _run(*tasks.get(), out)
    os._exit(0)


if __name__ == "__main__":
    main()
