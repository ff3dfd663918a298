"""The curves of a cell against its voltage and its thickness."""

import numpy as np
import pytest

import mfcore
from mfcore.model import Model
from mfcore.studies import dielectric
from mfcore.studies.films import in_series, saturating_field


def film(name, **keys):
    return dielectric(mfcore.solve(mfcore.load(name).replace(**keys)))


def test_the_series_law_of_a_thick_film_predicts_thinner_ones():
    thick, *thin = (film("chloroform", field=0, shape=[n, 1, 1]) for n in (40, 6, 15))
    bulk, law = in_series(thick, np.array([one.separation for one in thin]))
    assert bulk == pytest.approx(4.71, rel=2e-3)  # the measured ε, which the moment is fitted to
    assert law == pytest.approx([one.capacitance_ratio for one in thin], rel=1e-3)


@pytest.mark.parametrize("name", ["water", "chloroform"])
def test_the_saturating_field_lines_the_dipoles_up_and_passes_the_applied_one(name):
    scenario = mfcore.load(name)
    top = saturating_field(Model.of(scenario))
    susceptibility = [film(name, field=field).capacitance_ratio - 1 for field in (0, top)]
    assert susceptibility[1] < 0.5 * susceptibility[0]
    assert saturating_field(Model.of(scenario.replace(field=0.001))) == top
    assert saturating_field(Model.of(scenario.replace(field=10 * top))) > 10 * top
