"""The paper's first figure, alive: real spins under Monte Carlo, beside the mean field."""

import threading
from collections.abc import Iterable, Iterator
from functools import partial
from time import monotonic, thread_time
from typing import Any
from weakref import WeakSet

import numpy as np
from bokeh.models import Button, Select

from mfcore import Scenario
from mfcore.solvers import tempering
from mfcore.studies.live import Simulation

from ...plots.style import STYLE, assign
from ...runtime.jobs import Draw, Every, Jobs, Work
from ...runtime.scheduler import crowding, idle_until
from ...session.options import OPTIONS, Options
from ...session.solved import Solved
from ...session.state import PageState
from ...session.thermometer import Thermometer
from ...session.words import capitalised
from ..base import Unsuited, View
from ..walk.overview import slice_keys
from .live_plots import Camera, Frame, LivePlots

#: Frames a message, alone and in a full room, where messages cost more than frames do.
_BATCH, _LARGEST_BATCH = 8, 40
#: The frames that come with a slider's picture, so that the spins move during a drag.
_WITH_A_SLIDER = 3
#: Seconds: the processor time after which a batch is cut short, and the silence that ends the job.
_BATCH_TIME, _SILENCE = 0.2, 10.0
#: A quench from above half of mean field's T_c cools to a quarter of it, where real spins order.
_WARM, _COLD = 0.5, 0.25
#: The frames of a hand-out's loop, and those that pass before it is recorded.
_LOOP, _SETTLING = 20, 300
#: Spins can be kept while these keys stay.
_SAME_SPINS = "sites", "shape", "spin", "dim", "states", "spin_s"
#: The views whose browsers are asking for frames.
_WATCHED: "WeakSet[Live]" = WeakSet()
_COLUMNS = "sweep", "magnetisation", "order", "mean_field_magnetisation", "mean_field_order"


def _kind(scenario: Scenario) -> list[Any]:
    return [getattr(scenario, key) for key in _SAME_SPINS]


def _filmed(camera: Camera, count: int, seconds: float) -> list[Frame]:
    frames, end = [camera.frame()], thread_time() + seconds
    while len(frames) < count and thread_time() < end:
        frames.append(camera.frame())
    return frames


class Live(View):
    """The stage's job draws each new model. A job of its own then answers the browser's requests
    for frames, as slow work that gives way to everyone's sliders."""

    needs = ("slice_axis", "layer", "pace")
    other_controls = ("pace",)

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self.plots = LivePlots(self.grid)
        #: What is on the page, and how many cameras have been.
        self._camera: Camera | None = None
        self._solved: Solved | None = None
        self._scene, self._rows_due = 0, Every(2.0)
        self._wanted, self._asked, self._serving = "none", threading.Event(), False
        self._jobs = Jobs(lambda progress: self._job_ended(), self._job_failed)
        self._jobs.watched = lambda: True  # a browser that has left stops asking
        self.plots.stream.on_request(self._request)
        tip = {"title": "Scramble the spins, and cool them at once"}
        quench = Button(label="Quench", margin=(0, 6), stylesheets=STYLE, html_attributes=tip)
        quench.on_click(self.quench)
        about = {"title": str(OPTIONS["pace"].doc)}
        self._pace = Select(name="pace", margin=0, stylesheets=STYLE, html_attributes=about)
        self._pace.on_change("value", self._choose_pace)
        row: Any = self.plots.stream.root
        row.children = [*row.children[:-1], quench, row.children[-1], self._pace]
        self.adjust()

    def _choose_pace(self, attr: str, old: str, new: str) -> None:
        if new != str(self.state.options.pace):
            self.state.change(pace=int(new))

    def adjust(self) -> None:
        options = self.state.options
        paces = [(str(n), f"speed ×{n}") for n in sorted({1, 3, 10, options.pace})]
        shown = options.shows_control("pace")
        assign(self._pace, options=paces, value=str(options.pace), visible=shown)

    def keys(self) -> Iterable[str]:
        return slice_keys(self.state)

    def _camera_for(self, solved: Solved, options: Options) -> Camera:
        if objection := tempering.objection(solved.model):
            raise Unsuited(f"{capitalised(objection)}.", "textbook")
        before, shown = self._camera, self._solved
        if shown is None or _kind(shown.scenario) != _kind(solved.scenario):
            before = None
        simulation = Simulation(
            solved.model, solved.state, None if before is None else before.simulation
        )
        return Camera(simulation, options, before)

    def work(self, solved: Solved, options: Options) -> Work:
        yield self._opening(solved, self._camera_for(solved, options))

    def frames(self, solved: Solved, options: Options) -> Iterator[Draw]:
        camera = self._camera_for(solved, options)
        for _ in range(_SETTLING):
            camera.frame()
        assign(self.plots.stream.root, visible=False)
        yield partial(self._draw, solved, camera, camera.frame(), None)
        for _ in range(_LOOP - 1):
            frame = camera.frame()
            yield partial(self.plots.show, camera, frame, camera.shot(camera.simulation.mean_m))

    def _opening(self, solved: Solved, camera: Camera) -> Draw:
        first = camera.frame(advance=False)
        frames = _filmed(camera, _WITH_A_SLIDER, 0.02) if self._wanted == "more" else [first]
        return partial(self._draw, solved, camera, first, frames)

    def _draw(self, solved: Solved, camera: Camera, first: Frame, rest: list[Frame] | None) -> None:
        self._camera, self._solved, self._scene = camera, solved, self._scene + 1
        self.plots.show(camera, first, first.spins)
        self.plots.set_up(camera)
        self.adjust()
        if rest is not None:
            self._send(camera, self.plots.pack(camera, rest, camera.shot(camera.simulation.mean_m)))

    def _send(self, camera: Camera, batch: dict[str, Any]) -> None:
        if camera is self._camera:
            self.plots.stream.send(batch, self._scene)
            if self._wanted != "more" or self._rows_due():
                self._tabulate()

    def _tabulate(self) -> None:
        if (camera := self._camera) is not None:
            history = camera.history[np.isfinite(camera.history[:, 0])].tolist()
            self.rows = [dict(zip(_COLUMNS, row, strict=True)) for row in history]

    def quench(self, *events: Any) -> None:
        camera, solved = self._camera, self._solved
        if camera is None or solved is None or solved.scenario is not self.state.scenario:
            return
        hot = Simulation(solved.model, solved.state, camera.simulation, scrambled=True)
        scrambled = Camera(hot, camera.options, camera)
        first = scrambled.frame(advance=False)
        self._draw(solved, scrambled, first, [first])
        beta_c = solved.known_beta_c or np.inf
        if _WARM * solved.model.beta < beta_c < np.inf:
            thermometer = Thermometer.of(solved.scenario)
            self.state.change(**{thermometer.key: float(f"{thermometer(beta_c / _COLD):.3g}")})

    def _request(self, wanted: str) -> None:
        self._wanted = wanted
        if wanted in ("more", "one"):
            self._asked.set()
            if not self._serving:
                self._serving = True
                _WATCHED.add(self)
                self._jobs.start(self._serve())
        else:
            self._tabulate()

    def _serve(self) -> Work:
        while self._await_request():
            self._asked.clear()
            if (camera := self._camera) is not None:
                count = min(round(_BATCH * max(crowding(), len(_WATCHED) / 6)), _LARGEST_BATCH)
                frames = _filmed(camera, count if self._wanted == "more" else 1, _BATCH_TIME)
                batch = self.plots.pack(camera, frames, camera.shot(camera.simulation.mean_m))
                yield partial(self._send, camera, batch)

    def _await_request(self) -> bool:
        end = monotonic() + _SILENCE
        idle_until(lambda seconds: self._asked.wait(seconds) or monotonic() > end)
        return self._asked.is_set()

    def _job_ended(self) -> None:
        self._serving = False
        _WATCHED.discard(self)
        if self._asked.is_set():
            self._request(self._wanted)

    def _job_failed(self, error: Exception) -> None:
        self._serving = False
        self.state.notices = [f"The spins have stopped: {error!r}"]

    def script(self, options: Options) -> str:
        return (
            "real = mfcore.studies.sampled_equilibrium(scenario)\n"
            "print(real.absolute_magnetisation, real.polarization, solution.polarization)\n"
        )
