"""Spins as arrows in space: legacy VTK for ParaView, and OVF 2.0 for micromagnetic codes."""

import re
from collections.abc import Mapping

import numpy as np

from ..geometry.cells import in_space
from ..geometry.sites import Sites
from ..numerics.arrays import Array
from ..numerics.values import Values
from ..scenario import space_of

_VTK_RECORD = re.compile(rb"\nFIELD FieldData 1\nmfcore 1 \d+ unsigned_char\n(.*)")
_OVF_RECORD = re.compile(rb"\n# Desc: mfcore (.*)")
#: The mesh's unit, a length in it, and the vectors' unit. Micromagnetic codes assume metres.
_OVF_UNITS = {
    "reduced": ("1", 1, "1"),
    "magnetic": ("m", 1e-10, "mu_B"),
    "electric": ("m", 1e-10, "D"),
}


def check_arrows(scenario: Values) -> None:
    spin = space_of(scenario)
    if not spin.spatial or spin.components > 3:
        raise ValueError(
            f"VTK and OVF hold vectors in space, and this spin = {scenario.spin!r} is none: "
            "save it as CSV, NPZ or JSON"
        )


def vtk(sites: Sites, vectors: Array, scalars: Mapping[str, Array], record: bytes) -> bytes:
    """A vertex at each site, in the sites' order. `record` is JSON in ASCII, on one line."""
    n, text = sites.count, record.decode().strip()
    cells = np.stack([np.ones(n, int), np.arange(n)], axis=1)
    blocks = {
        f"POINTS {n} double": in_space(sites.positions().T).astype(">f8"),
        f"CELLS {n} {2 * n}": cells.astype(">i4"),
        f"CELL_TYPES {n}": np.ones(n, ">i4"),
        f"POINT_DATA {n}\nVECTORS polarization double": vectors.astype(">f8"),
        **{
            f"SCALARS {k} double 1\nLOOKUP_TABLE default": v.astype(">f8")
            for k, v in scalars.items()
        },
    }
    head = (
        "# vtk DataFile Version 4.2\nMean-Field Walk\nBINARY\nDATASET UNSTRUCTURED_GRID\n"
        f"FIELD FieldData 1\nmfcore 1 {len(text)} unsigned_char\n{text}\n"
    )
    return head.encode() + b"".join(
        f"{title}\n".encode() + values.tobytes() + b"\n" for title, values in blocks.items()
    )


def ovf(sites: Sites, vectors: Array, units: str, record: bytes) -> bytes:
    """A rectangular mesh, with x varying fastest, for a cubic lattice; else an irregular one."""
    length, scale, moment = _OVF_UNITS[units]
    points, step = scale * in_space(sites.positions().T), scale * sites.spacing
    mesh: dict[str, object] = {"meshunit": length}
    if sites.regular:
        shape = (*sites.shape, 1, 1)[:3]
        rows = vectors.reshape(*shape, 3).transpose(2, 1, 0, 3).reshape(-1, 3)
        mesh["meshtype"] = "rectangular"
        for axis, nodes in zip("xyz", shape, strict=True):
            mesh |= {f"{axis}base": 0, f"{axis}stepsize": step, f"{axis}nodes": nodes}
    else:
        rows = np.hstack([points, vectors])
        mesh |= {"meshtype": "irregular", "pointcount": sites.count}
    for axis, values in zip("xyz", points.T, strict=True):
        mesh |= {f"{axis}min": values.min() - step / 2, f"{axis}max": values.max() + step / 2}
    header = {
        "Title": "Mean-Field Walk",
        "Desc": "mfcore " + record.decode().strip().replace("#", r"\u0023"),  # ## begins a comment
        **mesh,
        "valuedim": 3,
        "valuelabels": "m_x m_y m_z",
        "valueunits": " ".join([moment] * 3),
    }
    lines = [
        *("# OOMMF OVF 2.0", "# Segment count: 1", "# Begin: Segment", "# Begin: Header"),
        *(f"# {name}: {value}" for name, value in header.items()),
        *("# End: Header", "# Begin: Data Text"),
        *(" ".join(map(repr, row)) for row in rows.tolist()),
        *("# End: Data Text", "# End: Segment\n"),
    ]
    return "\n".join(lines).encode()


def record_in(data: bytes) -> bytes:
    """The JSON that either kind of file was given."""
    found = _VTK_RECORD.search(data) or _OVF_RECORD.search(data)
    if not found:
        raise ValueError("it records no scenario, as this program did not write it")
    return found[1]
