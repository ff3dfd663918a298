"""What Bokeh runs before the first visitor, under `mfcore serve` and `panel serve app` alike."""

from typing import Any

from mfcore.app.repairs import addresses

addresses.take_long_ones()
addresses.keep_query_from_root()


def on_session_created(context: Any) -> None:
    addresses.serve_own_styles(context._document)
