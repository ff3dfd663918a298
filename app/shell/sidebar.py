"""The preset, the model's controls, and two folds that are built when first opened."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

import panel as pn
from panel.viewable import Viewer

from mfcore import Scenario
from mfcore.host.keys import PRESETS

from ..plots.style import STYLE, button, column
from ..session.state import PageState, preset_values
from ..widgets.controls import Controls
from ..widgets.model_controls import main_keys, model_control, more_keys
from .sharing import sharing

if TYPE_CHECKING:
    from .stage import Stage

_OWN = "own"
_ANY_MODEL = ("race", "theory", "truth", "sweeps", "paint")


@cache
def _preset_scenarios() -> dict[str, dict[str, Any]]:
    return {k: Scenario(**p.values).to_dict(defaults=False) for k, p in PRESETS.items()}


def _matching_preset(state: PageState) -> str:
    """Presets may share a scenario, and then the page's keys tell them apart."""
    values = state.scenario.to_dict(defaults=False)
    names = [name for name, known in _preset_scenarios().items() if known == values]

    def likeness(name: str) -> int:
        return sum(state[key] == value for key, value in PRESETS[name].page.items())

    return max(names, key=likeness, default=_OWN)


def _preset_menu(state: PageState) -> pn.widgets.Select:
    groups: dict[str, dict[str, str]] = {}
    for name, preset in PRESETS.items():
        groups.setdefault(preset.group, {})[preset.title] = name
    groups["No preset"] = {"Your own settings": _OWN}
    menu = pn.widgets.Select(
        label="Preset",
        groups=groups,
        value=_matching_preset(state),
        margin=(0, 0, 6, 0),
        sizing_mode="stretch_width",
        css_classes=["stacked"],
        stylesheets=STYLE,
    )

    def chosen(event: Any) -> None:
        if event.new in (_OWN, _matching_preset(state)):
            return
        # A view that the user has opened stays open. One that came with a preset goes with it.
        view, came_with = state.options.view, PRESETS[event.old].page if event.old != _OWN else {}
        stays = view in _ANY_MODEL and view != came_with.get("view")
        state.open({**({"view": view} if stays else {}), **preset_values(event.new)})

    def follow(*events: Any) -> None:
        menu.value = _matching_preset(state)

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

        def controls(keys: Callable[[Scenario], Any]) -> Any:
            return Controls(state, lambda: keys(state.scenario), model_control).__panel__()

        self._layout = column(
            _preset_menu(state),
            controls(main_keys),
            _fold("More of the model", lambda: controls(more_keys)),
            _fold("Share and files", lambda: sharing(state, stage)),
        )

    def __panel__(self) -> pn.Column:
        return self._layout
