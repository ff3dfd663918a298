"""Films between electrodes against the reference, direct sums and finite differences."""

import itertools

import numpy as np
import pytest
from scipy import constants

from mfcore import Scenario, load, solve
from mfcore.couplings.electrodes import BetweenPlates, Plates
from mfcore.model import Model
from mfcore.studies import dielectric, sweep
from tests.crystals.cases import FILMS, blocks, dipole, film

PROFILES = ("parallel", "inverse_perpendicular", "capacitance_ratio")


@pytest.mark.parametrize("name", FILMS)
def test_reference_film(name):
    case = FILMS[name]
    solution = solve(Scenario(**case["scenario"]))
    np.testing.assert_allclose(solution.polarization[:, 0], case["polarization_x"], atol=1e-8)
    response = dielectric(solution)
    for key in case.keys() - {"name", "scenario", "polarization_x"}:
        np.testing.assert_allclose(getattr(response, key), case[key], atol=1e-7)


def test_images_are_the_direct_sum():
    """Between plates a dipole's field dies away sideways, so chains of mirrors are summed first."""
    gap, length, mirror = 0.7, 2.4, np.array([1, -1, -1])
    points = np.array(list(np.ndindex(2, 2, 2))) + np.array([gap, 0, 0])
    sideways = np.array([(0, 2 * j, 2 * k) for j, k in itertools.product(range(-6, 7), repeat=2)])

    def direct(reach):
        shifts = 2 * length * np.arange(-reach, reach + 1)[:, None, None] * np.eye(3)[0]
        weights, total = np.r_[0.5, np.ones(2 * reach - 1), 0.5], np.zeros((8, 3, 8, 3))
        for i, j in itertools.product(range(8), repeat=2):
            others = sideways[sideways.any(axis=1)] if i == j else sideways
            for image, signs in ((points[j], 1), (-mirror * points[j], mirror)):
                terms = dipole(image - points[i] + shifts + others).sum(axis=1)
                total[i, :, j] += np.tensordot(weights, terms, 1) * signs
        return total

    expected = (4 * direct(80) - direct(40)) / 3
    found = blocks(film(2, 2, electrode_gap=gap))
    np.testing.assert_allclose(found, expected, atol=2e-4)


@pytest.mark.parametrize("lattice", ["cubic", "bcc"])
def test_the_middle_of_a_thick_film_is_clausius_mossotti(lattice):
    """What is left is each dipole's own images, which fall as the cube of the thickness."""
    response = dielectric(solve(film(60, lattice=lattice)))
    density = 1 if lattice == "cubic" else 3 * np.sqrt(3) / 4
    share = 4 * np.pi * 0.2 * density / 9
    expected, middle = (1 + 2 * share) / (1 - share), len(response.parallel) // 2
    assert response.parallel[middle] == pytest.approx(expected, rel=2e-6)
    assert 1 / response.inverse_perpendicular[middle] == pytest.approx(expected, rel=2e-6)


@pytest.mark.parametrize(
    "keys", [{}, {"coupling": "nearest", "strength": 0.3, "dipolar": 1}, {"pinned": "aligned"}]
)
def test_the_width_of_the_box_changes_nothing(keys):
    narrow, wide = (solve(film(5, width, field=0.8, **keys)) for width in (1, 3))
    assert wide.free_energy == pytest.approx(9 * narrow.free_energy, rel=1e-10)
    for key in PROFILES:
        found, expected = (getattr(dielectric(s), key) for s in (wide, narrow))
        np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize("keys", [{}, {"moments": np.arange(16) % 5 > 0}, {"spin": "xy"}])
def test_the_response_is_the_finite_difference(keys):
    scenario, step = film(4, 2, field=3, electrode_gap=0.6, **keys), 1e-4

    def layers(x, y, axis):
        moved = scenario.replace(field=np.hypot(x, y), field_direction=[x, y])
        return 4 * np.pi * solve(moved, tol=1e-13).polarization[:, axis].reshape(4, 4).mean(axis=1)

    normal = (layers(3 + step, 0, 0) - layers(3 - step, 0, 0)) / (2 * step)
    lateral = (layers(3, step, 1) - layers(3, -step, 1)) / (2 * step)
    ratio = 1 + normal.sum() / 4.2
    response = dielectric(solve(scenario))
    for key, expected in zip(PROFILES, (1 + lateral, 1 - normal / ratio, ratio), strict=True):
        np.testing.assert_allclose(getattr(response, key), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "density", "grams", "permittivity"),
    [
        ("water", 0.99705, 18.015, 78.4),
        ("acetonitrile", 0.7766, 41.053, 35.9),
        ("chloroform", 1.479, 119.378, 4.71),
    ],
)
def test_a_solvent_has_its_density_and_permittivity(name, density, grams, permittivity):
    scenario = load(name).replace(field=0, shape=[60, 1, 1])
    volume = (2 * scenario.spacing * 1e-8 / np.sqrt(3)) ** 3 / 2
    assert grams / constants.N_A / volume == pytest.approx(density, rel=1e-4)
    response = dielectric(solve(scenario))
    assert response.parallel[60] == pytest.approx(permittivity, rel=1e-3)
    assert not response.notes


def test_capacitance_potential_and_dead_layer_agree_with_each_other():
    response = dielectric(solve(load("water").replace(field=1e-5)))
    length, bulk = response.separation, 1 / response.inverse_perpendicular[20]
    series = 2 * response.dead_layer + (length - 2 * response.dead_layer) / bulk
    assert response.capacitance == pytest.approx(100 * constants.epsilon_0 / (series * 1e-10))
    assert response.potential[[0, -1]] == pytest.approx([1e-6 * length, 0], abs=1e-15)
    drop = -np.diff(response.potential)[1:-1] / np.diff(response.faces)[1:-1]
    expected = 1e-6 * response.capacitance_ratio * response.inverse_perpendicular
    np.testing.assert_allclose(drop, expected, rtol=1e-5)


def test_a_sweep_of_the_voltage_saturates_the_capacitance():
    rows = sweep(load("water"), {"field": [0, 0.5, 5]})
    assert np.all(np.diff([row["capacitance"] for row in rows]) < 0)


def test_past_the_catastrophe_there_is_a_note_and_no_permittivity():
    solution = solve(load("water").replace(d_bulk=1.85, shape=[4, 1, 1]))
    response = dielectric(solution)
    assert "catastrophe" in solution.notes[0] and "catastrophe" in response.notes[0]
    assert all(np.isnan(getattr(response, key)).all() for key in PROFILES)


@pytest.mark.parametrize("lattice", ["cubic", "bcc"])
def test_the_banded_proof_agrees_with_the_eigenvalue(lattice):
    sites = Model.of(film(60, lattice=lattice)).sites
    coupling = BetweenPlates(sites, Plates.of(sites, 0.4), 3, 1.0)
    softness = np.random.default_rng(0).uniform(0.5, 1, sites.count)
    root = np.tile(np.sqrt(softness), 3)
    top = np.linalg.eigvalsh(root[:, None] * coupling.matrix() * root)[-1]
    assert coupling.below(softness * (1 - 1e-7) / top) is True
    assert coupling.below(softness * (1 + 1e-7) / top) is False


@pytest.mark.parametrize("cells", [1, 2])
def test_the_catastrophe_belongs_to_the_bulk_however_thin_the_film(cells):
    thin = load("water").replace(shape=[cells, 1, 1])
    assert 1 < dielectric(solve(thin)).capacitance_ratio < 78.4
    assert "catastrophe" in dielectric(solve(thin.replace(d_bulk=0.95))).notes[0]
