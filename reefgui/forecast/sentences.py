"""Every sentence of an outlook, so that the page, the report and the command cannot disagree.

A cover is always a percentage, and a chance is always so many in 10.
"""

from reefgui.base.translation import number, tr, tr_plural
from reefgui.base.valued import Valued
from reefgui.forecast.assessment import (
    BEYOND_PRIOR,
    FEWEST_SURVEYS,
    LIKELY,
    OLD_YEARS,
    YEARS,
    Assessment,
    Side,
    Verdict,
    age,
)
from reefgui.forecast.dynamics import GRAZING
from reefgui.forecast.heat import HARMLESS_HEAT, HeatWave, Sensitivity
from reefgui.forecast.projection import Projection, shock_year
from reefgui.forecast.tipping import LEAST_CORAL, MULTIPLES, unsurveyed
from reefgui.forecast.track_record import HORIZON, Skill
from reefgui.solvers.timeline import Change, Shock
from reefgui.surveys.survey import Year


def chance(value: float) -> str:
    """Such as "about 7 in 10"."""
    if value < 0.05:
        return tr("less than 1 in 10")
    if value > 0.95:
        return tr("more than 9 in 10")
    return tr("about {count} in 10").format(count=min(max(int(10 * value + 0.5), 1), 9))


def cover(value: float) -> str:
    """Such as "2.6 %" or "31 %"."""
    return tr("{percent} %").format(percent=_percent(value))


def _percent(value: float) -> str:
    percent = round(100 * value, 6)
    return number(percent, ".1f" if 0.05 <= percent < 9.95 else ".0f")


def cover_range(low: float, high: float) -> str:
    """Such as "2.6 to 31 %"."""
    return Valued(tr("{low} to {high}").format(low=_percent(low), high=cover(high)), low=low, high=high, share=True)


def verdict_label(site: Assessment) -> str:
    """The headline in a few words, for a table."""
    labels = {
        Verdict.CANNOT_TELL: tr("Hard to forecast"),
        Verdict.SCARCE: tr("Likely to stay scarce"),
        Verdict.LOWER: tr("Likely less coral"),
        Verdict.HIGHER: tr("Likely more coral"),
        Verdict.EITHER: tr("Could go either way") if site.informed else tr("Range only"),
    }
    return labels[site.verdict()]


def headline(site: Assessment, projection: Projection | None = None) -> str:
    """One sentence. It always gives the range, and a direction only where the surveys back one."""
    projection = projection or site.outlook
    low, *_, high = projection.coral[-1]
    higher = float(projection.coral_higher[-1])
    scarce = site.verdict(projection) is Verdict.SCARCE
    return _headline_text(site, projection).format(
        now=cover(projection.coral[0, 2]),
        since=site.since,
        year=projection.years[-1],
        chance=chance(projection.coral_scarce[-1] if scarce else max(higher, 1 - higher)),
        low=cover(low),
        high=cover(high),
    )


def _headline_text(site: Assessment, projection: Projection) -> str:
    if site.since is None:
        return tr("Coral cover was {now}. For year {year} after that survey, expect {low} to {high}.")
    if site.record.verdict is Skill.UNRELIABLE:
        return tr("The range for coral cover in {year} is {low} to {high}, but this site has often left its range.")
    if site.failed_its_past:
        return tr(
            "The range for coral cover in {year} is {low} to {high}, but on this site's past, “no change” was the "
            "better forecast."
        )
    if projection.events:
        return tr("Coral cover was {now} in {since}, and with this change the model expects {low} to {high} in {year}.")
    match site.verdict(projection):
        case Verdict.SCARCE:
            return tr(
                "Coral cover, {now} in {since}, is likely to stay scarce (a chance of {chance}): the range for {year} "
                "is {low} to {high}."
            )
        case Verdict.LOWER:
            return tr(
                "Coral cover, {now} in {since}, is likely to be lower in {year} (a chance of {chance}): expect {low} "
                "to {high}."
            )
        case Verdict.HIGHER:
            return tr(
                "Coral cover, {now} in {since}, is likely to be higher in {year} (a chance of {chance}): expect {low} "
                "to {high}."
            )
    if site.informed:
        return tr("Coral cover, {now} in {since}, could be higher or lower in {year}: expect {low} to {high}.")
    return tr("Coral cover was {now} in {since}. Going by other reefs, expect {low} to {high} in {year}.")


def effect(site: Assessment, projection: Projection) -> str:
    """What the controls or a scenario do, against nothing changed. Empty if the projection has no events."""
    if not projection.events:
        return ""
    years = len(projection.years) - 1
    baseline = site.outlook if years == YEARS else site.project(years)
    # The year of the first shock, where there is one, and the end.
    shocks = [each.time for each in projection.events if isinstance(each, Shock | HeatWave)]
    rows = sorted({min(shock_year(min(shocks, default=years)), years), years})
    sentences = [_effect_in(site, row, cover(baseline.coral[row, 2]), cover(projection.coral[row, 2])) for row in rows]
    sentences += [heat_toll(each) for each in projection.events if isinstance(each, HeatWave)]
    grazed = any(isinstance(each, Change) and each.parameter == GRAZING for each in projection.events)
    if not site.trusted:
        sentences.append(tr("These surveys cannot tell whether this site would respond that way."))
    elif grazed and not site.macroalgae_trusted:
        sentences.append(tr("Grazing acts through macroalgae, and these surveys say too little about those."))
    return " ".join(sentences)


def _effect_in(site: Assessment, ahead: int, usual: str, changed: str) -> str:
    if site.since is None and changed == usual:
        sentence = tr("In year {year}, the model's middle estimate of coral stays at {usual}.")
    elif site.since is None:
        sentence = tr("In year {year}, the model's middle estimate of coral is {changed} instead of {usual}.")
    elif changed == usual:
        sentence = tr("In {year}, the model's middle estimate of coral stays at {usual}.")
    else:
        sentence = tr("In {year}, the model's middle estimate of coral is {changed} instead of {usual}.")
    return sentence.format(year=(site.since or 0) + ahead, usual=usual, changed=changed)


def tipping(site: Assessment) -> list[str]:
    """Which side the site is on, whether it has two states, and what loss would tip it."""
    if not site.macroalgae_surveys:
        return [
            tr("These surveys cannot tell how near this site is to tipping, because they do not record macroalgae.")
        ]
    if not site.macroalgae_trusted:
        return [tr("These surveys cannot tell how near this site is to tipping.")]
    if not site.tipping_told:
        return [
            tr("These surveys cannot tell how near this site is to tipping: its chances are much those of any reef.")
        ]
    found = site.tipping
    if site.side is Side.CORAL:
        side = found.coral_side
        first = tr(
            "The model implies that this site is on the coral side: in the long run, coral keeps or gains the upper "
            "hand (a chance of {chance})."
        )
    elif site.side is Side.NOT_CORAL and found.outgrown >= LIKELY and _macroalgae_lead(site):
        side = found.outgrown
        first = tr(
            "The model implies that this site is not on the coral side: in the long run, macroalgae keep or gain the "
            "upper hand (a chance of {chance})."
        )
    elif site.side is Side.NOT_CORAL:
        side = 1 - found.coral_side
        first = tr(
            "The model implies that this site is not on the coral side: in the long run, coral ends up scarce or "
            "behind macroalgae (a chance of {chance})."
        )
    else:
        side = found.coral_side
        first = tr(
            "These surveys cannot tell whether this site is on the coral side, where coral has the upper hand in the "
            "long run (a chance of {chance})."
        )
    if abs(found.two_states - unsurveyed(site.posterior.dynamics).two_states) < BEYOND_PRIOR:
        second = tr(
            "The surveys add little on whether it has two possible states, with a tipping point between them: the "
            "chance is {chance}, much as for any reef."
        )
    else:
        second = tr("The chance that it has two possible states, with a tipping point between them, is {chance}.")
    sentences = [first.format(chance=chance(side)), second.format(chance=chance(found.two_states))]
    if site.side is not Side.NOT_CORAL:
        sentences.append(_tipping_loss(site))
    return sentences


def _macroalgae_lead(site: Assessment) -> bool:
    """At the end of the outlook. Where they are still far behind, the surveys say little about how they would do."""
    return site.outlook.coral_leads is not None and site.outlook.coral_leads[-1] < 0.5


def _tipping_loss(site: Assessment) -> str:
    found = site.tipping
    tips = tr("If it is on the coral side, the chance that one loss of coral could tip it for good is {chance}.")
    sentences = [tips.format(chance=chance(found.tipped_by[-1]))]
    if found.loss:
        low, high = (100 * each for each in found.loss)
        about = tr("That would take a loss of about {low:.0f} % of its coral.")
        between = tr("That would take a loss of about {low:.0f} to {high:.0f} % of its coral.")
        sentences.append((about if low == high else between).format(low=low, high=high))
    return " ".join(sentences)


def remedy(site: Assessment) -> str:
    """How much more grazing would put the site on the coral side."""
    found = site.tipping
    if not site.tipping_told:
        return tr("These surveys cannot tell whether more grazing would help.")
    if site.side is Side.CORAL:
        return tr("The model implies that this site's grazing is likely to be enough, if it is kept up.")
    if site.side is Side.CANNOT_TELL:
        first = tr(
            "If the site is not on the coral side, the model implies a chance of {chance} that more grazing, up to "
            "{most:g} times as much, would put it there."
        )
    else:
        first = tr(
            "The model implies a chance of {chance} that more grazing, up to {most:g} times as much, would put this "
            "site on the coral side."
        )
    sentences = [first.format(most=MULTIPLES[-1], chance=chance(found.restored_by[-1]))]
    if found.restored_by[-1] <= 1 - LIKELY:
        sentences.append(tr("So grazing alone is unlikely to be enough."))
    elif found.grazing:
        low, high = (100 * (each - 1) for each in found.grazing)
        about = tr("Where that works, it takes about {low:.0f} % more.")
        between = tr("Where that works, it takes about {low:.0f} to {high:.0f} % more.")
        sentences.append((about if low == high else between).format(low=low, high=high))
    return " ".join(sentences)


def trust(site: Assessment) -> list[str]:
    """The track record on the site's own past, beside "no change"."""
    record = site.record
    if record.verdict is Skill.UNTESTED:
        sentences = [tr("This site has too few surveys close together to test the outlook on its own past.")]
    else:
        first = {
            Skill.BETTER: tr("On this site's own past, the outlook did better than assuming no change."),
            Skill.SAME: tr("On this site's own past, the outlook did about as well as assuming no change."),
            Skill.WORSE: tr("On this site's own past, the outlook did worse than assuming no change."),
            Skill.UNRELIABLE: tr("On this site's own past, the outlook was too sure of itself."),
        }[record.verdict]
        misses = tr(
            "Looking up to {years} years ahead, it missed coral cover by {miss:.1f} points on average, and “no change” "
            "by {baseline:.1f}."
        )
        held = tr("Its range held in {held} of {count} checks, and is meant to hold in 9 of 10.")
        sentences = [
            first,
            misses.format(years=HORIZON, miss=100 * (record.miss or 0), baseline=100 * (record.no_change_miss or 0)),
            held.format(held=sum(each.held for each in record.checks), count=len(record.checks)),
        ]
    if not site.informed:
        sentences.append(tr("The range shown comes mostly from the last survey and from how other reefs have changed."))
    return sentences


def what_would_help(site: Assessment) -> list[str]:
    """The surveys that would let the outlook say more. It may be empty."""
    sentences = [tr("Give the year of this survey.")] if site.since is None else []
    missing = FEWEST_SURVEYS - site.surveys
    if missing > 0:
        sentence = tr_plural(
            "Survey the same transects in at least {count} more year, or add earlier surveys.",
            "Survey the same transects in at least {count} more years, or add earlier surveys.",
            missing,
        )
        sentences.append(sentence.format(count=missing))
    elif site.failed_its_past:
        sentences.append(
            tr("Find out whether storms, bleaching, disease or a change of method explain this site's past.")
        )
    elif (
        not site.informed
        or site.record.verdict is Skill.UNTESTED
        or (site.macroalgae_trusted and not site.tipping_told)
    ):
        sentences.append(
            tr("More years on the same transects would help, above all the years after a storm or bleaching.")
        )
    if not site.macroalgae_surveys:
        sentences.append(tr("Record macroalgae as well as coral, apart from turf."))
    elif site.macroalgae_surveys < min(FEWEST_SURVEYS, site.surveys) or not site.macroalgae_current:
        sentences.append(tr("Record macroalgae in every survey."))
    return sentences


def limits_of_the_range() -> list[str]:
    return [
        tr(
            "The outlook's range is where 9 in 10 surveys should fall. It allows for storms and bleaching as in the "
            "past, but not for more of them."
        ),
        tr(
            "On monitoring programmes that it had never met, the outlook's error over five years was only 6 to 7 % "
            "less than that of assuming no change."
        ),
    ]


def limits() -> list[str]:
    """What holds for every site."""
    return [*limits_of_the_range(), *limits_of_tipping()]


def limits_of_tipping() -> list[str]:
    return [
        tr("What is said of tipping and grazing is what the model implies. No field data test it."),
        tr(
            "A site is on the coral side if today's conditions would leave it with more coral than macroalgae, and at "
            "least {least:.0f} % coral. Getting there can take many decades."
        ).format(least=100 * LEAST_CORAL),
    ]


def out_of_date(last: Year) -> str:
    """Empty unless the survey is old."""
    if age(last) < OLD_YEARS:
        return ""
    return tr_plural(
        "The last survey was {count} year ago. The outlook starts then, and knows nothing of what came after.",
        "The last survey was {count} years ago. The outlook starts then, and knows nothing of what came after.",
        age(last),
    ).format(count=age(last))


def sensitivity_label(sensitivity: Sensitivity) -> str:
    return {
        Sensitivity.HARDY: tr("Hardy reef"),
        Sensitivity.TYPICAL: tr("Typical reef"),
        Sensitivity.SENSITIVE: tr("Sensitive reef"),
    }[sensitivity]


def heat_toll(wave: HeatWave) -> str:
    if wave.degree_heating_weeks <= HARMLESS_HEAT:
        return tr("Heat of up to {heat:g} degree heating weeks is taken to kill no coral.").format(heat=HARMLESS_HEAT)
    sentence = tr(
        "Heat of {heat:g} degree heating weeks kills about {middle:.0f} % of the coral, but reefs differ widely: "
        "9 in 10 lose {low:.0f} to {high:.0f} %."
    )
    low, middle, high = (100 * wave.loss(level) for level in (0.05, 0.5, 0.95))
    return sentence.format(heat=wave.degree_heating_weeks, low=low, middle=middle, high=high)


def heat_revised() -> str:
    """For a project whose heat wave was set in release 0.3.1 or before."""
    return tr(
        "The result of this project's heat wave has changed. The loss of coral now follows surveys of many reefs, "
        "and is mostly smaller than before. The reef's sensitivity takes the place of its depth."
    )
