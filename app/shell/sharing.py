"""Links, downloads and uploads."""

from __future__ import annotations

import asyncio
import io
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import panel as pn

from mfcore import Scenario
from mfcore.host.files import (
    KINDS,
    merged,
    parse_edges,
    parse_scenario,
    parse_sites,
    rows_bytes,
    scenario_bytes,
    solution_bytes,
)

from ..plots.style import STYLE, button, column, flow, text
from ..runtime.resources import asset
from ..session.solved import Solved
from ..session.state import PageState
from ..widgets.upload import Upload
from .exports import python_lines, walk_page

if TYPE_CHECKING:
    from .stage import Stage


def _download(state: PageState, label: str, name: str, make: Callable[[], Any]) -> Any:
    """`make` gives bytes, or a coroutine for them. If it has nothing to save, a notice says why."""

    async def fetch() -> io.BytesIO | None:
        try:
            content = await asyncio.to_thread(make)
            return io.BytesIO(content if isinstance(content, bytes) else await content)
        except ValueError as error:
            state.notices = [str(error)]
            return None

    return _Download(
        callback=fetch,
        filename=name,
        label=label,
        margin=0,
        stylesheets=STYLE,
        css_classes=["download", name],
    )


class _Download(pn.widgets.FileDownload):
    def _sync_data(self, fileobj: Any) -> None:
        if fileobj is not None:
            super()._sync_data(fileobj)


def _in_browser(label: str, script: str) -> pn.widgets.Button:
    made = button(label, None)
    made.js_on_click(code=script)
    return made


def _uploads(state: PageState) -> list[Upload]:
    def receive(read: Callable[[bytes, str], Scenario], data: bytes, name: str) -> None:
        with state.noticing():
            state.load(read(data, name))

    def table(parse: Callable[[bytes, str], dict[str, Any]], data: bytes, name: str) -> Scenario:
        return Scenario(**merged(state.scenario, parse(data, name)))

    readers: dict[str, tuple[Callable[[bytes, str], Scenario], str]] = {
        "Scenario": (parse_scenario, ".toml,.json,.csv,.npz"),
        "Sites": (partial(table, parse_sites), ".csv,.tsv,.txt"),
        "Edges": (partial(table, parse_edges), ".csv,.tsv,.txt"),
    }
    return [
        Upload(
            partial(receive, read),
            lambda message: state.param.update(notices=[message]),
            label=label,
            accept=accept,
        )
        for label, (read, accept) in readers.items()
    ]


def sharing(state: PageState, stage: Stage) -> pn.Column:
    def solved() -> Solved:
        if stage.solved is None or stage.solved.scenario is not state.scenario:
            raise ValueError("There is no result to save yet: this model is not solved.")
        return stage.solved

    def scenario(kind: str) -> bytes:
        return scenario_bytes(state.scenario, kind)

    def result(kind: str) -> bytes:
        return solution_bytes(solved().solution, kind)

    def table(kind: str) -> bytes:
        if not stage.view.rows:
            raise ValueError("This view has no table to save. Save the solution by site instead.")
        source = solved().scenario if stage.view.solves else state.scenario
        return rows_bytes(stage.view.rows, source, kind)

    def files(name: str, make: Callable[[str], bytes], kinds: tuple[str, ...]) -> list[Any]:
        return [_download(state, k.upper(), f"{name}.{k}", partial(make, k)) for k in kinds]

    figures = asset("js/figures.js")
    groups = {
        "This picture": [
            _in_browser("Copy link", asset("js/copy_link.js")),
            _download(state, "Python", "view.py", lambda: python_lines(state, stage.view)),
        ],
        "Save the scenario": files("scenario", scenario, ("toml", "json")),
        "Save the solution, by site": files("solution", result, KINDS),
        "Save this view's table": files("table", table, KINDS),
        "Save the figures, or the walk as a page": [
            *(_in_browser(k.upper(), f'const kind = "{k}"\n{figures}') for k in ("svg", "png")),
            _download(state, "HTML", "walk.html", lambda: walk_page(solved(), state.options)),
        ],
        "Load a scenario, or a CSV of sites or edges": _uploads(state),
    }
    rows = [(text(f"<h4>{title}</h4>"), flow(*parts)) for title, parts in groups.items()]
    return column(*(part for row in rows for part in row))
