"""Files that a visitor loads. A worker process reads them, so that nobody's slider waits."""

import asyncio
from collections.abc import Sequence
from functools import partial
from typing import Any

import panel as pn

from mfcore import Scenario
from mfcore.files.crystals import crystal_elements
from mfcore.files.reading import Source
from mfcore.files.uploads import uploaded
from mfcore.scenario import freeze

from ..plots.style import STYLE, column, flow, text
from ..runtime.workers import call_apart
from ..session.limits import UPLOAD_BYTES, check
from ..session.state import PageState
from ..widgets.upload import Upload


def _read(kind: str, source: Source, base: Scenario) -> tuple[Scenario, list[str]]:
    scenario, notes = call_apart(uploaded, kind.lower(), source, base)
    freeze(check(scenario))  # here, as it makes arrays of the long lists
    return scenario, notes


class Uploads:
    def __init__(self, state: PageState) -> None:
        self._state = state
        #: Edges may follow their sites at once, and must wait for them.
        self._line = asyncio.Lock()
        self._choice = column()
        kinds = "Scenario", "Sites", "Edges", "Crystal"
        buttons = (Upload(partial(self._receive, kind), self._say, label=kind) for kind in kinds)
        self.parts = [flow(*buttons), self._choice]

    def _say(self, message: str) -> None:
        self._state.notices = [message]

    def _receive(self, kind: str, data: bytes, name: str, elements: Sequence[str] = ()) -> None:
        self._say(f"Reading {name}…")
        pn.state.execute(partial(self._load, kind, Source(name, data, elements, UPLOAD_BYTES)))

    async def _load(self, kind: str, source: Source) -> None:
        state, base, name = self._state, None, source.name
        async with self._line:
            try:
                if not source.elements:
                    self._choice.objects = []
                    if kind == "Crystal":
                        present = await asyncio.to_thread(call_apart, crystal_elements, source)
                        self._offer(present, partial(self._receive, kind, source.data, name))
                # A control that moves meanwhile changes the scenario that the file goes into.
                while base is None or (base is not state.scenario and kind != "Scenario"):
                    base = state.scenario
                    found = await asyncio.to_thread(_read, kind, source, base)
                state.load(*found)
            except (ValueError, MemoryError) as error:
                self._say(str(error).replace(" (--elements)", "") or f"{name} is too large")

    def _offer(self, elements: list[str], choose: Any) -> None:
        if len(elements) < 2:
            return
        boxes = pn.widgets.CheckBoxGroup(
            options=elements,
            inline=True,
            margin=0,
            sizing_mode="stretch_width",
            stylesheets=[
                *STYLE,
                ".bk-input-group.bk-inline { flex-wrap: wrap; justify-content: start }",
            ],
        )
        boxes.param.watch(lambda event: event.new and choose(event.new), "value")
        self._choice.objects = [text("<h4>Elements that carry spins</h4>"), boxes]
