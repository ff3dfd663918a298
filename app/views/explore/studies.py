"""What Sweeps and Phases share: a study in a worker, its entropy, and the line that sums it up."""

from collections.abc import Callable, Iterable
from functools import partial
from html import escape
from typing import Any, TypeVar

import numpy as np

from mfcore.cli.page_worker import once
from mfcore.numerics.values import Values
from mfcore.scenario import system_of
from mfcore.scenario.swept import at_point, key_of
from mfcore.studies.phases.results import Detail

from ...runtime.workers import apart
from ...session import words

Result = TypeVar("Result")
Rows = list[dict[str, Any]]


def computed(in_worker: bool, study: Callable[..., Result], *args: Any) -> Result:
    """`study(*args)`. Dropping the job ends it, here or in the worker."""
    (result,) = apart(once, partial(study, *args)) if in_worker else [study(*args)]
    return result


def _free_entropy(values: Values) -> float:
    """ln q, as a mean over the free spins. It is 0 for spins that turn continuously."""
    system = system_of(values)
    counts, free = system.spin.state_counts, system.free_moments > 0
    if counts is None or not free.any():
        return 0.0
    return float(np.log(np.broadcast_to(counts, free.shape)[free]).mean())


def with_total_entropy(rows: Rows, values: Values, keys: list[str]) -> Rows:
    """The library's entropy is 0 for a free spin. The new column is 0 for a frozen one."""
    counted = [key for key in keys if key_of(key) in ("spin_s", "states", "dim")]
    places = [tuple((key, row[key]) for key in counted) for row in rows]
    shifts = {place: _free_entropy(at_point(values, dict(place))) for place in set(places)}
    return [
        {**row, "total_entropy": row["entropy"] + shifts[place]}
        for row, place in zip(rows, places, strict=True)
    ]


def headline(title: str, size: str, rows: Rows, notes: Iterable[str]) -> str:
    """HTML for the status line, from the rows of the lowest states."""
    proved = sum(row["optimality"] == "global" for row in rows)
    failed = sum(not row["converged"] for row in rows)
    facts = [size, f"{'all' if proved == len(rows) > 0 else f'{proved:,}'} proved lowest"]
    facts += [f"{failed:,} not converged"] * bool(failed)
    line = words.headline(title, facts, "", "local" if failed else "global")
    notes = list(dict.fromkeys(notes))
    folded = [note for note in notes if isinstance(note, Detail)]
    if folded:
        more = "".join(f"<p>{escape(note)}</p>" for note in folded)
        line = f'<details class="verdict"><summary>{line}</summary><div>{more}</div></details>'
    return line + "".join(f'<p class="note">{escape(x)}</p>' for x in notes if x not in folded)
