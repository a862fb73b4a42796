"""A comparison of scenarios in words."""

import math

from reefgui.base.translation import labelled, tr
from reefgui.project.comparison import Compared, Comparison
from reefgui.reports.amounts import amount, duration, per_cent
from reefgui.reports.verdict import fate_title


def comparison_sentences(comparison: Comparison, chosen: str, series: str) -> list[str]:
    """A headline on how the scenario named `chosen` ends beside the run without events, and a line under it."""
    calm = comparison[0]
    entry = next((each for each in comparison if each.name == chosen), calm)
    if entry.trouble:
        return [tr("This scenario cannot run."), entry.trouble]
    if not entry.has_run or entry.setup is None or not (calm.has_run or calm.trouble):
        return [tr("Running the scenarios…")]
    fate = entry.snapshot.fate if entry.snapshot else None
    title = tr("Long run, no noise") if entry.noisy else tr("In the long run")
    line = labelled(title, fate_title(entry.setup.model, fate)) + "." if fate else ""
    return [_chances(entry, calm) or _ends(entry, calm, series), line]


def _chances(entry: Compared, calm: Compared) -> str:
    """Of the model's first outcome. Empty unless both runs are noisy and the model names its outcomes."""
    assert entry.setup is not None
    model = entry.setup.model
    if not (entry.ensemble and calm.ensemble and model.outcomes):
        return ""
    name, outcome = next(iter(model.outcomes.items()))
    if entry is calm:
        text = tr("Without events, the chance of “{outcome}” is {chance}.")
    else:
        text = tr("In this scenario the chance of “{outcome}” is {chance}, against {calm} without events.")
    return text.format(
        outcome=outcome.label,
        chance=per_cent(entry.ensemble.outcomes[name].share),
        calm=per_cent(calm.ensemble.outcomes[name].share),
    )


def _ends(entry: Compared, calm: Compared, name: str) -> str:
    assert entry.setup is not None
    model = entry.setup.model
    series = model.series[name]
    end = _at_end(entry, name)
    calm_end = _at_end(calm, name)
    if end is None:
        return tr("This run stops before its end.")
    words = {"series": series.label, "time": duration(model, entry.setup.until, 6), "value": amount(series, end)}
    if entry.ensemble:
        return tr("After {time}, the median of “{series}” over the random runs is {value}.").format(**words)
    if entry is calm or calm_end is None or calm.ensemble:
        return tr("After {time}, “{series}” is at {value}.").format(**words)
    words["calm"] = amount(series, calm_end)
    if words["calm"] == words["value"]:
        return tr("After {time}, “{series}” is at {value}, as it is without events.").format(**words)
    return tr("After {time}, “{series}” is at {value}, against {calm} without events.").format(**words)


def _at_end(entry: Compared, series: str) -> float | None:
    """The run's last value, or the paths' median. None if it has none at the end."""
    if entry.setup is None or not entry.has_run or entry.snapshot is None:
        return None
    run = entry.snapshot.run
    if entry.ensemble:
        value = float(entry.ensemble.bands[series][2][-1])
    elif run.t[-1] == entry.setup.until:
        value = float(run[series][-1])
    else:
        return None
    return value if math.isfinite(value) else None
