"""One spin during a walk: its start, its distribution, and the parts of its field."""

from ..model.start import named_start
from ..theory.outlines import Outline
from ..theory.pulls import applied_field, neighbours, pulls

__all__ = ["Outline", "applied_field", "named_start", "neighbours", "pulls"]
