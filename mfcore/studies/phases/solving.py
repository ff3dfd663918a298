"""A sweep whose minima go on to fill a mesh."""

from dataclasses import replace

from ...numerics.arrays import Array
from ...numerics.values import Values
from ..blocks import Row, blocks, solved_block
from ..family import Family, Minima
from .mesh import Mesh
from .names import names_of
from .one_wave import prefer_one_wave
from .results import Transition
from .small_box import small_box
from .survey import Survey


def solved_mesh(
    values: Values, grid: dict[str, list[float]], lines: list[Array], search: bool = True
) -> tuple[Mesh, list[Row]]:
    """The sweep of `grid`, and the transitions on a mesh of `lines` that passes through it."""
    family, places = Family(values, list(grid)), list(grid.values())
    small, kept = small_box(family, places)
    survey = Survey(small, {key: (min(x), max(x)) for key, x in grid.items()})
    mesh, rows = Mesh(survey, lines), []
    for block in blocks(family, places):
        for found in solved_block(family, block, branches=False):
            rows += [own[0] for own in found.rows]
            minima = Minima.of(found.points, found.ends, found.kinds, kept)
            mesh.add(replace(minima, family=survey.family))
    mesh.solve_the_rest()
    prefer_one_wave(survey, list(mesh.nodes.values()))
    if search:
        mesh.search_grid()
    return mesh, rows


def named_transitions(mesh: Mesh) -> list[Transition]:
    """Along a mesh of one key, by rising value."""
    found = sorted((crossing for _, crossing in mesh.transitions()), key=lambda one: one.point)
    names = names_of(mesh.survey, (side.phase for one in found for side in (one.below, one.above)))
    return [
        Transition(float(x), order, names[a.phase], names[b.phase])
        for (x,), order, a, b, *_ in found
    ]
