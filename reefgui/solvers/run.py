"""What a simulation is asked to do, and what it gives back."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.checks import LARGEST, positive
from reefgui.base.errors import InputError, unknown_name
from reefgui.base.translation import tr
from reefgui.models.model import Model, Values
from reefgui.solvers.timeline import Timeline

MAX_VALUES = 10_000_000
DEFAULT_SAMPLES = 1000
_MOST_KEPT_TIMES = 20_000
# A sample this close to the end of the run, relatively, is the last one.
SAME_SAMPLE = 1e-12
# A total cover above this is more than the whole reef, and no mere error of the solver.
FULL_COVER = 1 + 1e-6


@dataclass(frozen=True, eq=False)
class Problem:
    """A checked request for one run, sampled at `times`, which rise from `begins`.

    A run that is steered has no end to take its measure from, and has a `horizon` in its place: the length of a usual
    run. One that goes on from such a run has its state at the time `begins` as `start`, and its real history in `past`,
    which is the adaptive solver's `Path` there.
    """

    model: Model
    params: Values
    start: Values
    times: Floats
    at_zero: str
    timeline: Timeline
    horizon: float | None = None
    begins: float = 0.0
    past: Any = None

    @property
    def solved(self) -> tuple[Model, Values]:
        """The model and parameters that solvers follow, which include the triggers among the events."""
        if not self.timeline.triggers:
            return self.model, self.params
        return self.timeline.solved_model, {**self.params, **self.timeline.trigger_params}


@dataclass(frozen=True, eq=False)
class Run:
    """A trajectory. `run.t` holds the times, and `run["M"]` a variable or an output at each.

    `reached_zero` gives the time at which each variable first reached zero. `failure` is None, or the
    reason why the run ends early.
    """

    problem: Problem = field(repr=False)
    t: Floats
    states: Floats = field(repr=False)  # (variables, times)
    reached_zero: Mapping[str, float]
    finished: bool = True
    failure: str | None = None
    seed: int | None = None
    steps: int = 0

    def __getitem__(self, name: str) -> Floats:
        if name not in self.problem.model.series:
            raise KeyError(unknown_name(tr("Unknown variable {name}."), name, self.problem.model.series))
        return self.values[name] if name in self.values else self.outputs[name]

    @cached_property
    def values(self) -> dict[str, Floats]:
        return dict(zip(self.problem.model.variables, self.states, strict=True))

    @cached_property
    def outputs(self) -> dict[str, Floats]:
        model = self.problem.model
        timeline = self.problem.timeline
        params: dict[str, Any] = {**self.problem.params, **timeline.changing_params(self.t)}
        outputs = model.output_values(params, self.values, self.t)
        return {name: values + np.zeros_like(self.t) for name, values in outputs.items()}

    @cached_property
    def warnings(self) -> list[str]:
        """Where the run leaves what the model can mean. Nothing is clipped."""
        model = self.problem.model
        notes = []
        if model.events:
            moments = (self.problem.params, self.problem.timeline.params_at(math.inf))
            at_first, at_last = map(model.event_warnings, moments)
            notes += [note for note in at_first if note in at_last]
        if self.problem.at_zero == "continue":
            note = tr("{variable} went below zero at t = {t:.4g}; from then on the run is unphysical.")
            notes += [note.format(variable=model.variables[name].label, t=t) for name, t in self.reached_zero.items()]
        for surface in model.surfaces:
            total = np.sum([self.values[name] for name in surface.covers], axis=0)
            if len(over := np.flatnonzero(total > FULL_COVER)):
                note = tr(
                    "{covers} passes 100 % of the reef at t = {t:.4g} and reaches {most:.4g} %, which no real reef can."
                )
                notes.append(note.format(covers=" + ".join(surface.covers), t=self.t[over[0]], most=100 * total.max()))
        for trigger in self.problem.timeline.triggers:
            excess = np.interp(trigger.time, self.t, self[trigger.watched]) - trigger.level if len(self.t) else math.nan
            if self.problem.begins <= trigger.time < self.problem.times[-1] and (
                excess >= 0 if trigger.rising else excess <= 0
            ):
                note = tr(
                    "{variable} has already reached {level:.4g} when its event comes into force at t = {t:.4g}. "
                    "Only passing that level again triggers the event."
                )
                label = model.series[trigger.watched].label
                notes.append(note.format(variable=label, level=trigger.level, t=trigger.time))
        return notes


def zero_times_by_name(model: Model, times: Floats) -> dict[str, float]:
    """`Run.reached_zero`, from a time for each variable that is NaN where it never did."""
    return {name: time for name, time in zip(model.variables, times.tolist(), strict=True) if not math.isnan(time)}


def blow_up_message(variable: str, t: float) -> str:
    return tr("The solution blows up: {variable} grows without bound near t = {t:.6g}.").format(variable=variable, t=t)


def singularity_advice() -> str:
    return tr("Look for a division by zero, or a root or logarithm of a negative number.")


def sample_times(until: float, every: float | None, width: int) -> Floats:
    """0, every, 2·every and so on, ending at `until`, for a model of `width` variables."""
    until = positive(tr("The run length (until)"), until)
    count = DEFAULT_SAMPLES if every is None else until / positive(tr("The sampling interval (every)"), every)
    check_sample_count(count, width)
    if until < 1 / LARGEST:
        reason = tr("The run length (until) must be at least {least:g}, not {until:g}.")
        raise InputError(reason.format(least=1 / LARGEST, until=until))
    every = None if every is None else float(every)
    # A copy, since a run hands its times to the caller.
    return _kept_times(until, every).copy() if count <= _MOST_KEPT_TIMES else _times(until, every)


def _times(until: float, every: float | None) -> Floats:
    if every is None:
        times = np.arange(DEFAULT_SAMPLES + 1.0) * until / DEFAULT_SAMPLES
    else:
        count = until / every
        is_whole = math.isclose(count, round(count), rel_tol=SAME_SAMPLE)
        times = sample_grid(every, 0, round(count) + 1 if is_whole else math.floor(count) + 2)
    times[-1] = until
    return times


# A slider asks for the same again and again.
_kept_times = functools.lru_cache(maxsize=8)(_times)


def check_sample_count(count: float, width: int) -> None:
    if count * width > MAX_VALUES:
        reason = tr(
            "That asks for {count:.3g} samples; the limit for this model is {limit:,}. "
            "Sample less often (every) or shorten the run (until)."
        )
        raise InputError(reason.format(count=count, limit=MAX_VALUES // width))


def sample_grid(every: float, first: int, stop: int, stride: int = 1) -> Floats:
    """The multiples of `every` from the `first` to the one before `stop`."""
    numerator, denominator = _as_fraction(float(every))
    # Dividing last gives 0.3 where three steps of 0.1 would give 0.30000000000000004.
    times = np.arange(first, stop, stride, dtype=float)
    times *= numerator
    times /= denominator
    return times


@functools.lru_cache(maxsize=32)
def _as_fraction(number: float) -> tuple[float, float]:
    fraction = Fraction(number).limit_denominator(10**7)
    if float(fraction) != number:
        return number, 1.0
    return float(fraction.numerator), float(fraction.denominator)
