"""Mends the way in which Panel sends changes to the browser."""

from bokeh.document import Document
from panel.io import document as panel_document

_dispatch = panel_document._dispatch_msgs


async def _dispatch_all(document: Document) -> None:
    if document in panel_document._WRITE_MSGS:
        panel_document._WRITE_BLOCK[document] = True
    await _dispatch(document)


def strand_none() -> None:
    """A message that is queued while Panel empties its queue would wait for the next change.

    On a busy server, that leaves the last picture of a drag unsent.
    """
    panel_document._dispatch_msgs = _dispatch_all
