"""The page's address: the scenario under its own key names, with the page's keys beside them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from mfcore import Scenario
from mfcore.numerics.checks import brief, choice, refusal
from mfcore.presets import PRESETS
from mfcore.scenario import overlaid
from mfcore.scenario.spelling import parse, spell

from . import limits, paintings
from .lessons import go_to
from .options import Options
from .state import PageState, declared, preset_values, split

#: Keys that the browser reads and writes on its own.
_BROWSER_KEYS = {
    "theme": ("light", "dark"),
    "projector": ("true", "false"),
    "sidebar": ("true", "false"),
}
#: What an address with no keys shows. Any other link starts its walk from saturation by default.
_WELCOME = {"walk_from": "uniform"}
_TEXTS = "lesson", "ghost", "only", "controls"
#: With no other keys than these, a link asks for the settings of that step of the lesson.
_OF_A_LESSON = {"lesson", "lesson_step", "guess", "embed"}
_PARTIAL = (
    "This link leaves out lists that were too big for it, so the model differs from the one that "
    "was shared. Load that scenario's file under Share and files."
)
_OVERLONG = (
    "This address is too long, so {} is left out: the page reads {:,} characters. "
    "Load a large model as a file, under Share and files."
)


def _spelled(value: Any) -> str:
    text = (",".join(value) or "none") if isinstance(value, tuple) else spell(value)
    return quote(text, safe="[],")


def _query(values: Mapping[str, Any]) -> str:
    return "&".join(f"{name}={_spelled(value)}" for name, value in values.items())


def _from_a_preset(values: dict[str, Any]) -> str | None:
    """A preset's name and the changes to it, if that stands in for all the long lists."""
    lists = {k: v for k, v in values.items() if isinstance(v, list) and len(v) > 3}
    for name in PRESETS if lists else ():
        base = preset_values(name)
        if all(base.get(k) == v for k, v in lists.items()):
            wanted = {**{key: declared(key).default for key in base}, **values}
            changes = {key: value for key, value in wanted.items() if base.get(key) != value}
            return _query({"preset": name, **changes})
    return None


def write(scenario: Scenario, options: Options) -> tuple[str, bool]:
    """The query, and whether the whole scenario fits in it."""
    values = {**scenario.to_dict(defaults=False), **options.changed()}
    if values == _WELCOME:
        return "", True
    if not values:
        values = {"walk_from": options.walk_from}
    room = limits.LINK_CHARACTERS // 2
    if len(_query({"ghost": (options.ghost or "")[:room]})) > room:
        del values["ghost"]
    if options.lesson is not None:  # a link with the lesson alone asks for that step's settings
        values["view"] = options.view
    lists = {name: value for name, value in values.items() if isinstance(value, list)}
    packed = {name: text for name in lists if (text := paintings.packed(lists[name]))}
    if sum(len(packed.get(name, lists[name])) for name in lists) < limits.LINK_CHARACTERS:
        query = _query({**values, **packed})
        if len(query) <= limits.LINK_CHARACTERS:
            return query, True
    if (by_name := _from_a_preset(values)) is not None:
        return by_name, True
    short = {name: value for name, value in values.items() if len(lists.get(name, ())) <= 3}
    return _query({**short, "partial": True}), False


def current(state: PageState) -> tuple[str, bool]:
    """`write` of this state, worked out once however many ask."""
    shown = state.scenario, state.options
    if state.link is None or state.link[0] != shown:
        state.link = shown, write(*shown)
    return state.link[1]


def _objection(values: dict[str, Any]) -> str | None:
    try:
        limits.check(Scenario(**values))
    except ValueError as error:
        return str(error)
    return None


def _agreeing(base: dict[str, Any], given: dict[str, Any], notices: list[str]) -> Scenario:
    """Drop given keys, the one that an error names first, until the rest agree."""
    while objection := _objection(overlaid(base, given)):
        suspects = sorted(given, key=lambda name: not objection.startswith(name))
        for name in suspects:
            rest = {k: v for k, v in given.items() if k != name}
            if _objection(overlaid(base, rest)) != objection:
                break
        del given[name]
        notices.append(f"The link's {name} is left out: {objection}")
    return Scenario(**overlaid(base, given))


def _value(name: str, text: str) -> Any:
    if name in _TEXTS:
        return text
    return paintings.unpacked(name, text) if text.startswith(paintings.MARK) else parse(text)


def is_bare(arguments: Iterable[str]) -> bool:
    return all(name in _BROWSER_KEYS or name.startswith("bokeh-") for name in arguments)


def read(arguments: Mapping[str, str]) -> PageState:
    """The state that a link describes. Each bad key gets a notice, and the good ones apply."""
    base: dict[str, Any] = _WELCOME if is_bare(arguments) else {}
    given, notices, room = {}, [], limits.ADDRESS_CHARACTERS
    for name, text in arguments.items():
        if len(name) + len(text) > room:
            notices.append(_OVERLONG.format(brief(name), limits.ADDRESS_CHARACTERS))
            continue
        room -= len(name) + len(text)
        try:
            if name == "preset":
                base = preset_values(text)
            elif name == "partial":
                notices.append(_PARTIAL)
            elif name in _BROWSER_KEYS:
                choice(name, text, _BROWSER_KEYS[name])
            elif not name.startswith("bokeh-"):
                given[name] = declared(name).clean(_value(name, text))
        except ValueError as error:
            notices.append(f"In the link, {error}")
    if given.get("lesson") and not base and set(given) <= _OF_A_LESSON:
        with suppress(ValueError):  # the lesson's panel says what is wrong
            base = go_to(given["lesson"], given.get("lesson_step", 1), given.get("guess"))
    (base_model, base_page), (model, page) = split(base), split(given)
    scenario = _agreeing(base_model, model, notices)
    if (page.get("site") or 0) >= scenario.sites:
        notices.append(
            f"In the link, {refusal('site', page.pop('site'), f'below {scenario.sites}')}"
        )
    return PageState(scenario=scenario, options=Options(**{**base_page, **page}), notices=notices)
