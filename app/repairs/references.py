"""A quicker way for Bokeh to list a page's models, which it does whenever a part comes or goes."""

from collections.abc import Callable
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.model import Model, util

_visit_all = util.visit_immediate_value_references


def _visit_stored(value: Any, visitor: Callable[[Model], None]) -> None:
    """The first visit creates the defaults that are models. After it, only stored values count."""
    if not isinstance(value, HasProps):
        return _visit_all(value, visitor)
    if "_visited" not in vars(value):
        _visit_all(value, visitor)
        vars(value)["_visited"] = True
        return None
    stored = value._unstable_default_values | value._unstable_themed_values | value._property_values
    may_refer = value.properties_with_refs()
    for name, child in stored.items():
        if isinstance(child, Model):
            visitor(child)
        elif name in may_refer and not (isinstance(child, list | dict) and not child):
            util.visit_value_and_its_immediate_references(child, visitor)
    return None


def skip_unset_properties() -> None:
    util.visit_immediate_value_references = _visit_stored
