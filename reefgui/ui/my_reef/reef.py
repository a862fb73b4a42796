"""What the document says about the user's reef: its record, its status as the pages show it, and the site in view."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from reefgui.base.translation import Language, language, tr
from reefgui.forecast.simulated import EXAMPLE
from reefgui.monitoring.batch import Batch
from reefgui.monitoring.record import Record
from reefgui.monitoring.status import Status, attribute_headings, status_of
from reefgui.project.document import Content, Document
from reefgui.project.old_surveys import told_apart
from reefgui.surveys.importer import read_observations
from reefgui.surveys.means import Year
from reefgui.teaching.lessons.sample import holds_sample
from reefgui.ui.my_reef import Settings

# The value of `Settings.page` for one site's page, and what release 0.2.0 called its other half.
SITE_PAGE = "survey"
SITE_PAGES = (SITE_PAGE, "outlook")


@functools.cache
def _example(language: Language) -> Record:
    return Record().with_batch(Batch(replace(read_observations(EXAMPLE), name=tr("Simulated example"))))


@functools.lru_cache(maxsize=4)
def _status(record: Record, by: str, since: int, language: Language) -> Status:
    """Every page asks for it again after each change of the document."""
    return status_of(record, by if by in attribute_headings(record) else "", since or None)


def record_in_view(document: Document) -> Record:
    return _example(language()) if Settings.example.read(document.view, False) else document.content.record


@dataclass(frozen=True, eq=False)
class Reef:
    """It has at least one site. It holds frozen data only, so a job may read it."""

    content: Content
    view: Mapping[str, Any]
    status: Status

    @property
    def record(self) -> Record:
        return self.status.record

    @property
    def is_example(self) -> bool:
        return Settings.example.read(self.view, False)

    @property
    def is_simulated(self) -> bool:
        """The example, or the same file once a lesson has had it imported."""
        return self.is_example or holds_sample(self.record)

    @functools.cached_property
    def site(self) -> str:
        stored = Settings.site.read(self.view, "")
        names = [told_apart(stored, Settings.survey.read(self.view, "")), stored]
        return next((name for name in names if name in self.record.years), self.status.sites[0].site)

    @property
    def title(self) -> str:
        return self.status.site(self.site).title

    @property
    def years(self) -> tuple[Year, ...]:
        return self.record.years[self.site]


def reef_in(document: Document) -> Reef | None:
    """None while no survey counts."""
    record = record_in_view(document)
    if not record.years:
        return None
    return Reef(document.content, document.view, status_in_view(record, document.view))


def status_in_view(record: Record, view: Mapping[str, Any]) -> Status:
    """For a record with at least one site. It is kept, so a job can work it out before the pages ask."""
    since = Settings.since.read(view, 0, lambda year: 0 < year < record.units.year.max())
    return _status(record, Settings.by.read(view, ""), since, language())


def open_site(document: Document, site: str) -> None:
    document.set_view({Settings.site.key: site, Settings.survey.key: None, Settings.page.key: SITE_PAGE})
