"""The public way to read a survey file."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from reefgui.base.errors import InputError, quoted
from reefgui.base.streams import final
from reefgui.base.translation import tr
from reefgui.surveys.mapping import SurveyMapping, read_json
from reefgui.surveys.observations import Observations
from reefgui.surveys.reading import Reading, Source, stream_reading
from reefgui.surveys.survey import Survey
from reefgui.surveys.vocabulary import CORAL, GROUPS, MACROALGAE, key_of

PathLike = str | os.PathLike[str]
Names = str | Sequence[str]


def survey(
    file: PathLike,
    *,
    site: str | None = None,
    site_column: Names = (),
    date_column: str = "",
    coral: Names = (),
    macroalgae: Names = (),
    sheet: Names = (),
    units: str = "",
    mapping: PathLike | None = None,
) -> Survey:
    """The yearly mean covers in a CSV, TSV or Excel file, as fractions.

    The result has `sites`, the `years` of `site` (or of all sites pooled), `notes` on how the file was read,
    and `warnings` of what could make the numbers wrong. `coral` and `macroalgae` list all the labels of their group.
    Each year has `year`, `coral`, `macroalgae`, `units`, `coral_se` and `macroalgae_se`, with None where unknown.
    Where the file can be read in more than one way, InputError names the cause. The keywords settle the usual
    ones, and a `mapping` file, as `reefgui survey --save-mapping` writes it, settles any.
    """
    settings = {"site_columns": site_column, "date_column": date_column, "sheets": sheet, "units": units}
    return read_survey(file, build_mapping(mapping, {CORAL: coral, MACROALGAE: macroalgae}, settings), site)


def build_mapping(saved: PathLike | None, labels: dict[str, Names], settings: dict[str, Any]) -> SurveyMapping:
    """A saved mapping, if any, with the labels of each flag, such as coral or add_coral, and the settings on top."""
    mapping = SurveyMapping.from_json(read_json(Path(saved))) if saved else SurveyMapping()
    complete = [group for group in GROUPS if labels.get(group)]
    pairs = [(label.strip(), flag.removeprefix("add_")) for flag, names in labels.items() for label in _several(names)]
    given: dict[str, str] = {}
    for label, group in pairs:
        if given.setdefault(key_of(label), group) != group:
            raise InputError(tr("{label} cannot be in two groups at once.").format(label=quoted(label)))
    groups = {label: own for label, own in mapping.groups.items() if own not in complete and key_of(label) not in given}
    groups |= pairs
    changes: dict[str, Any] = {
        name: _several(value) if isinstance(getattr(mapping, name), tuple) else value
        for name, value in settings.items()
        if value
    }
    changes["roles"] = {**mapping.roles, **changes.get("roles", {})}
    return replace(mapping, groups=groups, complete=tuple(dict.fromkeys([*mapping.complete, *complete])), **changes)


def read_observations(file: PathLike, mapping: SurveyMapping | None = None, site: str | None = None) -> Observations:
    """Of all sites. With a `site`, only that one is checked."""
    observations = _finished(file, mapping or SurveyMapping(), site).observations
    assert observations is not None
    return observations


def read_survey(file: PathLike, mapping: SurveyMapping, site: str | None = None) -> Survey:
    result = _finished(file, mapping, site).survey
    assert result is not None
    return result


def _finished(file: PathLike, mapping: SurveyMapping, site: str | None) -> Reading:
    reading = final(stream_reading(Source(Path(file)), mapping, site))
    assert isinstance(reading, Reading)
    if reading.problem:
        raise reading.problem
    return reading


def _several(names: Names) -> tuple[str, ...]:
    return ((names,) if names else ()) if isinstance(names, str) else tuple(names)
