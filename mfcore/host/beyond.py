"""The ladder from mean field to the truth, beyond the public `mfcore.beyond`."""

from ..beyond.methods import METHODS, estimate, objection, row, steps
from ..beyond.onsager import is_onsager, onsager, onsager_beta
from ..beyond.pairs import Pair, central_pair, pair

__all__ = [
    "METHODS",
    "Pair",
    "central_pair",
    "estimate",
    "is_onsager",
    "objection",
    "onsager",
    "onsager_beta",
    "pair",
    "row",
    "steps",
]
