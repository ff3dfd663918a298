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
        receive: Callable[[dict[str, bytes]], None],
        refuse: Callable[[str], object],
        **settings: Any,
    ) -> None:
        super().__init__(margin=0, stylesheets=STYLE, **settings)
        self._receive, self._refuse = receive, refuse

    def _handle_msg(self, data: Any) -> None:
        """Each file is a name and its content, which is missing if they are too large."""
        files = {str(name)[:200]: content for name, content in data["files"]}
        if (
            None in files.values()
            or sum(map(len, files.values())) > 4 * limits.UPLOAD_BYTES / 3 + 99
        ):
            most, names = limits.UPLOAD_BYTES // 10**6, " with ".join(list(files)[:4])
            self._refuse(f"{names} is larger than the page's limit of {most} MB")
        elif files:
            self._receive({name: base64.b64decode(content) for name, content in files.items()})
