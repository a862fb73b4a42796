"""Up to release 0.3.1 a project kept each survey's yearly means in a section. They migrate into the record."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr
from reefgui.monitoring.batch import Batch, Origin
from reefgui.monitoring.record import Record
from reefgui.monitoring.summaries import observations_of
from reefgui.project.document import Content
from reefgui.surveys.recipes import Recipe
from reefgui.surveys.remarks import Remark
from reefgui.surveys.survey import Survey
from reefgui.surveys.vocabulary import key_of

SECTION = "my_reef"
_FORMAT = 1


def with_old_surveys(content: Content) -> Content:
    """The section keeps its fits. One that cannot be read stays whole, and `unread_surveys` says why."""
    with contextlib.suppress(InputError):
        record = _migrated(content.sections.get(SECTION))
        if record.batches:
            rest = {**content.sections[SECTION], "surveys": []}
            return replace(content, record=record, sections={**content.sections, SECTION: rest})
    return content


def unread_surveys(sections: Mapping[str, Any]) -> str:
    """Why some stored surveys are not in the record. Empty if all are."""
    try:
        _migrated(sections.get(SECTION))
    except InputError as error:
        return str(error)
    return ""


def told_apart(site: str, survey: str) -> str:
    """The name of a site that could not join an earlier survey's site of the same name."""
    return f"{site} ({survey})" if site else survey


def _migrated(section: Any) -> Record:
    record = Record()
    if section is None:
        return record
    if isinstance(section, dict) and type(section.get("format")) is int and section["format"] > _FORMAT:
        raise InputError(tr("These surveys were saved by a newer ReefGUI. Update to read them."))
    try:
        if section["format"] != _FORMAT:
            raise KeyError("format")
        entries = [(Survey.from_json(each), Recipe.from_json(each), str(each["typed"])) for each in section["surveys"]]
    except (KeyError, TypeError) as error:
        raise InputError(tr("The saved surveys are damaged: {detail}.").format(detail=quoted(error))) from error
    several_unnamed = sum("" in survey.by_site for survey, _, _ in entries) > 1
    for survey, recipe, typed in entries:
        # The surveys stood side by side, so each keeps all its figures: what would be displaced gets its own site.
        apart = {""} if several_unnamed else set()
        trial = record.with_batch(_batch(survey, recipe, typed, apart))
        apart |= {key_of(conflict.site) for conflict in trial.open_conflicts}
        record = record.with_batch(_batch(survey, recipe, typed, apart))
    return record


def _batch(survey: Survey, recipe: Recipe, typed: str, apart: set[str]) -> Batch:
    names = {site: told_apart(site, survey.name) if key_of(site) in apart else site for site in survey.by_site}
    table = observations_of(survey.name, [(names[site], year) for site, own in survey.by_site.items() for year in own])
    notes = tuple(Remark(text, verbatim=True) for text in survey.notes)
    warnings = tuple(
        Remark(text, sites=tuple(names.get(site, site) for site in survey.warned_sites.get(text, ())), verbatim=True)
        for text in survey.warnings
    )
    origin = Origin.TYPED if typed else Origin.SUMMARY
    return Batch(replace(table, notes=notes, warnings=warnings), origin, recipe, typed)
