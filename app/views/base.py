"""What the stage needs from a view."""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

import panel as pn
from panel.viewable import Viewer

from mfcore import Scenario

from ..plots.cards import Grid, unknown_names
from ..plots.player import Player
from ..plots.style import column, text
from ..runtime.jobs import Draw, Work, is_drawing
from ..session.options import Options
from ..session.solved import Solved
from ..session.state import ALL_KEYS, PageState
from ..widgets.controls import Control, Controls, control
from ..widgets.model_controls import model_control, named_keys
from ..widgets.names import BUTTONS, control_name, named

#: Marks a control of the sidebar that stands above the plots, because the page is embedded.
_MODEL = "model/"


class Unsuited(ValueError):
    """The view cannot show this model, but it can show `preset`."""

    def __init__(self, reason: str, preset: str, keeps_controls: bool = False) -> None:
        """With `keeps_controls`, the view's controls stay, since one of them may be the remedy."""
        super().__init__(reason)
        self.preset, self.keeps_controls = preset, keeps_controls


class View(Viewer):
    #: The page's keys that `work` reads. A change of any other only calls `adjust`.
    needs: ClassVar[tuple[str, ...]] = ()
    #: Whether `work` reads the solution. If not, it is given any, and does not wait for it.
    solves: ClassVar[bool] = True
    #: Whether its first picture is also drawn from the best state so far, during a long solve.
    drafts: ClassVar[bool] = False
    #: The names of controls that stand elsewhere than above the plots, as beside the player.
    other_controls: ClassVar[tuple[str, ...]] = ()

    def __init__(self, state: PageState, grid: Grid | None = None) -> None:
        super().__init__()
        self.state, self.grid = state, grid or Grid()
        self._buttons: list[Any] = []
        self._complaints: dict[str, Any] = {}
        self.controls = Controls(
            state, self._shown_keys, self._any_control, across=True, spans=self._spans
        )
        self.controls.extras = self._extras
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

    def sliders(self, scenario: Scenario) -> dict[str, tuple[float, float, float]]:
        """Linear ranges for the model's sliders while this view is open: (low, high, step) by key.

        With one for `temperature`, the sidebar shows T in place of β.
        """
        return {}

    def _spans(self) -> dict[str, tuple[float, float, float]]:
        return self.sliders(self.state.scenario) if self._is_embedded() else {}

    def control_names(self) -> list[str]:
        """What the key `controls` can name here, besides the model's controls."""
        buttons = [BUTTONS] * bool(self._buttons)
        return [*map(control_name, self.keys()), *self.other_controls, *buttons]

    def model_keys(self) -> list[str]:
        """The model's controls that the key `controls` names, but for those that the view has."""
        own = set(map(control_name, self.keys()))
        names = [name for name in self.state.options.controls or () if name not in own]
        return named_keys(self.state.scenario, names) if names else []

    def _is_embedded(self) -> bool:
        """A view that has been left still follows the state, but has no use for the sliders."""
        options = self.state.options
        return options.embed and options.view == type(self).__name__.lower()

    def _shown_keys(self) -> Iterable[str]:
        options = self.state.options
        if options.controls is None:
            return () if options.embed else self.keys()
        model = self.model_keys() if self._is_embedded() else []
        return [*(_MODEL + key for key in model), *named(self.keys(), options.controls)]

    def _any_control(self, state: PageState, name: str) -> Control:
        if name.startswith(_MODEL):
            return model_control(state, name.removeprefix(_MODEL))
        return self.control(state, name)

    def _extras(self) -> list[Any]:
        """The buttons, and a word on named controls that no model has."""
        options = self.state.options
        extras = self._buttons * options.shows_control(BUTTONS)
        unknown = [name for name in options.controls or () if name not in (*ALL_KEYS, BUTTONS)]
        if unknown:
            known = [*map(control_name, self.model_keys()), *self.control_names()]
            unknown = [name for name in unknown if name not in known]
        if unknown:
            offered = ["temperature", "field", *self.control_names(), "and the model’s other keys"]
            said = unknown_names("control", unknown, offered)
            self._complaints = {said: self._complaints.get(said) or text(said)}
            extras.append(self._complaints[said])
        return extras

    def check(self, scenario: Scenario, options: Options) -> None:
        """Refuse a study past the page's limits, before anything is solved."""

    def work(self, solved: Solved, options: Options) -> Work:
        """Runs in a thread, and touches the page only through the functions that it yields."""
        raise NotImplementedError

    def frames(self, solved: Solved, options: Options) -> Iterator[Draw]:
        """What a hand-out records: the finished picture, or the frames of a loop."""
        drawings = list(filter(is_drawing, self.work(solved, options)))

        def draw_all() -> None:
            for draw in drawings:
                draw()

        yield draw_all

    def script(self, options: Options) -> str:
        """Python lines that compute what is drawn, given `scenario` and `solution`."""
        return ""

    def add_buttons(self, *buttons: Any) -> None:
        for made in buttons:
            made.margin = (3, 0, 5, 0)
        self._buttons += buttons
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
