"""Loading your own files, and what the loaded crystal does: its temperatures and its bonds."""

from functools import partial
from html import escape

from mfcore import Scenario
from mfcore.scenario import freeze
from mfcore.studies.shell_table import shell_table
from mfcore.studies.summary import state_in_words, temperatures_in_words

from ...plots.style import assign, bokeh_root, button, column, flow, html, text
from ...runtime.jobs import Work
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ...session.words import typeset
from ...widgets.uploads import KINDS, Uploads
from ..base import View

_MOST_ROWS = 60
_NEXT = {
    "M against T": {"view": "sweeps", "sweep": "beta"},
    "The order": {"view": "order"},
    "Phase diagram": {"view": "phases"},
}


def _bonds(scenario: Scenario) -> str:
    table = shell_table(freeze(scenario))
    head, *rows = table.cells()
    lines = [f"<tr>{''.join(f'<th>{escape(cell)}</th>' for cell in head)}</tr>"]
    lines += [
        f"<tr>{''.join(f'<td>{escape(x)}</td>' for x in row)}</tr>" for row in rows[:_MOST_ROWS]
    ]
    said = table.in_words()
    said += [f"`mfcore bonds` lists all {len(rows):,} rows."] * (len(rows) > _MOST_ROWS)
    words = escape(" ".join(said).replace("`", ""))
    return f'<h3>Its bonds</h3><p>{words}</p><table class="plain">{"".join(lines)}</table>'


class Files(View):
    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._summary, self._table = html(name="summary"), html(name="bonds")
        uploads = Uploads(state)
        kinds = zip(uploads.buttons, KINDS.values(), strict=True)
        self.layout.objects = [
            column(
                *(flow(one, text(f'<p style="margin: 0.4em 0">{what}</p>')) for one, what in kinds),
                uploads.parts[1],
                styles={"gap": "6px"},
            ),
            bokeh_root(self._summary),
            flow(*(button(title, partial(state.change, **keys)) for title, keys in _NEXT.items())),
            bokeh_root(self._table),
        ]

    def work(self, solved: Solved, options: Options) -> Work:
        said = list(state_in_words(solved.solution)) if solved.solution.converged else []
        crystal = solved.model.system.is_lattice

        def show(sentences: list[str], table: str) -> None:
            items = "".join(f"<li>{typeset(sentence)}</li>" for sentence in sentences)
            assign(self._summary, text=f"<h3>The model that is open</h3><ul>{items}</ul>")
            assign(self._table, text=table)

        table = _bonds(solved.scenario) if crystal else ""
        yield partial(show, said, table)
        for sentence in temperatures_in_words(solved.model.scenario):
            yield partial(show, said := [*said, sentence], table)

    def script(self, options: Options) -> str:
        return "print(mfcore.theory.ordering(scenario), mfcore.theory.curie_weiss(scenario))\n"
