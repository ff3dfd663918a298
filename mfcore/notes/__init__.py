"""All the notes on a model."""

from ..numerics.values import Values
from ..reciprocal.ordering import box_notes
from ..scenario import system_of
from .catastrophe import film_notes
from .keys import doubts


def notes_on(values: Values) -> list[str]:
    """A sentence for each way in which the model is probably not what was meant."""
    return [*doubts(values), *box_notes(system_of(values)), *film_notes(values)]
