import gc
import subprocess
import sys
import threading

from bokeh.document import Document

import mfcore
from tests.app.test_jobs import eventually

LONG = mfcore.Scenario(samples=100_000)


def jobs_since(before):
    return [t for t in threading.enumerate() if t.name == "mf-job" and t not in before]


def test_a_view_works_only_while_it_is_shown_or_kept():
    before = set(threading.enumerate())
    view = mfcore.view(LONG, "race")
    root = view.get_root(Document())
    (job,) = jobs_since(before)
    job.join(1)
    assert job.is_alive()
    view._cleanup(root)  # as Jupyter does when the output is cleared
    job.join(10)
    assert not jobs_since(before)

    view._cleanup(view.get_root(Document()))
    eventually(lambda: not jobs_since(before))

    view = mfcore.view(LONG, "race")
    assert jobs_since(before)
    del view
    gc.collect()
    eventually(lambda: not jobs_since(before))


def test_a_view_does_not_run_the_users_own_app(tmp_path):
    (tmp_path / "app.py").write_text("open('ran', 'w')\nMINE = True\n")
    lines = (
        "import mfcore, os\n"
        "print(len(mfcore.view()), os.path.exists('ran'))\n"
        "import app\n"
        "print(app.MINE, len(mfcore.view()))"
    )
    done = subprocess.run(
        [sys.executable, "-c", lines], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.split() == ["2", "False", "True", "2"], done.stderr
