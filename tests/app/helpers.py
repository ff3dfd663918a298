"""Run a view with no browser and no thread."""

from app.session import links
from app.session.solved import solving
from app.views import VIEWS


def state_of(query):
    state = links.read(dict(pair.split("=") for pair in query.split("&")))
    assert state.notices == []
    return state


def finish(generator):
    try:
        while True:
            next(generator)
    except StopIteration as end:
        return end.value


def drawn(state, most=None):
    """The state's view after all of its work, or after `most` items of it."""
    view = VIEWS[state.options.view](state)
    view.check(state.scenario, state.options)
    solved = finish(solving(state.scenario, None))
    solved.beta_c()
    pictures = 0
    for count, item in enumerate(view.work(solved, state.options)):
        if callable(item):
            item()
            pictures += 1
        if pictures and most is not None and count >= most:
            break
    return view


def column(view, source, name="y"):
    return view.grid.root.select_one({"name": source}).data[name]
