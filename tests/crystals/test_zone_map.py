"""J(q) on a path and on a plane, against the sums of cosines."""

import numpy as np
import pytest

import mfcore
from mfcore.model import Model
from mfcore.reciprocal.zone_map import SIDE, ZoneMap

ENDLESS = {"spin": "ising", "periodic": True, "images": "all"}


def zone_map(**keys):
    return ZoneMap(Model.of(mfcore.Scenario(**ENDLESS, **keys)))


def test_the_plane_of_a_square_lattice_is_its_sum_of_cosines():
    found = zone_map(shape=[2, 2], coupling="shells", shells=[1, -0.3])
    plane = found.plane("auto")
    x, y = np.cos(np.meshgrid(*[np.linspace(-plane.reach, plane.reach, SIDE)] * 2))
    assert np.allclose(found.top(plane), 2 * (x + y) - 1.2 * x * y, atol=1e-12)


def test_the_plane_hhl_runs_along_a_face_diagonal():
    found = zone_map(shape=[1, 1, 1], coupling="nearest")
    plane = found.plane("hhl")
    h, z = np.meshgrid(*[np.linspace(-plane.reach, plane.reach, SIDE)] * 2)
    assert np.allclose(found.top(plane), 4 * np.cos(h / 2**0.5) + 2 * np.cos(z), atol=1e-12)
    points = np.array([[1.0, 1.0, 0.5], [1.0, 0.0, 0.0], [0.0, 0.0, 99.0]])
    assert plane.holds(points).tolist() == [True, False, False]


def test_the_path_marks_the_spiral_of_a_frustrated_chain():
    path, bands, place = zone_map(shape=[4], coupling="shells", shells=[1, -0.6]).route
    q = path.wavevectors[:, 0]
    assert np.allclose(bands[:, -1], 2 * np.cos(q) - 1.2 * np.cos(2 * q), atol=1e-9)
    assert abs(np.interp(place, path.distances, q)) == pytest.approx(np.arccos(1 / 2.4), abs=1e-5)
