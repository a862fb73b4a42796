"""The options in words, so that the Options page and the report cannot disagree."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from reefgui.base.translation import labelled, listed, number, tr, tr_plural
from reefgui.forecast import sentences
from reefgui.forecast.comparison import Comparison, Events, Range
from reefgui.forecast.heat import HeatWave, Sensitivity
from reefgui.forecast.options import SUGGESTED, Option
from reefgui.forecast.pressures import site_scenario
from reefgui.project.document import Content
from reefgui.project.options import options_in
from reefgui.project.scenario import Scenario

# A gain that would be written as 0.0 points.
_NO_GAIN = 0.0005


@dataclass(frozen=True)
class Entry:
    """A row of the comparison. It has no `events` if the outlook cannot follow it, and `description` then says why."""

    title: str
    description: str
    events: Events
    source: Option | Scenario

    @classmethod
    def of(cls, option: Option) -> "Entry":
        return cls(option_title(option), option_description(option), option.events, option)


def entries_in(content: Content, draft: Option | None = None) -> list[Entry]:
    """The project's options, those of its scenarios that are not one of them, and a `draft` that does anything.

    Raises InputError if the saved options cannot be read.
    """
    options = options_in(content.sections)
    entries = [Entry.of(option) for option in options]
    copies = {option.scenario_events for option in options}
    for scenario in content.scenarios:
        if scenario.events and scenario.events not in copies:
            read = site_scenario(content.setup.model, content.setup.params, scenario.events)
            entries.append(Entry(scenario.name, read.explanation, read.events, scenario))
    if draft and draft.events:
        entries.append(Entry.of(draft))
    return _told_apart(entries)


def _told_apart(entries: Sequence[Entry]) -> list[Entry]:
    """A title that comes again gets a number, so that a sentence can name one option."""
    seen: Counter[str] = Counter()
    titled = []
    for entry in entries:
        seen[entry.title] += 1
        count = seen[entry.title]
        titled.append(replace(entry, title=f"{entry.title} ({count})") if count > 1 else entry)
    return titled


def option_title(option: Option) -> str:
    if option.name:
        return option.name
    parts = []
    if option.grazing != 1:
        parts.append(tr("More grazing") if option.grazing > 1 else tr("Less grazing"))
    if option.clearing:
        parts.append(tr("Removing algae"))
    if option.planting:
        parts.append(tr("Planting coral"))
    if option.loss:
        parts.append(tr("Storms") if option.every else tr("A storm"))
    if option.heat:
        parts.append(tr("Heat waves") if option.every else tr("A heat wave"))
    return " + ".join(parts) or tr("Doing nothing")


def option_description(option: Option) -> str:
    said = []
    if option.clearing:
        said.append(tr("{share:.0f} % of the macroalgae are removed.").format(share=100 * option.clearing))
    if option.planting:
        said.append(tr("Planted coral takes hold on {share:.3g} % of the seabed.").format(share=100 * option.planting))
    if option.loss:
        said.append(tr("A storm takes {share:.0f} % of the coral.").format(share=100 * option.loss))
    if option.heat:
        heat = {
            Sensitivity.HARDY: tr("{heat:g} degree heating weeks strike a hardy reef."),
            Sensitivity.TYPICAL: tr("{heat:g} degree heating weeks strike a typical reef."),
            Sensitivity.SENSITIVE: tr("{heat:g} degree heating weeks strike a sensitive reef."),
        }
        said.append(heat[option.sensitivity].format(heat=option.heat))
    if said:
        said = [labelled(how_often(option.every), " ".join(said))]
    if option.grazing != 1:
        more = tr("Grazing is {share:.0f} % higher throughout.")
        less = tr("Grazing is {share:.0f} % lower throughout.")
        said.append((more if option.grazing > 1 else less).format(share=100 * abs(option.grazing - 1)))
    return " ".join(said)


def how_often(every: int) -> str:
    if every > 1:
        return tr("Every {years} years").format(years=every)
    return tr("Every year") if every else tr("Once")


def points(gain: float) -> str:
    """A gain in points of cover, with its sign, such as "+0.8" or "−12"."""
    if abs(gain) < _NO_GAIN:
        return number(0)
    return number(100 * gain, "+.1f" if abs(gain) < 0.0995 else "+.0f").replace("-", "−")


def gain_range(gain: Range) -> str:
    return tr("{low} to {high}").format(low=points(gain.low), high=points(gain.high))


def year_title(comparison: Comparison) -> str:
    """Names the end of the outlook, in a heading."""
    if comparison.since is None:
        return tr("Coral in year {year}").format(year=comparison.years[-1])
    return tr("Coral in {year}").format(year=comparison.years[-1])


def baseline(comparison: Comparison) -> str:
    """What doing nothing leads to."""
    if len(comparison.sites) == 1:
        return sentences.headline(comparison.sites[0])
    if comparison.since is None:
        sentence = tr("With nothing changed, expect a mean coral cover of {low} to {high} in year {year}.")
    else:
        sentence = tr("With nothing changed, expect a mean coral cover of {low} to {high} in {year}.")
    final = comparison.nothing.final_coral
    return sentence.format(low=sentences.cover(final.low), high=sentences.cover(final.high), year=comparison.years[-1])


def headline(comparison: Comparison, entries: Sequence[Entry]) -> str:
    """Which option gains most, by its middle estimate, or else which loses most."""
    gains = [
        (comparison.courses[entry.events].final_gain.middle, entry.title)
        for entry in entries
        if entry.events and entry.events in comparison.courses
    ]
    if not gains:
        return baseline(comparison)
    if max(gains)[0] >= _NO_GAIN:
        gain, name = max(gains)
        sentence = tr("As set here, “{name}” gains most in the model: about {points} points of coral in ten years.")
    elif min(gains)[0] <= -_NO_GAIN:
        gain, name = min(gains)
        sentence = tr("In the model, “{name}” costs about {points} points of coral in ten years.")
    else:
        return tr("In the model, none of these options changes coral cover after ten years.")
    return sentence.format(name=name, points=points(abs(gain)).removeprefix("+"))


def effect(comparison: Comparison, entry: Entry) -> str:
    """One option beside doing nothing, with what it does to the macroalgae."""
    course = comparison.courses[entry.events]
    nothing = comparison.nothing
    coral = tr("After ten years, the middle estimate of coral is {changed}, against {usual} with nothing changed.")
    said = [
        coral.format(changed=sentences.cover(course.coral[-1, 2]), usual=sentences.cover(nothing.coral[-1, 2])),
    ]
    if comparison.has_macroalgae:
        changed = sentences.cover(course.macroalgae[-1, 2])
        usual = sentences.cover(nothing.macroalgae[-1, 2])
        said.append(tr("That of macroalgae is {changed}, against {usual}.").format(changed=changed, usual=usual))
    said += [sentences.heat_toll(event) for event in entry.events if isinstance(event, HeatWave)]
    return " ".join(said)


def origin(entries: Sequence[Entry]) -> str:
    """A reader must not take the options that a project starts with for a plan."""
    examples = [entry.title for entry in entries if entry.source in SUGGESTED]
    if len(examples) == len(entries):
        return tr("The options below are examples, with amounts that were not chosen for these reefs.")
    if examples:
        sentence = tr("The amounts are only examples, not chosen for these reefs, in: {names}.")
        return sentence.format(names=listed(examples))
    return tr("Each option below is compared with doing nothing.")


def untested() -> str:
    return tr("These gains are the model's, and untested in the field. They take no account of cost.")


def about_grazing() -> str:
    return tr("Grazing is a rate in the model, and not a number of fish.")


def how_to_read() -> str:
    return tr(
        "A gain is in points of coral cover, against doing nothing. Its range holds 9 in 10 of the model's futures, "
        "and can cross zero because a richer reef has more to lose. Covers and gains are middle estimates, so they "
        "need not add up."
    )


def cautions(comparison: Comparison) -> list[str]:
    """What weakens the outlook for these sites in particular."""
    sites = comparison.sites
    said = [sentences.out_of_date(max((site.latest for site in sites), key=lambda survey: survey.year or 0))]
    short = sum(not site.informed for site in sites)
    if short == len(sites):
        said.append(tr("The surveys say little about the pace of change, so the outlook rests mostly on other reefs."))
    elif short:
        sentence = tr_plural(
            "At {count} of the {total} sites the surveys say little about the pace of change, so its outlook rests "
            "mostly on other reefs.",
            "At {count} of the {total} sites the surveys say little about the pace of change, so their outlook rests "
            "mostly on other reefs.",
            short,
        )
        said.append(sentence.format(count=short, total=len(sites)))
    if not comparison.has_macroalgae:
        said.append(tr("Where macroalgae were not recorded, the effect of grazing or of removing them is a guess."))
    return [sentence for sentence in said if sentence]
