"""The reference crystals and films, and what the tests of crystals share."""

import json
from pathlib import Path

import numpy as np

from mfcore import Scenario
from mfcore.model import Model

_ALL = json.loads((Path(__file__).parents[1] / "data/crystals.json").read_text())
CRYSTALS = {case["name"]: case for case in _ALL if not case["scenario"].get("electrodes")}
FILMS = {case["name"]: case for case in _ALL if case["scenario"].get("electrodes")}


def endless(**keys):
    usual = {"periodic": True, "images": "all", "d_boundary": 1, "field": 0, "spin": "heisenberg"}
    return Scenario(**usual | keys)


def film(layers, width=1, **keys):
    usual = {"periodic": [False, True, True], "electrodes": True, "beta": 0.2}
    return endless(shape=[layers, width, width], **usual | keys)


def blocks(scenario):
    """J as (site, component, site, component), from its products with unit vectors."""
    model = Model.of(scenario)
    size, count = model.field.shape
    units = np.eye(size * count).reshape(-1, size, count)
    return model.coupling(units).reshape(size, count, size, count).transpose(1, 0, 3, 2)


def dipole(r):
    """The coupling of unit dipoles at each row of r, and 0 where r is 0."""
    squared = (r**2).sum(axis=-1)[..., None, None]
    squared = np.where(squared > 1e-20, squared, np.inf)
    return (3 * r[..., :, None] * r[..., None, :] / squared - np.eye(3)) / squared**1.5
