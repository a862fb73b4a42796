"""What a programme's surveys show, in sentences that the window, the command and the report share."""

import itertools
from collections.abc import Sequence

from reefgui.base.translation import listed, tr, tr_plural
from reefgui.monitoring.status import CURRENT_YEARS, SiteStatus, Status
from reefgui.reports import reef_summary as summary
from reefgui.reports import site_findings
from reefgui.reports.reef_summary import Mean
from reefgui.reports.reef_summary import attention as attention
from reefgui.reports.survey_limits import CARIBBEAN_SCALE, in_the_caribbean
from reefgui.reports.survey_limits import cautions as cautions
from reefgui.reports.wording import cover, grade_name, graded_cover, year_range
from reefgui.surveys.observations import Group

_MOST_FINDINGS = 5
# A swing on the way is worth a sentence if it is this much of the seabed, and this share of the coral.
_LEAST_SWING = 0.03
_LEAST_RELATIVE_SWING = 0.2
# One step of a fall stands out if it is this share of all that coral has ranged over.
_LEAST_SHARE_OF_RANGE = 1 / 3


def headline(status: Status) -> str:
    if len(status.sites) == 1:
        return site_findings.site_headline(status.sites[0], status)
    whole = status.groups[0]
    now = summary.mean_now(status, whole, Group.CORAL)
    if now is None:
        return tr("The latest surveys give no coral cover.")
    shown = _mean(now, graded_cover(now.cover, status.scale, Group.CORAL))
    before = summary.mean_before(status, whole, Group.CORAL)
    if now.year is None:
        return tr("Coral covered {now} of these reefs when last surveyed.").format(now=shown)
    if before is None:
        return tr("Coral covered {now} of these reefs in {year}.").format(now=shown, year=now.year)
    if cover(before.cover) == cover(now.cover):
        text = tr("Coral covered {now} of these reefs in {year}, as in {since}.")
    elif not _sites_agree(status, now.cover - before.cover):
        text = tr("Coral covered {now} of these reefs in {year}, against {before} in {since}.")
    elif now.cover < before.cover:
        text = tr("Coral covered {now} of these reefs in {year}, down from {before} in {since}.")
    else:
        text = tr("Coral covered {now} of these reefs in {year}, up from {before} in {since}.")
    return text.format(now=shown, year=now.year, before=_mean(before), since=before.year)


def _sites_agree(status: Status, change: float) -> bool:
    """Whether at least two in three of the sites moved the way of the mean."""
    same_way = summary.losses(status) if change < 0 else summary.gains(status)
    return 3 * len(same_way) >= 2 * len(summary.changed_sites(status))


def _mean(mean: Mean, shown: str = "") -> str:
    shown = shown or cover(mean.cover)
    return tr("about {cover}").format(cover=shown) if mean.estimated else shown


def basis(status: Status) -> str:
    """Which sites the means are of."""
    if len(status.sites) == 1:
        own = status.sites[0].years
        text = tr_plural(
            "One site, with {count:,} survey year ({years}).",
            "One site, with {count:,} survey years ({years}).",
            len(own),
        )
        return text.format(count=len(own), years=year_range(own[0].year, own[-1].year))
    count = len(status.current)
    years = sorted(site.year for site in status.current if site.year)
    if not years:
        text = tr_plural(
            "{count:,} site, surveyed on no given date.", "{count:,} sites, surveyed on no given date.", count
        )
        return text.format(count=count)
    if years[0] == years[-1]:
        text = tr_plural("{count:,} site was surveyed in {last}.", "{count:,} sites were surveyed in {last}.", count)
    else:
        text = tr("{count:,} sites, last surveyed from {first} to {last}; {latest:,} of them in {last}.")
    sentences = [text.format(count=count, first=years[0], last=years[-1], latest=years.count(years[-1]))]
    older = len(status.sites) - count
    if older:
        text = tr_plural(
            "{count:,} more, not surveyed after {year}, is left out of the means.",
            "{count:,} more, not surveyed after {year}, are left out of the means.",
            older,
        )
        dated = [site.year for site in status.sites if site.year and not site.current]
        sentences.append(text.format(count=older, year=max(dated, default=years[-1] - CURRENT_YEARS)))
    return " ".join(sentences)


def findings(status: Status) -> list[str]:
    """Up to five, the headline first. A finding that the surveys do not bear on is left out."""
    opening = " ".join(filter(None, [headline(status), _overall_grade(status)]))
    if len(status.sites) == 1:
        candidates = [site_findings.certainty(status.sites[0]), _swing(status), _macroalgae(status)]
    else:
        candidates = [
            " ".join(filter(None, [_directions(status), _extremes(status)])),
            _partial_trend(status),
            _groups(status),
            _swing(status),
            _macroalgae(status),
            _grades(status),
            _range(status),
        ]
    return [opening, *filter(None, candidates)][:_MOST_FINDINGS]


def _overall_grade(status: Status) -> str:
    now = summary.mean_now(status, status.groups[0], Group.CORAL)
    grade = status.scale.grade(Group.CORAL, now.cover) if now else None
    if not grade:
        return ""
    if status.scale.name == CARIBBEAN_SCALE and not in_the_caribbean(status):
        text = tr("On the {scale} scale, which was made for the Caribbean, its grade is “{grade}”.")
    else:
        text = tr("On the {scale} scale, its grade is “{grade}”.")
    return text.format(scale=status.scale.title, grade=grade_name(grade))


def _partial_trend(status: Status) -> str:
    """The trend, where it is not of all the sites and so is not in the headline."""
    whole = status.groups[0]
    means = summary.course(status, whole, Group.CORAL)
    if summary.speaks_for_all(status, whole) or len(means) < 2:
        return ""
    count = len(whole.averaged)
    text = tr_plural(
        "The trend rests on {count:,} site, where coral went from {before} in {since} to {now} in {year}.",
        "The trend rests on {count:,} of the sites. Their mean went from {before} in {since} to {now} in {year}.",
        count,
    )
    first = means[0]
    last = means[-1]
    sentence = text.format(count=count, before=_mean(first), since=first.year, now=_mean(last), year=last.year)
    thinner = max(first.year, last.year, key=lambda year: whole.filled[whole.years.index(year)])
    surveyed = round(count * (1 - whole.filled[whole.years.index(thinner)]))
    if surveyed == count:
        return sentence
    gaps = tr("Only {count:,} of them had a survey in {year}; the rest are estimated.")
    return " ".join([sentence, gaps.format(count=surveyed, year=thinner)])


def _directions(status: Status) -> str:
    return f"{_counted_directions(status)} {clarity(status)}" if len(summary.changed_sites(status)) > 1 else ""


def _counted_directions(status: Status) -> str:
    """It names the way that most sites went."""
    changed = summary.changed_sites(status)
    lower = len(summary.losses(status))
    higher = len(summary.gains(status))
    start = summary.common_start(changed)
    if higher > lower:
        texts = (
            tr("Coral is higher than in {year} at {count:,} of {sites:,} resurveyed sites."),
            tr("From {year} on, coral went up at {count:,} of {sites:,} resurveyed sites."),
            tr("Coral is higher than when first surveyed at {count:,} of {sites:,} resurveyed sites."),
        )
    else:
        texts = (
            tr("Coral is lower than in {year} at {count:,} of {sites:,} resurveyed sites."),
            tr("From {year} on, coral went down at {count:,} of {sites:,} resurveyed sites."),
            tr("Coral is lower than when first surveyed at {count:,} of {sites:,} resurveyed sites."),
        )
    same_start, chosen_start, own_start = texts
    text = same_start if start else chosen_start if status.since else own_start
    return text.format(year=start or status.since, count=max(lower, higher), sites=len(changed))


def clarity(status: Status) -> str:
    """How many of the sites' changes are clear."""
    falls = len(summary.clear_ones(summary.losses(status)))
    rises = len(summary.clear_ones(summary.gains(status)))
    sentences = []
    if falls:
        text = tr_plural("{count:,} site shows a clear fall.", "{count:,} sites show a clear fall.", falls)
        sentences.append(text.format(count=falls))
    if rises:
        text = tr_plural("{count:,} site shows a clear rise.", "{count:,} sites show a clear rise.", rises)
        sentences.append(text.format(count=rises))
    if sentences:
        return " ".join(sentences)
    if all(site.change and site.change.low is None for site in summary.changed_sites(status)):
        return tr("There are too few sampling units to tell change from chance.")
    return tr("At no single site is the change clear.")


def _extremes(status: Status) -> str:
    """The site that lost most, or gained most if none lost."""
    moved = summary.losses(status) or summary.gains(status)
    change = moved[0].change if moved else None
    if change is None:
        return ""
    if change.fell:
        text = tr("{site} lost most, from {before} in {since} to {after} in {year}.")
    else:
        text = tr("{site} gained most, from {before} in {since} to {after} in {year}.")
    before = cover(change.before)
    after = cover(change.after)
    sentence = text.format(site=moved[0].title, before=before, since=change.since, after=after, year=change.until)
    doubt = tr("Its sampling units are too few, or differ too much, to be sure of that.")
    return sentence if change.clear else f"{sentence} {doubt}"


def _groups(status: Status) -> str:
    means = {group.name: summary.mean_now(status, group, Group.CORAL) for group in status.groups[1:]}
    ranked = sorted(((mean, name) for name, mean in means.items() if mean), key=lambda pair: pair[0].cover)
    if len(ranked) < 2:
        return ""
    (least, lowest) = ranked[0]
    (most, highest) = ranked[-1]
    if cover(least.cover) == cover(most.cover):
        return tr("By {column}, every group has {cover} coral.").format(column=status.by, cover=cover(most.cover))
    text = tr("By {column}, coral ranges from {least} in “{lowest}” to {most} in “{highest}”.")
    ranges = text.format(column=status.by, least=_mean(least), lowest=lowest, most=_mean(most), highest=highest)
    return " ".join(filter(None, [ranges, _group_that_lost_most(status), tr("The surveys do not show why.")]))


def _group_that_lost_most(status: Status) -> str:
    """Only among groups that are compared over the same years."""
    changes = []
    for group in status.groups[1:]:
        before = summary.mean_before(status, group, Group.CORAL)
        now = summary.mean_now(status, group, Group.CORAL)
        if before and now:
            changes.append((group.name, before, now))
        elif now:
            return ""
    if len({(before.year, now.year) for _, before, now in changes}) != 1:
        return ""
    name, before, now = max(changes, key=lambda change: change[1].cover - change[2].cover)
    if not _is_swing(before.cover, now.cover):
        return ""
    text = tr("“{group}” lost most, from {before} in {since} to {after} in {year}.")
    return text.format(group=name, before=_mean(before), since=before.year, after=_mean(now), year=now.year)


def _swing(status: Status) -> str:
    """What the two ends hide: a low or a peak between them, or else a fall that came in one step."""
    whole = status.groups[0]
    means = summary.course(status, whole, Group.CORAL)
    if len(means) < 3 or not summary.speaks_for_all(status, whole):
        return ""
    first = means[0]
    last = means[-1]
    low = min(means, key=lambda each: each.cover)
    peak = max(means, key=lambda each: each.cover)
    slots = {"since": first.year, "year": last.year}
    sentences = []
    if _is_swing(min(first.cover, last.cover), low.cover):
        text = tr("Between {since} and {year}, coral was lowest in {then}, at {cover}.")
        sentences.append(text.format(then=low.year, cover=_mean(low), **slots))
    if _is_swing(peak.cover, max(first.cover, last.cover)):
        if sentences:
            text = tr("It was highest in {then}, at {cover}.")
        else:
            text = tr("Between {since} and {year}, coral was highest in {then}, at {cover}.")
        sentences.append(text.format(then=peak.year, cover=_mean(peak), **slots))
    before, after = max(itertools.pairwise(means), key=lambda pair: pair[0].cover - pair[1].cover)
    stands_out = before.cover - after.cover >= _LEAST_SHARE_OF_RANGE * (peak.cover - low.cover)
    if stands_out and _is_swing(before.cover, after.cover):
        text = tr("The largest drop between two surveys was from {before} in {since} to {after} in {year}.")
        sentences.append(text.format(before=_mean(before), since=before.year, after=_mean(after), year=after.year))
        sentences += _events_between(status, before, after)
    return " ".join(sentences)


def _is_swing(high: float, low: float) -> bool:
    return high - low >= max(_LEAST_SWING, _LEAST_RELATIVE_SWING * high)


def _events_between(status: Status, before: Mean, after: Mean) -> list[str]:
    events = [each for each in status.events if (before.year or 0) <= each.year <= (after.year or 0)]
    names = listed(f"{each.name} ({each.year})" for each in events)
    return [tr("Noted in those years: {events}.").format(events=names)] if events else []


def _macroalgae(status: Status) -> str:
    whole = status.groups[0]
    now = summary.mean_now(status, whole, Group.MACROALGAE)
    if now is None:
        return ""
    shown = _mean(now, graded_cover(now.cover, status.scale, Group.MACROALGAE))
    before = summary.mean_before(status, whole, Group.MACROALGAE)
    if before:
        text = tr("Macroalgae covered {now} in {year}, against {before} in {since}.")
        sentence = text.format(now=shown, year=now.year, before=_mean(before), since=before.year)
    elif now.year:
        sentence = tr("Macroalgae covered {now} in {year}.").format(now=shown, year=now.year)
    else:
        sentence = tr("Macroalgae covered {now} when last surveyed.").format(now=shown)
    both = with_both_covers(status.current)
    if len(both) < 2:
        return sentence
    overgrown = len(more_macroalgae(both))
    if overgrown:
        text = tr("They exceed coral at {count:,} of {sites:,} sites.").format(count=overgrown, sites=len(both))
    else:
        text = tr("They exceed coral at no site.")
    return f"{sentence} {text}"


def with_both_covers(sites: Sequence[SiteStatus]) -> list[SiteStatus]:
    return [site for site in sites if site.coral is not None and site.macroalgae is not None]


def more_macroalgae(sites: Sequence[SiteStatus]) -> list[SiteStatus]:
    return [site for site in with_both_covers(sites) if (site.macroalgae or 0) > (site.coral or 0)]


def _grades(status: Status) -> str:
    counts = summary.grade_counts(status)
    if sum(counts.values()) < 2:
        return ""
    parts = (
        tr("“{grade}” at {count:,}").format(grade=grade_name(grade), count=count) for grade, count in counts.items()
    )
    text = tr("Of {count:,} sites, the grade for coral is {grades}.")
    return text.format(count=sum(counts.values()), grades=listed(parts))


def _range(status: Status) -> str:
    sites = summary.by_coral(status)
    if len(sites) < 2 or sites[0].coral == sites[-1].coral:
        return ""
    least, most = (graded_cover(site.coral, status.scale, Group.CORAL) for site in (sites[0], sites[-1]))
    text = tr("Coral ranges from {least} at {lowest} to {most} at {highest}.")
    return text.format(least=least, lowest=sites[0].title, most=most, highest=sites[-1].title)


def about_the_sites(status: Status) -> list[str]:
    """A headline for the list of sites, and its notes."""
    outlook = tr("Ten years on from its last survey, 9 in 10 surveys of a site should fall in the last column's range.")
    if len(summary.changed_sites(status)) > 1:
        return [_counted_directions(status), clarity(status), outlook]
    return [_range(status) or headline(status), basis(status), outlook]


def trend_basis(status: Status) -> str:
    whole = status.groups[0]
    count = len(whole.averaged)
    if not any(whole.filled):
        return tr_plural("{count:,} site.", "The same {count:,} sites throughout.", count).format(count=count)
    text = tr("The same {count:,} sites throughout. Gaps are estimated: up to {share:.0f} % of the sites, in {year}.")
    most = max(whole.filled)
    return text.format(count=count, share=100 * most, year=whole.years[whole.filled.index(most)])


def unmapped(status: Status) -> str:
    count = sum(site.position is None for site in status.current)
    text = tr_plural("{count:,} site has no coordinates.", "{count:,} sites have no coordinates.", count)
    return text.format(count=count) if count else ""
