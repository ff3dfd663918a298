"""Serve the page, through `panel serve`."""

import sys
from collections.abc import Sequence

from .. import app
from .options import Parser


def serve_arguments(given: Sequence[str]) -> list[str]:
    """The arguments of `panel serve`. Of two addresses it takes the last, which is the user's."""
    own = [] if any(a.startswith("--unix-socket") for a in given) else ["--address", "127.0.0.1"]
    return ["serve", *app.__path__, *own, *given]


def run(given: Sequence[str]) -> int:
    from panel.command import main as panel

    arguments = serve_arguments(given)
    if not any(a.startswith("--allow-websocket-origin") for a in given):
        # Bokeh trusts only the name localhost, and would leave a page at 127.0.0.1 blank.
        ports = Parser(add_help=False, allow_abbrev=False)
        ports.add_argument("--port", default="5006")
        ports.add_argument("--address")
        known = ports.parse_known_args(arguments)[0]
        for host in {"localhost", "127.0.0.1", known.address} - {None, "0.0.0.0", "::"}:
            if known.port != "0" and ":" not in host:
                arguments += ["--allow-websocket-origin", f"{host}:{known.port}"]
    sys.argv = ["panel", *arguments]
    panel()
    return 0
