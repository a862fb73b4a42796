"""Measurements of the simulated example survey and its outlook, as My reef shows them. The setup plays no part."""

import functools
from collections.abc import Generator
from typing import Any

from reefgui.base.errors import InputError
from reefgui.base.streams import last_of
from reefgui.base.translation import tr
from reefgui.forecast.assessment import Assessment, stream_assessment
from reefgui.forecast.pressures import control_events
from reefgui.forecast.projection import LEVELS
from reefgui.forecast.simulated import EXAMPLE
from reefgui.models.model import Model
from reefgui.models.table import Table
from reefgui.project.setup import Setup
from reefgui.surveys.importer import survey
from reefgui.surveys.survey import Year
from reefgui.teaching.measures import Measure, Steps, kind

VERDICTS = (
    *("lower", "higher", "either", "scarce", "cannot_tell"),
    *("better", "same", "worse", "unreliable", "untested"),
)
_LEVELS = {"middle": 0.5, "low": 0.05, "high": 0.95}
_assessments: dict[str, Assessment] = {}


@functools.cache
def _sites() -> dict[str, tuple[Year, ...]]:
    return dict(survey(EXAMPLE).by_site)


def _site(table: Table) -> str:
    return table.choice("site", tr("Unknown site {name}."), _sites())


def _part(table: Table, *parts: str) -> str:
    return table.choice("of", tr("Unknown quantity {name}."), parts, parts[0])


def _assessed(site: str) -> Generator[None, None, Assessment]:
    if site not in _assessments:
        _assessments[site] = yield from last_of(stream_assessment(site, _sites()[site]))
    return _assessments[site]


@kind("survey", "site", "year", "of")
def _survey(table: Table, model: Model) -> Measure:
    """A yearly mean or its standard error; None in a year without a survey."""
    site, year = _site(table), table.whole("year")
    part = _part(table, "coral", "macroalgae", "coral_se", "macroalgae_se")

    def measure(setup: Setup) -> Steps:
        yield None
        return next((getattr(each, part) for each in _sites()[site] if each.year == year), None)

    return measure


@kind("outlook", "site", "grazing", "loss", "of", "cover")
def _outlook(table: Table, model: Model) -> Measure:
    """A cover in ten years, or the verdict on coral."""
    site, part = _site(table), _part(table, *_LEVELS, "verdict")
    cover = table.choice("cover", tr("Unknown quantity {name}."), ("coral", "macroalgae"), "coral")
    controls: dict[str, Any] = {key: table.number(key) for key in ("grazing", "loss") if key in table}
    for key, value in controls.items():
        try:
            control_events(**{key: value})
        except InputError as error:
            raise table.error(key, str(error)) from None

    def measure(setup: Setup) -> Steps:
        found = yield from _assessed(site)
        projection = found.project(events=control_events(**controls))
        if part == "verdict":
            return found.verdict(projection)
        return float(getattr(projection, cover)[-1, LEVELS.index(_LEVELS[part])])

    return measure


@kind("track_record", "site", "of")
def _track_record(table: Table, model: Model) -> Measure:
    site, part = _site(table), _part(table, "verdict", "miss", "no_change_miss", "held")

    def measure(setup: Setup) -> Steps:
        value: float | str | None = getattr((yield from _assessed(site)).record, part)
        return value

    return measure
