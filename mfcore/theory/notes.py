"""All the notes on a model."""

from ..numerics.values import Values
from ..scenario.notes import doubts


def notes_on(values: Values) -> list[str]:
    """A sentence for each way in which the model is probably not what was meant."""
    return doubts(values)
