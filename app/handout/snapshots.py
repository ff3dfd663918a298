"""Any view's pictures as they are drawn, each as the settings in which they differ."""

import json
from typing import Any

import numpy as np
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import ColumnDataSource, CustomJS

from ..plots.cards import Grid
from .packing import Store


class Pool:
    """The texts and the arrays of a whole hand-out, each kept once."""

    def __init__(self) -> None:
        self.store, self.texts = Store(), dict[str, int]()

    def text(self, value: Any) -> int:
        return self.texts.setdefault(json.dumps(value, separators=(",", ":")), len(self.texts))

    def column(self, values: Any) -> Any:
        """What `assets/js/lesson.js` makes a column of."""
        if isinstance(values, np.ndarray) and values.dtype.kind in "fiub":
            flat = values.astype(float).ravel()
            return {
                "array": self.store.add(flat, len(flat), flat.size > 5000),
                "shape": values.shape,
            }
        if isinstance(values, list | tuple | np.ndarray):
            return [self.column(value) for value in values]
        value = values.item() if isinstance(values, np.generic) else values
        return value if not isinstance(value, float) or np.isfinite(value) else None


class Snapshots:
    """`grid` must hold the first picture already, and `record` is called for that one too."""

    def __init__(self, grid: Grid, pool: Pool) -> None:
        self._grid, self._pool, self._document = grid, pool, Document()
        self._document.add_root(grid.root)
        self._document.on_change(lambda event: self._dirty.add((event.model, event.attr)))
        self._dirty: set[tuple[Model, str]] = set()
        self._models: set[Model] = set()
        self._settings: dict[tuple[Model, str], int] = {}
        self._pictures: list[dict[tuple[Model, str], int]] = []

    def _is_hidden(self, model: Model) -> bool:
        card = self._grid.cards.get((model.name or "").partition(":")[0])
        return card is not None and card.root not in self._grid.root.children

    def note(self) -> None:
        self._models.update(self._document.models)
        serializer = Serializer(references=self._models, deferred=False)
        for model, attr in sorted(self._dirty, key=lambda entry: (entry[0].id, entry[1])):
            if isinstance(model, ColumnDataSource) and attr == "data":
                if self._is_hidden(model):
                    continue
                data = {name: self._pool.column(values) for name, values in model.data.items()}
                self._settings[model, attr] = self._pool.text({"id": model.id, "data": data})
            else:
                new = serializer.encode(model.lookup(attr).get_value(model))
                event = {"kind": "ModelChanged", "model": model.ref, "attr": attr, "new": new}
                self._settings[model, attr] = self._pool.text(event)
        self._dirty.clear()

    def record(self) -> int:
        """Keep the picture as it now stands, and give its number."""
        self.note()
        self._pictures.append(self._settings.copy())
        return len(self._pictures) - 1

    def finish(self) -> dict[str, Any]:
        """Draw the first picture again before this, which shows what each setting began as."""
        self.note()
        root = self._grid.root
        root.styles = {**root.styles, "min-height": "var(--stage-height)"}
        # A model reaches the browser only if something on the page refers to it.
        gone = list(self._models - set(self._document.models))
        root.js_on_change("name", CustomJS(args={"gone": gone}, code=""))
        for source in self._document.select({"type": ColumnDataSource}):
            if self._is_hidden(source) or (
                (source, "data") in self._settings and source.name == "film"
            ):
                source.data = {name: [] for name in source.data} if source.name != "film" else {}
        pictures = [list({**self._settings, **own}.values()) for own in self._pictures]
        item = {"doc": self._document.to_json(deferred=False), "root_id": root.id}
        return {"item": item, "pictures": pictures}
