"""Hands a site's values to Models, and says whose values those are for as long as that is true.

The record is a section of the project, so that it is saved, and undone, along with the values.
"""

from collections.abc import Mapping
from dataclasses import replace
from enum import StrEnum
from typing import Any

from reefgui.base.translation import listed, tr
from reefgui.forecast.assessment import Assessment, Side
from reefgui.models.library import load_model
from reefgui.models.model import Values
from reefgui.project.document import Content
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.solvers.timeline import Change, Event, Timeline

_SECTION = "my_reef_handover"
_FORMAT = 1


class Source(StrEnum):
    """Where the rates come from."""

    # A typical draw of the outlook that the surveys back, and one that they do not.
    DRAW = "draw"
    PRIOR_DRAW = "prior draw"
    FIT = "fit"
    BAD_FIT = "bad fit"


def with_site(content: Content, site: Assessment, title: str) -> Content:
    """The built-in coral model, with rates typical of the site, starting from its last survey."""
    typical = site.typical
    setup = Setup.of(load_model(typical.model_id)).with_params(typical.params).with_start_near(typical.start)
    covers = zip(typical.start.items(), (site.latest.coral, site.latest.macroalgae), strict=True)
    return handed_over(
        content,
        setup,
        site=title,
        source=Source.PRIOR_DRAW if site.side is Side.CANNOT_TELL else Source.DRAW,
        rates=typical.params,
        surveyed=dict(start for start, cover in covers if cover is not None),
        year=site.since,
    )


def handed_over(
    content: Content, setup: Setup, *, site: str, source: Source, rates: Values, surveyed: Values, year: int | None
) -> Content:
    """With `setup` in force. Its `rates` are the site's, and its starts in `surveyed` were seen in `year`."""
    record = {
        "format": _FORMAT,
        "site": site,
        "source": source.value,
        "year": year,
        "model": setup.model.id,
        "rates": {name: setup.params[name] for name in rates},
        "surveyed": {name: setup.start[name] for name in surveyed},
    }
    if setup.events:
        setup = replace(setup, events=_as_multiples(Scenario(site, setup.events), content.setup, rates))
    return replace(
        content,
        setup=setup,
        pins=content.pins if setup.model is content.setup.model else (),
        scenarios=tuple(replace(each, events=_as_multiples(each, content.setup, rates)) for each in content.scenarios),
        sections={**content.sections, _SECTION: record},
    )


def _as_multiples(scenario: Scenario, written_for: Setup, rates: Values) -> tuple[Event, ...]:
    """Its changes of these rates, as multiples. Else a ban that raised grazing to 0.4 would cut a site's 0.5."""
    if scenario.misfit(written_for):
        return scenario.events
    converted = list(scenario.events)
    earlier: list[Event] = []
    for index, event in sorted(enumerate(scenario.events), key=lambda pair: pair[1].time):
        if isinstance(event, Change) and event.parameter in rates and not event.relative:
            before = Timeline(written_for.model, written_for.params, earlier).params_at(event.time)[event.parameter]
            if before <= 0:
                return scenario.events
            converted[index] = replace(event, value=float(f"{event.value / before:.6g}"), relative=True)
        earlier.append(event)
    return tuple(converted)


def notice(content: Content, view: Mapping[str, Any]) -> str:
    record = _record(content)
    if not record:
        return ""
    setup = content.setup
    said = [_whose(record.get("source")).format(site=record.get("site"))]
    rates = _numbers(record, "rates")
    moved = [setup.model.parameters[name].symbol for name, value in rates.items() if setup.params[name] != value]
    if moved:
        said.append(tr("You have since changed {names}.").format(names=listed(moved)))
    surveyed = _numbers(record, "surveyed")
    if not surveyed or any(setup.start[name] != value for name, value in surveyed.items()):
        said.append(tr("The start is not that of its survey."))
    elif len(surveyed) < 2:
        said.append(tr("Only the coral's start is from its survey."))
    elif record.get("year"):
        said.append(tr("The start is its survey of {year}.").format(year=record["year"]))
    else:
        said.append(tr("The start is its survey."))
    return " ".join(said)


def _whose(source: object) -> str:
    match source:
        case Source.FIT:
            return tr("These rates are the least-squares fit to {site}, not its outlook.")
        case Source.BAD_FIT:
            return tr("These rates are a bad least-squares fit to {site}: they miss its surveys.")
        case Source.DRAW:
            return tr("These rates are one typical set for {site}; My reef gives the chances.")
    return tr("These rates are only a guess for {site}: its surveys cannot tell where it ends up.")


def _record(content: Content) -> Mapping[str, Any]:
    """Empty once none of the rates that were handed over is left."""
    record = _part(content.sections, _SECTION)
    setup = content.setup
    if record.get("format") != _FORMAT or record.get("model") != setup.model.id:
        return {}
    rates = _numbers(record, "rates")
    if not set(rates) <= set(setup.params) or not set(_numbers(record, "surveyed")) <= set(setup.start):
        return {}
    return record if any(setup.params[name] == value for name, value in rates.items()) else {}


def _part(data: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    """Empty where a file holds anything but a table."""
    return data[key] if isinstance(data.get(key), dict) else {}


def _numbers(data: Mapping[str, Any], key: str) -> dict[str, float]:
    return {name: value for name, value in _part(data, key).items() if type(value) in (int, float)}
