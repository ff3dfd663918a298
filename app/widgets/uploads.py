"""Files that a visitor loads. A worker process reads them, so that nobody's slider waits."""

import asyncio
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from mfcore import Scenario
from mfcore.files.crystals import crystal_elements
from mfcore.files.reading import Doubt, Source
from mfcore.files.uploads import uploaded
from mfcore.scenario import freeze

from ..plots.style import STYLE, column, flow, text
from ..runtime.workers import call_apart
from ..session.limits import UPLOAD_BYTES, check
from ..session.state import Done, PageState
from .upload import Upload

#: Each button's label, and what it takes.
KINDS = {
    "Scenario": "TOML or JSON; or exchange from TB2J, VAMPIRE with its .mat, or Spirit",
    "Crystal": "CIF, magnetic CIF or POSCAR",
    "Sites": "XYZ, or a table of x, y, z and moment",
    "Edges": "DIMACS, Matrix Market, or a table of i, j and J",
}
#: The endings of files that may need others beside them, and how many of those are kept.
_WITH_COMPANIONS, _MOST_COMPANIONS = (".ucf", ".cfg"), 4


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
        #: The last file that may need others, and the files that came with it or before it.
        self._waiting: tuple[str, bytes] | None = None
        self._companions: dict[str, bytes] = {}
        self.buttons = [
            Upload(partial(self._receive, kind), self._say, label=kind) for kind in KINDS
        ]
        self.parts = [flow(*self.buttons), self._choice]

    def _say(self, message: str) -> None:
        self._state.notices = [message]

    def _receive(self, kind: str, files: dict[str, bytes]) -> None:
        name = next((x for x in files if x.lower().endswith(_WITH_COMPANIONS)), next(iter(files)))
        main = name, files[name]
        if kind == "Scenario" and name.lower().endswith(
            (*_WITH_COMPANIONS, ".mat", ".txt", ".dat")
        ):
            if name.lower().endswith(_WITH_COMPANIONS):
                self._waiting = name, files.pop(name)
            self._companions = dict([*self._companions.items(), *files.items()][-_MOST_COMPANIONS:])
            main = self._waiting or main
        elif len(files) > 1:
            self._say("Choose one file at a time. Only VAMPIRE's and Spirit's come in sets.")
            return
        self._start(kind, Source(*main, most=UPLOAD_BYTES, companions=self._companions))

    def _start(self, kind: str, source: Source, elements: Sequence[str] = ()) -> None:
        self._state.notices = [Done(f"Reading {source.name}…")]
        pn.state.execute(partial(self._load, kind, replace(source, elements=elements)))

    async def _load(self, kind: str, source: Source) -> None:
        state, base, name = self._state, None, source.name
        async with self._line:
            try:
                if not source.elements:
                    self._choice.objects = []
                    if kind == "Crystal":
                        present = await asyncio.to_thread(call_apart, crystal_elements, source)
                        self._offer(present, partial(self._start, kind, source))
                # A control that moves meanwhile changes the scenario that the file goes into.
                while base is None or (base is not state.scenario and kind != "Scenario"):
                    base = state.scenario
                    found = await asyncio.to_thread(_read, kind, source, base)
                scenario, notes = found
                state.load(scenario, [x if isinstance(x, Doubt) else Done(x) for x in notes])
            except (ValueError, MemoryError) as error:
                self._say(re.sub(r" \(--\w+\)", "", str(error)) or f"{name} is too large")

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
