"""Many films in little room. `assets/js/unpack.js` unpacks them.

Sites far from an edge, mirror images and a walk's last steps all draw the same curves, so each
curve is stored once.
"""

import base64
import zlib
from hashlib import blake2b
from typing import Any

import numpy as np

from mfcore.numerics.arrays import Array

#: A rough curve loses this many of a float32's 23 bits, which leaves an error below 0.013%.
_ROUGH_BITS = 11


def packed(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, 7)).decode()


def _packed_integers(values: Any) -> str:
    """Differences, with all their first bytes first: the later ones are nearly all the same."""
    steps = np.diff(np.asarray(values, np.int32), prepend=np.int32(0)).astype("<i4")
    return packed(steps.view(np.uint8).reshape(-1, 4).T.tobytes())


class Store:
    """Arrays by number. Each is a list of rows, and each row a run of float32."""

    def __init__(self) -> None:
        self._rows: dict[bytes, int] = {}
        self._arrays: list[list[int]] = []
        self._known: dict[bytes, int] = {}

    def add(self, array: Array, width: int, rough: bool) -> int:
        with np.errstate(over="ignore"):
            bits = array.astype(np.float32).view(np.int32)
        if rough:
            bits = (bits + (1 << _ROUGH_BITS - 1)) >> _ROUGH_BITS << _ROUGH_BITS
        digest = blake2b(bits.tobytes(), digest_size=16).digest()
        if digest not in self._known:
            self._known[digest] = len(self._arrays)
            rows = (row.tobytes() for row in bits.reshape(-1, width or 1))
            self._arrays.append([self._rows.setdefault(row, len(self._rows)) for row in rows])
        return self._known[digest]

    def parts(self) -> dict[str, str]:
        columns = {
            "numbers": np.frombuffer(b"".join(self._rows), np.int32),
            "rowEnds": np.cumsum([len(row) // 4 for row in self._rows]),
            "rows": [row for rows in self._arrays for row in rows],
            "arrayEnds": np.cumsum([len(rows) for rows in self._arrays]),
        }
        return {name: _packed_integers(values) for name, values in columns.items()}
