"""Dense, FFT and sparse products against sums over pairs."""

import math
import tracemalloc

import numpy as np
import pytest

from mfcore import Scenario, solve
from mfcore.couplings import forget_couplings, lattice
from mfcore.model import Model
from mfcore.proofs.enclosure import PRODUCT_ROUNDING
from tests.oracles import pair_blocks

LATTICES = [
    ([7], [False]),
    ([6], [True]),
    ([2], [True]),
    ([4, 3], [True, False]),
    ([1, 5], [False, False]),
    ([4, 4], [True, True]),
    ([3, 2, 4], [False, True, True]),
    ([3, 1, 3], [False, False, False]),
]


@pytest.mark.parametrize("path", ["dense", "hartley", "fft"])
@pytest.mark.parametrize("components", [1, 2, 3, 4])
@pytest.mark.parametrize("coupling", ["dipolar", "power", "nearest"])
@pytest.mark.parametrize("shape, periodic", LATTICES)
def test_against_pair_sums(shape, periodic, coupling, components, path, monkeypatch):
    keys = {"spacing": 1.3, "strength": -0.7, "exponent": 1.5}
    monkeypatch.setattr(lattice, "DENSE_SITES", 400 if path == "dense" else 0)
    monkeypatch.setattr(lattice, "_HARTLEY_SIDE", 100 if path == "hartley" else 0)
    forget_couplings()
    scenario = Scenario(
        spin="sphere", dim=components, shape=shape, periodic=periodic, coupling=coupling, **keys
    )
    operator = Model.of(scenario).coupling
    forget_couplings()
    blocks = pair_blocks(shape, periodic, coupling, components, **keys)
    m = np.random.default_rng(0).normal(size=(components, scenario.sites))
    np.testing.assert_allclose(operator(m), np.einsum("iajb,bj->ai", blocks, m), atol=1e-13)
    top = np.linalg.eigvalsh(blocks.reshape(m.size, -1))[-1]
    assert top <= operator.ceiling + 1e-12 <= operator.row_sum + 2e-12


@pytest.mark.parametrize("exponent", [1, 3])
@pytest.mark.parametrize(
    "shape", [[400], [3000], [50_001], [100, 100], [600, 500], [30] * 3, [60] * 3]
)
def test_rounding_is_within_what_the_proofs_allow(shape, exponent):
    coupling = Model.of(Scenario(shape=shape, coupling="power", exponent=exponent)).coupling
    points, rng = np.indices(shape).reshape(len(shape), -1), np.random.default_rng(0)
    m = rng.uniform(0.9, 1, (1, points.shape[1]))
    product = coupling(m)[0]
    for site in [0, *rng.integers(m.size, size=5)]:
        squared = np.delete(((points - points[:, [site]]) ** 2).sum(axis=0), site)
        exact = math.fsum(np.delete(m[0], site) * squared ** (-exponent / 2))
        assert abs(product[site] - exact) < PRODUCT_ROUNDING * coupling.row_sum


@pytest.mark.parametrize("coupling", ["dipolar", "power", "nearest"])
def test_own_positions_match_the_lattice(coupling):
    grid = Scenario(shape=[4, 3], coupling=coupling, field=3, d_decay=1)
    own = grid.replace(positions=np.indices((4, 3)).reshape(2, -1).T)
    found = solve(grid)
    assert solve(own).free_energy == pytest.approx(found.free_energy, rel=1e-12)
    # The dipoles have mirror-image minima, so the sites are compared on the same one.
    same = solve(own, "relax", start=found.polarization)
    np.testing.assert_allclose(same.polarization, found.polarization, atol=1e-9)


def test_a_vacancy_is_a_missing_site():
    with_hole = solve(Scenario(shape=[4], moments=[1, 0, 2, 1]))
    without = solve(Scenario(positions=[0, 2, 3], moments=[1, 2, 1]))
    np.testing.assert_allclose(
        np.delete(with_hole.polarization, 1, 0), without.polarization, atol=1e-9
    )
    assert with_hole.free_energy == pytest.approx(without.free_energy)


@pytest.mark.parametrize("coupling", ["power", "nearest"])
def test_a_large_lattice_has_no_matrix(coupling):
    scenario = Scenario(shape=[150, 150], coupling=coupling)
    tracemalloc.start()
    assert solve(scenario).optimality == "global"
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert most < 1000 * scenario.sites
