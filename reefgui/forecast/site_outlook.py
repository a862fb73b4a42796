"""The public outlook: a survey in, and each site's numbers and sentences out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError
from reefgui.base.streams import final
from reefgui.base.translation import labelled, tr
from reefgui.forecast import sentences
from reefgui.forecast.assessment import YEARS, Assessment, assess, checked_seed, checked_years
from reefgui.forecast.pressures import control_events
from reefgui.forecast.projection import LEVELS, Projection, SiteEvent
from reefgui.forecast.tipping import LOSSES, MULTIPLES
from reefgui.surveys import importer
from reefgui.surveys.survey import Survey

# Too few draws lie on a side with this chance to say what would move them.
_REMOTE = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteOutlook:
    """The attributes are the keys of a site in `reefgui outlook --json`. docs/outlook.md describes them."""

    site: str
    since: int | None
    years: list[int]
    coral: Floats
    macroalgae: Floats | None
    coral_leads: Floats | None
    verdict: str
    headline: str
    effect: str
    advice: list[str]
    tipping: dict[str, Any]
    record: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Outlook:
    """`warnings` say what could make the numbers wrong, and `notes` what holds for every site."""

    levels: list[float]
    sites: list[SiteOutlook]
    warnings: list[str]
    notes: list[str]


def outlook(
    survey: Survey | importer.PathLike,
    *,
    site: str | None = None,
    years: int = YEARS,
    grazing: float = 1.0,
    loss: float = 0.0,
    seed: int = 0,
    heat: float = 0.0,
    sensitivity: str = "typical",
) -> Outlook:
    """What surveys of each site are likely to find, for `years` after its last one. Each site is treated by itself.

    `survey` is a file, or what `reefgui.survey` returned. `grazing` multiplies a site's own grazing from then on, and
    `loss` removes that share of its coral in the first year. So does `heat`, in degree heating weeks, on a reef whose
    `sensitivity` is hardy, typical or sensitive. The result has `levels`, `warnings` and `sites`, each
    with the quantiles `coral` and `macroalgae` (years + 1, levels), `coral_leads`, `headline`, `tipping` and `record`.
    """
    if not isinstance(survey, Survey):
        survey = importer.survey(survey, site=site)
    events = control_events(grazing, loss, heat, sensitivity)
    return final(stream_outlook(survey, site, years=years, events=events, seed=seed))


def stream_outlook(
    survey: Survey, site: str | None, *, years: int, events: Sequence[SiteEvent], seed: int
) -> Iterator[Outlook]:
    """The outlook of ever more sites."""
    years = checked_years(years)
    seed = checked_seed(seed)
    site = survey.site if site is None else site
    chosen = None if site is None else survey.site_named(site)
    names = list(survey.by_site) if chosen is None else [chosen]
    sites = list[SiteOutlook]()
    warnings = list(survey.warnings_for(chosen))
    for name in names:
        try:
            found = assess(name, survey.by_site[name], seed)
        except InputError as error:
            if len(names) == 1:
                raise
            warnings.append(str(error))
        else:
            sites.append(_site_outlook(found, found.project(years, events=events)))
            if old := sentences.out_of_date(found.latest):
                warnings.append(labelled(name, old) if name else old)
        yield Outlook(list(LEVELS), list(sites), list(warnings), sentences.limits())
    if not sites:
        raise InputError(tr("The survey has no coral cover in any year, so it has no outlook."))


def _site_outlook(site: Assessment, projection: Projection) -> SiteOutlook:
    tipping = site.tipping
    record = site.record
    chances = {
        "two_states": tipping.two_states,
        "coral_side": tipping.coral_side,
        "outgrown": tipping.outgrown,
        "loss": tipping.loss,
        "grazing": tipping.grazing,
        "tipped_by": list(zip(LOSSES, tipping.tipped_by.tolist(), strict=True))
        if tipping.coral_side > _REMOTE
        else None,
        "restored_by": list(zip(MULTIPLES, tipping.restored_by.tolist(), strict=True))
        if 1 - tipping.coral_side > _REMOTE
        else None,
    }
    return SiteOutlook(
        site=site.site,
        since=site.since,
        years=projection.years,
        coral=projection.coral,
        macroalgae=projection.macroalgae,
        coral_leads=projection.coral_leads,
        verdict=site.verdict(projection).value,
        headline=sentences.headline(site, projection),
        effect=sentences.effect(site, projection),
        advice=sentences.what_would_help(site),
        tipping={
            "told": site.tipping_told,
            "side": site.side.value,
            # Chances that rest on the prior alone are not the site's.
            **(chances if site.tipping_told else dict.fromkeys(chances)),
            "summary": " ".join(sentences.tipping(site)),
            "remedy": sentences.remedy(site),
        },
        record={
            "checks": len(record.checks),
            "verdict": record.verdict.value,
            **{key: getattr(record, key) for key in ("held", "miss", "no_change_miss", "loss_ratio")},
            "summary": " ".join(sentences.trust(site)),
        },
    )
