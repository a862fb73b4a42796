"""How far to trust what the surveys show."""

import datetime

from reefgui.base.translation import tr
from reefgui.monitoring.doubts import doubts_about_files
from reefgui.monitoring.status import CURRENT_YEARS, Status
from reefgui.reports import reef_summary as summary
from reefgui.surveys.observations import Group

CARIBBEAN_SCALE = "healthy-reefs"
# The Caribbean and its neighbouring seas, in degrees.
_CARIBBEAN_LATITUDES = (7, 34)
_CARIBBEAN_LONGITUDES = (-98, -58)


def doubts_to_show(status: Status) -> list[str]:
    """For the overview, which asks about conflicts and renamed sites in another way."""
    return [*doubts_about_files(status.record), *status.limits, *filter(None, [scale_misfit(status)])]


def cautions(status: Status) -> list[str]:
    """How far to trust the surveys: the record's own doubts, and then the limits of the methods that were used."""
    return [*status.warnings, *filter(None, [scale_misfit(status), thin_last_year(status), *method_notes(status)])]


def method_notes(status: Status) -> list[str]:
    notes = []
    last_year = max((site.year or 0 for site in status.sites), default=0)
    if last_year and datetime.date.today().year - last_year >= CURRENT_YEARS:
        notes.append(tr("The latest survey is from {year}. The reef may have changed since.").format(year=last_year))
    if len(status.current) > 1:
        notes.append(tr("The means are of the surveyed sites, each counting once. Other reefs may differ."))
    if any(site.change for site in status.current):
        notes.append(
            tr(
                "A site's change is called clear if its 95 % interval leaves out zero. With few sampling units a real "
                "change can fail that test, and among many sites about 1 in 20 unchanged ones passes it by chance."
            )
        )
    if any(site.grade[Group.MACROALGAE] for site in status.current):
        notes.append(tr("Macroalgae may include calcified kinds, so their grade can be too harsh."))
    if status.scale.name == CARIBBEAN_SCALE:
        notes.append(tr("The grades were made for the Caribbean. Without fish, they are not the Reef Health Index."))
    return notes


def thin_last_year(status: Status) -> str:
    whole = status.groups[0]
    means = summary.well_surveyed(whole, Group.CORAL)
    if not means or means[-1].year == whole.years[-1]:
        return ""
    text = tr("Too few sites were surveyed after {year} to speak for all, so the findings give the means of that year.")
    return text.format(year=means[-1].year)


def in_the_caribbean(status: Status) -> bool:
    south, north = _CARIBBEAN_LATITUDES
    west, east = _CARIBBEAN_LONGITUDES
    positions = [site.position for site in status.current if site.position]
    # Files often give a western longitude without its sign.
    return any(south <= latitude <= north and west <= -abs(longitude) <= east for latitude, longitude in positions)


def scale_misfit(status: Status) -> str:
    placed = any(site.position for site in status.current)
    if status.scale.name != CARIBBEAN_SCALE or not placed or in_the_caribbean(status):
        return ""
    return tr("The Healthy Reefs scale was made for the Caribbean, and these sites lie elsewhere.")
