"""Links, downloads and uploads."""

from __future__ import annotations

import asyncio
import io
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import panel as pn
from bokeh.models import CustomJS

from mfcore.files.results import KINDS, SOLUTION_KINDS, rows_bytes, solution_bytes
from mfcore.files.scenarios import scenario_bytes

from ..handout.stops import usual_key
from ..plots.style import STYLE, button, column, flow, text
from ..repairs.widgets import Download
from ..runtime.resources import asset
from ..runtime.workers import call_apart, warm_up
from ..session import naming
from ..session.solved import QUICK, Solved
from ..session.state import PageState
from ..views.explore.swept_keys import label_of, sweepable
from ..widgets.uploads import Uploads
from .exports import handout_page, python_lines
from .slides import slide_form

if TYPE_CHECKING:
    from .stage import Stage


def _download(state: PageState, label: str, name: str, make: Callable[[], Any]) -> Any:
    """`make` gives bytes, or a coroutine for them. If it has nothing to save, a notice says why."""

    async def fetch() -> io.BytesIO | None:
        stem = naming.file_stem(state.scenario)
        try:
            content = await asyncio.to_thread(make)
            content = content if isinstance(content, bytes) else await content
        except ValueError as error:
            state.notices = [str(error)]
            return None
        made.filename = f"{stem}_{name}"
        return io.BytesIO(content)

    made = Download(
        callback=fetch,
        filename=name,
        label=label,
        margin=0,
        stylesheets=STYLE,
        css_classes=["download", name],
    )
    return made


def _in_browser(label: str, script: str, **args: Any) -> pn.widgets.Button:
    made = button(label, None)
    made.js_on_click(args=args, code=script)
    return made


def _figure_buttons(state: PageState) -> list[pn.widgets.Button]:
    about = CustomJS(code="")

    def follow(*events: Any) -> None:
        name = f"{naming.file_stem(state.scenario)}_{state.options.view}"
        about.tags = [name, *naming.parameters(state.scenario, state.options)]

    follow()
    state.param.watch(follow, ["scenario", "options"])
    script = asset("js/figures.js")
    return [_in_browser(kind.upper(), script, kind=kind, about=about) for kind in ("svg", "png")]


def _page_button(
    state: PageState, stage: Stage, label: str, name: str, over: Callable[[], str | None]
) -> Any:
    async def make() -> bytes:
        made.disabled = True
        try:
            tell = partial(setattr, made, "label")
            return await handout_page(state, over(), tell, stage.jobs.abandoned)
        finally:
            made.param.update(label=label, disabled=False)

    made = _download(state, label, name, make)
    return made


def _handout(state: PageState, stage: Stage) -> pn.Column:
    over = pn.widgets.Select(
        label="With a slider over",
        margin=(0, 0, 6, 0),
        sizing_mode="stretch_width",
        stylesheets=STYLE,
        css_classes=["stacked"],
    )

    def follow(*events: Any) -> None:
        names = [usual_key(state.scenario), *sweepable(state.scenario)]
        over.param.update(
            options={label_of(name, state.scenario.units): name for name in names},
            value=over.value if over.value in names else names[0],
        )

    follow()
    state.param.watch(follow, "scenario")
    return column(
        over, _page_button(state, stage, "Make the hand-out", "handout.html", lambda: over.value)
    )


def sharing(state: PageState, stage: Stage) -> pn.Column:
    def solved() -> Solved:
        if stage.solved is None or stage.solved.scenario is not state.scenario:
            raise ValueError("There is no result to save yet: this model is not solved.")
        return stage.solved

    def written(write: Callable[..., bytes], *args: Any) -> bytes:
        return write(*args) if state.scenario.sites <= QUICK else call_apart(write, *args)

    def scenario(kind: str) -> bytes:
        return written(scenario_bytes, state.scenario, kind)

    def result(kind: str) -> bytes:
        return written(solution_bytes, solved().solution, kind)

    def table(kind: str) -> bytes:
        if not stage.view.rows:
            raise ValueError("This view has no table to save. Save the solution by site instead.")
        source = solved().scenario if stage.view.solves else state.scenario
        return rows_bytes(stage.view.rows, source, kind)

    def files(name: str, make: Callable[[str], bytes], kinds: tuple[str, ...]) -> Any:
        return flow(*(_download(state, k.upper(), f"{name}.{k}", partial(make, k)) for k in kinds))

    warm_up()
    groups = {
        "Save the Python behind this view": flow(
            _download(state, "Python", "view.py", lambda: python_lines(state, stage.view))
        ),
        "Save the scenario": files("scenario", scenario, ("toml", "json")),
        "Save the solution, by site": files("solution", result, SOLUTION_KINDS),
        "Save this view's table": files("table", table, KINDS),
        "Save the figures, or the walk as a page": flow(
            *_figure_buttons(state), _page_button(state, stage, "HTML", "walk.html", lambda: None)
        ),
        "A hand-out, for students with no server": _handout(state, stage),
        "Load a file": column(*Uploads(state).parts),
    }
    saving = (p for title, part in groups.items() for p in (text(f"<h4>{title}</h4>"), part))
    return column(slide_form(state, stage), *saving)
