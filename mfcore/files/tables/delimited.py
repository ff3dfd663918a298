"""Finding the table in a text file, as spreadsheets, programs and people save one."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from ...numerics.checks import brief
from ..reading import counted, some
from .columns import DELIMITERS, FAILED, Row, delimiter_of, identity, split
from .headers import Vocabulary, spaced_cells, unit

_COMMENT = re.compile(r' *+"?\s*+(#++|%++|//|!)')
_REMARK = re.compile(r'(?m)^([ \t]*+[^"#\n]++)(?<=[ \t])# [^"\n]*$')
#: A line with one of these is a sentence about the columns, and not their header.
_PROSE = frozenset(["and", "are", "between", "for", "is", "of", "the", "with"])
#: The lines that are searched for a header.
_HEAD = 200

#: A header's cells → the column that has each meaning, or None if it is no header.
Matcher = Callable[[list[str]], dict[str, int] | None]


@dataclass
class Table:
    rows: list[Row]
    delimiter: str = " "
    #: The columns' names, if they have any.
    header: Row | None = None
    #: The column that has each meaning.
    columns: dict[str, int] = field(default_factory=dict)
    #: Titles and counts before the table.
    above: list[Row] = field(default_factory=list)
    #: What else the file held, as parts of a sentence.
    ignored: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len((self.header or self.rows[0]).cells)

    def check_width(self) -> None:
        width = self.width
        for row in self.rows:
            if len(row.cells) > width:
                hint = "; with decimal commas, separate the cells by semicolons"
                raise ValueError(
                    f"row {row.line} has {len(row.cells)} cells but there are {width} columns"
                    + hint * (self.delimiter == ",")
                )

    def account(self, what: str, meanings: Mapping[str, int]) -> list[str]:
        """Sentences on what was read: which column became what, and what was ignored."""
        names = self.header.cells if self.header else [""] * self.width
        names = [brief(name) if name else f"column {k + 1}" for k, name in enumerate(names)]
        used = ", ".join(f"{names[k]} as {meaning}" for meaning, k in meanings.items())
        ignored = [name for k, name in enumerate(names) if k not in meanings.values()]
        ignored += [f"row {row.line}" for row in self.above] + self.ignored
        said = f"Read {what}{'' if self.header else ' with no header'}: {used}."
        if ignored:
            said += f" Ignored {some(ignored)}."
        if self.header and any(unit(self.header.cells[k]) for k in meanings.values()):
            said += " Units are not converted."
        return [said, *self.notes]


class _Header(NamedTuple):
    real: bool  # not in a comment
    fits: bool  # as wide as the rows, or else not in a comment
    known: int
    row: Row
    delimiter: str
    columns: dict[str, int] | ValueError


def _tokens(line: str) -> Row:
    return Row(0, re.findall(r'[^\s,;|"]+', line))


def _is_comment(line: str) -> bool:
    """A row of data may begin with #N/A."""
    if not _COMMENT.match(line):
        return False
    row = _tokens(line)
    if not (row.cells and FAILED.fullmatch(row.cells[0])):
        return True
    if row.cells[0] == "#":  # it may head a column of the rows' numbers
        return not re.match(r'"?#"?[,;|]+[^,;|\s]', line)
    rest = row.cells[1:]
    if rest:
        return not (row.numbers() >= len(rest) / 2 or all(map(FAILED.fullmatch, rest)))
    return not re.fullmatch(r"#N/A|#[A-Z/0]+[!?]", row.cells[0])


def _like_the_last(rows: list[Row]) -> list[int]:
    """Which rows, from the last backwards, have as many numbers as it. Titles have fewer."""
    return [k for k in reversed(range(len(rows))) if rows[k].numbers() >= rows[-1].numbers()]


def _cells(line: str, delimiter: str) -> list[str]:
    return next((row.cells for row in split(line, delimiter)), [])


def _headers(
    lines: list[tuple[int, str]], names: Vocabulary, match: Matcher, usual: str, width: int
) -> Iterator[_Header]:
    """The lines before the data that could be a header, each split in every way."""
    data = 0
    firsts = {line: number for number, line in reversed(lines)}  # a header may be repeated
    for number, line in lines:
        real, tokens = not _is_comment(line), _tokens(line)
        if real and 2 * tokens.numbers() > len(tokens.cells):
            data += min(
                tokens.numbers() - (width > 1), 2
            )  # a line of counts may come before the header
            if data > 1:
                return
            continue
        if firsts[line] < number:
            continue
        if not real:
            line = re.sub(r"^[ #%/!]*(\w+: )?", "", line)
        for delimiter in DELIMITERS:
            cells = spaced_cells(line) if delimiter == " " else _cells(line, delimiter)
            known = names.known(cells)
            if not known or _PROSE & {cell.lower() for cell in cells}:
                continue
            if known < 2 and len(cells) != width and (not real or delimiter == " " != usual):
                continue
            if known < 2 and delimiter == " " and any(cell[:1].isdigit() for cell in cells):
                continue
            if real and len(cells) == 2 and _recurs(cells, lines, delimiter):
                continue
            columns: dict[str, int] | ValueError | None
            try:
                columns = match(cells)
            except ValueError as error:
                columns = error
            if columns:
                fits = real or len(cells) == width
                yield _Header(real, fits, known, Row(number, cells), delimiter, columns)


def _recurs(cells: list[str], lines: list[tuple[int, str]], delimiter: str) -> bool:
    """Among the edges a–b, b–c, …, the row i–j is no header."""
    others = (_cells(line, delimiter) for _, line in lines)
    return any(len(other) == 2 and len({*other} & {*cells}) == 1 for other in others)


def _under(header: _Header, text: str, usual: str, line: str) -> Table:
    """The table below a header. numpy.savetxt may part the header in another way than its rows."""
    if isinstance(header.columns, ValueError):
        raise ValueError(f"row {header.row.line}: {header.columns}")
    width, delimiter = len(header.row.cells), header.delimiter
    body = [_cells(line, delimiter) for line in text.split("\n")[header.row.line :][:20]]
    if width > 1 and all(len(cells) < 2 or cells[0].endswith(usual) for cells in body):
        delimiter = usual
    rows = list(split(text, delimiter))
    below = [row for row in rows if row.line > header.row.line]
    if not below:
        raise ValueError(f"row {header.row.line} is the header, and no rows follow it")
    above = [row for row in rows if row.line < header.row.line]
    table = Table(below, delimiter, header.row, header.columns, above)
    # R, and pandas between spaces, give the rows' index no cell in the header.
    hinted = line.startswith('"') or (delimiter == " " and line.startswith(" "))
    if hinted and header.real and all(len(row.cells) == width + 1 for row in below):
        index = [identity(row.cells[0]) for row in below]
        if index in ([*range(len(index))], [*range(1, len(index) + 1)]):
            table.header = Row(header.row.line, ["", *header.row.cells])
            table.columns = {name: k + 1 for name, k in table.columns.items()}
    return table


def _bare(text: str, delimiter: str) -> Table:
    """The table from the first row that is like the later ones."""
    rows = list(split(text, delimiter))
    if not rows:
        raise ValueError("it has no rows")
    last = rows[-20:]
    width = Counter(len(last[k].cells) for k in _like_the_last(last)).most_common(1)[0][0]
    least = min(rows[-1].numbers(), 1) if width != 2 else int(rows[-1].numbers() == 2)
    start = next(
        k for k, row in enumerate(rows) if len(row.cells) == width and row.numbers() >= least
    )
    return Table(rows[start:], delimiter, above=rows[:start])


def read_table(text: str, names: Vocabulary, match: Matcher) -> Table:
    """The rows of a file. If `match` finds no header, the table has no `columns`."""
    lines = _REMARK.sub(r"\1", text).split("\n")
    filled = ((k + 1, line[:5000]) for k, line in enumerate(lines) if line.strip(" \t,;|"))
    comments = {k for k, line in enumerate(lines) if _is_comment(line)}
    kept = ["" if k in comments else line for k, line in enumerate(lines)]
    sample = list(islice((line for line in reversed(kept) if line.strip(" \t,;|")), 20))
    if not sample:
        raise ValueError("it has no rows")
    sample.reverse()
    sample = [sample[k] for k in _like_the_last(list(map(_tokens, sample)))]
    usual, text = delimiter_of(sample), "\n".join(kept).rstrip(" \t,;|\n")
    width = len(_cells(sample[0], usual))
    found = _headers(list(islice(filled, _HEAD + len(comments))), names, match, usual, width)
    header = max(found, key=lambda one: (*one[:3], one.row.line), default=None)
    if header:
        table = _under(header, text, usual, lines[header.row.line - 1])
        comments.discard(header.row.line - 1)
    else:
        table = _bare(text, usual)
    table.ignored += [counted(len(comments), "comment")] if comments else []
    return table
