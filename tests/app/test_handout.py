import numpy as np
import pytest

from app.handout import stops
from app.handout.walks import StillPlots, targets
from app.session.options import Options
from mfcore import Scenario, cli, theory

ENDLESS = {"periodic": True, "images": "all", "coupling": "nearest", "samples": 10}


def test_a_click_on_an_image_picks_the_site_that_the_page_would():
    kagome = Scenario(lattice="kagome", shape=[1, 1], **ENDLESS)
    recording, sites, _ = StillPlots(Options()).walk(kagome, 10)
    places = np.array(targets(recording, sites)["lattice"])
    assert len(places) > 3
    for point in np.random.default_rng(0).uniform(0, 5, (20, 2)):
        nearest = np.hypot(*(places[:, 1:] - point).T).argmin()
        assert places[nearest, 0] == recording.scene.cut.nearest(*point)


def test_in_kelvin_the_slider_goes_through_the_ordering_temperature():
    iron = Scenario(lattice="bcc", shape=[1, 1, 1], units="magnetic", temperature=7, **ENDLESS)
    values = stops.usual_values(iron, stops.usual_key(iron))
    assert 7 in values and values == sorted(values)
    assert pytest.approx(theory.ordering(iron).temperature, rel=0.01) in values[1:-1]


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--out a.pdf", ".html"),
        ("--out a.html --over beta=1:2:500", "up to 101 values"),
        ("--out a.html --over beta=[1] --over field=[1]", "one slider"),
        ("--out a.html --over spin=[1]", "one number"),
        ("--out a.html --set shape=[1000,1000]", "300,000 sites"),
    ],
)
def test_bad_options_get_one_line_and_no_file(options, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert cli.main(["handout", "chain-paper", *options.split()]) == 2
    err = capsys.readouterr().err
    assert cause in err and err.count("\n") == 1 and not list(tmp_path.iterdir())
