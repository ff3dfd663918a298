"""Garbage collection that does not stop a full room.

A full collection goes through every open page, and takes a third of a second with thirty. So what
a visitor's arrival leaves is set aside, and is gone through only when someone has left.
"""

import asyncio
import gc
from time import monotonic

from .scheduler import quiet_for

#: The seconds without a slider that a collection waits for, and its longest wait.
_QUIET, _PATIENCE = 1.0, 60.0
_due: list[float] = []


def set_aside() -> None:
    gc.freeze()


def collect_soon() -> None:
    """Call it on the server's loop."""
    if not _due:
        _due.append(monotonic() + _PATIENCE)
        asyncio.get_running_loop().call_later(_QUIET, _collect)


def _collect() -> None:
    if quiet_for() < _QUIET and monotonic() < _due[0]:
        asyncio.get_running_loop().call_later(_QUIET, _collect)
        return
    _due.clear()
    gc.unfreeze()
    gc.collect()
    gc.freeze()
