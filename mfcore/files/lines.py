"""The lines of a program's own format, read in turn. An error names its line."""

import math
import re
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array
from ..numerics.checks import brief
from .tables.columns import NUMBER, value


class Line(NamedTuple):
    #: Counted from 1.
    number: int
    words: list[str]

    @property
    def text(self) -> str:
        return " ".join(self.words)

    def fault(self, what: str) -> ValueError:
        return ValueError(f"line {self.number}: {what}")

    def after(self, count: int) -> "Line":
        """The line without its first words."""
        return Line(self.number, self.words[count:])

    def real(self, word: str, what: str) -> float:
        """`word` as a number. `what` names it in an error."""
        if NUMBER.fullmatch(word) and "," not in word and math.fabs(number := value(word)) < 1e30:
            return number
        advice = "; the decimal mark is a point, and spaces part the numbers" * ("," in word)
        raise self.fault(f"{what} has {brief(word)} where a number belongs{advice}")

    def floats(self, count: int, what: str) -> list[float]:
        """The first `count` words as numbers."""
        numbers = [self.real(word, what) for word in self.words[:count]]
        if len(numbers) < count:
            raise self.fault(f"{what} needs {count} number{'s' * (count > 1)}, not {len(numbers)}")
        return numbers

    def reals(self, count: int, what: str) -> Array:
        return np.array(self.floats(count, what))

    def wholes(self, count: int, what: str) -> list[int]:
        numbers = self.floats(count, what)
        for number in numbers:
            if not number.is_integer() or abs(number) > 1e12:
                raise self.fault(f"{what} has {number:g} where a whole number belongs")
        return list(map(int, numbers))


class Lines:
    """The lines that have words. Any of `comments` starts a comment."""

    def __init__(self, text: str, comments: str = "#") -> None:
        text = re.sub(f"[{comments}].*", "", text) if comments else text
        rows = enumerate(map(str.split, text.replace("\N{MINUS SIGN}", "-").split("\n")), 1)
        self.all = [Line(number, words) for number, words in rows if words]
        #: Which of them is taken next.
        self.place = 0

    def peek(self) -> list[str]:
        """The words of the next line, or none at the end."""
        return self.all[self.place].words if self.place < len(self.all) else []

    def take(self, what: str) -> Line:
        """The next line, which should hold `what`."""
        if self.place == len(self.all):
            last = self.all[-1].number if self.all else 1
            raise ValueError(f"line {last}: the file ends here, without {what}; is it cut short?")
        self.place += 1
        return self.all[self.place - 1]
