"""What the user sets for a project's report."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr

SECTION = "my_reef_report"
MAX_TEXT = 200
_FORMAT = 1


class SitePages(StrEnum):
    """The sites that get a page of their own."""

    NONE = "none"
    ATTENTION = "attention"
    ALL = "all"


@dataclass(frozen=True)
class ReportDetails:
    """An empty `title` stands for the usual one, and an empty `date` for the day on which the report is made."""

    title: str = ""
    author: str = ""
    date: str = ""
    site_pages: SitePages = SitePages.NONE

    def __post_init__(self) -> None:
        if max(len(self.title), len(self.author), len(self.date)) > MAX_TEXT:
            reason = tr("A report's title, author and date may each have {limit} characters at most.")
            raise InputError(reason.format(limit=MAX_TEXT))

    def to_json(self) -> dict[str, Any]:
        return {"format": _FORMAT, **asdict(self), "site_pages": self.site_pages.value}


def details_in(sections: Mapping[str, Any]) -> ReportDetails:
    """Raises InputError if the saved ones cannot be read."""
    data = sections.get(SECTION)
    if data is None:
        return ReportDetails()
    try:
        if data["format"] <= _FORMAT:
            texts = {key: str(data[key]) for key in ("title", "author", "date")}
            return ReportDetails(**texts, site_pages=SitePages(data["site_pages"]))
    except (KeyError, TypeError, ValueError) as error:
        reason = tr("The report's saved settings are damaged: {detail}.")
        raise InputError(reason.format(detail=quoted(error))) from error
    raise InputError(tr("This report was set up in a newer ReefGUI. Update to make it."))
