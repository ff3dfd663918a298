"""Make the manual's pictures: python -m docs.pictures

The figures come from running the tutorial, and the screenshots from the page in Chromium.
"""

import io
import re
import tempfile
from pathlib import Path

from PIL import Image

import mfcore
from tests.browser.harness import Tab, chromium, serving

HERE = Path(__file__).parent
#: Each screenshot's query, and the words that show once its picture is whole.
PAGES = {
    "page-phases": ("preset=spin-flop", "41 × 41 points"),
    "page-basics": ("preset=textbook&view=basics", "The sides meet 3 times"),
    "page-live": ("preset=textbook&view=live&temperature=2.4", "over the last 2"),
}


def keep(name: str, png: bytes, width: int) -> None:
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.thumbnail((width, width), Image.Resampling.LANCZOS)
    small = image.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    small.save(HERE / "pictures" / f"{name}.png", optimize=True)


def figures() -> None:
    made: dict[str, object] = {}
    for code in re.findall(r"(?s)```python\n(.*?)```", (HERE / "tutorial.md").read_text("utf-8")):
        exec(code, made)
    results = {
        "state": (made["solution"], None, 440),
        "curves": (made["rows"], ["order_parameter", "heat_capacity"], 760),
        "phases": (made["diagram"], None, 480),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, (result, quantity, width) in results.items():
            mfcore.plot(result, quantity, file=(path := Path(folder) / "figure.png"))
            keep(name, path.read_bytes(), width)


def screenshots() -> None:
    with chromium() as browser, serving() as server:
        for name, (query, words) in PAGES.items():
            page = Tab(browser, server.origin, 1280, 720).open(query).page
            page.get_by_text(words).first.wait_for()
            page.wait_for_timeout(8000 if name == "page-live" else 1000)
            keep(name, page.screenshot(), 1100)
            page.close()


if __name__ == "__main__":
    (HERE / "pictures").mkdir(exist_ok=True)
    figures()
    screenshots()
