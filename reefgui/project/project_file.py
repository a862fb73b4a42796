"""The .reef file: one JSON object that holds the model's text and all the work. docs/projects.md describes it."""

import json
import math
import os
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from reefgui.base.errors import InputError, quoted
from reefgui.base.files import read_text
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.models.reader import read_model
from reefgui.models.table import Table
from reefgui.monitoring.record import Record
from reefgui.monitoring.storage import read_record, record_data
from reefgui.project.built_in_models import carry_fits_over, current_edition
from reefgui.project.document import MAX_PINS, Content
from reefgui.project.old_surveys import with_old_surveys
from reefgui.project.plain_data import plain
from reefgui.project.saving import save_bytes
from reefgui.project.scenario import checked_together, read_scenario, read_setup, scenario_data, setup_data
from reefgui.version import __version__

SUFFIX = ".reef"
FORMAT = 2
# Format 1 had no `record`, and kept the surveys' yearly means among its sections.
_FIRST_FORMAT = 1
MAX_BYTES = 50_000_000
MAX_NOTES = 200_000
_KIND = "ReefGUI project"
_MAX_DEPTH = 30
_KEYS = ("kind", "format", "written_by", "notes", "setup", "scenario", "scenarios", "pins", "model", "view", "sections")


@dataclass(frozen=True)
class Project:
    """`origin` is set in autosaves only: the path of the file that the work belongs in."""

    content: Content
    view: Mapping[str, Any] = field(default_factory=dict)
    origin: str = ""


def is_project(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() == SUFFIX


def write_project(path: Path, project: Project) -> None:
    """Whole or not at all. Raises InputError, naming the cause."""
    # A lone surrogate becomes the JSON escape of itself.
    data = _text_of(project).encode("utf-8", "backslashreplace")
    if len(data) > MAX_BYTES:
        reason = tr("The project is larger than the limit of {limit:g} MB. Remove a survey from it.")
        raise InputError(reason.format(limit=MAX_BYTES / 1e6))
    save_bytes(path, data)


def _text_of(project: Project) -> str:
    content = project.content
    model = content.setup.model
    readable = {
        "kind": _KIND,
        "format": FORMAT,
        "written_by": __version__,
        **({"origin": project.origin} if project.origin else {}),
        "notes": content.notes,
        "setup": setup_data(content.setup),
        "scenario": content.chosen,
        "scenarios": [scenario_data(each) for each in content.scenarios],
        "pins": [setup_data(pin) for pin in content.pins if pin.model is model],
        "model": {"id": model.id, "lines": model.text.split("\n")},
        "view": project.view,
    }
    # Sections and the record can be large, and are written many times faster without indentation.
    still_open = _json(readable, 2).removesuffix("\n}")
    large: dict[str, Any] = {"sections": content.sections}
    if content.record != Record():
        large["record"] = record_data(content.record)
    return still_open + "".join(f',\n  "{key}": {_json(data, None)}' for key, data in large.items()) + "\n}\n"


def _json(data: Any, indent: int | None) -> str:
    try:
        return json.dumps(data, ensure_ascii=False, allow_nan=False, indent=indent)
    except (ValueError, TypeError):
        return json.dumps(plain(data), ensure_ascii=False, allow_nan=False, indent=indent)


def read_project(path: Path) -> Project:
    """Raises InputError, naming the cause. Nothing in the file is run, and no path in it is followed."""
    text = read_text(path, MAX_BYTES)
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats, parse_constant=_finite, parse_float=_finite)
    except json.JSONDecodeError as error:
        reason = tr("{file} is damaged or cut short: it cannot be read beyond line {line}, column {column}.")
        if not text.lstrip().startswith("{"):
            reason = tr("{file} is not a ReefGUI project.") if text.strip() else tr("{file} is empty.")
        raise InputError(reason.format(file=path.name, line=error.lineno, column=error.colno)) from None
    except RecursionError:
        raise _damaged(path, tr("It is nested too deeply.")) from None
    except ValueError as error:
        raise _damaged(path, str(error) if isinstance(error, InputError) else tr("A number is too long.")) from None
    if not isinstance(data, dict) or data.get("kind") != _KIND:
        raise InputError(tr("{file} is not a ReefGUI project.").format(file=path.name))
    version = data.get("format")
    if type(version) in (int, float) and data["format"] > FORMAT:
        reason = tr(
            "{file} was saved by a newer version of ReefGUI, in project format {found}; this "
            "version reads format {known}. Update ReefGUI to open it."
        )
        raise InputError(reason.format(file=path.name, found=str(version)[:20], known=FORMAT))
    try:
        if type(version) is not int or version < _FIRST_FORMAT:
            raise InputError(tr("Its format must be {known}, not {found}.").format(known=FORMAT, found=quoted(version)))
        _check_depth(data)
        return _project(Table(data, "", ""))
    except InputError as error:
        writer = data.get("written_by")
        if _release(writer) > _release(__version__):
            # A later release may add keys and kinds of event without changing the format's number.
            reason = tr(
                "{file} was saved by ReefGUI {found}, and holds something that version {known} cannot read. "
                "Update ReefGUI to open it."
            )
            reason = reason.format(file=path.name, found=str(writer)[:20], known=__version__)
            raise InputError(f"{reason} ({error})") from None
        raise _damaged(path, str(error)) from None


def _release(version: object) -> tuple[int, ...]:
    """(0, 10, 1) for "0.10.1" or "0.10.1.dev2". Empty for what is no version."""
    found = re.match(r"\d{1,6}(\.\d{1,6}){0,2}", version) if isinstance(version, str) else None
    return tuple(map(int, found[0].split("."))) if found else ()


def _damaged(path: Path, reason: str) -> InputError:
    return InputError(" ".join([tr("{file} is damaged.").format(file=path.name), reason]))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(tr("The key {key} is given twice.").format(key=quoted(repeated)))
    return data


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise InputError(tr("{text} is not a finite number.").format(text=quoted(text)))
    return number


def _check_depth(data: Any) -> None:
    """What is read must also be safe to compare and to save again, which both recurse."""
    level = [data]
    for _ in range(_MAX_DEPTH):
        items = (item for each in level for item in (each.values() if type(each) is dict else each))
        level = [item for item in items if type(item) is dict or type(item) is list]
    if level:
        raise InputError(tr("It is nested too deeply."))


def _project(file: Table) -> Project:
    file.allow(*_KEYS, "record", "origin")
    stored = _model(file.table("model"))
    model = current_edition(stored)
    pins = file.tables("pins")
    notes = file.text("notes", "")
    if len(pins) > MAX_PINS:
        reason = tr("It has {count:,} pinned runs; the limit is {limit}.")
        raise InputError(reason.format(count=len(pins), limit=MAX_PINS))
    if len(notes) > MAX_NOTES:
        raise InputError(tr("Its notes are longer than the limit of {limit:,} characters.").format(limit=MAX_NOTES))
    content = Content(
        setup=read_setup(file.table("setup"), model),
        pins=tuple(read_setup(pin, model) for pin in pins),
        sections=file.table("sections").data,
        scenarios=checked_together(map(read_scenario, file.tables("scenarios"))),
        chosen=file.text("scenario", ""),
        notes=notes,
        record=read_record(file.table("record").data) if "record" in file else Record(),
    )
    if not content.record.batches:
        content = with_old_surveys(content)
    content = replace(content, sections=carry_fits_over(content.record, content.sections, stored, model))
    return Project(content, file.table("view").data, file.text("origin", ""))


def _model(table: Table) -> Model:
    # `texts` alone would take a missing list as empty.
    table.allow("id", "lines").get("lines", list, tr("{key} must be a list of texts, not {value}."))
    model_id = table.text("id", "model")
    text = "\n".join(table.texts("lines"))
    return read_model(text, model_id, tr("Its model"))
