"""The first screen: the paper's walk, animated."""

from collections import deque
from collections.abc import Iterable
from functools import partial
from typing import Any

from bokeh.models import Button

from ...plots.cards import Card, with_defaults
from ...plots.chart import on_tap
from ...plots.style import STYLE
from ...runtime.jobs import Draw, Work, is_drawing
from ...session import ghosts, links
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ..base import View
from .walk_controls import WalkControls
from .walk_plots import WalkPlots

_KEEP, _DROP = "Keep as ghost", "Drop the ghost"


#: Bokeh takes a fifth of a second to build these plots, so one set is built ahead of its visitor.
_spare: deque[WalkPlots] = deque(maxlen=1)


def build_spare_plots() -> None:
    if not _spare:
        plots = WalkPlots()
        for part in vars(plots).values():
            if isinstance(part, Card):
                with_defaults(part)
        _spare.append(plots)


def slice_keys(state: PageState) -> list[str]:
    shape = state.scenario.shape
    if state.scenario.positions is not None or len(shape) < 3:
        return []
    last = shape["xyz".index(state.options.slice_axis)] - 1
    return ["slice_axis", *[f"layer:{last}"] * (last > 0)]


class Overview(View):
    needs = ("site", "slice_axis", "layer", "walk_from", "walk_by", "ghost")
    other_controls = ("walk_from", "site", "ghost")
    drafts = True

    def __init__(self, state: PageState) -> None:
        plots = _spare.pop() if _spare else WalkPlots()
        super().__init__(state, plots.grid)
        self._plots, self._controls = plots, WalkControls(state, plots.player)
        self.play_with(plots.player)
        plots.player.rewound = links.current(state)[0] == ""
        plots.pick = pick = self._controls.pick
        plots.near.on_pick(pick)
        on_tap(plots.profile.plot, self._pick_layer)
        on_tap(plots.pmf.plot, lambda x, y: pick(plots.pmf.site_near(x, y, plots.player.frame())))
        tip = {"title": "Keep this profile in grey, to compare with the next"}
        self._ghost = Button(label=_KEEP, margin=0, stylesheets=STYLE, html_attributes=tip)
        self._ghost.on_click(self._toggle_ghost)
        self._controls.add("ghost", self._ghost)

    def keys(self) -> Iterable[str]:
        return slice_keys(self.state)

    def _pick_layer(self, layer: float, value: float) -> None:
        if self._plots.take is not None:
            self._controls.pick(self._plots.take.recording.depth.site_in(layer))

    def _toggle_ghost(self, event: Any) -> None:
        state = self.state
        state.change(ghost=None if state.options.ghost else ghosts.text(state.scenario))

    def work(self, solved: Solved, options: Options) -> Work:
        for item in self._plots.work(solved, options):
            yield partial(self._draw, item, options) if is_drawing(item) else item

    def _draw(self, draw: Draw, options: Options) -> None:
        draw()
        take = self._plots.take
        assert take is not None
        self._controls.show(take.recording)
        self._controls.offer(take)
        self._ghost.label = _DROP if options.ghost else _KEEP
        self.rows = [
            {"step": frame.tau, "error": frame.error, "free_energy_a_site": frame.free_energy}
            for frame in take.frames[1:]
            if frame.tau < float("inf")
        ]

    def script(self, options: Options) -> str:
        site = "" if options.site is None else str(options.site)
        how = f'method="{options.walk_by}", start="{options.walk_from}"'
        pmf = site and f"print(mfcore.theory.marginal(solution, {site}).pmf)\n"
        return (
            f"for step in mfcore.walk(scenario, {how}):\n"
            "    print(step.tau, step.error, step.free_energy)\n"
            'noise = [step.error for step in mfcore.walk(scenario, "mcmc", max_steps=30)]\n'
            f"print(solution.polarization)\n{pmf}"
        )
