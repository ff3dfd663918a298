"""The Order and Electrodes views follow their controls with the library's numbers."""

import json
from pathlib import Path

import numpy as np
import pytest

import mfcore
from mfcore import studies
from tests.files.test_exchange import MAT, UCF


def test_the_peak_of_the_bands_is_the_spirals_and_scattering_follows_the_temperature(tab):
    tab.open("preset=dm-spiral&view=order&beta=0.5").shows("bands:peak", [2 * 2**0.5], 1e-6)
    np.testing.assert_allclose(tab.column("bands:peak", "x"), np.pi / 4, atol=1e-4)
    tab.shows("bands:thermal", [6, 6])
    warm = tab.column("scattering-line:diffuse").max()
    tab.type("Coldness β = 1/kT", "1")
    tab.until(lambda: tab.column("scattering-line:diffuse").max() > 3 * warm)


@pytest.mark.thorough
def test_europium_oxide_is_swept_in_kelvin(tab):
    tab.open("preset=europium-oxide&points=5")
    tab.until(lambda: len(tab.column("sweep-magnetisation:stable")) == 5)
    assert tab.column("sweep-magnetisation:critical", "at") == pytest.approx([83.85], abs=0.01)
    assert tab.column("sweep-magnetisation:stable")[[0, -1]] == pytest.approx([7, 0], abs=1e-3)


@pytest.mark.thorough
def test_the_cells_sliders_change_its_profiles_and_its_table_is_saved(tab):
    def profile(preset, **keys):
        return studies.dielectric(mfcore.solve(mfcore.load(preset).replace(**keys)))

    tab.open("preset=water&field=0").shows("parallel:curve", profile("water", field=0).parallel)
    tab.type("Layers", "8")
    tab.choose("Solvent", "Chloroform")
    tab.type("Gap (Å)", "3")
    film = profile("chloroform", field=0, shape=[4, 1, 1], electrode_gap=3)
    tab.shows("perpendicular:curve", film.inverse_perpendicular)
    tab.shows("by-thickness:now", [film.capacitance])
    tab.until(lambda: len(tab.column("by-thickness:curve")) > 5)
    tab.type("Voltage (V)", "20")
    tab.until(lambda: tab.column("potential:curve")[0] == pytest.approx(20))
    assert tab.column("by-voltage:now")[0] < 0.8 * film.capacitance

    tab.click("Share and files")
    table = json.loads(tab.download(tab.page.locator('[class~="table.json"] button')))
    plotted = tab.column("parallel:curve")
    np.testing.assert_allclose([row["parallel"] for row in table["rows"]], plotted)


def test_one_upload_gives_t_c_and_one_click_a_phase_diagram_in_tesla(tab):
    example = Path(__file__).parents[2] / "docs" / "examples" / "exchange.out"
    tab.open().go("files").upload("Scenario", example.name, example.read_bytes())
    tab.page.get_by_text("mean field orders it at Tc = 61.4 K").wait_for()
    tab.page.locator("li", has_text="The RPA (Tyablikov) gives").wait_for()
    tab.page.locator("p.notice.done").first.wait_for()
    assert "-1.9" in tab.page.locator("table.plain").inner_text()
    tab.click("Phase diagram")
    tab.until(lambda: "diagram" in tab.status)
    tab.go("files").upload("Scenario", example.name, example.read_bytes()[:2500])
    tab.until(lambda: "line " in tab.notices)
    assert not tab.page.locator("p.notice.done").count()


def test_a_material_file_may_follow_its_unit_cell(tab):
    tab.open("view=files").upload("Scenario", "a.ucf", UCF.encode())
    tab.until(lambda: "a.mat is not with it" in tab.notices)
    tab.upload("Scenario", "a.mat", MAT.encode())
    tab.until(lambda: "2.2, 7 μB" in tab.notices)
