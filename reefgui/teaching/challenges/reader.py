"""Reads challenge files. docs/challenges.md describes each key."""

import functools
import hashlib
import json
from dataclasses import replace
from pathlib import Path

from reefgui.base.errors import InputError, unknown_name
from reefgui.base.files import read_text
from reefgui.base.paths import RESOURCES
from reefgui.base.prose import reword_tables
from reefgui.base.translation import Language, language, tr
from reefgui.models import identity
from reefgui.models.model import Model
from reefgui.models.parts import Parameter
from reefgui.models.steering import read_action
from reefgui.models.table import Table
from reefgui.project.setup import Setup
from reefgui.teaching.challenges.challenge import Challenge, Hazard, Measure
from reefgui.teaching.lessons.reader import base_setup, check_encoding, prose
from reefgui.teaching.scene import read_setup

SUFFIX = ".challenge"
FORMAT = 1
MAX_BYTES = 100_000
MOST_YEARS = 200
MOST_MEASURES = 6
MOST_HAZARDS = 6
MOST_BUDGET = 100
_KEYS = (
    *("format", "title", "summary", "text", "model", "model_file", "setup", "years"),
    *("control", "catch", "coral", "goal", "budget", "measures", "hazards"),
)


def built_in_challenges() -> tuple[Challenge, ...]:
    return _built_in_challenges(language())


@functools.cache
def _built_in_challenges(_: Language) -> tuple[Challenge, ...]:
    return tuple(load_challenge(path, built_in=True) for path in sorted((RESOURCES / "challenges").glob(f"*{SUFFIX}")))


def load_challenge(path: Path, *, built_in: bool = False) -> Challenge:
    """Raises InputError, with the line at fault."""
    text = read_text(path, MAX_BYTES)
    check_encoding(path, text)
    file = Table.parse(text, path.name)
    file.check_format(FORMAT)
    file.allow(*_KEYS)
    setup = _setup(file, path.parent)
    model = setup.model
    if built_in:
        reword_tables(file.data)
    catch = file.table("catch").allow("label", "output")
    challenge = Challenge(
        # The number before a file's name only sets the order.
        id=f"built-in/{path.stem.partition('-')[2]}" if built_in else prose(file, "title"),
        rules="",
        title=prose(file, "title"),
        summary=prose(file, "summary", optional=True),
        text=prose(file, "text", optional=True),
        setup=setup,
        control=_control(file.table("control"), setup),
        catch=catch.choice("output", tr("Unknown variable {name}."), model.series) if "output" in catch else "",
        catch_label=catch.text("label", tr("Catch")),
        coral=_variables(file, "coral", model.covers),
        goal=model.outcomes[file.choice("goal", tr("Unknown outcome {name}."), model.outcomes)],
        budget=_whole(file, "budget", 0, MOST_BUDGET, 0),
        measures=tuple(_measure(table, model) for table in _entries(file, "measures", MOST_MEASURES)),
        hazards=tuple(_hazard(table, model) for table in _entries(file, "hazards", MOST_HAZARDS)),
    )
    return replace(challenge, rules=_fingerprint(challenge))


def _setup(file: Table, folder: Path) -> Setup:
    setup = read_setup(file.table("setup").allow("set", "start"), base_setup(file, folder))
    if setup.model.is_noisy(setup.params):
        raise file.error(
            "setup", tr("A challenge takes its chance from its hazards, so set the model's noise to zero.")
        )
    years = _whole(file, "years", 1, MOST_YEARS, 50)
    return replace(setup, model=replace(setup.model, time_unit="years"), until=float(years))


def _whole(table: Table, key: str, least: int, most: int, default: int) -> int:
    value = table.whole(key, default)
    if not least <= value <= most:
        reason = tr("{key} must be from {least} to {most}, not {value}.")
        raise table.error(key, reason.format(key=table.title(key), least=least, most=most, value=value))
    return value


def _control(table: Table, setup: Setup) -> Parameter:
    table.allow("parameter", "label", "unit", "description", "min", "max")
    own = setup.model.parameters[table.choice("parameter", tr("Unknown parameter {name}."), setup.model.parameters)]
    low = table.number("min", own.min)
    high = table.number("max", own.max)
    value = setup.params[own.name]
    if not low <= value <= high or low == high:
        reason = tr("The control starts at {value:g}, so min and max must differ and lie on either side of that.")
        raise table.error("max", reason.format(value=value))
    label = table.text("label", own.label)
    unit = table.text("unit", own.unit)
    description = table.text("description", own.description)
    return replace(own, label=label, unit=unit, description=description, value=value, min=low, max=high)


def _variables(table: Table, key: str, allowed: tuple[str, ...]) -> tuple[str, ...]:
    names = table.texts(key)
    if not names:
        raise table.error(key, tr("{key} is missing.").format(key=table.title(key)))
    for name in names:
        if name not in allowed:
            raise table.error(key, unknown_name(tr("Unknown variable {name}."), name, allowed))
    return names


def _entries(file: Table, key: str, limit: int) -> list[Table]:
    tables = file.tables(key)
    if len(tables) > limit:
        reason = tr("There are {count} entries under {table}; the limit is {limit}.")
        raise file.error(key, reason.format(count=len(tables), table=f"[[{key}]]", limit=limit))
    names = [table.text("name") for table in tables]
    for index, name in enumerate(names):
        if name in names[:index]:
            raise tables[index].error("name", tr("The name {name} is already taken.").format(name=name))
    return tables


def _measure(table: Table, model: Model) -> Measure:
    action = read_action(table, also=("cost",))
    try:
        for shock in action.shocks:
            model.checked_event(shock)
    except InputError as error:
        raise table.error("shocks", str(error)) from None
    return Measure(action, _whole(table, "cost", 1, MOST_BUDGET, 1))


def _hazard(table: Table, model: Model) -> Hazard:
    table.allow("name", "label", "icon", "variables", "every", "least", "most")
    every = table.number("every")
    if every < 1:
        raise table.error(
            "every", tr("A hazard can strike once a year on average at most, so every must be 1 or more.")
        )
    least = table.number("least")
    most = table.number("most")
    if not 0 <= least <= most <= 1:
        raise table.error("most", tr("least and most are the shares that a hazard takes: from 0 to 1, in that order."))
    name = table.text("name")
    variables = _variables(table, "variables", model.free_variables)
    return Hazard(name, table.text("label", name), table.text("icon", "zap"), variables, every, least, most)


def _fingerprint(challenge: Challenge) -> str:
    """Of all that decides a score, so that a game is never scored under other rules than it was played by."""
    setup = challenge.setup
    control = challenge.control
    decisive = [
        identity.fingerprint(setup.model),
        setup.params,
        setup.start,
        setup.until,
        [control.name, control.min, control.max, challenge.catch, challenge.coral, challenge.budget],
        [
            [each.action.name, each.cost, [[shock.variable, shock.scale, shock.add] for shock in each.action.shocks]]
            for each in challenge.measures
        ],
        [[each.name, each.variables, each.every, each.least, each.most] for each in challenge.hazards],
    ]
    return hashlib.sha256(json.dumps(decisive, sort_keys=True).encode()).hexdigest()[:12]
