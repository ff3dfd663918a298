"""Places inside long steps at which a host, such as the page, can pause or end the work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_HOOK: ContextVar[Callable[[], None] | None] = ContextVar("hook", default=None)


def checkpoint() -> None:
    if (hook := _HOOK.get()) is not None:
        hook()


@contextmanager
def paced(hook: Callable[[], None] | None) -> Iterator[None]:
    """Call `hook` at each checkpoint of this thread. It may sleep, or raise to end the work."""
    token = _HOOK.set(hook)
    try:
        yield
    finally:
        _HOOK.reset(token)
