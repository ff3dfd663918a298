"""Which site a file's id means. That depends on the scenario that its edges are put into."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..numerics.checks import brief
from ..numerics.values import Values
from .keys import DEFAULTS, KEYS
from .reading import site_count


class FileEdges(list[Any]):
    """Rows [i, j, J] between sites 0, 1, …, which remember what their file called those sites."""

    #: The file's id of each site: words, or whole numbers in rising order.
    ids: Sequence[Any]
    #: Whether the file states the number of sites.
    counted: bool

    def __init__(self, rows: Iterable[Any], ids: Sequence[Any], counted: bool = False) -> None:
        super().__init__(rows)
        self.ids, self.counted = ids, counted


class Tie(NamedTuple):
    #: `edges`, with `shape` and `labels` where the file decides them.
    keys: dict[str, Any]
    #: How the ids were read, in a sentence.
    reading: str
    #: Whether another reading would fit too.
    doubtful: bool = False


def _alone(ids: Sequence[Any]) -> Tie:
    keys: dict[str, Any] = {"shape": [len(ids)]}
    if ids[0] == 0:
        return Tie(keys, "The edges' ids count the sites from 0.")
    shown = ", ".join(map(brief, ids[:3])) + (", …" if len(ids) > 3 else "")
    reading = f"The edges' ids are labels: sites 0 to {len(ids) - 1} are {shown}"
    return Tie({**keys, "labels": list(map(str, ids))}, reading + "." * (len(ids) <= 3))


def _by_number(edges: FileEdges, count: int, labels: Any) -> tuple[int, Tie] | None:
    """The first site's number, if the ids can be places among `count` sites."""
    low, high = edges.ids[0], edges.ids[-1]
    if isinstance(low, str) or high - (low > 0) >= count:
        return None
    if edges.counted and len(edges.ids) != count:
        return None
    first = int(low > 0 and high == count)
    reading = f"The edges' ids count the {count:,} given sites from {first}"
    if labels and all(label.isdecimal() for label in labels):
        return first, Tie({}, f"{reading}, as they are not all among the sites' own ids.", True)
    if low > 0 and not first:
        advice = "If they count from 1, lower each by 1, or give the sites those ids as labels."
        return 0, Tie({}, f"{reading}, though 0 is not among them. {advice}", True)
    named = {"labels": list(map(str, range(1, count + 1)))} if first and not labels else {}
    return first, Tie(named, f"{reading}.")


def _among(edges: FileEdges, s: Values, count: int) -> tuple[Mapping[int, int], Tie]:
    """The given site that each site of the file is."""
    used = {int(k): edges.ids[int(k)] for k in sorted({k for row in edges for k in row[:2]})}
    sites = {label: site for site, label in enumerate(s.labels or ())}
    strangers = [name for name in used.values() if str(name) not in sites]
    if not strangers:
        places = {k: sites[str(name)] for k, name in used.items()}
        if places != used and all(isinstance(n, int) and n < count for n in used.values()):
            reading = "The edges' ids are taken as the sites' labels, not as places counted from 0."
            return places, Tie({}, reading, True)
        return places, Tie({}, "The edges' ids are the sites' labels.")
    if numbered := _by_number(edges, count, s.labels):
        return {k: name - numbered[0] for k, name in used.items()}, numbered[1]
    if sites:
        raise ValueError(f"edges: the id {brief(strangers[0])} is not among the sites' labels")
    alike = s.positions is None and s.moments is None and not isinstance(s.field, tuple)
    if alike and len(edges.ids) == count and s.shape == (count,):
        return {k: k for k in used}, _alone(edges.ids)
    raise ValueError(
        f"edges: it is ambiguous which of the {count:,} given sites the file's {len(edges.ids):,} "
        f"ids, {brief(edges.ids[0])} to {brief(edges.ids[-1])}, mean; number them from 0, or give "
        "the sites labels (a column `label`)"
    )


def tied(given: Mapping[str, Any]) -> Tie:
    """Tie `given["edges"]`, as a file gave them, to the sites that the other keys describe.

    If those describe none, the model has the sites that the file names.
    """
    edges = given["edges"]
    others = {k: KEYS[k].clean(v) for k, v in given.items() if k in KEYS and k != "edges"}
    s = Values({**DEFAULTS, **others})
    if not edges:
        return Tie({"edges": []}, "There are no edges.")
    if max(max(row[:2]) for row in edges) >= len(edges.ids):
        raise ValueError("edges: a row was added with a site that the file does not have")
    lengths = [len(one) for one in (s.labels, s.moments, s.field) if isinstance(one, tuple)]
    sized = "shape" in given or site_count(s) != DEFAULTS["shape"][0] or s.positions is not None
    if not (sized or lengths):
        tie = _alone(edges.ids)
        return tie._replace(keys={**tie.keys, "edges": list(edges)})
    count = site_count(s) if sized else lengths[0]
    places, tie = _among(edges, s, count)
    rows = [[places[i], places[j], weight] for i, j, weight in edges]
    return tie._replace(keys={**({} if sized else {"shape": [count]}), **tie.keys, "edges": rows})
