"""The options that a project keeps for its reefs."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr
from reefgui.forecast.heat import Sensitivity
from reefgui.forecast.options import SUGGESTED, Option

SECTION = "my_reef_options"
MAX_OPTIONS = 8
_FORMAT = 1


def options_in(sections: Mapping[str, Any]) -> tuple[Option, ...]:
    """The suggested ones, until the user changes them. Raises InputError if the saved ones cannot be read."""
    data = sections.get(SECTION)
    if data is None:
        return SUGGESTED
    try:
        if data["format"] > _FORMAT:
            raise InputError(tr("These options were saved by a newer ReefGUI. Update to read them."))
        return tuple(_read_option(entry) for entry in data["options"][:MAX_OPTIONS])
    except (KeyError, TypeError) as error:
        raise InputError(tr("The saved options are damaged: {detail}.").format(detail=quoted(error))) from error


def _read_option(entry: Mapping[str, Any]) -> Option:
    if not isinstance(entry["name"], str):
        raise TypeError("name")
    return Option(**{**entry, "sensitivity": Sensitivity.named(entry["sensitivity"])})


def section_of(options: Sequence[Option]) -> dict[str, Any]:
    if len(options) > MAX_OPTIONS:
        raise InputError(tr("A project holds {limit} options at most. Remove one first.").format(limit=MAX_OPTIONS))
    entries = [{**asdict(option), "sensitivity": option.sensitivity.value} for option in options]
    return {"format": _FORMAT, "options": entries}
