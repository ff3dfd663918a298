"""The page as files: the hand-out, and the Python lines behind a view."""

import asyncio
from collections.abc import Callable
from contextlib import closing
from pprint import pformat

from mfcore import __version__

from ..handout.page import build
from ..runtime.jobs import Every
from ..runtime.workers import in_worker
from ..session.state import PageState
from ..views.base import View

#: A hand-out takes a core for half a minute, so visitors wait in line for theirs.
_LINE = asyncio.Lock()


def python_lines(state: PageState, view: View) -> bytes:
    values = state.scenario.to_dict(defaults=False)
    keys = "".join(f"    {k}={pformat(v, compact=True)},\n" for k, v in values.items())
    return (
        f"# Mean-Field Walk {__version__}: the numbers behind the {state.options.view} view.\n"
        "import mfcore\n\n"
        f"scenario = mfcore.Scenario({keys and chr(10)}{keys})\n"
        "solution = mfcore.solve(scenario)\n"
        "print(solution)\n\n"
        f"{view.script(state.options)}"
    ).encode()


async def handout_page(
    state: PageState, over: str | None, tell: Callable[[str], None], left: Callable[[], bool]
) -> bytes:
    """`tell` gets a few words on the progress. The work ends once the visitor has `left`."""
    items = in_worker(build, state.scenario, state.options.changed(), over, None)
    tell("In line…")
    async with _LINE:
        tell("Computing…")
        with closing(items):
            due = Every(1.0)
            while not left():
                item = await asyncio.to_thread(next, items)
                if isinstance(item, bytes):
                    await asyncio.to_thread(list, items)  # so that the worker is kept
                    return item
                if due():
                    tell(f"Computing… {item:.0%}")
    raise ValueError("The hand-out was dropped, as the connection was lost.")
