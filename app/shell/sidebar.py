"""The model's controls, and two folds that are built when first opened."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from typing import TYPE_CHECKING, Any

import panel as pn
from panel.viewable import Viewer

from mfcore.presets import PRESETS

from ..plots.style import STYLE, assign, button, column
from ..session.presets import OWN_TITLE, matching_preset
from ..session.state import PageState, preset_values
from ..widgets.conditions import THERMOMETER
from ..widgets.controls import Controls
from ..widgets.model_controls import main_keys, model_control, more_keys
from .sharing import sharing

if TYPE_CHECKING:
    from .stage import Stage

_OWN = "own"


def preset_menu(state: PageState) -> pn.widgets.Select:
    """For a notebook, which has no gallery."""
    groups: dict[str, dict[str, str]] = {}
    for name, preset in PRESETS.items():
        groups.setdefault(preset.group, {})[preset.title] = name
    groups["No preset"] = {OWN_TITLE: _OWN}
    menu = pn.widgets.Select(
        label="Preset",
        groups=groups,
        value=matching_preset(state) or _OWN,
        margin=(0, 0, 6, 0),
        sizing_mode="stretch_width",
        css_classes=["stacked"],
        stylesheets=STYLE,
    )

    def chosen(event: Any) -> None:
        if event.new not in (_OWN, matching_preset(state)):
            state.open({"view": state.options.view, **preset_values(event.new)})

    def follow(*events: Any) -> None:
        menu.value = matching_preset(state) or _OWN

    menu.param.watch(chosen, "value")
    state.param.watch(follow, ["scenario", "options"])
    return menu


def _fold(title: str, build: Callable[[], Any]) -> pn.Column:
    content = cache(build)

    def toggle() -> None:
        closed = len(fold) == 1
        handle.css_classes = ["fold", "open"] if closed else ["fold"]
        fold.objects = [handle, content()] if closed else [handle]

    handle = button(title, toggle, css_classes=["fold"], sizing_mode="stretch_width")
    fold = column(handle)
    return fold


class Sidebar(Viewer):
    def __init__(self, state: PageState, stage: Stage) -> None:
        super().__init__()

        def shown_keys() -> Iterable[str]:
            if state.options.embed:
                return ()
            if state.options.controls is not None:
                return stage.view.model_keys()
            heat, *others = main_keys(state.scenario)
            temperature = f"temperature:{state.scenario.units}"
            if "temperature" in spans() or state.scenario.units != "reduced":
                return temperature, *others
            return temperature if state.prefers_temperature else heat, THERMOMETER, *others

        def spans() -> dict[str, tuple[float, float, float]]:
            return stage.view.sliders(state.scenario)

        def more() -> Any:
            return Controls(state, lambda: more_keys(state.scenario), model_control).__panel__()

        def follow(*events: Any) -> None:
            assign(fold, visible=state.options.controls is None)

        fold = _fold("More of the model", more)
        self._layout = column(
            Controls(state, shown_keys, model_control, spans=spans).__panel__(),
            fold,
            _fold("Share and files", lambda: sharing(state, stage)),
        )
        follow()
        state.param.watch(follow, "options")

    def __panel__(self) -> pn.Column:
        return self._layout
