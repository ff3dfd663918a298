"""A button that loads a file. Panel's own would send a file of any size before it could refuse."""

import base64
from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from ..plots.style import STYLE
from ..runtime.resources import asset
from ..session import limits


class Upload(JSComponent):
    label = param.String()
    most = param.Integer(limits.UPLOAD_BYTES, constant=True)

    _esm = asset("js/upload.js")

    def __init__(
        self,
        receive: Callable[[bytes, str], None],
        refuse: Callable[[str], object],
        **settings: Any,
    ) -> None:
        super().__init__(margin=0, stylesheets=STYLE, **settings)
        self._receive, self._refuse = receive, refuse

    def _handle_msg(self, data: Any) -> None:
        name, content = str(data["name"])[:200], data.get("content")
        if content is None or len(content) > 4 * (limits.UPLOAD_BYTES // 3 + 1):
            most = limits.UPLOAD_BYTES // 10**6
            self._refuse(f"{name} is larger than the page's limit of {most} MB")
        else:
            self._receive(base64.b64decode(content), name)
