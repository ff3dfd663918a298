"""The class of each view in `session.catalogue`."""

from importlib import import_module

from ..session.catalogue import ENTRIES
from .base import View

VIEWS: dict[str, type[View]] = {
    name: getattr(import_module(f".{entry.module}", __package__), name.capitalize())
    for name, entry in ENTRIES.items()
}
