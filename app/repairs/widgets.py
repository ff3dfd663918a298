"""Panel's components, without the work that this page does not need."""

from typing import Any, ClassVar

import panel as pn


class Slider(pn.widgets.FloatSlider):
    #: Panel gathers changes for 50 ms. Jobs already skip the values that a drag has passed.
    _debounce = 8
    #: Nothing on the page shows Panel's count of busy callbacks, which is slow to keep.
    _busy__ignore: ClassVar[list[str]] = ["value", "value_throttled"]


class _PlainHelp(pn.widgets.Widget):
    """Panel would build a tooltip of two more models for each description."""

    __abstract = True

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        plain = {name: params[name] for name in params.keys() & {"description"}}
        rest = {name: value for name, value in params.items() if name not in plain}
        return {**super()._process_param_change(rest), **plain}


class Select(_PlainHelp, pn.widgets.Select):
    pass


class TextInput(_PlainHelp, pn.widgets.TextInput):
    pass


class Download(pn.widgets.FileDownload):
    def _sync_data(self, fileobj: Any) -> None:
        if fileobj is not None:  # Panel's own fails if there is nothing to save
            super()._sync_data(fileobj)


class Template(pn.Template):
    def __repr__(self) -> str:
        """Panel's own describes every widget, and is called each time a part is added."""
        return "Template(Mean-Field Walk)"
