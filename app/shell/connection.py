"""The server's part in coming back after a lost connection. The rest is `js/connection.js`.

The browser loads its address again. If the picture is too big for an address, the browser keeps
its keys as JSON too, and hands them back.
"""

import asyncio
import json
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.models import CustomJS

from mfcore import Scenario
from mfcore.files.uploads import handed_back
from mfcore.scenario import freeze

from ..runtime.workers import call_apart
from ..session import limits, links
from ..session.options import OPTIONS, Options
from ..session.state import PageState
from .stage import Stage

#: Bokeh closes a socket that brings more than 20 MB at once.
_MOST_CHARACTERS = 18_000_000


def _is_long(value: Any) -> bool:
    most = limits.LINK_CHARACTERS if isinstance(value, str) else 3
    return isinstance(value, list | str) and len(value) > most


def _picture(lists: str, rest: str) -> tuple[Scenario, Options]:
    scenario, page = call_apart(handed_back, (lists, rest), set(OPTIONS))
    freeze(limits.check(scenario))
    return scenario, Options(**page)


class _Keeper:
    """The long lists are sent apart from the rest, and only when they change."""

    def __init__(self, state: PageState) -> None:
        self._state, self._lock = state, asyncio.Lock()
        self._lists: dict[str, Any] = {}
        self.models = {
            name: CustomJS(name=f"kept:{name}", code="") for name in ("lists", "rest", "back")
        }
        self.models["back"].on_change("tags", self._handed_back)
        state.param.watch(self.follow, ["scenario", "options"])

    def follow(self, *events: Any) -> None:
        if self._lists or not links.current(self._state)[1]:
            pn.state.execute(self._send)

    async def _send(self) -> None:
        async with self._lock:
            scenario, options = self._state.scenario, self._state.options
            values = {**scenario.to_dict(defaults=False), **options.changed()}
            if links.current(self._state)[1]:
                values = {}
            lists = {name: values.pop(name) for name in list(values) if _is_long(values[name])}
            tags = {"rest": [json.dumps(values)]}
            if lists != self._lists:
                text = await asyncio.to_thread(call_apart, json.dumps, lists) if lists else ""
                self._lists, tags["lists"] = lists, [text] * (0 < len(text) < _MOST_CHARACTERS)
            with pn.io.hold():
                for name, value in tags.items():
                    self.models[name].tags = value

    def _handed_back(self, attr: str, old: list[str], new: list[str]) -> None:
        pn.state.execute(partial(self._restore, *new))

    async def _restore(self, lists: str, rest: str) -> None:
        try:
            self._state.show(*await asyncio.to_thread(_picture, lists, rest))
        except ValueError as error:
            self._state.notices = [f"Your model could not be brought back: {error}"]


def keep_connected(state: PageState, stage: Stage, document: Document) -> None:
    keeper = _Keeper(state)
    # A model reaches the browser only if something on the page refers to it.
    stage.status.line.js_on_change("name", CustomJS(args=keeper.models, code=""))
    document.on_event("document_ready", lambda event: keeper.follow())
