"""The answers of the Resilience pages in words. Each function gives a headline, and then its notes."""

import math

import numpy as np

from reefgui.analysis.resilience.recovery import Recovery
from reefgui.analysis.resilience.response import Response
from reefgui.analysis.resilience.sensitivity import Sensitivity
from reefgui.analysis.resilience.threshold import Threshold, why_no_change
from reefgui.base.arrays import Floats
from reefgui.base.translation import listed, tr
from reefgui.models.model import Model, Values
from reefgui.reports.amounts import amount, duration, rounded

# A change that undecided runs blur over more than this share of the range is given as an interval.
_SHARP = 1e-3
_NEGLIGIBLE = 1e-9


def threshold_sentences(model: Model, result: Threshold, name: str, now: float, outcome: str | None) -> list[str]:
    """On the threshold along the parameter `name` that is nearest to `now`."""
    parameter = model.parameters[name]
    if not result.changes:
        headline = tr("No threshold was found along “{name}”.").format(name=parameter.label)
        return [headline, why_no_change(result, outcome, parameter.symbol)]
    change = min(result.changes, key=lambda each: abs(each.at - now))
    below, above = change.labels
    words = {"below": below, "above": above, "name": parameter.label, "at": rounded(change.at, 4)}
    gap = rounded(abs(change.at - now), 2)
    if change.above.value - change.below.value > _SHARP * (result.scan[-1].value - result.scan[0].value):
        words |= {"low": rounded(change.below.value, 4), "high": rounded(change.above.value, 4)}
        headline = tr("The outcome changes somewhere between {low} and {high}.")
        line = tr("From this start, the outcome is “{below}” at {name} = {low} and “{above}” at {name} = {high}.")
        line = line.format(**words | {"name": parameter.symbol})
    elif now < change.at:
        headline = tr("This start tips to “{above}” when “{name}” rises past {at}.")
        line = tr("That is {gap} more than now. Below it, the outcome is “{below}”.").format(gap=gap, below=below)
    else:
        headline = tr("This start tips to “{below}” when “{name}” falls past {at}.")
        line = tr("That is {gap} less than now. Above it, the outcome is “{above}”.").format(gap=gap, above=above)
    if others := listed(rounded(each.at, 4) for each in result.changes if each is not change):
        line += " " + tr("It also changes at {values}.").format(values=others)
    return [headline.format(**words), line]


def recovery_sentences(model: Model, result: Recovery, shocked: str) -> list[str]:
    if result.equilibrium is None:
        return [tr("No steady state was found for this start to recover to."), result.reason or ""]
    state = result.equilibrium.label
    if result.time is None:
        return [tr("No return to “{state}” was found after this shock.").format(state=state), result.reason or ""]
    if result.equilibrium.state[shocked] == 0:
        text = tr("This start ends at “{state}”, where “{name}” is zero already. Choose another variable or start.")
        return [tr("The shock changes nothing."), text.format(state=state, name=model.variables[shocked].label)]
    if result.speed is None:
        return [tr("This shock is so small that “{state}” never leaves the margin.").format(state=state)]
    sentences = [tr("Back at “{state}” after {time}.").format(state=state, time=duration(model, result.time, 3))]
    absent = [each.label for name, each in model.variables.items() if result.run and not result.run[name].any()]
    if absent:
        text = tr("Absent before and after the shock: {names}. On a real reef some would arrive, and might take over.")
        sentences.append(text.format(names=", ".join(absent)))
    return sentences


def felt_parameters(result: Sensitivity) -> list[str]:
    """Those that move the quantity, the strongest first."""
    felt = [name for name, index in result.indices.items() if abs(index) > _NEGLIGIBLE]
    return sorted(felt, key=lambda name: -abs(result.indices[name]))


def sensitivity_sentences(model: Model, params: Values, result: Sensitivity, most: int) -> list[str]:
    """For a result that has a value, and a chart of `most` bars."""
    assert result.equilibrium is not None and result.value is not None
    series = model.series[result.of]
    felt = felt_parameters(result)
    state = tr("{name} settles at {value} (“{state}”).").format(
        state=result.equilibrium.label, name=series.label, value=amount(series, result.value)
    )
    if not felt:
        return [state, tr("A small change in per cent of any parameter leaves it as it is.")]
    lead = result.indices[felt[0]]
    strongest = [name for name in felt if math.isclose(abs(result.indices[name]), abs(lead), rel_tol=1e-3)]
    headline = tr("“{series}” answers most strongly to {names}.").format(
        series=series.label, names=listed(tr("“{name}”").format(name=model.parameters[n].label) for n in strongest)
    )
    if lead > 0:
        effect = tr("Raising “{name}” by 1 % adds {change} % of that.")
    else:
        effect = tr("Raising “{name}” by 1 % takes away {change} % of that.")
    effect = effect.format(name=model.parameters[felt[0]].label, change=rounded(abs(lead)))
    rest = [name for name in result.indices if name not in felt]
    groups = {
        tr("Smaller still: {names}."): felt[most:],
        tr("No effect here: {names}."): [name for name in rest if params[name] and math.isfinite(result.indices[name])],
        tr("At zero, so without a change in per cent: {names}."): [name for name in rest if not params[name]],
        tr("No slope here: {names}."): [name for name in rest if not math.isfinite(result.indices[name])],
    }
    without_bars = [
        text.format(names=", ".join(model.parameters[name].symbol for name in names))
        for text, names in groups.items()
        if names
    ]
    return [headline, f"{state} {effect}", " ".join(without_bars)]


def response_headline(model: Model, result: Response, series: str, by: str) -> str:
    """Whether the curves rise or fall from level to level, judged by the highest stable state at each value."""
    words = {"series": model.series[series].label, "name": model.parameters[by].label}
    order = np.argsort(result.levels)
    highest = np.array([_highest(result.curves[index], len(result.x)) for index in order])
    steps = np.diff(highest, axis=0)
    steps = steps[np.isfinite(steps)]
    if not len(steps):
        return tr("Where “{series}” can settle, at each level of “{name}”.").format(**words)
    least = 1e-6 * np.nanmax(abs(highest))
    rises = (steps > least).any()
    falls = (steps < -least).any()
    if rises and falls:
        text = tr("More “{name}” raises “{series}” in some places, and lowers it in others.")
    elif rises:
        text = tr("More “{name}” raises the highest level at which “{series}” can settle.")
    elif falls:
        text = tr("More “{name}” lowers the highest level at which “{series}” can settle.")
    else:
        text = tr("“{name}” does not move the highest level at which “{series}” can settle.")
    return text.format(**words)


def _highest(branches: list[Floats], count: int) -> Floats:
    values = np.array([np.full(count, np.nan), *branches])
    return np.fmax.reduce(np.where(np.isfinite(values), values, np.nan))


def pyramid_headline(top: float, base: float, state: str) -> str:
    if base <= 0 or top <= 0:
        return tr("This start ends at “{state}”, where a level of the pyramid is missing.").format(state=state)
    if top > base:
        text = tr("The pyramid ends up inverted: its top weighs {ratio} times as much as its base.")
    else:
        text = tr("The pyramid ends up upright: its top weighs {ratio} times as much as its base.")
    return text.format(ratio=rounded(top / base))
