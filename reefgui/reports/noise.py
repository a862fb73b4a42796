"""Many random paths in words."""

from reefgui.analysis.noise.tally import Ensemble, overlap_warning
from reefgui.base.translation import tr, tr_plural
from reefgui.reports.amounts import duration, per_cent, rounded


def chance_sentences(result: Ensemble) -> list[str]:
    """A headline on the model's first outcome, and a line on how well that chance is known."""
    if result.failed == result.paths:
        return [tr("Every path failed before the end of the run.")]
    if result.dt is None:
        return [tr("There is no noise at these settings, so all paths are the same.")]
    name, kind = next(iter(result.kinds.items()))
    share = result.outcomes[name]
    headline = tr("After {time}, {share} of the random runs end as “{outcome}”.").format(
        time=duration(result.problem.model, float(result.t[-1]), 6), share=per_cent(share.share), outcome=kind.label
    )
    line = tr_plural(
        "From {paths:,} run. The model's true chance is probably between {low} and {high} (95 % interval).",
        "From {paths:,} runs. The model's true chance is probably between {low} and {high} (95 % interval).",
        result.paths,
    )
    return [headline, line.format(paths=result.paths, low=per_cent(share.low), high=per_cent(share.high))]


def path_warnings(result: Ensemble) -> list[str]:
    warnings = result.problem.model.warnings(result.problem.params)
    if result.failure:
        warnings.append(tr("The first path to fail: {reason}").format(reason=result.failure))
    if result.outcomes_overlap:
        warnings.append(overlap_warning())
    return warnings


def method_sentence(result: Ensemble) -> str:
    if result.dt is None:
        return ""
    sentence = tr_plural(
        "{paths:,} path, seed {seed}, by the {method} method in steps of {step}.",
        "{paths:,} paths, seed {seed}, by the {method} method in steps of {step}.",
        result.paths,
    )
    step = duration(result.problem.model, result.dt)
    return sentence.format(paths=result.paths, seed=result.seed, method=result.method, step=step)


def step_error_sentence(result: Ensemble, halved: Ensemble) -> str:
    """Both runs meet the same chance, so what differs between them is the error of the step."""
    gaps = {name: abs(each.share - halved.outcomes[name].share) for name, each in result.outcomes.items()}
    if all(gaps[name] <= (each.high - each.low) / 2 for name, each in result.outcomes.items()):
        sentence = tr("At half the step the chances move by {gap} points at most, less than their margin.")
    else:
        sentence = tr("At half the step a chance moves by {gap} points, more than its margin: choose a shorter step.")
    return sentence.format(gap=rounded(100 * max(gaps.values()), 2))
