"""Records the README's animation from the real page: python -m tests.browser.animation"""

import io

from PIL import Image

from tests.browser.harness import ROOT, Tab, chromium, serving


def scenes(tab):
    """Sets up each frame, and yields how many milliseconds it stays."""
    tab.open()
    tab.page.wait_for_timeout(8000)  # the MCMC curves arrive
    tab.page.keyboard.press("Home")
    yield 1200
    for step in range(int(tab.get("scrub", "end"))):
        tab.page.keyboard.press("ArrowRight")
        yield 550 if step < 5 else 130
    yield 900
    for beta in ("0.7", "0.5", "0.4", "0.3", "0.2"):
        tab.type("Coldness β = 1/kT", beta)
        tab.page.wait_for_timeout(4000)
        yield 550
    yield 900


def main():
    frames, times = [], []
    with serving() as server, chromium() as browser:
        tab = Tab(browser, server.origin, 1280, 720, reduced_motion="reduce")
        for milliseconds in scenes(tab):
            tab.page.wait_for_timeout(700)
            frames.append(Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB"))
            times.append(milliseconds)
    palette = frames[4].quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(ROOT / "docs/walk.gif", save_all=True, append_images=rest, duration=times, loop=0)


if __name__ == "__main__":
    main()
