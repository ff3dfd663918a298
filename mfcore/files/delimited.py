"""Finding the table in a text file, as spreadsheets, programs and people save one."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from ..numerics.checks import brief
from .cells import DELIMITERS, FAILED, NUMBER, Row, delimiter_of, identity, split
from .headers import Vocabulary, spaced_cells, unit
from .reading import counted, some

_COMMENT = re.compile(r' *+"?\s*+(#++|%++|//|!)')
_REMARK = re.compile(r'(?m)^([^"#\n]*+)(?<=\s)# [^"\n]*$')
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
    if row.cells[0].strip("#"):
        return not (row.numbers() or all(map(FAILED.fullmatch, row.cells)))
    return not re.match(r'"?#+"?[,;|\t]+[^,;|\s]|#{3,} [ \d.+-]+$', line)


def _cells(line: str, delimiter: str) -> list[str]:
    return next((row.cells for row in split(line, delimiter)), [])


def _headers(
    lines: list[tuple[int, str]], names: Vocabulary, match: Matcher, width: int
) -> Iterator[_Header]:
    """The lines before the data that could be a header, each split in every way."""
    data = 0
    firsts = {line: number for number, line in reversed(lines)}  # a header may be repeated
    for number, line in lines:
        real, tokens = not _is_comment(line), _tokens(line)
        if real and 2 * tokens.numbers() > len(tokens.cells):
            data += 1 + (tokens.numbers() > 2)  # a line of counts may come before the header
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
            if not real and known < 2 and len(cells) != width:
                continue
            if real and len(cells) == 2 and _recurs(cells, lines, delimiter):
                continue
            try:
                if columns := match(cells):
                    yield _Header(real, known, Row(number, cells), delimiter, columns)
            except ValueError as error:
                yield _Header(real, known, Row(number, cells), delimiter, error)


def _recurs(cells: list[str], lines: list[tuple[int, str]], delimiter: str) -> bool:
    """Among the edges a–b, b–c, …, the row i–j is no header."""
    others = (_cells(line, delimiter) for _, line in lines)
    return any(len(other) == 2 and len({*other} & {*cells}) == 1 for other in others)


def _under(header: _Header, text: str, usual: str, line: str) -> Table:
    """The table below a header. numpy.savetxt may part the header in another way than its rows."""
    if isinstance(header.columns, ValueError):
        raise ValueError(f"row {header.row.line}: {header.columns}")
    width, delimiter = len(header.row.cells), header.delimiter
    last = _cells(text.rstrip().rpartition("\n")[2], delimiter)
    if width > 1 and (len(last) == 1 or (delimiter == " " and last[0].endswith(usual))):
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
    later = rows[:_HEAD][::-1]
    width = Counter(len(row.cells) for row in later).most_common(1)[0][0]
    numeric = 2 * sum(1 for row in later if row.numbers()) >= len(later) and later[0].numbers()
    start = next(
        (k for k, r in enumerate(rows) if len(r.cells) == width and (r.numbers() or not numeric)), 0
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
    usual, text = delimiter_of(sample), "\n".join(kept).rstrip(" \t,;|\n")
    width = len(_cells(sample[0], usual))
    found = _headers(list(islice(filled, _HEAD + len(comments))), names, match, width)
    header = max(found, key=lambda one: (one.real, one.known, one.row.line), default=None)
    if header:
        table = _under(header, text, usual, lines[header.row.line - 1])
        comments.discard(header.row.line - 1)
    else:
        table = _bare(text, usual)
    table.ignored += [counted(len(comments), "comment")] if comments else []
    return table


def stated_counts(table: Table) -> tuple[int, list[int]] | None:
    """The line and the numbers of a row of counts above the table. No other data may be there."""
    found = None
    for row in list(table.above):
        words = [word for cell in row.cells for word in cell.split()]
        if found is None and len(words) <= 3 and all(re.fullmatch(r"\d{1,12}", w) for w in words):
            found = row.line, list(map(int, words))
            table.above.remove(row)
        elif sum(1 for word in words if NUMBER.fullmatch(word)) > max(len(words) / 2, 1):
            raise ValueError(
                f"row {row.line} has numbers, but is not like the rows from {table.rows[0].line} on"
            )
    return found


def numbered_header(table: Table) -> bool | None:
    """Whether the first row is pandas' 0, 1, 2 for columns with no names; None if it may be.

    A column of floats shows it: pandas would have written a datum 2 as 2.0.
    """
    first, *rest = table.rows[:_HEAD]
    indexed = first.cells[0] == ""
    if not rest or first.cells[indexed:] != [str(k) for k in range(len(first.cells) - indexed)]:
        return False
    for column in range(len(first.cells)):
        cells = [row.cell(column) for row in rest]
        floats = all(NUMBER.fullmatch(cell) and not cell.lstrip("-").isdigit() for cell in cells)
        if floats and any(cell.endswith((".0", ",0")) or len(cell) > 12 for cell in cells):
            return True
    return indexed or None


def drop_numbered_header(table: Table) -> None:
    """Leave a table with no header. An index that came with it goes too."""
    header = table.rows.pop(0)
    table.ignored.append(f"row {header.line} (the columns' numbers)")
    if not header.cells[0]:
        table.rows = [Row(row.line, row.cells[1:] or [""]) for row in table.rows]
        table.ignored.append("the index before the columns")
