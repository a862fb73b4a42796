"""Reads lesson files. Whatever can be checked without computing is checked here, with the line at fault."""

import functools
import hashlib
import json
import re
from collections import Counter
from collections.abc import Collection, Sized
from dataclasses import replace
from pathlib import Path
from typing import Any

from reefgui.base.errors import InputError, ModelError, quoted, unknown_name
from reefgui.base.files import read_bytes, read_text, unicode_encoding
from reefgui.base.paths import RESOURCES
from reefgui.base.prose import reword_tables
from reefgui.base.translation import Language, language, tr
from reefgui.models.expression import Node, symbol
from reefgui.models.library import load_model
from reefgui.models.model import Model
from reefgui.models.parser import NAME, ExpressionError, Scope, parse
from reefgui.models.steering import Action
from reefgui.models.table import Table
from reefgui.models.timed_events import Change
from reefgui.project.setup import Setup
from reefgui.teaching.lessons.checking import values_of
from reefgui.teaching.lessons.lesson import ANSWER, NOTHING, PLACEHOLDER, Deed, Lesson, Option, Picture, Step
from reefgui.teaching.measurement import Measurement, read_measurement
from reefgui.teaching.measures import state_names
from reefgui.teaching.measures_of_surveys import VERDICTS
from reefgui.teaching.scene import KEYS_WITHIN_A_MODEL, SETUP_KEYS, Scene, read_scene, read_setup

SUFFIX = ".lesson"
FORMAT = 2
MAX_BYTES = 200_000
_LIMITS = {"steps": 40, "choices": 8, "measure": 12, "sliders": 4, "actions": 4}
_LONGEST_TEXT = 2000
_DEFAULT_MINUTES = 15
_MOST_FISH = 20
_BREAKING_SPACE = re.compile(r"[^\S\u00a0\u202f]+")
_TOP_KEYS = (
    *("format", "title", "summary", "minutes", "model", "model_file"),
    *("setup", "takeaways", "discussion", "steps", "picture"),
)
_STEP_KEYS = (
    *("title", "text", "setup", "question", "choices", "unit", "within"),
    *("task", "sliders", "solution", "needs", "goal", "hint", "measure", "explanation"),
    *("live", "actions", "deed", "details", "peek", "picture"),
)
# What a measurement can answer besides the model's own names: a fate, a stability, a Hopf point's kind, a verdict.
_OTHER_ANSWERS = (
    *(NOTHING, "zero", "swings", "drifts", "ends"),
    *("stable", "unstable", "critical", "undetermined"),
    *("supercritical", "subcritical", "degenerate"),
    *VERDICTS,
)


def built_in_files() -> list[Path]:
    return sorted((RESOURCES / "lessons").glob(f"*{SUFFIX}"))


def built_in_lessons() -> tuple[Lesson, ...]:
    return _built_in_lessons(language())


@functools.cache
def _built_in_lessons(_: Language) -> tuple[Lesson, ...]:
    return tuple(load_lesson(path, built_in=True) for path in built_in_files())


def load_lesson(path: Path, tabs: Collection[str] = (), *, built_in: bool = False) -> Lesson:
    """Raises InputError. If `tabs` are given, a step may open no other."""
    text = read_text(path, MAX_BYTES)
    check_encoding(path, text)
    file = Table.parse(text, path.name)
    is_first_format = file.number("format", 0) == 1
    if not is_first_format:
        file.check_format(FORMAT)
    if "equations" in file:
        raise file.error("equations", tr("This is a model, not a lesson. Open it from the File menu."))
    file.allow(*_TOP_KEYS)
    common = _scene(file.table("setup").allow(*KEYS_WITHIN_A_MODEL, "tab", "view"), base_setup(file, path.parent), tabs)
    steps = file.tables("steps")
    if not steps:
        raise file.error("steps", tr("A lesson needs at least one [[steps]] table."))
    _check_count(file, "steps", steps)
    minutes = file.number("minutes", _DEFAULT_MINUTES)
    if minutes <= 0:
        raise file.error("minutes", tr("minutes must be greater than zero."))
    keys = _step_keys(file, steps, with_words=not built_in)
    if built_in:
        reword_tables(file.data)
    read_steps = [_step(table, key, common, tabs) for table, key in zip(steps, keys, strict=True)]
    if is_first_format:
        # Written for a window that hid nothing, so its words may point at any part of the page, at any time.
        read_steps = [replace(step, details=True, may_peek=True) for step in read_steps]
    read_steps = [_with_table(step) if step.details else step for step in read_steps]
    return Lesson(
        # The number before a file's name only sets the order.
        id=f"built-in/{path.stem.partition('-')[2]}" if built_in else _id_of(prose(file, "title")),
        built_in=built_in,
        text=text,
        title=prose(file, "title"),
        summary=prose(file, "summary", optional=True),
        minutes=minutes,
        picture=_picture(file) or Picture(),
        uses_sample=any(step.deed for step in read_steps),
        steps=tuple(read_steps),
        takeaways=tuple(map(_unwrapped, file.texts("takeaways"))),
        discussion=prose(file, "discussion", optional=True),
    )


def _with_table(step: Step) -> Step:
    """Details alone leave Explore's table of steady states closed. The step may still say that it should be."""
    table = {"explore.table": True}
    scene = replace(step.scene, view={**table, **step.scene.view})
    solution = replace(step.solution, view={**table, **step.solution.view})
    return replace(step, scene=scene, solution=solution)


def _step_keys(file: Table, steps: list[Table], *, with_words: bool) -> list[str]:
    """A hash of what each step asks. The words of a built-in lesson are translated, and so are no part of it."""

    def part(table: Table, *keys: str) -> dict[str, Any]:
        return {key: table.data[key] for key in keys if key in table}

    keys, seen = [], Counter[str]()
    for step in steps:
        asked = [
            part(file, "model", "model_file"),
            *(part(each, *SETUP_KEYS) for each in (file.table("setup"), step.table("setup"), step.table("solution"))),
            part(step, "goal", "live", "actions", *(("question", "unit") if with_words else ())),
            step.table("measure").data,
            [part(each, "is", "when", *(("text",) if with_words else ())) for each in step.tables("choices")],
        ]
        key = hashlib.sha256(json.dumps(asked, sort_keys=True, default=str).encode()).hexdigest()[:12]
        seen[key] += 1
        keys.append(key if seen[key] == 1 else f"{key}-{seen[key]}")
    return keys


def check_encoding(path: Path, text: str) -> None:
    """A file that is not Unicode is read as Western European. Any other alphabet then comes out as runs of accents."""
    data, garbled = read_bytes(path, MAX_BYTES), re.search(r"[^\x00-\x7f]{4}", text)
    if garbled and garbled[0] not in data.decode(unicode_encoding(data), "replace"):
        reason = tr("These letters cannot be read. Save the file again with the encoding UTF-8.")
        raise ModelError(reason, text.count("\n", 0, garbled.start()) + 1, source=path.name)


def _check_count(table: Table, key: str, items: Sized) -> None:
    if len(items) > _LIMITS[key]:
        raise table.error(
            key,
            tr("{key} has {count} entries; the limit is {limit}.").format(
                key=table.title(key), count=len(items), limit=_LIMITS[key]
            ),
        )


def base_setup(file: Table, folder: Path) -> Setup:
    if ("model" in file) == ("model_file" in file):
        raise file.error("model", tr('A lesson names one model: model = "coral", or model_file = "my-model.toml".'))
    if "model" in file:
        return read_setup(file)
    name = file.text("model_file")
    # A lesson may come from anyone, so it can reach no file outside its own folder.
    if re.search(r"[/\\:\x00]", name) or not Path(name).suffix:
        raise file.error(
            "model_file", tr("model_file is the name of a file in the lesson's own folder, with its ending.")
        )
    try:
        return Setup.of(load_model(folder / name))
    except InputError as error:
        raise file.error("model_file", str(error)) from None


def _unwrapped(text: str) -> str:
    """A blank line starts a paragraph; other line ends are only the author's wrapping."""
    paragraphs = re.split(r"\n\s*\n", text.strip())
    return "\n\n".join(_BREAKING_SPACE.sub(" ", part).strip().replace(" %", "\u00a0%") for part in paragraphs)


def _id_of(title: str) -> str:
    """Stored answers know a lesson by its title with every no-break space made plain, but for those before a %."""
    return _unwrapped(re.sub("[\u00a0\u202f]", " ", title))


def prose(table: Table, key: str, *, optional: bool = False) -> str:
    text = _unwrapped(table.text(key, "") if optional else table.text(key))
    if not text and not optional:
        raise table.error(key, tr("{key} is empty.").format(key=table.title(key)))
    if len(text) > _LONGEST_TEXT:
        raise table.error(
            key,
            tr("{key} is longer than the limit of {limit:,} characters.").format(
                key=table.title(key), limit=_LONGEST_TEXT
            ),
        )
    return text


def _step(table: Table, key: str, common: Scene, tabs: Collection[str]) -> Step:
    table.allow(*_STEP_KEYS)
    scene = _scene(table.table("setup"), common.setup, tabs)
    scene = replace(scene, tab=scene.tab or common.tab or "explore", view={**common.view, **scene.view})
    solution = _scene(table.table("solution"), scene.setup, tabs)
    if solution.setup.model is not scene.setup.model:
        raise table.error("solution", tr("The solution must keep the step's model. Change the model in setup."))
    solution = replace(solution, pins=solution.pins or scene.pins, view={**scene.view, **solution.view})
    measurements = _measurements(table, solution.setup)
    names = [*values_of(scene.setup), *measurements]
    choices = tuple(_option(each, names, scene.setup.model) for each in table.tables("choices"))
    _check_count(table, "choices", choices)
    if len(choices) == 1 or bool(choices) == ("within" in table):
        raise table.error("question", tr("A question needs either two or more choices, or within for a number."))
    if table.number("within", 0) < 0:
        raise table.error("within", tr("within cannot be negative."))
    live = table.flag("live")
    if live and ("goal" not in table or scene.tab != "explore"):
        raise table.error("live", tr("A live step takes place in Explore, and needs a goal that says when it is done."))
    sets_the_run = (solution.setup.until, solution.setup.at_zero) != (scene.setup.until, scene.setup.at_zero)
    deed = table.choice("deed", tr("Unknown choice {name}."), list(map(str, Deed)), "")
    return Step(
        key=key,
        title=prose(table, "title"),
        text=prose(table, "text", optional=True),
        scene=scene,
        question=prose(table, "question"),
        choices=choices,
        unit=prose(table, "unit", optional=True),
        within=table.number("within", 0),
        task=prose(table, "task"),
        sliders=_sliders(table, scene.setup, solution.setup),
        live=live,
        actions=_actions(table, scene.setup.model),
        deed=Deed(deed) if deed else None,
        details=table.flag("details") or (sets_the_run and not live),
        may_peek=table.flag("peek"),
        picture=_picture(table),
        solution=solution,
        needs=_needs(table, solution),
        goal=_expression(table, "goal", names) if "goal" in table else None,
        hint=_template(table, "hint", names),
        measurements=measurements,
        explanation=_template(table, "explanation", names),
    )


def _scene(table: Table, base: Setup, tabs: Collection[str]) -> Scene:
    scene = read_scene(table, base)
    if tabs and scene.tab and scene.tab not in tabs:
        raise table.error("tab", unknown_name(tr("Unknown tab {name}."), scene.tab, tabs))
    for key in ("view", "sections"):
        try:
            json.dumps(table.table(key).data, allow_nan=False)
        except (TypeError, ValueError):
            raise table.error(
                key, tr("{key} can hold texts, finite numbers, true, false and lists of them.").format(key=key)
            ) from None
    return scene


def _measurements(step: Table, setup: Setup) -> dict[str, Measurement | Node]:
    table = step.table("measure")
    if ANSWER not in table:
        raise step.error(
            "measure",
            tr("Each step needs something to check, such as: {line}").format(line='measure.answer = { kind = "fate" }'),
        )
    _check_count(step, "measure", table)
    result: dict[str, Measurement | Node] = {}
    for name in table:
        if not NAME.fullmatch(name) or (name in values_of(setup) and name != ANSWER):
            raise table.error(
                name,
                tr("{name} cannot name a measurement. Use one word that the model does not.").format(name=quoted(name)),
            )
        if isinstance(table.data[name], str):
            result[name] = _expression(table, name, [*values_of(setup), *result])
        else:
            result[name] = read_measurement(table.table(name), setup)
    return result


def _sliders(table: Table, before: Setup, after: Setup) -> tuple[str, ...]:
    known = values_of(before)
    solved = values_of(after)
    changed = tuple(name for name in known if known[name] != solved[name])
    if table.flag("live"):
        # A run that has begun has no start to move.
        known = dict(before.params)
        changed = tuple(dict.fromkeys(event.parameter for event in after.events if isinstance(event, Change)))
    names = tuple(dict.fromkeys(table.texts("sliders"))) if "sliders" in table else changed
    _check_count(table, "sliders", names)
    for name in names:
        if name not in known:
            raise table.error("sliders", unknown_name(tr("Unknown parameter or variable {name}."), name, known))
    return names


def _actions(table: Table, model: Model) -> tuple[Action, ...]:
    names = tuple(dict.fromkeys(table.texts("actions")))
    known = {action.name: action for action in model.actions}
    _check_count(table, "actions", names)
    if names and not table.flag("live"):
        raise table.error(
            "actions", tr("Only a live step has buttons. Add the line: {line}").format(line="live = true")
        )
    for name in names:
        if name not in known:
            raise table.error("actions", unknown_name(tr("Unknown name {name}."), name, known))
    return tuple(known[name] for name in names)


def _picture(table: Table) -> Picture | None:
    if "picture" not in table:
        return None
    parts = table.table("picture").allow("coral", "macroalgae", "fish")
    coral = parts.number("coral", 0)
    macroalgae = parts.number("macroalgae", 0)
    fish = parts.number("fish", 0)
    if min(coral, macroalgae, fish) < 0 or coral + macroalgae > 1 or fish > _MOST_FISH:
        reason = tr("A picture has shares of the seabed that add up to 1 at most, and up to {limit} fish.")
        raise table.error("picture", reason.format(limit=_MOST_FISH))
    return Picture(coral, macroalgae, fish)


def _needs(table: Table, solution: Scene) -> tuple[str, ...]:
    for key in table.texts("needs"):
        if key not in solution.view:
            raise table.error("needs", unknown_name(tr("The step sets no view setting {name}."), key, solution.view))
    if "needs" in table and "goal" not in table and PLACEHOLDER.search(table.text("hint", "")):
        raise table.error("hint", tr("This hint is shown before anything is computed, so it can name no value."))
    return table.texts("needs")


def _option(table: Table, names: Collection[str], model: Model) -> Option:
    table.allow("text", "is", "when")
    if ("is" in table) == ("when" in table):
        raise table.error(
            "text", tr('A choice says when it is right, with either is = "a name" or when = "answer > 1".')
        )
    name, known = table.text("is", ""), [*state_names(model), *model.outcomes, *_OTHER_ANSWERS]
    # The kind stable_states answers with a list, and a state that the file does not name is called "x+y".
    for each in name.split(", ") if "is" in table and name not in known else ():
        if each not in known and not set(each.split("+")) <= set(model.variables):
            raise table.error("is", unknown_name(tr("Unknown answer {name}."), each, dict.fromkeys(known)))
    return Option(prose(table, "text"), name, _expression(table, "when", names) if "when" in table else None)


class _Names(Scope):
    def __init__(self, names: Collection[str]):
        self._names = names

    def name(self, name: str) -> Node:
        if name not in self._names:
            raise InputError(unknown_name(tr("Unknown name {name}."), name, self._names))
        return symbol(name)

    def has_past(self, name: str) -> bool:
        return False


def _expression(table: Table, key: str, names: Collection[str]) -> Node:
    try:
        return parse(table.text(key), _Names(names))
    except ExpressionError as error:
        raise table.error(
            key, tr("In {key}: {reason}").format(key=table.title(key), reason=error), error.offset
        ) from None


def _template(table: Table, key: str, names: Collection[str]) -> str:
    text = prose(table, key, optional=True)
    for match in PLACEHOLDER.finditer(table.text(key, "")):
        if match[1] not in names:
            raise table.error(key, unknown_name(tr("Unknown name {name}."), match[1], names), match.start())
    return text
