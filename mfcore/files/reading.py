"""What a reader hands back: scenario keys, and what it made of the file."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any


class Doubt(str):
    """A note on a file that could be read in another way too. Python warns of it."""


class Reading(dict[str, Any]):
    """Keys for a Scenario. `notes` says in sentences what was read, and what was ignored."""

    def __init__(self, keys: Mapping[str, Any], notes: Iterable[str]) -> None:
        super().__init__(keys)
        self.notes = list(notes)

    def named(self, name: str) -> "Reading":
        """The same, with the file's name before each note."""
        return Reading(self, (type(note)(_after(name, note)) for note in self.notes))


def _after(name: str, text: object) -> str:
    return f"{' '.join(name.split())}: {text}"


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the file's name before an error."""
    try:
        yield
    except ValueError as error:
        raise ValueError(_after(name, error)) from None


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(parts: Iterable[str]) -> str:
    """The first few, as a list in a sentence."""
    parts = list(parts)
    return ", ".join(parts[:8]) + (f" and {len(parts) - 8:,} more" if len(parts) > 8 else "")
