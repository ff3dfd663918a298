"""All the notes on a model."""

from .numerics.values import Values
from .reciprocal.catastrophe import film_notes
from .reciprocal.ordering import box_notes
from .scenario.notes import doubts


def notes_on(values: Values) -> list[str]:
    """A sentence for each way in which the model is probably not what was meant."""
    return [*doubts(values), *box_notes(values), *film_notes(values)]
