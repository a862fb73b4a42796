"""Hands a site's values to the other tabs, and says whose values they show for as long as that is true.

The record is a section of the project, so that it is saved, and undone, along with the values.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from reefgui.base.translation import listed, tr
from reefgui.models.model import Values
from reefgui.project.document import Content
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.ui.pages.entry import ViewSettings

_SECTION, _FORMAT = "my_reef_handover", 1
# Where the rates come from: a typical draw that the surveys back, one that they do not, or a least-squares fit.
DRAW, PRIOR_DRAW, FIT, BAD_FIT = "draw", "prior draw", "fit", "bad fit"


def handed_over(
    content: Content, setup: Setup, *, site: str, source: str, rates: Values, surveyed: Values, year: int | None
) -> Content:
    """With `setup` in force. Its `rates` are the site's, and its starts in `surveyed` were seen in `year`."""
    record = {
        "format": _FORMAT,
        "site": site,
        "source": source,
        "year": year,
        "model": setup.model.id,
        "rates": {name: setup.params[name] for name in rates},
        "surveyed": {name: setup.start[name] for name in surveyed},
        "scenarios": {_key(each): dict(written_for(content, each)) for each in content.scenarios},
    }
    pins = content.pins if setup.model is content.setup.model else ()
    return replace(content, setup=setup, pins=pins, sections={**content.sections, _SECTION: record})


def written_for(content: Content, scenario: Scenario) -> Values:
    """The parameters that a scenario's changes start from. A handover must not turn a rise into a fall."""
    earlier = _numbers(_part(_record(content), "scenarios"), _key(scenario))
    return {name: earlier.get(name, value) for name, value in content.setup.params.items()}


def notice(content: Content, view: ViewSettings) -> str:
    record, setup = _record(content), content.setup
    if not record:
        return ""
    rates, surveyed = _numbers(record, "rates"), _numbers(record, "surveyed")
    moved = [setup.model.parameters[name].symbol for name, value in rates.items() if setup.params[name] != value]
    site, year = str(record.get("site")), record.get("year")
    if record.get("source") == FIT:
        whose = tr("These rates are the least-squares fit to {site}, not its outlook.")
    elif record.get("source") == BAD_FIT:
        whose = tr("These rates are a bad least-squares fit to {site}: they miss its surveys.")
    elif record.get("source") == DRAW:
        whose = tr("These rates are one typical set for {site}; My reef gives the chances.")
    else:
        whose = tr("These rates are only a guess for {site}: its surveys cannot tell where it ends up.")
    sentences = [whose.format(site=site)]
    if moved:
        sentences.append(tr("You have since changed {names}.").format(names=listed(moved)))
    if not surveyed or any(setup.start[name] != value for name, value in surveyed.items()):
        sentences.append(tr("The start is not that of its survey."))
    elif len(surveyed) < 2:
        sentences.append(tr("Only the coral's start is from its survey."))
    elif year:
        sentences.append(tr("The start is its survey of {year}.").format(year=year))
    else:
        sentences.append(tr("The start is its survey."))
    return " ".join(sentences)


def _key(scenario: Scenario) -> str:
    """The same for equal events, also once a project file has turned 1.0 into 1."""
    fields = (value for event in scenario.events for value in vars(event).values())
    return " ".join(value if isinstance(value, str) else repr(float(value)) for value in fields)


def _record(content: Content) -> Mapping[str, Any]:
    """Empty once none of the rates that were handed over is left."""
    record, setup = _part(content.sections, _SECTION), content.setup
    rates, surveyed = _numbers(record, "rates"), _numbers(record, "surveyed")
    fits = record.get("format") == _FORMAT and record.get("model") == setup.model.id
    fits = fits and set(rates) <= set(setup.params) and set(surveyed) <= set(setup.start)
    return record if fits and any(setup.params[name] == value for name, value in rates.items()) else {}


def _part(data: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    """Empty where a file holds anything but a table."""
    return data[key] if isinstance(data.get(key), dict) else {}


def _numbers(data: Mapping[str, Any], key: str) -> dict[str, float]:
    return {name: value for name, value in _part(data, key).items() if type(value) in (int, float)}
