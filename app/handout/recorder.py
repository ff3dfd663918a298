"""Pictures of the Overview as they are drawn: each a film, and the titles, axes and captions."""

import json
import math
from collections.abc import Callable
from typing import Any

from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import Column, ColumnDataSource, CustomJS

from .packing import Store, packed

#: Sources whose curves differ from site to site, and take nearly all the room.
_CURVES = "distribution:", "pmf:", ":petals"
#: A shorter row is not a curve. It may hold the numbers of sites.
_SHORTEST_CURVE = 12
_PLAYERS_OWN = "film", "scrub", "tau"


class Recorder:
    """`root` must hold the first picture already, and `record` is called for that one too."""

    def __init__(self, root: Column) -> None:
        self.document = Document()
        self.document.add_root(root)
        self.document.on_change(self._changed)
        self._film: Any = root.select_one({"name": "film"})
        self._player: CustomJS = self._film.js_property_callbacks["change:data"][0]
        self._store, self._texts = Store(), dict[str, int]()
        #: Every model that any picture needs.
        self.models: set[Model] = set()
        self._dirty: set[tuple[Model, str]] = set()
        self._settings: dict[tuple[Model, str], int] = {}
        self._pictures: list[tuple[dict[tuple[Model, str], int], int, list[int]]] = []

    def _sources(self) -> list[ColumnDataSource]:
        return self._player.args["sources"]

    def _changed(self, event: Any) -> None:
        model = event.model
        if model.name not in _PLAYERS_OWN and model not in self._sources():
            self._dirty.add((model, event.attr))

    def _text(self, value: Any) -> int:
        return self._texts.setdefault(json.dumps(value, separators=(",", ":")), len(self._texts))

    def _note_settings(self) -> None:
        self.models.update(self.document.models)
        serializer = Serializer(references=self.models, deferred=False)
        for model, attr in sorted(self._dirty, key=lambda entry: (entry[0].id, entry[1])):
            new = serializer.encode(model.lookup(attr).get_value(model))
            event = {"kind": "ModelChanged", "model": model.ref, "attr": attr, "new": new}
            self._settings[model, attr] = self._text(event)
        self._dirty.clear()

    def record(self) -> int:
        """Keep the picture as it now stands, and give its number."""
        self._note_settings()
        contents, numbers = (
            json.loads(self._film.data["contents"][0]),
            self._film.data["numbers"][0],
        )
        index, arrays = contents["index"], []
        ends = [*(entry[3] for entry in index[1:]), len(numbers)]
        for (source, _, _, start, shape), end in zip(index, ends, strict=True):
            width, name = shape[-1], self._sources()[source].name or ""
            rough = width >= _SHORTEST_CURVE and any(part in name for part in _CURVES)
            if width < _SHORTEST_CURVE:
                width = math.prod(shape) if len(shape) > 1 else end - start
            arrays.append(self._store.add(numbers[start:end], width, rough))
        text = self._text({**contents, "serial": 0})
        self._pictures.append((self._settings.copy(), text, arrays))
        return len(self._pictures) - 1

    def finish(self, draw_first: Callable[[], None], **extras: Any) -> dict[str, str]:
        """All that the browser needs. Only drawing the first picture again shows what a setting
        was before its first change."""
        draw_first()
        self._note_settings()
        self._film.data = {}
        pictures = [
            [list({**self._settings, **settings}.values()), *film]
            for settings, *film in self._pictures
        ]
        listing = {"texts": list(self._texts), "pictures": pictures, **extras}
        return {**self._store.parts(), "listing": packed(json.dumps(listing).encode())}
