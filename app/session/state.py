"""All that one visitor has set. Widgets write to it, and views are drawn from it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import panel as pn
import param

from mfcore import Scenario
from mfcore.numerics.checks import brief, choice, suggestion
from mfcore.presets import PRESETS
from mfcore.scenario import KEYS
from mfcore.scenario.parameters import Key

from . import limits
from .options import OPTIONS, Options

ALL_KEYS: dict[str, Key] = {**KEYS, **OPTIONS}
#: These point into one model, and mean nothing in the next.
_PLACES: dict[str, Any] = {"step": None, "site": None, "start": None, "layer": 0}
_PLACES |= {name: OPTIONS[name].default for name in OPTIONS if name[:2] in ("x_", "y_")}
_PLACES |= {"zoom": None, "sweep": "beta", "sweep_from": None, "sweep_to": None}


class Done(str):
    """A notice that tells of a success. Any other is a refusal or a warning."""


def declared(name: str) -> Key:
    if name not in ALL_KEYS:
        raise ValueError(f"unknown key {brief(name)}: {suggestion(name, [*ALL_KEYS, 'preset'])}")
    return ALL_KEYS[name]


def preset_values(name: Any) -> dict[str, Any]:
    preset = PRESETS[choice("preset", name, PRESETS)]
    return {**preset.values, **preset.page}


def split(values: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The scenario's keys, and the page's."""
    return (
        {name: value for name, value in values.items() if name not in OPTIONS},
        {name: value for name, value in values.items() if name in OPTIONS},
    )


class PageState(param.Parameterized):
    """A bad value changes nothing but the notices."""

    scenario = param.ClassSelector(class_=Scenario, default=Scenario(), allow_None=False)
    options = param.ClassSelector(class_=Options, default=Options(), allow_None=False)
    notices = param.List(item_type=str)
    #: How often the visitor has started afresh. Each time is an entry in the browser's history.
    openings = 0
    #: Whether the visitor has asked for T in place of β, for every model.
    prefers_temperature = False
    #: Kept by `links.current`.
    link: tuple[tuple[Scenario, Options], tuple[str, bool]] | None = None

    def __getitem__(self, name: str) -> Any:
        return getattr(self.options if name in OPTIONS else self.scenario, name)

    @contextmanager
    def noticing(self) -> Iterator[None]:
        """Show bad input as a notice, and send all that a change causes in one message.

        Panel's callbacks run without the document's lock, and may touch Bokeh's models only so.
        """
        with pn.io.hold():
            try:
                yield
            except ValueError as error:
                self.notices = [str(error)]

    def change(self, **values: Any) -> None:
        """Set some keys, of the scenario or the page, and keep the rest."""
        with self.noticing():
            model, page = split(values)
            scenario = limits.check(self.scenario.replace(**model)) if model else self.scenario
            options = self.options.replace(**page) if page else self.options
            self.param.update(scenario=scenario, options=options, notices=[])

    def open(self, values: dict[str, Any]) -> None:
        """Start afresh from these keys. An open lesson stays open, and a slide stays a slide."""
        with self.noticing():
            model, page = split(values)
            kept = {name: self[name] for name in ("lesson", "lesson_step", "embed")}
            self.show(limits.check(Scenario(**model)), Options(**{**kept, **page}))

    def show(self, scenario: Scenario, options: Options, notices: Iterable[str] = ()) -> None:
        """Replace everything. An equal scenario is kept, so that it is not solved again."""
        if scenario.to_dict() == self.scenario.to_dict():
            scenario = self.scenario
        self.openings += 1
        with pn.io.hold():
            self.param.update(scenario=scenario, options=options, notices=list(notices))

    def load(self, scenario: Scenario, notices: Iterable[str] = ()) -> None:
        """Show another model in the same view."""
        self.show(limits.check(scenario), self.options.replace(**_PLACES), notices)
