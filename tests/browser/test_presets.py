import numpy as np

import mfcore
from mfcore.presets import PRESETS


def test_every_preset_opens_in_its_view_and_plays(tab):
    tab.open()
    tab.page.locator("[title='The speed of playback'] select").select_option(label="30 steps/s")
    for name, preset in PRESETS.items():
        scenario = mfcore.load(name)
        tab.pick(name)
        view = preset.page.get("view", "overview")
        tab.page.locator(f"#views .current[data-view={view}]").wait_for()
        if view != "overview":
            tab.page.get_by_text("Dipole profile").wait_for(state="detached")
            assert tab.page.locator(".refusal").count() == 0, name
            tab.go("overview")
        x = mfcore.solve(scenario).polarization[:, 0]

        def solved(scenario=scenario, x=x):
            if scenario.positions is not None:
                return len(tab.column("lattice:discs", "x")) == scenario.sites
            layers = x.reshape(scenario.shape[0], -1)
            present = np.maximum(
                (np.reshape(scenario.moments or 1 + 0 * x, layers.shape) > 0).sum(1), 1
            )
            plotted = tab.column("profile:X")
            return len(plotted) == len(layers) and np.allclose(
                plotted, layers.sum(1) / present, atol=1e-6
            )

        tab.until(solved)
        tab.until(lambda: tab.get("scrub", "value") > 0)
        tab.page.evaluate("""() => {
            const [{ model: scrub }] = Bokeh.index.query((view) => view.model.name == "scrub")
            window.frames_seen = new Set()
            scrub.properties.value.change.connect(() => frames_seen.add(scrub.value))
        }""")
        tab.click("Play or pause (Space)")
        tab.until(lambda: tab.page.evaluate("frames_seen.has(0) && frames_seen.has(1)"))
        tab.click("To the end (End)")
        assert tab.notices == "", name
