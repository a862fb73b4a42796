"""The outlooks of a survey's sites, and the words about them that the pages, the report and the workbook share."""

import time
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass

from reefgui.base.errors import InputError
from reefgui.base.streams import last_of
from reefgui.base.translation import listed, tr, tr_plural
from reefgui.base.valued import Valued
from reefgui.forecast import sentences
from reefgui.forecast.assessment import OLD_YEARS, Assessment, Trend, age, stream_assessment
from reefgui.forecast.pressures import SiteScenario
from reefgui.forecast.projection import Projection
from reefgui.forecast.tipping import Tipping
from reefgui.surveys.survey import Survey, Year
from reefgui.ui.my_reef.reef import Reef, site_title

_SECONDS_A_ROW = 0.002
_MOST_NAMED = 3
# The sites assessed last, so that going back to one is instant. Each holds some thousand draws.
_MOST_KEPT = 64
_kept: dict[tuple[str, tuple[Year, ...]], Assessment] = {}


def assessed(site: str, years: tuple[Year, ...]) -> Generator[None, None, Assessment]:
    found = _kept.pop((site, years), None) or (yield from last_of(stream_assessment(site, years)))
    # Computed here, off the GUI thread, and kept by the assessment.
    _ = found.outlook, found.tipping, found.trend
    _kept[site, years] = found
    for key in list(_kept)[:-_MOST_KEPT]:
        _kept.pop(key, None)
    return found


def stream_site(site: str, years: tuple[Year, ...]) -> Iterator[Assessment | None]:
    yield (yield from assessed(site, years))


@dataclass(frozen=True, eq=False)
class SiteSummary:
    """What the tables show of an assessment, without its draws. `tipping` is None where the surveys cannot tell."""

    headline: str
    verdict: str
    verdict_label: str
    trend: Trend | None
    trend_label: str
    outlook: Projection
    macroalgae_trusted: bool
    tipping: Tipping | None
    record: str

    @classmethod
    def of(cls, site: Assessment) -> "SiteSummary":
        return cls(
            sentences.headline(site),
            site.verdict(),
            sentences.verdict_label(site),
            site.trend,
            sentences.trend_label(site),
            site.outlook,
            site.macroalgae_trusted,
            site.tipping if site.tipping_told else None,
            " ".join(sentences.trust(site)),
        )


@dataclass(frozen=True, eq=False)
class SiteRow:
    """`summary` is None until it has been worked out, and for good if there is a `refusal`."""

    site: str
    title: str
    years: tuple[Year, ...]
    summary: SiteSummary | None = None
    refusal: str = ""

    @property
    def done(self) -> bool:
        return bool(self.summary or self.refusal)

    @property
    def latest(self) -> Year:
        return latest_survey(self.years)


def latest_survey(years: Sequence[Year]) -> Year:
    """The last one of coral, from which the outlook runs."""
    return next((each for each in reversed(years) if each.coral is not None), years[-1])


def waiting_rows(survey: Survey) -> list[SiteRow]:
    return [SiteRow(site, site_title(site, survey), years) for site, years in survey.by_site.items()]


def stream_rows(rows: Sequence[SiteRow]) -> Iterator[list[SiteRow] | None]:
    """Goes on with the rows that are not done. It gives all of them, less often the longer they take to draw."""
    rows, due = list(rows), 0.0
    for index, row in enumerate(rows):
        if not row.done:
            try:
                site = yield from assessed(row.site, row.years)
                rows[index] = SiteRow(row.site, row.title, row.years, SiteSummary.of(site))
            except InputError as error:
                rows[index] = SiteRow(row.site, row.title, row.years, refusal=str(error))
            if time.monotonic() > due:
                yield list(rows)
                due = time.monotonic() + _SECONDS_A_ROW * len(rows)
    yield rows


def is_old(year: Year) -> bool:
    return age(year) >= OLD_YEARS


def cover_cell(share: float | None) -> Valued:
    return Valued("–") if share is None else Valued(sentences.cover(share), share, share=True)


def overview(rows: Sequence[SiteRow]) -> str:
    """How many sites have each outlook."""
    counts = Counter(row.summary.verdict if row.summary else "cannot_tell" for row in rows)
    if counts["cannot_tell"] == len(rows):
        return tr_plural(
            "These surveys cannot tell where coral is heading at this site.",
            "These surveys cannot tell where coral is heading at any of the {count} sites.",
            len(rows),
        ).format(count=len(rows))
    lower, scarce, higher, either, untold = found = [
        counts[key] for key in ("lower", "scarce", "higher", "either", "cannot_tell")
    ]
    texts = (
        tr_plural("Coral is likely to fall at {count} site.", "Coral is likely to fall at {count} sites.", lower),
        tr_plural(
            "Coral is likely to stay scarce at {count} site.",
            "Coral is likely to stay scarce at {count} sites.",
            scarce,
        ),
        tr_plural("Coral is likely to rise at {count} site.", "Coral is likely to rise at {count} sites.", higher),
        tr_plural("Coral could go either way at {count} site.", "Coral could go either way at {count} sites.", either),
        tr_plural("The surveys cannot tell at {count} site.", "The surveys cannot tell at {count} sites.", untold),
    )
    return " ".join(text.format(count=count) for text, count in zip(texts, found, strict=True) if count)


def survey_facts(years: Sequence[Year]) -> str:
    """How long a site has been surveyed, and what was found last."""
    known = [each for each in years if each.coral is not None]
    if not known:
        return ""
    first, last = known[0], known[-1]
    covers = {"year": last.year, "coral": cover_cell(last.coral), "algae": cover_cell(last.macroalgae)}
    if last.year is None:
        alone = tr("An undated survey found {coral} coral.")
        both = tr("An undated survey found {coral} coral and {algae} macroalgae.")
    else:
        alone = tr("The survey of {year} found {coral} coral.")
        both = tr("The survey of {year} found {coral} coral and {algae} macroalgae.")
    found = (alone if last.macroalgae is None else both).format(**covers)
    if len(known) == 1:
        return found
    earlier = tr("The first, in {year}, found {coral} coral.").format(year=first.year, coral=cover_cell(first.coral))
    return f"{found} {earlier}"


def survey_warnings(survey: Survey) -> list[str]:
    """All of them, each saying which sites it concerns unless it concerns every one."""
    found = []
    for warning in survey.warnings:
        sites = survey.warned_sites.get(warning, survey.sites)
        if len(sites) >= len(survey.sites):
            found.append(warning)
        elif len(sites) <= _MOST_NAMED:
            found.append(" ".join([warning, tr("This concerns {names}.").format(names=listed(sites))]))
        else:
            whom = tr_plural("This concerns {count} site.", "This concerns {count} sites.", len(sites))
            found.append(" ".join([warning, whom.format(count=len(sites))]))
    return found


def cautions(reef: Reef) -> list[str]:
    """What could make this site's numbers wrong, or out of date."""
    return list(filter(None, [*reef.survey.warnings_for(reef.site), sentences.out_of_date(latest_survey(reef.years))]))


def how_to_read(site: Assessment | None) -> list[str]:
    grey = site and not (site.macroalgae_trusted if site.macroalgae_surveys else site.trusted)
    rough = tr("A grey fan is only a rough guide: the site's own surveys do not back it.")
    return [*sentences.limits(), *[rough] * bool(grey)]


def trends(rows: Sequence[SiteRow]) -> str:
    """What the surveys themselves show, whatever the outlook."""
    counts = Counter(row.summary.trend.direction for row in rows if row.summary and row.summary.trend)
    fell, rose = counts["falling"], counts["rising"]
    falls = tr_plural(
        "Looking back, the surveys show a clear recent fall at {count} site.",
        "Looking back, the surveys show a clear recent fall at {count} sites.",
        fell,
    )
    rises = tr_plural(
        "The surveys show a clear recent rise at {count} site.",
        "The surveys show a clear recent rise at {count} sites.",
        rose,
    )
    return " ".join(text.format(count=count) for text, count in ((falls, fell), (rises, rose)) if count)


def explained(scenario: SiteScenario) -> str:
    return (
        scenario.explanation
        if scenario.applies
        else " ".join([tr("This scenario does not apply."), scenario.explanation])
    )


def what_would_help(site: Assessment) -> list[str]:
    again = [tr("Survey this site again.")] if is_old(site.latest) else []
    return [sentences.remedy(site), *(sentences.what_would_help(site) or again)]


def tried(reef: Reef) -> list[str]:
    """What the two controls stand at, in whole sentences."""
    found, change = [], 100 * (reef.grazing - 1)
    if change:
        more = tr("Grazing is {percent:.0f} % higher from the last survey on.")
        less = tr("Grazing is {percent:.0f} % lower from the last survey on.")
        found.append((more if change > 0 else less).format(percent=abs(change)))
    if reef.loss and not reef.sensitivity:
        found.append(tr("In the first year, {percent:.0f} % of the coral is lost.").format(percent=100 * reef.loss))
    return found
