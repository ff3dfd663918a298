"""Each test shows a fault of the bare library first. When that part fails, drop the repair."""

import asyncio
import inspect
from types import SimpleNamespace

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.model import util
from bokeh.models import Div, Span
from panel.io import document as panel_document
from panel.io.server import RootHandler
from tornado.http1connection import HTTP1ConnectionParameters

from app.repairs import messages, references
from app.views.walk.walk_plots import WalkPlots


def test_a_message_that_is_queued_during_a_write_is_sent(monkeypatch):
    async def sent():
        written, document = [], Document()

        class Connection:
            _socket = object()
            protocol = SimpleNamespace(create=lambda kind, events: events)

        connections = [Connection()]

        async def write(message):
            written.append(message)
            if message == "echo":
                panel_document.schedule_write_events(document, connections, "picture")

        writers = {object: lambda connection, msg: [write(msg)]}
        monkeypatch.setattr(panel_document, "extra_socket_handlers", writers)
        panel_document.schedule_write_events(document, connections, "echo")
        for _ in range(20):
            await asyncio.sleep(0)
        return written

    monkeypatch.setattr(panel_document, "_dispatch_msgs", messages._dispatch)
    assert asyncio.run(sent()) == ["echo"], "Panel is mended: drop `_dispatch_all`"
    monkeypatch.setattr(panel_document, "_dispatch_msgs", messages._dispatch_all)
    assert asyncio.run(sent()) == ["echo", "picture"]


def test_the_quick_list_of_models_is_bokehs(monkeypatch):
    def listed(visit):
        monkeypatch.setattr(util, "visit_immediate_value_references", visit)
        return [part.references() for part in parts]

    plots = WalkPlots()
    parts = [plots.player.root, plots.pmf.root, plots.near.root]
    first = listed(references._visit_stored)
    assert first == listed(references._visit_stored) == listed(references._visit_all)
    plots.pmf.plot.center.append(Span())
    plots.near.replace(Div())
    changed = listed(references._visit_stored)
    assert first != changed == listed(references._visit_all)


def test_panel_and_tornado_still_need_the_repairs_of_addresses_and_widgets():
    assert "query" not in inspect.getsource(RootHandler.get)
    assert "max_header_size or 65536" in inspect.getsource(HTTP1ConnectionParameters)
    assert pn.widgets.FloatSlider._debounce == 50
    with pytest.raises(ValueError, match="Cannot transfer"):
        pn.widgets.FileDownload(filename="a.txt")._sync_data(None)
