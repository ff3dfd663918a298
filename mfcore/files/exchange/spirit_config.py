"""The syntax of Spirit's files: a keyword starts a line, and some have rows or a table below."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Array
from ...numerics.checks import brief
from ...scenario import limits
from ..lines import Line, Lines
from ..reading import Source, naming
from ..tables.columns import NUMBER
from .magnet import check_count


class TableRow(NamedTuple):
    line: Line
    values: dict[str, float]

    def whole(self, column: str) -> int:
        if not (value := self.values.get(column, 0.0)).is_integer():
            raise self.line.fault(f"{column} has {value:g} where a whole number belongs")
        return int(value)

    def vector(self, name: str, vectors: Array) -> tuple[float, Array]:
        """A size and a unit vector, from the columns name, name + xyz and name + abc."""
        cartesian, along = ([self.values.get(name + x, 0.0) for x in xs] for xs in ("xyz", "abc"))
        vector = np.array(cartesian) + vectors @ along
        size = self.values.get(name, length := float(np.linalg.norm(vector)))
        if size and not length:
            raise self.line.fault(f"{name} is {size:g}, but has no direction")
        return size, vector / (length or 1.0)


class Config:
    """As in Spirit, the first line with a keyword counts, in any case."""

    def __init__(self, source: Source, named: bool = False) -> None:
        self._source, self._named = source, named
        with self.faults():
            self._lines = Lines(source.text.replace("|", " "))
        self._places: dict[str, int] = {}
        for place, line in enumerate(self._lines.all):
            self._places.setdefault(line.words[0].lower(), place)

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __contains__(self, name: str) -> bool:
        return name in self._places

    def faults(self) -> AbstractContextManager[None]:
        """Errors in a file that another one names say which it is."""
        return naming(self._source.name) if self._named else nullcontext()

    def first_of(self, *names: str) -> str | None:
        return next((name for name in names if name in self), None)

    def line(self, name: str) -> Line:
        """What follows the keyword."""
        return self._lines.all[self._places[name]].after(1)

    def word(self, name: str, default: str) -> str:
        if name in self and not self.line(name).words:
            raise self.line(name).fault(f"{name} has no value")
        return self.line(name).words[0] if name in self else default

    def reals(self, name: str, default: list[float]) -> Array:
        return self.line(name).reals(len(default), name) if name in self else np.array(default)

    def wholes(self, name: str, default: list[int]) -> list[int]:
        return self.line(name).wholes(len(default), name) if name in self else default

    def axis(self, name: str) -> Array:
        """Spirit takes z where none is given, or a zero one."""
        given = self.reals(name, [0.0] * 3)
        return given if given.any() else np.array([0.0, 0.0, 1.0])

    def rows_after(self, name: str, count: int) -> list[Line]:
        self._lines.place = self._places[name] + 1
        return [self._lines.take(f"the rows of {name}") for _ in range(count)]

    def named_file(self, name: str) -> "Config | None":
        if name not in self:
            return None
        if (found := self._source.beside(path := self.word(name, ""))) is None:
            raise self.line(name).fault(f"it needs the file {brief(path)}, which is not with it")
        return Config(found, named=True)

    def table_file(self, count: str, *names: str) -> "Config":
        """The file that holds a table: this one if it has the count, and else the one it names."""
        name = None if count in self else self.first_of(*names)
        return self.named_file(name or "") or self

    def table(self, count: str, columns: str, whole_file: bool) -> Iterator[TableRow]:
        """The rows under the keyword `count`. A file of their own needs no such keyword."""
        lines = self._lines
        if count in self:
            size = check_count(
                self.line(count), self.wholes(count, [0])[0], 2 * limits.BONDS, "rows", 0
            )
            lines.place = self._places[count] + 1
        else:
            size, lines.place = max(len(lines.all) - 1, 0) * whole_file, 0
        if not size:
            return
        head = lines.take("the names of the columns")
        names = [word.lower() for word in head.words]
        if strange := [name for name in names if name not in columns.split()]:
            raise head.fault(f"the column {brief(strange[0])} is not one of {columns}")
        for _ in range(size):
            line = lines.take(f"the {size:,} rows that it announces")
            if len(line.words) != len(names):
                raise line.fault(f"this row has {len(line.words)} entries for {len(names)} columns")
            yield TableRow(line, dict(zip(names, line.floats(len(names), "a row"), strict=True)))
        if len(more := lines.peek()) == len(names) and NUMBER.fullmatch(more[0]):
            raise lines.take("").fault(f"there are more rows than the {size:,} that it announces")
