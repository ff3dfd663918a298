"""What the stage needs from a view."""

from collections.abc import Iterable
from typing import Any, ClassVar

import panel as pn
from panel.viewable import Viewer

from mfcore import Scenario

from ..plots.cards import Grid
from ..plots.player import Player
from ..plots.style import column
from ..runtime.jobs import Work
from ..session.options import Options
from ..session.solved import Solved
from ..session.state import PageState
from ..widgets.controls import Control, Controls, control


class Unsuited(ValueError):
    """The view cannot show this model, but it can show `preset`."""

    def __init__(self, reason: str, preset: str) -> None:
        super().__init__(reason)
        self.preset = preset


class View(Viewer):
    #: The page's keys that `work` reads. A change of any other only calls `adjust`.
    needs: ClassVar[tuple[str, ...]] = ()
    #: Whether `work` reads the solution. If not, it is given any, and does not wait for it.
    solves: ClassVar[bool] = True
    #: Whether its first picture is also drawn from the best state so far, during a long solve.
    drafts: ClassVar[bool] = False

    def __init__(self, state: PageState, grid: Grid | None = None) -> None:
        super().__init__()
        self.state, self.grid = state, grid or Grid()
        self.controls = Controls(state, self.keys, self.control, across=True)
        self.layout = column(
            self.controls,
            pn.pane.Bokeh(self.grid.root, margin=0),
            styles={"min-height": "var(--stage-height)"},
        )
        #: The table that can be saved.
        self.rows: list[dict[str, Any]] = []
        #: HTML for the status line, if the view is not about the scenario's solution.
        self.headline: str | None = None
        self._followed_player: Player | None = None

    def __panel__(self) -> pn.Column:
        return self.layout

    def keys(self) -> Iterable[str]:
        """The controls above the plots."""
        return ()

    def control(self, state: PageState, name: str) -> Control:
        return control(state, name)

    def check(self, scenario: Scenario, options: Options) -> None:
        """Refuse a study past the page's limits, before anything is solved."""

    def work(self, solved: Solved, options: Options) -> Work:
        """Runs in a thread, and touches the page only through the functions that it yields."""
        raise NotImplementedError

    def script(self, options: Options) -> str:
        """Python lines that compute what is drawn, given `scenario` and `solution`."""
        return ""

    def add_buttons(self, *buttons: Any) -> None:
        for made in buttons:
            made.margin = (3, 0, 5, 0)
        self.controls.extras += buttons
        self.controls.refresh()

    def play_with(self, player: Player) -> None:
        def rested(step: int | None) -> None:
            if step != self.state.options.step:
                self.state.options = self.state.options.replace(step=step)

        self._followed_player = player
        player.on_rest(rested)
        self.state.param.watch(self._seek, "options")
        self._seek()

    def _seek(self, *events: Any) -> None:
        if self._followed_player is not None:
            self._followed_player.seek(self.state.options.step)

    def about_to_appear(self) -> None:
        if self._followed_player is not None:
            self._followed_player.about_to_appear()

    def adjust(self) -> None:
        """Redraw from what is already computed."""
