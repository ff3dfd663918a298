"""The user's own graph: its sites from their ids, and each pair once."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...numerics.checks import brief
from ...scenario import limits
from ...scenario.numbering import FileEdges
from ..reading import Doubt, Reading, Source, counted
from .columns import FAILED, NUMBER, identity, numbers, require_range
from .delimited import Table
from .edge_tables import edges_table
from .first_rows import stated_counts


def _ends(table: Table) -> list[Any]:
    """The two ids of each row in turn: all whole numbers, or all text."""
    header = table.header or table.rows[0]._replace(cells=[])
    known: dict[str, int | str] = {}
    ends, first_word = [], None
    for row in table.rows:
        for end in "ij":
            cell = row.cell(table.columns[end])
            if cell not in known:
                known[cell] = name = identity(cell)
                if not cell or FAILED.fullmatch(cell) or not cell.isprintable() or len(cell) > 200:
                    raise ValueError(f"row {row.line}: {end} is {brief(cell) if cell else 'empty'}")
                if row.cells == header.cells:
                    raise ValueError(f"row {row.line} repeats the header")
                if NUMBER.fullmatch(cell) and not (isinstance(name, int) and name >= 0):
                    raise ValueError(
                        f"row {row.line}: {end} is {cell}, but must be a site's number or its name"
                    )
                if isinstance(name, str):
                    first_word = first_word or f"row {row.line} has {brief(cell)}"
            ends.append(known[cell])
    if not first_word:
        return ends
    if any(isinstance(name, int) for name in known.values()):
        table.notes.append(Doubt(f"The numbers among the ids are labels too, as {first_word}."))
    return list(map(str, ends))


def _ids(ends: list[Any], stated: int | None) -> Sequence[Any]:
    """The id of each site. A gap is a site only if the ids start at 0, or a count says so."""
    ids = list(dict.fromkeys(ends))
    if isinstance(ids[0], int):
        ids.sort()
        first = min(ids[0], 1)
        count = ids[-1] + 1 - first if stated is None else stated
        if first == 0 or (stated is not None and ids[-1] <= stated):
            if count > limits.SITES:
                raise ValueError(
                    f"its ids make {count:,} sites, past the limit of {limits.SITES:,}"
                )
            if ids[-1] >= first + count:
                raise ValueError(
                    f"it states {count:,} sites, but has both 0 and {ids[-1]:,} as ids"
                )
            return range(first, first + count)
    if stated not in (None, len(ids)):
        raise ValueError(f"it states {stated:,} sites, but its edges name {len(ids):,}")
    return ids


def _once_each(table: Table, pairs: list[tuple[int, int]], weights: list[float]) -> list[Any]:
    """Rows [i, j, J]. A pair may be listed in both directions, with the same J."""
    seen: dict[tuple[int, int], int] = {}
    edges = []
    for k, (i, j) in enumerate(pairs):
        line, mirror = table.rows[k].line, seen.get((j, i))
        if i == j:
            raise ValueError(
                f"row {line}: j is the same site as i, but a spin has no bond to itself: delete it"
            )
        if (earlier := seen.setdefault((i, j), k)) != k:
            first = table.rows[earlier].line
            raise ValueError(f"row {line} repeats the edge of row {first}; give each pair once")
        if mirror is None:
            edges.append([i, j, weights[k]])
        elif not math.isclose(weights[k], weights[mirror], rel_tol=1e-12):
            raise ValueError(
                f"row {line} repeats the edge of row {table.rows[mirror].line} in the other "
                f"direction, but their J differ: {weights[k]!r} and {weights[mirror]!r}"
            )
    if twice := len(pairs) - len(edges):
        table.notes.append(
            f"Listed in both directions, and counted once: {counted(twice, 'edge')}."
        )
    return edges


def read(source: Source) -> Reading:
    table = edges_table(source.text)
    rows, (line, counts) = table.rows, stated_counts(table) or (0, [])
    ends = _ends(table)
    stated = counts[0] if len(counts) > 1 or counts not in ([], [len(rows)]) else None
    if len(counts) == 1 and stated not in (None, len(set(ends))):
        table.notes.append(Doubt(f"Row {line} counts neither sites nor edges, and is ignored."))
        counts, stated = [], None
    weights = np.ones(len(rows))
    if "J" in table.columns:
        weights = numbers(rows, {"J": table.columns["J"]}, table.delimiter)["J"]
        require_range(rows, "J", weights, "edges")
    else:
        table.notes.append("Every J is 1.")
    if len(counts) > 1 and counts[-1] not in (len(rows), 2 * len(rows), len(rows) / 2):
        raise ValueError(
            f"row {line} is neither an edge nor the counts of sites and edges: it has "
            f"{counts[-1]:,} where {counted(len(rows), 'row')} follow"
        )
    ids = _ids(ends, stated)
    place = ids.index if isinstance(ids, range) else {n: k for k, n in enumerate(ids)}.__getitem__
    sites = list(map(place, ends))
    edges = _once_each(table, list(zip(sites[::2], sites[1::2], strict=True)), weights.tolist())
    if len(counts) > 1 and counts[-1] not in (len(rows), len(edges), 2 * len(edges)):
        raise ValueError(f"row {line} states {counts[-1]:,} edges, but {len(edges):,} follow")
    if counts:
        table.notes.insert(0, f"Row {line} has the counts.")
    table.notes += source.encoding_doubts(ids if isinstance(ids, list) else ())
    what = f"{counted(len(edges), 'edge')} between {counted(len(set(sites)), 'site')}"
    keys = {"coupling": "graph", "edges": FileEdges(edges, ids, counted=stated is not None)}
    return Reading(keys, table.account(what, table.columns))
