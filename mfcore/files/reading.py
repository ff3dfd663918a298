"""What a reader is given, and what it hands back: scenario keys, and what it made of the file."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Any

from ..numerics.checks import brief
from ..scenario import limits
from .disk import PathLike, as_path, decode, read_bytes


@dataclass
class Source:
    """A file, from the disk or from an upload."""

    name: str
    data: bytes
    #: Of a crystal's elements, those that carry spins.
    elements: str | Iterable[str] | None = None
    #: The most bytes that an archive may unpack to.
    most: int = limits.FILE_BYTES
    #: Where the files that it names are sought: on the disk, or among other uploads by name.
    folder: Path | None = None
    companions: Mapping[str, bytes] = field(default_factory=dict)

    @classmethod
    def at(cls, path: PathLike, elements: str | Iterable[str] | None = None) -> "Source":
        return cls(as_path(path).name, read_bytes(path), elements, folder=as_path(path).parent)

    def beside(self, path: str) -> "Source | None":
        """The file at that path from this one, or else the one of its name in any case."""
        name = PureWindowsPath(path).name
        if self.folder is None:
            uploads = (Source(*one) for one in self.companions.items())
            return next((one for one in uploads if one.name.lower() == name.lower()), None)
        with suppress(OSError):
            if (self.folder / path).is_file():
                return Source.at(self.folder / path)
            for other in sorted(self.folder.iterdir()):
                if other.name.lower() == name.lower() and other.is_file():
                    return Source.at(other)
        return None

    @cached_property
    def text(self) -> str:
        return decode(self.data)

    def encoding_doubts(self, labels: Iterable[object]) -> Iterator[str]:
        """A file does not say which code page it is in, and only labels depend on that."""
        foreign = next((x for x in labels if isinstance(x, str) and not x.isascii()), None)
        if foreign and b"\0" not in self.data[:200] and foreign.encode() not in self.data:
            advice = f"If the label {brief(foreign)} is wrong, save as UTF-8."
            yield Doubt(f"It is read as Windows-1252. {advice}")


class Doubt(str):
    """A note on a file that could be read in another way too. Python warns of it."""


class Reading(dict[str, Any]):
    """Keys for a Scenario. `notes` says in sentences what was read, and what was ignored."""

    def __init__(self, keys: Mapping[str, Any], notes: Iterable[str] = ()) -> None:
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
