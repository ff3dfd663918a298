"""Phase diagrams and lists of transitions as files. See docs/reference/files.md."""

import json
from typing import Any

from ..scenario import Scenario
from ..studies.phases.results import PhaseDiagram, Transitions
from .results import table_bytes


def diagram_bytes(diagram: PhaseDiagram, kind: str) -> bytes:
    """The sweep's rows with a column `phase`. Outside JSON, each line is a string of JSON."""
    shapes: dict[str, list[Any]] = {
        "boundaries": [
            {"between": between, "order": order, "points": points.tolist()}
            for between, order, points in diagram.boundaries
        ],
        "special": [point._asdict() for point in diagram.special],
    }
    if kind != "json":
        shapes = {name: list(map(json.dumps, some)) for name, some in shapes.items()}
    summary = {"phases": diagram.names, **shapes, "notes": diagram.notes}
    names = diagram.phase.ravel().tolist()
    rows = [row | {"phase": name} for row, name in zip(diagram.rows, names, strict=True)]
    return table_bytes(rows, summary, diagram.scenario, kind)


def transitions_bytes(found: Transitions, key: str, scenario: Scenario, kind: str) -> bytes:
    rows = [dict(zip((key, "order", "below", "above"), one, strict=True)) for one in found]
    return table_bytes(rows, {"notes": found.notes}, scenario, kind)
