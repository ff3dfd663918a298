import pytest

import mfcore
from app.session.words import number
from mfcore.presets import PRESETS

#: One for each way of drawing a model. `tests/app` draws all the presets, with no browser.
KINDS = [
    *("chain-tilted-field", "wall", "slab", "clock-3-metastable", "frame-stiefel", "triangle"),
    *("large-square", "spin-glass", "skyrmion-lattice", "spin-ice", "europium-oxide", "water"),
    "wilson-cowan-2d",
]


@pytest.mark.thorough
def test_each_kind_of_preset_opens_in_its_view_and_plays(tab):
    tab.open("view=overview")
    tab.page.locator("[title='The speed of playback'] select").select_option(label="30 steps/s")
    for name in KINDS:
        scenario, view = mfcore.load(name), PRESETS[name].page.get("view", "overview")
        tab.pick(name)
        tab.page.locator(f"#views .current[data-view={view}]").wait_for()
        if view != "overview":
            tab.page.get_by_text("Dipole profile").wait_for(state="detached")
            assert tab.page.locator(".refusal").count() == 0, name
            tab.go("overview")
        energy = mfcore.theory.thermodynamics(mfcore.solve(scenario)).free_energy
        tab.page.locator(".verdict dd", has_text=f"F/n = {number(energy)}").first.wait_for(
            state="attached"
        )
        tab.until(lambda: tab.get("scrub", "value"))
        tab.page.evaluate("""() => {
            const [{ model: scrub }] = Bokeh.index.query((view) => view.model.name == "scrub")
            window.frames_seen = new Set()
            scrub.properties.value.change.connect(() => frames_seen.add(scrub.value))
        }""")
        tab.click("Play or pause (Space)")
        tab.until(lambda: tab.page.evaluate("frames_seen.has(0) && frames_seen.has(1)"))
        tab.click("To the end (End)")
        assert tab.notices == "", name
