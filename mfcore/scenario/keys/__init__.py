"""Each key, declared once with its range, label and explanation. A topic is a file."""

from copy import deepcopy
from typing import Any

from ...numerics.checks import brief, suggestion
from ..parameters import Key
from .conditions import ConditionsKeys
from .coupling import CouplingKeys
from .crystal import CrystalKeys
from .labels import LabelsKeys
from .moments import MomentsKeys
from .sampling import SamplingKeys
from .sites import SitesKeys
from .spin import SpinKeys
from .wall import WallKeys


class AllKeys(
    LabelsKeys,
    CrystalKeys,
    SamplingKeys,
    WallKeys,
    MomentsKeys,
    ConditionsKeys,
    CouplingKeys,
    SitesKeys,
    SpinKeys,
):
    """Param lists the last base's keys first."""


KEYS: dict[str, Key] = {
    name: declared
    for topic in reversed(AllKeys.__bases__)
    for name, declared in vars(topic).items()
    if isinstance(declared, Key)
}
#: The documented defaults. Files and presets mean these, whatever a program sets on the class.
DEFAULTS: dict[str, Any] = {name: deepcopy(declared.default) for name, declared in KEYS.items()}


def key(name: Any) -> Key:
    """The declaration of a key."""
    if name not in KEYS:
        raise ValueError(f"unknown key {brief(name)}: {suggestion(name, KEYS)}")
    return KEYS[name]
