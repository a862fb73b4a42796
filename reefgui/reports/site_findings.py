"""What one site's surveys show, in words."""

from reefgui.base.translation import tr, tr_plural
from reefgui.base.valued import Valued
from reefgui.monitoring.change import Change
from reefgui.monitoring.status import SiteStatus, Status
from reefgui.reports.wording import UNKNOWN, cover, graded_cover, points
from reefgui.surveys.observations import Group


def site_headline(site: SiteStatus, status: Status) -> str:
    change = site.change
    if change:
        return change_sentence(change, graded_cover(change.after, status.scale, Group.CORAL))
    known = [each for each in site.years if each.coral is not None]
    if not known:
        return tr("No survey of this site gives its coral cover.")
    now = graded_cover(known[-1].coral, status.scale, Group.CORAL)
    if known[-1].year is None:
        return tr("Coral covers {now} of this site.").format(now=now)
    return tr("Coral covered {now} of this site in {year}.").format(now=now, year=known[-1].year)


def change_sentence(change: Change, now: str) -> str:
    """Only a clear change is called a fall or a rise."""
    if cover(change.before) == now:
        text = tr("Coral covered {now} of this site in {year}, as in {since}.")
    elif not change.clear:
        text = tr("Coral covered {now} of this site in {year}, against {before} in {since}.")
    elif change.fell:
        text = tr("Coral covered {now} of this site in {year}, down from {before} in {since}.")
    else:
        text = tr("Coral covered {now} of this site in {year}, up from {before} in {since}.")
    return text.format(now=now, year=change.until, before=cover(change.before), since=change.since)


def certainty(site: SiteStatus) -> str:
    """Whether its change is clear, and why. Without a change, what its figures rest on."""
    change = site.change
    if change is None:
        if sum(each.coral is not None for each in site.years) > 1:
            return tr("It has no two surveys from the chosen year on, so no change is shown.")
        text = tr_plural(
            "One survey year, with {count:,} sampling unit. A second year will show change.",
            "One survey year, with {count:,} sampling units. A second year will show change.",
            site.units,
        )
        return text.format(count=site.units)
    if change.low is None or change.high is None:
        return tr("One of the two years has a single figure and no spread, so chance cannot be ruled out.")
    if change.clear:
        least, most = sorted((abs(change.low), abs(change.high)))
        if change.fell:
            text = tr("A clear fall, of between {least} and {most} points (95 % interval).")
        else:
            text = tr("A clear rise, of between {least} and {most} points (95 % interval).")
        return text.format(least=points(least), most=points(most))
    text = tr("Not clear: it could be anything from a fall of {fall} points to a rise of {rise} (95 % interval).")
    return text.format(fall=points(change.low), rise=points(change.high))


def change_words(site: SiteStatus) -> str:
    """For a table's cell."""
    change = site.change
    if change is None:
        return UNKNOWN
    if change.clear:
        return tr("A clear fall") if change.fell else tr("A clear rise")
    if not change.fell and not change.rose:
        return tr("The same")
    return tr("Too few units to tell") if change.low is None else tr("Not clear")


def span(site: SiteStatus) -> str:
    """Such as "42 % to 13 %"."""
    if site.change is None:
        return UNKNOWN
    text = tr("{low} to {high}").format(low=cover(site.change.before), high=cover(site.change.after))
    return Valued(text, low=site.change.before, high=site.change.after, share=True)


def coral_before(site: SiteStatus) -> str:
    """Such as "42 % in 2013"."""
    if site.change is None:
        return UNKNOWN
    return tr("{cover} in {year}").format(cover=cover(site.change.before), year=site.change.since)
