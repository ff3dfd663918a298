"""Every number in a lesson's words is computed here from the settings of that lesson's steps."""

import re
from itertools import product

import numpy as np
import pytest
from scipy.optimize import curve_fit

import mfcore
from app.session import links
from app.session.lessons import lesson_files, load_lesson, parse_lesson
from app.session.state import ALL_KEYS, split
from mfcore import beyond, solve, studies, theory, walk
from mfcore.beyond.pairs import pair
from tests.app.helpers import drawn


def x(scenario, method="auto", **options):
    return solve(scenario, method, **options).polarization[:, 0]


def uniform_m(scenario, **changes):
    """From the lattice's solver, which shares no code with the roots that Basics draws."""
    return abs(x(scenario.replace(shape=[2, 2], **changes))[0])


def cooling_a_magnet(s):
    assert s[0].temperature > 4 and s[1].strength == 1
    return {
        "4": [theory.ordering(s[0]).temperature, mfcore.model.Model.of(s[0]).coupling.row_sum],
        "0": uniform_m(s[0]),
        "1": s[0].strength,
        "3": s[1].temperature,
        "0.05": load_lesson("cooling-a-magnet").steps[1].values["dot"],
        "0.776": x(s[1].replace(shape=[2, 2]), "gmf", start=0.05)[0],
        "2.27": 2 / np.arcsinh(1),
    }


def landau_and_exponents(s):
    found = studies.exponents(s[0])
    assert studies.exponents(s[2]).beta == pytest.approx(found.beta, abs=1e-3)
    return {
        "4": found.temperature,
        "3.96": 4 - (4 - s[0].temperature) / 4,
        "0.17": uniform_m(s[0], temperature=3.96),
        "3.84": s[0].temperature,
        "0.34": uniform_m(s[0]),
        "1": found.gamma,
        "3": found.delta,
    }


def jumps_and_hysteresis(s):
    def stays(scenario, start, **changes):
        """Whether a walk from `start` ends on the same side of m = 0.1."""
        end = x(scenario.replace(shape=[2, 2], **changes), "gmf", start=start)[0]
        return (end > 0.1) == (start > 0.1)

    assert stays(s[0], -0.8) and s[0].field == 0.2
    assert stays(s[1], -0.8, field=0.345) and not stays(s[1], -0.8, field=0.355)
    assert stays(s[2], 0.9, temperature=2.1845) and not stays(s[2], 0.9, temperature=2.1855)
    rim = np.sqrt(1 - s[1].temperature / 4)
    spinodal = 4 * rim - s[1].temperature * np.arctanh(rim)
    return {
        "3": s[0].temperature,
        "0.35": spinodal,
        "−0.35": -spinodal,
        "2.164": [s[2].temperature, 1.5 / np.log(2)],
        "0": uniform_m(s[2], temperature=2.1645),
        "0.5": uniform_m(s[2]),
        "2": 1 / theory.critical_beta(s[3].replace(shape=[2, 2])),
        "2.185": 2.185,  # bracketed above
    }


def liquid_and_gas(s):
    def pressure(density, temperature):
        return -temperature * np.log(1 - density) - 8 * density**2

    liquid, gas = (1 + uniform_m(s[1])) / 2, (1 - uniform_m(s[1])) / 2
    critical = theory.ordering(s[0]).temperature
    return {
        "4": critical,
        "3.4": s[1].temperature,
        "0.422": [pressure(gas, 3.4), pressure(liquid, 3.4)],
        "0.815": liquid,
        "0.185": gas,
        "0.5": (1 + uniform_m(s[2], temperature=critical)) / 2,
        "0.773": pressure(0.5, critical),
    }


def a_domain_wall(s):
    def width(scenario):
        """Of the tanh that fits the middle of the profile."""
        m, places = x(scenario)[15:45], np.arange(15, 45) - 29.5
        (height, found), _ = curve_fit(lambda i, a, w: -a * np.tanh(i / w), places, m, (1, 1))
        assert abs(m + height * np.tanh(places / found)).max() < 0.03 * height
        return found

    return {
        "2": s[0].temperature,
        "0.96": abs(x(s[0])[[10, 50]]),
        "3": load_lesson("a-domain-wall").steps[1].asked["temperature"],
        "1.2": width(s[1].replace(temperature=3)),
        "4": theory.ordering(mfcore.load("textbook")).temperature,
        "4.4": width(s[1]),
    }


def self_consistency(s):
    return {
        "0.779": next(walk(s[1])).polarization[0, 0],
        "0.672": [x(s[1])[0], x(s[2], "gmf", start=-0.7)[0]],
        "−0.886": x(s[3], "gmf", start=-0.7)[0],
        "0.914": x(s[3])[0],
    }


def ends_and_screening(s):
    def felt(scenario):
        half = x(scenario)[:15]
        return (abs(half / half[-1] - 1) > 0.01).sum()

    paper = solve(s[3])
    depths = [np.ptp(theory.marginal(paper, site).pmf) for site in range(50)]
    assert np.argmax(depths) == 1
    return {
        "0.878": x(s[0]),
        "0.736": x(s[1])[0],
        "1": 100 * 0.01,  # the threshold of `felt`, in per cent
        "2": felt(s[1]),
        "13": felt(s[2]),
        "1.77": x(s[3])[0],
        "0.910": x(s[3])[1],
    }


def walk_against_sampling(s):
    def floor(scenario):
        return np.median([step.error for step in walk(scenario, "mcmc", max_steps=40)][10:])

    floors = [floor(scenario) for scenario in s[:3]]
    assert floors[1] / floors[2] == pytest.approx(10, rel=0.1)
    return {
        "13": solve(s[0], "gmf", tol=1e-10).iterations,
        "0.5": floors[0],
        "2": floors[1],
        "0.2": floors[2],
        "1000": s[0].samples,
        "100": s[1].samples,
        "10000": s[2].samples,
    }


def critical_slowing(s):
    *_, last = walk(s[2], max_steps=500)
    distance = abs(last.polarization - solve(s[2]).polarization).max()
    assert distance / last.error == pytest.approx(100, rel=0.1)
    assert s[2].beta == pytest.approx(theory.critical_beta(s[2]))
    return {
        "0.417": theory.critical_beta(s[0]),
        "16": solve(s[0], "gmf").iterations,
        "399": solve(s[1], "gmf").iterations,
        "119000": round(solve(s[2], "gmf").iterations, -3),
        "500": last.tau,
        "0.0004": last.error,
        "0.04": distance,
        "20": max(solve(s[3], "newton", tol=1e-13).iterations + 1, 20),
    }


def disordered_wall(s):
    def angles(scenario):
        m = solve(scenario).polarization.reshape(20, 10, 2)
        return np.degrees(np.arctan2(m[..., 1], m[..., 0]))

    other = angles(s[1])
    assert (
        abs(other[-1].mean() - other[0].mean())
        < 1
        < abs(other[-1].mean() - angles(s[0])[-1].mean())
    )
    response = studies.response_by_depth(solve(s[2]))
    assert np.nanargmax(response) == 19
    return {
        "29": angles(s[0])[0].std(),
        "1.3": angles(s[0])[1].std(),
        "0.018": response[-1],
        "0.016": response[1],
        "0.013": response[10],
        "0.61": studies.response_by_depth(solve(s[3]))[-1],
    }


def where_mean_field_fails(s):
    truths, fields = [studies.exact_equilibrium(k) for k in s], [solve(k) for k in s]
    gaps = [
        t.beta * (f.free_energy - t.free_energy) / 12 for t, f in zip(truths, fields, strict=True)
    ]
    assert s[3].strength * 11 == pytest.approx(2, rel=0.02)
    return {
        "0.016": fields[0].polarization.mean(),
        "0.014": truths[0].magnetisation,
        "0.51": theory.critical_beta(s[0]),
        "0.92": fields[1].polarization.mean(),
        "0.25": truths[1].magnetisation,
        "0.019": gaps[2],
        "0.0004": gaps[3],
    }


def climbing_to_the_truth(s):
    def agreeing(result):
        return 100 * np.trace(pair(result, 5, 6).joint)

    square, bethe_c = s[2], np.arctanh(1 / 3)
    hot, cold = (beyond.bethe(square.replace(beta=k * bethe_c)) for k in (0.99, 1.01))
    assert hot.order_parameter < 1e-6 < 0.1 < cold.order_parameter
    assert beyond.tap(square.replace(beta=0.3)).order_parameter < 1e-6
    rows = np.array(list(product([-1, 1], repeat=8)))
    bonds = rows @ rows.T + (rows * np.roll(rows, 1, axis=1)).sum(axis=1)
    transfer = np.exp(square.beta * bonds) / len(rows)
    truth = -np.log(np.trace(np.linalg.matrix_power(transfer, 8)))
    field, bethe, flow = (
        (square.beta * method(square).free_energy - truth) / 64
        for method in (solve, beyond.bethe, beyond.flow)
    )
    return {
        "50": agreeing(solve(s[0])),
        "69": [agreeing(beyond.bethe(s[0])), 50 * (1 + np.tanh(s[0].beta))],
        "0.25": theory.critical_beta(s[1]),
        "0.347": bethe_c,
        "0.441": [np.arcsinh(1) / 2, square.beta],
        "0.026": field,
        "0.015": bethe,
        "95": min(100 * (1 - flow / field), 95),
    }


def frustration(s):
    first, second = solve(s[0]).polarization[:2]
    kagome, glass = s[1], s[2]
    top = theory.bands(kagome, theory.zone_path(kagome).wavevectors)[:, 0]
    assert np.ptp(top) < 1e-9
    best = solve(glass)
    assert best.optimality == "local" and solve(glass, "gmf").free_energy > best.free_energy + 1
    return {
        "3": theory.ordering(s[0].replace(strength=1)).temperature,
        "120": np.degrees(np.arccos(first @ second / (first @ first))),
        "1.5": theory.ordering(s[0]).temperature,
        "1": theory.ordering(kagome).temperature,
    }


def from_exchange_to_tc(s):
    def onset(shells):
        return theory.ordering(s[0].replace(shells=shells)).temperature

    def moment(temperature):
        return theory.thermodynamics(solve(s[1].replace(temperature=temperature))).order

    critical, measured = onset(s[0].shells), 69.15
    return {
        "12": onset([1]) * 0.0861733 * 7 / 3,
        "6": onset([0, 1]) * 0.0861733 * 7 / 3,
        "1.28": s[0].shells[0],
        "0.25": s[0].shells[1],
        "76": onset(s[0].shells[:1]),
        "84": critical,
        "7": moment(2),
        "6.1": moment(critical / 2),
        "69": measured,
        "21": 100 * (critical / measured - 1),
    }


def a_thin_film_screens_less(s):
    wider = s[1]
    cells = s[0].replace(shape=[50, 1, 1]), s[0], wider.replace(electrode_gap=None), wider
    thick, thin, usual, moved = (studies.dielectric(solve(cell)) for cell in cells)
    bulk = 1 / thick.inverse_perpendicular[50]
    assert 1 / thin.inverse_perpendicular[5] == pytest.approx(bulk, rel=0.05)
    assert moved.separation - usual.separation == pytest.approx(2, abs=0.01)
    return {
        "78": bulk,
        "20": thick.separation / 10,
        "21": moved.capacitance_ratio,
        "54": thick.capacitance_ratio,
        "15": thin.capacitance_ratio,
        "0.58": usual.dead_layer,
        "46": usual.dead_layer * bulk,
        "37": usual.capacitance_ratio,
    }


CLAIMS = {
    "cooling-a-magnet": cooling_a_magnet,
    "landau-and-exponents": landau_and_exponents,
    "jumps-and-hysteresis": jumps_and_hysteresis,
    "liquid-and-gas": liquid_and_gas,
    "a-domain-wall": a_domain_wall,
    "self-consistency": self_consistency,
    "ends-and-screening": ends_and_screening,
    "walk-against-sampling": walk_against_sampling,
    "critical-slowing": critical_slowing,
    "disordered-wall": disordered_wall,
    "where-mean-field-fails": where_mean_field_fails,
    "climbing-to-the-truth": climbing_to_the_truth,
    "frustration": frustration,
    "from-exchange-to-tc": from_exchange_to_tc,
    "a-thin-film-screens-less": a_thin_film_screens_less,
}


def test_the_lessons_are_listed_by_their_numbers():
    assert list(lesson_files()) == list(CLAIMS)


def stated_numbers(name):
    """Those in the words. Equations and settings are left out."""
    words = re.sub(
        r"```.*?```|\$\$.*?\$\$|\$.*?\$", "", lesson_files()[name].read_text("utf-8"), flags=re.S
    )
    return set(re.findall(r"−?\d+(?:\.\d+)?", words))


@pytest.mark.parametrize("name", CLAIMS)
def test_every_stated_number_is_right(name):
    scenarios = [mfcore.Scenario(**split(step.values)[0]) for step in load_lesson(name).steps]
    computed = CLAIMS[name](scenarios)
    assert stated_numbers(name) == set(computed)
    for text, value in computed.items():
        half_digit = 0.5 * 10.0 ** -len(text.partition(".")[2])
        assert np.abs(np.subtract(value, float(text.replace("−", "-")))).max() <= half_digit, text


@pytest.mark.parametrize("name", CLAIMS)
@pytest.mark.thorough
def test_a_lesson_has_its_parts_and_each_step_draws(name):
    lesson = load_lesson(name)
    content = "".join(step.html for step in lesson.steps)
    assert lesson.goal and "math block" in content
    assert content.count("Predict") == sum(bool(s.answer and s.right) for s in lesson.steps) > 0
    assert lesson.steps[-1].title == "Summary"
    settings = [values for step in lesson.steps for values in (step.asked, step.values)]
    for values in {repr(values): values for values in settings}.values():
        state = links.read({})
        state.open(values)
        assert state.notices == []
        view = drawn(state, most=0)
        assert view.grid.root.children and state.options.controls is not None
        assert set(state.options.controls) <= {*ALL_KEYS, *view.control_names()}
        parts = view.grid.root.styles["grid-template-areas"]
        view.grid.focus(state.options.only)
        assert "missing" not in view.grid.root.styles["grid-template-areas"], parts


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("Some words.", "needs one title"),
        ("# Title\n\nA goal.", "needs a step"),
        ("# T\n```about\nminutes = 0\n```\n## One", "minutes = 0"),
        ("# T\n```about\npart = 3\n```\n## One", "part = 3"),
        ("# T\n```about\nlength = 3\n```\n## One", "not 'length'"),
        ("# T\n## One\n```set\nbeta = -1\n```", "'One', beta = -1"),
        ("# T\n## One\n```set\nbeta: 1\n```", "'One', Expected '='"),
        ("# T\n## One\n```set\nshape = [1000, 1000]\n```", "page's limit"),
    ],
)
def test_a_broken_lesson_says_what_is_wrong(source, said):
    with pytest.raises(ValueError, match=said):
        parse_lesson(source)


def test_a_step_in_another_view_drops_the_names_of_the_last_ones_plots():
    first = '```set\nonly = "profile"\ncontrols = "beta"\nembed = true\n```'
    later = '## Two\n```set\nview = "overview"\n```\n## Three\n```set\nview = "race"\n```'
    _, same, other = parse_lesson(f"# T\n## One\n{first}\n{later}").steps
    assert same.values["only"] == ("profile",)
    assert other.values == {"embed": True, "view": "race"}


def test_a_lesson_takes_as_long_as_its_words_and_pauses_unless_it_says_otherwise():
    steps = "## One\n" + "word " * 240 + "\n## Two\n"
    assert parse_lesson(f"# T\n{steps}")[-2:] == ("More lessons", 3)
    about = '```about\npart = "Mine"\nminutes = 20\n```\n'
    lesson = parse_lesson(f"# T\n{about}{steps}")
    assert (lesson.part, lesson.minutes, lesson.goal) == ("Mine", 20, "")


def test_markup_in_a_lesson_stays_text():
    hostile = "<script>x</script> [a](javascript:x) $<b>$ ![p](pixel.png)"
    lesson = parse_lesson(f'# T\n{hostile}\n## S\n{hostile}\n\n$$<i>$$ ("><u>)\n### <em>\n')
    assert not re.search(
        r"<(script|b|i|u|em|img)\b|href=\"javascript", lesson.goal + lesson.steps[0].html
    )
