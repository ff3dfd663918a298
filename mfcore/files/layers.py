"""The dielectric response of a film between electrodes, as a table with a row a layer."""

from typing import Any

import numpy as np

from ..model import Solution
from ..studies.films import Dielectric, capacitor_columns, dielectric
from .disk import PathLike, file_kind, write_whole
from .results import KINDS, table_bytes


def layer_rows(film: Dielectric) -> list[dict[str, Any]]:
    columns = {
        "layer": np.arange(len(film.positions)),
        "position": film.positions,
        "parallel": film.parallel,
        "inverse_perpendicular": film.inverse_perpendicular,
        "potential": np.interp(film.positions, film.faces, film.potential),
    }
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def dielectric_bytes(solution: Solution, kind: str) -> bytes:
    film = dielectric(solution)
    summary = {
        **capacitor_columns(film),
        "separation": film.separation,
        "voltage": float(film.potential[0]),
        "notes": list(dict.fromkeys([*solution.notes, *film.notes])),
    }
    return table_bytes(layer_rows(film), summary, solution.scenario, kind)


def export_dielectric(solution: Solution, path: PathLike) -> None:
    """Write the response of a liquid between electrodes to a file, with one row for each layer.

    Parameters
    ----------
    solution : Solution
        The mean field of a scenario with `electrodes=True`.
    path : str or path
        A name that ends in .csv, .npz or .json.

    Examples
    --------
    >>> import mfcore, numpy
    >>> film = mfcore.solve(mfcore.load("water").replace(shape=[3, 1, 1]))
    >>> mfcore.files.export_dielectric(film, "layers.npz")
    >>> numpy.load("layers.npz")["layer"].tolist()
    [0, 1, 2, 3, 4, 5]
    """
    write_whole(path, dielectric_bytes(solution, file_kind(path, KINDS)))
