"""Share's ticks, which choose plots and controls for a link or a slide. See `js/slides.js`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

from ..plots.style import bokeh_root, html
from ..session.state import PageState
from ..session.words import typeset
from ..widgets.model_controls import main_keys
from ..widgets.names import control_label, control_name

if TYPE_CHECKING:
    from .stage import Stage


def _ticks(key: str, legend: str, labels: Mapping[str, str], ticked: Iterable[str] | None) -> str:
    boxes = "".join(
        f'<label><input type="checkbox" name="{key}" value="{escape(name)}"'
        f"{' checked' * (name in (ticked or ()))}> <span>{typeset(label)}</span></label>"
        for name, label in labels.items()
    )
    return boxes and f"<fieldset><legend>{legend}</legend>{boxes}</fieldset>"


def _field(name: str, label: str) -> str:
    return (
        f'<p><input readonly name="{name}" aria-label="The {label}">'
        f'<button data-copy="{name}">Copy {label}</button></p>'
    )


def slide_form(state: PageState, stage: Stage) -> Any:
    form, shown = html(), list[Any]()

    def follow() -> None:
        view, options = stage.view, state.options
        plots = {name: card.title or name for name, card in view.grid.cards.items()}
        model = "temperature", *map(control_name, main_keys(state.scenario))
        names = dict.fromkeys([*model, *view.control_names(), *(options.controls or ())])
        question = [list(plots), list(names), options.only, options.controls]
        if question == shown:  # a slider that changes a title must not clear the ticks
            return
        shown[:] = question
        controls = {name: control_label(name) for name in names}
        form.text = (
            f"<slide-form>{_ticks('only', 'Just these plots', plots, options.only)}"
            f"{_ticks('controls', 'Just these controls', controls, options.controls)}"
            f"{_field('link', 'link')}{_field('iframe', 'iframe')}"
            '<a href="?">Show it as the iframe will</a></slide-form>'
        )

    follow()
    stage.after_change.append(follow)
    return bokeh_root(form)
