import io
import json
from xml.etree import ElementTree

import numpy as np
import pytest

import mfcore
from tests.files.helpers import parse_scenario


@pytest.mark.thorough
def test_what_is_saved_opens_again_with_the_same_numbers(tab, tmp_path):
    scenario = mfcore.Scenario(shape=[9], beta=0.7)
    expected = mfcore.solve(scenario).polarization
    tab.open("shape=[9]&beta=0.7").click("Share and files")

    def saved(name):
        return tab.download(tab.page.locator(f'[class~="{name}"] button'))

    for name in ("scenario.toml", "scenario.json", "solution.csv"):
        assert parse_scenario(saved(name), name).to_dict() == scenario.to_dict()
    assert np.allclose(np.load(io.BytesIO(saved("solution.npz")))["polarization"], expected)
    assert json.loads(saved("solution.json"))["version"] == mfcore.__version__
    tab.until(lambda: len(tab.column("error:mcmc")) == 30)
    errors = [row["error"] for row in json.loads(saved("table.json"))["rows"]]
    assert errors == [step.error for step in mfcore.walk(scenario)]
    assert b"beta=0.7" in saved("view.py")

    svg = ElementTree.fromstring(tab.download(tab.page.get_by_role("button", name="SVG")))
    texts = {"".join(text.itertext()) for text in svg.findall(".//{*}text")}
    assert {"Dipole profile", "polarization", "MCMC"} <= texts
    assert len(svg.findall(".//{*}path")) > 50
    png = tab.download(tab.page.get_by_role("button", name="PNG"))
    assert png.startswith(b"\x89PNG") and len(png) > 30_000

    (tmp_path / "walk.html").write_bytes(saved("walk.html"))
    tab.context.set_offline(True)
    tab.page.goto((tmp_path / "walk.html").as_uri())
    tab.until(lambda: "proved" in tab.page.inner_text("#status"))
    tab.page.keyboard.press("End")
    tab.shows("profile:X", expected[:, 0], 1e-6)
    tab.page.keyboard.press("Space")
    tab.until(lambda: 0 < tab.get("scrub", "value") < 5)
    assert abs(tab.column("profile:X") - expected[:, 0]).max() > 1e-6


def test_uploads_load_or_are_refused_by_name(tab):
    tab.open().click("Share and files")
    tab.upload("Scenario", "mine.toml", b"shape = [7]\nbeta = 2\n")
    tab.shows("profile:X", mfcore.solve(mfcore.Scenario(shape=[7], beta=2)).polarization[:, 0])
    for name, content, said in [
        ("<b>huge.toml", b"shape = [100000, 100000, 100000]", "<b>huge.toml: shape"),
        ("big.toml", b"shape = [1000, 1000]", "page's limit of 300,000 sites"),
        ("long.toml", b" " * 10_000_001, "limit of 10 MB"),
    ]:
        tab.upload("Scenario", name, content)
        tab.until(lambda said=said: said in tab.notices)
    tab.upload("Sites", "sites.csv", b"x,y\n0,0\n1,0\n0,0\n")
    tab.until(lambda: "row 4" in tab.notices)
    assert len(tab.column("profile:X")) == 7

    tab.upload(
        "Sites", "sites.csv", "My sites\n\nX;Y;Moment\n0;0;1,5\n1;0;1\n2,5;1;1\n".encode("utf-16")
    )
    tab.until(lambda: tab.column("lattice:discs", "x").tolist() == [0, 1, 2.5])
    tab.upload("Edges", "edges.csv", b"i,j,J\n0,1,1\n1,2,0.5\n")
    tab.until(lambda: tab.column("lattice:edges", "x1").tolist() == [1, 2.5])


@pytest.mark.thorough
def test_a_crystal_loads_with_the_chosen_elements_and_leaves_as_arrows(tab, tmp_path):
    pytest.importorskip("ase")
    meshio = pytest.importorskip("meshio")
    tab.open("spin=heisenberg&coupling=nearest&temperature=30").click("Share and files")
    tab.upload("Crystal", "POSCAR", b"FeCo\n3\n1 0 0\n0 1 0\n0 0 1\nFe Co\n1 1\nD\n0 0 0\n.5 .5 .5")
    tab.until(lambda: "choose the elements" in tab.notices)
    tab.page.get_by_label("Co", exact=True).check()
    tab.until(lambda: "1 Co. Ignored 1 Fe" in tab.notices and " K" in tab.status)
    for kind in ("ovf", "vtk"):
        with tab.page.expect_download() as started:
            tab.page.locator(f'[class~="solution.{kind}"] button').click()
        name = started.value.suggested_filename
        assert name.startswith("heisenberg_crystal1x1x1_nearest_temperature30_")
        started.value.save_as(tmp_path / name)
        assert mfcore.load(tmp_path / name).basis == [[0.5, 0.5, 0.5]]
    mesh = meshio.read(tmp_path / name)
    assert mesh.points.tolist() == [[1.5, 1.5, 1.5]]
    right = mfcore.solve(mfcore.load(tmp_path / name)).polarization
    np.testing.assert_allclose(mesh.point_data["polarization"], right, atol=1e-8)


@pytest.mark.thorough
def test_a_scenario_too_big_for_a_link_is_offered_as_a_file(tab):
    moments = np.random.default_rng(0).uniform(0.5, 1, 400).tolist()
    tab.open().click("Share and files")
    tab.upload("Scenario", "mine.json", json.dumps({"shape": [400], "moments": moments}).encode())
    tab.until(lambda: "too big for a link" in tab.notices)
    saved = tab.download(tab.page.get_by_text("Save the file"))
    assert parse_scenario(saved, "scenario.toml").moments == moments
    tab.until(lambda: "partial=true" in tab.query)
    tab.page.reload()
    assert "leaves out lists" in tab.ready().notices
