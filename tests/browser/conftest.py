import os
import re

import pytest

from tests.browser.harness import NO_CHROMIUM, Tab, chromium, find_chromium, serving


@pytest.fixture(scope="module")
def browser():
    """Not for the whole run: while it is open, Playwright's event loop counts as running."""
    if find_chromium() is None:
        if os.environ.get("CI"):
            pytest.fail(f"CI needs the browser tests, but {NO_CHROMIUM}")
        pytest.skip(NO_CHROMIUM)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    lessons = tmp_path_factory.mktemp("lessons")
    title = "<img src=x onerror=window.hacked=1> & co"
    (lessons / "own.md").write_text(f"# {title}\n\nA goal.\n\n## {title}\n\n{title}\n")
    (lessons / "broken.md").write_text("# Broken\n\n## One\n\n```set\nbetta = 1\n```\n")
    with serving(env={"MFCORE_LESSONS": str(lessons)}) as running:
        yield running


@pytest.fixture
def new_tab(browser, server):
    """Every test also fails on a console error, an outside request or an error of the server."""
    tabs, logged = [], len(server.log())

    def make(**settings):
        tabs.append(Tab(browser, server.origin, **settings))
        return tabs[-1]

    yield make
    problems = [problem for tab in tabs for problem in tab.problems]
    for tab in tabs:
        tab.context.close()
    assert problems == []
    # Panel logs a message that was on its way to a tab as that closed.
    records = re.split(r"^(?=\d{4}-\d\d-\d\d )", server.log()[logged:], flags=re.MULTILINE)
    errors = "".join(r for r in records if "Traceback" in r and "ClosedError" not in r)
    assert not errors, errors[:300] + errors[-700:]


@pytest.fixture
def tab(new_tab):
    return new_tab()
