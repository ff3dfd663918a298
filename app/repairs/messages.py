"""Two repairs to the way in which changes are sent to the browser."""

from importlib import import_module
from typing import Any

from bokeh.core.serialization import Ref, Serializer
from bokeh.document import Document
from bokeh.model import Model
from panel.io import document as panel_document

_dispatch = panel_document._dispatch_msgs


async def _dispatch_all(document: Document) -> None:
    """Panel would leave a message that is queued while it empties its queue until the next change.

    On a busy server, the last picture of a drag would then not be sent.
    """
    if document in panel_document._WRITE_MSGS:
        panel_document._WRITE_BLOCK[document] = True
    await _dispatch(document)


class _Serializer(Serializer):
    """Bokeh's own writes a reference to every model of the page, for each message."""

    def __init__(self, *, references: set[Model]) -> None:
        super().__init__()
        self._sent = set(map(id, references))

    def has_ref(self, obj: Any) -> bool:
        return id(obj) in self._sent or super().has_ref(obj)

    def get_ref(self, obj: Any) -> Ref | None:
        return obj.ref if id(obj) in self._sent else super().get_ref(obj)


def mend() -> None:
    panel_document._dispatch_msgs = _dispatch_all
    vars(import_module("bokeh.protocol.messages.patch_doc"))["Serializer"] = _Serializer
