"""The ladder from mean field to the truth, beyond the public `mfcore.beyond`."""

from ..beyond.methods import METHODS, estimate, objection, row, steps
from ..beyond.onsager import is_onsager, onsager, onsager_beta
from ..beyond.pairs import Pair, central_pair, pair
from ..studies.ladder import (
    RUNGS,
    Detail,
    Finding,
    Joint,
    Point,
    Share,
    Training,
    absences,
    climb,
    known_detail,
    sketch,
)

__all__ = [
    "METHODS",
    "RUNGS",
    "Detail",
    "Finding",
    "Joint",
    "Pair",
    "Point",
    "Share",
    "Training",
    "absences",
    "central_pair",
    "climb",
    "estimate",
    "is_onsager",
    "known_detail",
    "objection",
    "onsager",
    "onsager_beta",
    "pair",
    "row",
    "sketch",
    "steps",
]
