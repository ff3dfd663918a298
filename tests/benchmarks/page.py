"""The Overview beside a bare Panel page, in Chromium: python -m tests.benchmarks.page"""

import sys
import time
from statistics import median

import numpy as np

from tests.benchmarks.timing import heading, row
from tests.browser.harness import ROOT, chromium, serving

_HELPERS = """
window.bench = {
  model: (name) => Bokeh.documents[0].get_model_by_name(name),
  slider: (key = "beta") =>
    [...Bokeh.documents[0].all_models].find((m) => m.css_classes?.includes(`key-${key}`)),
  source: () => ["profile:X", "perpendicular:curve", "free_energy:curve", "trace:real"]
    .map(bench.model).find((s) => s?.get_length()),
  plots: () => [...Bokeh.index.query((view) => view.canvas_view != null)],
  once: (signal) => new Promise((done) => {
    const slot = () => { signal.disconnect(slot); done() }
    signal.connect(slot)
  }),
  pause: (ms) => new Promise((done) => setTimeout(done, ms)),
}
bench.firstPlot = new Promise(function look(done) {
  const plots = window.Bokeh?.documents?.[0] ? bench.plots() : []
  const drawn = plots.length >= 3 && plots.every((view) => view._render_count > 0)
  if (drawn && bench.source()) done(performance.now())
  else requestAnimationFrame(() => look(done))
})
"""
_MOVE = """async ([key, position]) => {
  const source = bench.source(), changed = bench.once(source.properties.data.change)
  const begin = performance.now()
  bench.slider(key).value = position
  await changed
  await bench.once(Bokeh.index.find_one(bench.model(source.name.split(":")[0])).repainted)
  await Promise.all(bench.plots().map((view) => view.ready))
  await bench.pause(0)
  return performance.now() - begin
}"""
_PLAY = """async () => {
  bench.model("speed").value = "30"
  const view = Bokeh.index.find_one(bench.model("profile")), seen = new Set()
  view.repainted.connect(() => seen.add(bench.model("scrub").value))
  const begin = performance.now()
  Bokeh.index.find_one(bench.model("play")).click()
  await bench.pause(200)
  while (bench.model("film").player.timer) await bench.pause(5)
  return (1000 * seen.size) / (performance.now() - begin)
}"""
_DRAG = """async (seconds) => {
  let pictures = 0
  bench.model("film").properties.data.change.connect(() => pictures++)
  for (let k = 0; k < 30 * seconds; k++) {
    bench.slider().value = -1 + k / (30 * seconds)
    await bench.pause(33)
  }
  return pictures
}"""

_LIVE = """async (seconds) => {
  let frames = 0
  Bokeh.index.find_one(bench.model("lattice")).repainted.connect(() => frames++)
  const before = bench.model("feed").playback.shown
  await bench.pause(1000 * seconds)
  return Math.min(frames, bench.model("feed").playback.shown - before) / seconds
}"""


def visit(browser, url):
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    page.add_init_script(_HELPERS)
    page.goto(url)
    return page, page.evaluate("bench.firstPlot")


def first_plot(browser, urls):
    times = [[], []]
    for _ in range(10):
        for url, found in zip(urls, times, strict=True):
            page, milliseconds = visit(browser, url)
            found.append(milliseconds)
            page.context.close()
            time.sleep(3)  # neither server is still busy when the other is timed
    return [median(found[1:]) for found in times]  # the first visit pays for the imports


def slider(browser, urls, betas, own=("beta", float)):
    """A move every 0.2 s, in bursts that alternate between the pages.

    `own` is the slider of our page, and its position for each of the bare page's.
    """
    pages, times = [visit(browser, url)[0] for url in urls], [[], []]
    for burst in np.array_split(np.log10(betas), 4):
        for page, found, (key, place) in zip(pages, times, [own, ("beta", float)], strict=True):
            page.wait_for_timeout(4000)  # the other page finishes its slow work
            for position in burst:
                found.append(page.evaluate(_MOVE, [key, place(position)]))
                page.wait_for_timeout(200)
    for page in pages:
        page.context.close()
    return [median(found) for found in times]


def best_so_far(browser, url):
    """From a change of β to the first picture, of a search that would take many minutes."""
    page, times = visit(browser, f"{url}?preset=spin-glass&effort=10000")[0], []
    for beta in np.linspace(2, 4, 9):
        page.wait_for_timeout(6000)  # by then its pictures have stopped improving
        times.append(page.evaluate(_MOVE, ["beta", float(np.log10(beta))]))
    page.context.close()
    took = median(times)
    row("`spin-glass`: best state so far", f"{took:.0f} ms", "", "", "300 ms", took <= 300)


def compare(work, ours, bare):
    ratio = ours / bare
    row(work, f"{ours:.0f} ms", f"{bare:.0f} ms", f"{ratio:.2f}× its time", "≤ 1.3×", ratio <= 1.3)


def main():
    bare_command = sys.executable, "-m", "panel", "serve", ROOT / "tests/benchmarks/bare_page.py"
    with serving() as ours, serving(*bare_command) as other, chromium() as browser:
        heading("The page")
        bare = f"{other.origin}/bare_page"
        compare("time to first plot", *first_plot(browser, [ours.url, bare]))
        compare("slider to plot", *slider(browser, [ours.url, bare], np.geomspace(0.6, 3, 40)))
        critical = f"{ours.url}?d_boundary=1&field=1e-6"
        betas = np.arange(397, 437) / 1000
        compare("slider to plot, through β_c", *slider(browser, [critical, bare], betas))
        film, voltage = (
            f"{ours.url}?preset=water&shape=[50,1,1]",
            ("voltage", lambda x: float(x) - 0.5),
        )
        betas = np.geomspace(0.6, 3, 40)
        compare("Electrodes, 100 layers", *slider(browser, [film, bare], betas, voltage))
        basics, warmth = (
            f"{ours.url}?preset=textbook&view=basics",
            ("temperature", lambda x: 3 + 4 * float(x)),
        )
        compare("Basics", *slider(browser, [basics, bare], betas, warmth))
        for name, preset in ("128×128 Ising", "textbook"), ("64×64 XY", "xy-vortices"):
            page = visit(browser, f"{ours.url}?preset={preset}&view=live")[0]
            page.wait_for_timeout(3000)
            rate = page.evaluate(_LIVE, 8)
            row(f"Live, {name}", "", "", f"{rate:.0f} frames/s", "≥ 20", rate >= 20)
            page.context.close()

        page = visit(browser, f"{ours.url}?beta=0.45&field=0.01")[0]
        page.wait_for_timeout(3000)
        rate = median(page.evaluate(_PLAY) for _ in range(5))
        row("playback", "", "", f"{rate:.0f} frames/s", "≥ 18", rate >= 18)
        page.context.close()

        page = visit(browser, f"{ours.url}?preset=large-square")[0]
        page.wait_for_timeout(8000)
        begin = page.evaluate("performance.now()")
        rate = 1000 * page.evaluate(_DRAG, 8) / (page.evaluate("performance.now()") - begin)
        row("256×256, dragged through β_c", "", "", f"{rate:.1f} updates/s", "≥ 3", rate >= 3)
        page.context.close()
        best_so_far(browser, ours.url)


if __name__ == "__main__":
    main()
