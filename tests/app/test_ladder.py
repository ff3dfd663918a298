import numpy as np
import pytest

import mfcore
from app.session.solved import solving
from app.views import VIEWS
from app.views.base import Unsuited
from mfcore.scenario import freeze
from mfcore.studies.truth.ladder import Detail, Joint, Point, climb
from mfcore.studies.truth.sampled import Sampling
from tests.app.helpers import column, drawn, finish, state_of

CHAIN = "view=truth&spin=ising&coupling=nearest&shape=[5]&field=0&d_boundary=1"


@pytest.fixture(scope="module")
def chain():
    return drawn(state_of(f"{CHAIN}&beta=0.5&monte_carlo_sweeps=400"))


def test_the_truth_and_bethe_lie_on_the_chains_closed_form_past_the_sidebars_beta(chain):
    for method in ("truth", "bethe"):
        beta, energy = (column(chain, f"truth-energy:{method}", axis) for axis in "xy")
        assert beta.min() < 0.5 < 1.2 < beta.max()
        assert energy == pytest.approx(-0.8 * np.log(np.cosh(beta)) / beta)


def test_with_no_field_the_truths_order_is_its_mean_size(chain):
    sizes = column(chain, "truth-order:truth")
    assert 3 / 8 < sizes[0] < 0.45  # five coins
    assert (np.diff(sizes) > 0).all() and sizes[-1] > 0.8
    assert chain.grid.root.select_one({"name": "truth-profile"}) is None


def test_the_flow_falls_to_the_truth_and_the_costs_are_plotted(chain):
    falling, (truth, _) = (column(chain, f"truth-training:{k}") for k in ("flow", "truth"))
    assert falling[0] - truth > 20 * abs(falling[-1] - truth)
    gap = 0.8 * np.log(np.cosh(0.5))
    assert column(chain, "truth-cost:mean field")[0] == pytest.approx(gap)
    assert column(chain, "truth-cost:flow")[0] < gap / 20
    assert column(chain, "truth-cost:flow", "x") > column(chain, "truth-cost:mean field", "x")


def test_a_pair_is_independent_only_in_mean_field(chain):
    product, real, *_ = column(chain, "truth-pair:image", "image")
    assert product == pytest.approx(0.25)
    assert np.trace(real) == pytest.approx((1 + np.tanh(0.5)) / 2, abs=0.03)


def test_where_tap_is_not_valid_it_has_a_gap_and_a_reason(chain):
    assert np.isnan(column(chain, "truth-energy:tap")).any()
    assert "No TAP at β" in chain._note.text and "Plefka" in chain._note.text


def test_the_first_picture_has_mean_field_and_onsager_only_where_he_applies():
    square = drawn(state_of("preset=onsager"), most=0)
    beta, order = (column(square, "truth-order:onsager", axis) for axis in "xy")
    assert beta[order == 0].max() == pytest.approx(0.4407, abs=1e-3)
    assert len(column(square, "truth-pair:image", "image"))
    assert not len(column(drawn(state_of("preset=onsager&field=0.1"), 0), "truth-order:onsager"))


def test_methods_that_do_not_apply_say_why():
    view = drawn(state_of("view=truth&spin=su2&coupling=nearest&shape=[3]"), most=0)
    assert "No Bethe: it takes classical" in view._note.text
    with pytest.raises(Unsuited, match="quantum spins cannot be sampled"):
        drawn(state_of("view=truth&spin=quantum&coupling=nearest&shape=[40]"))


def test_two_quantum_spins_are_diagonalised_at_each_temperature():
    pair = mfcore.Scenario(spin="quantum", shape=[2], coupling="nearest", field=0, d_boundary=1)
    found = list(climb(freeze(pair), [0.5, 1.0, 2.0, 4.0], 10, exact=True))
    points = [p for p in found if isinstance(p, Point) and p.method == "truth"]
    assert sorted(point.beta for point in points) == [1, 4]
    for _, beta, energy, *_ in points:
        z = (3 * np.exp(beta) + np.exp(-3 * beta)) / 4
        assert energy == pytest.approx(-np.log(z) / beta / 2)
    assert {d.point.method for d in found if isinstance(d, Detail)} == {"mean field", "truth"}
    assert not any(isinstance(item, Joint) for item in found)


def test_wanted_rungs_are_added_without_thinning_the_ladder():
    scenario = mfcore.load("onsager").replace(beta=2)
    plain, wanted = Sampling(scenario, 10).betas, Sampling(scenario, 10, [0.01, 0.3]).betas
    assert {0, 0.01, 0.3, 2} <= set(wanted)
    assert np.diff(np.interp(wanted, plain, np.arange(len(plain)))).max() <= 1 + 1e-9


def test_a_slow_model_shows_its_own_solution_before_any_curve():
    state = state_of("preset=dipolar-square&view=truth")
    view, solved = VIEWS["truth"](state), finish(solving(state.scenario, None))
    solved.seconds = 5.0
    next(view.work(solved, state.options))()
    assert column(view, "truth-energy:lone") == pytest.approx([solved.solution.free_energy / 36])
