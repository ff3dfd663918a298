"""Three ways in which Panel's server would lose a visitor on the way to the page."""

from typing import Any

from bokeh.document import Document
from bokeh.settings import settings
from panel.io.resources import LOCAL_DIST
from panel.io.server import RootHandler
from tornado.httpserver import HTTPServer
from tornado.web import RequestHandler

#: Chromium sends addresses of up to 2 MiB, and the socket's request holds one twice.
_HEADER_BYTES = 6_000_000


def take_long_ones() -> None:
    """Tornado hangs up on more than 64 kB of headers, so that no notice could be shown."""
    HTTPServer.configure(None, max_header_size=_HEADER_BYTES)


def keep_query_from_root() -> None:
    def redirect(self: RequestHandler, url: str, *args: Any, **keywords: Any) -> None:
        query = self.request.query
        kept = f"{url}?{query}" if query and "?" not in url else url
        RequestHandler.redirect(self, kept, *args, **keywords)

    RootHandler.redirect = redirect


def serve_own_styles(document: Document) -> None:
    """Panel turns its styles away from the CDN only in the process that sent the HTML.

    With several processes, the socket may reach another.
    """
    if settings.resources(default="server") == "server":
        document.template_variables["dist_url"] = LOCAL_DIST
