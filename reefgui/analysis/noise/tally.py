"""Sums up paths as they arrive, and keeps only a few, so that memory does not grow with their number."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reefgui.analysis.noise.outcomes import Share, wilson
from reefgui.analysis.noise.quantiles import Quantiles
from reefgui.base.arrays import Floats, Ints
from reefgui.base.translation import tr, tr_plural
from reefgui.models.expression import Evaluator
from reefgui.models.parts import Outcome
from reefgui.solvers.run import Problem
from reefgui.solvers.stochastic.driver import Batch

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
# What can befall a path. Each is a count in an Ensemble.
INCIDENTS = ("left_triangle", "stopped", "unclassified", "failed")
_EXAMPLES, _ENDS_KEPT = 5, 1500


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ensemble:
    """What many random paths did. Every share is of all `paths`, the failed ones included.

    `outcomes` gives each outcome's `share` at the end with the `low` and `high` of its 95 % interval, and `shares`
    its share at each time in `t`. `mean` and `variance` are those of each variable at the end, and `bands` holds
    the 5, 25, 50, 75 and 95 % quantiles of each variable and output at each time; these leave failed paths out.
    `cleared` counts the paths on which each variable reached zero, `left_triangle` those whose covers passed 100 %
    or fell below zero, and `failed` those that could not be followed, the first for the reason in `failure`.
    """

    t: Floats
    paths: int
    outcomes: Mapping[str, Share]
    shares: Mapping[str, Floats]
    mean: Mapping[str, float]
    variance: Mapping[str, float]
    bands: Mapping[str, Floats]
    cleared: Mapping[str, int]
    left_triangle: int
    stopped: int
    unclassified: int
    failed: int
    failure: str | None
    seed: int
    dt: float | None  # None without noise, where one adaptive run stands for every path
    method: str
    warnings: list[str]
    finished: bool
    problem: Problem
    kinds: Mapping[str, Outcome]
    # By the outcome that they tipped into: how many paths last changed outcome between each two times.
    tipped: Mapping[str, Ints]
    examples: Mapping[str, Floats]  # (times, a few paths)
    ends: Mapping[str, Floats]  # the last values of the first paths
    end_kinds: Ints  # for each of those an index into `kinds`, or their number for none

    @property
    def outcomes_overlap(self) -> bool:
        """Whether some path ends in more than one outcome, which a model's own conditions can allow."""
        counted = sum(each.paths for each in self.outcomes.values())
        return counted + self.unclassified + self.failed > self.paths

    def __repr__(self) -> str:
        shares = ", ".join(f"{name} {each.share:.4g}" for name, each in self.outcomes.items())
        return f"<Ensemble of {self.paths:,} paths: {shares}>"


@dataclass
class _Moments:
    """Merged by Chan's rule, which loses nothing where the spread is small against the mean."""

    count: int = 0
    mean: Any = 0.0
    squares: Any = 0.0

    def add(self, values: Floats, weight: int) -> None:
        if more := values.shape[1] * weight:
            gap = values.mean(axis=1) - self.mean
            total = self.count + more
            self.squares = self.squares + more * values.var(axis=1) + gap**2 * (self.count * more / total)
            self.mean = self.mean + gap * (more / total)
            self.count = total


@dataclass(eq=False)
class Tally:
    problem: Problem
    kinds: Mapping[str, Outcome]
    with_bands: bool
    paths: int = 0
    failure: str | None = None
    _moments: _Moments = field(default_factory=_Moments)

    def __post_init__(self) -> None:
        model = self.problem.model
        times = len(self.problem.times)
        self._conditions = Evaluator([each.when for each in self.kinds.values()])
        changing = self.problem.timeline.changing_params(self.problem.times)
        self._params: dict[str, Any] = {**self.problem.params, **{name: v[:, None] for name, v in changing.items()}}
        self._counts = np.zeros((len(self.kinds), times), np.int64)
        self._tipped = np.zeros((len(self.kinds) + 1, times - 1), np.int64)
        self._cleared = np.zeros(len(model.variables), np.int64)
        self._incidents = dict.fromkeys(INCIDENTS, 0)
        self._quantiles = Quantiles(len(model.series) * times) if self.with_bands else None
        self._examples = np.empty((len(model.series), times, 0))
        self._ends = np.empty((len(model.variables), 0))
        self._end_kinds = np.empty(0, np.int64)

    def add(self, batch: Batch, weight: int = 1) -> None:
        """Each path of the batch stands for `weight` paths."""
        model = self.problem.model
        times = self.problem.times[:, None]
        failed = batch.failed
        states = batch.states.transpose(1, 0, 2)
        if failed.any():
            states = np.where(failed & ((times > batch.end_times) | (times == times[-1])), np.nan, states)
        values = dict(zip(model.variables, states, strict=True))
        known = ~np.isnan(states[0])
        holds = np.array([known & (abs(each) > 0) for each in self._conditions({**self._params, **values, "t": times})])
        # By (time, path): the first outcome that holds, or one past the last.
        kind = np.full(known.shape, len(self.kinds), np.int16)
        for index in reversed(range(len(self.kinds))):
            kind[holds[index]] = index
        self.paths += weight * len(failed)
        self._counts += weight * np.count_nonzero(holds, axis=2)
        self._moments.add(states[:, -1, ~failed], weight)
        self._count_incidents(batch, kind[-1], weight)
        tipped = np.flatnonzero(kind[-1] != kind[0])
        last_change = len(times) - 1 - (kind[::-1, tipped] != kind[-1, tipped]).argmax(axis=0)
        np.add.at(self._tipped, (kind[-1, tipped], last_change), weight)
        if self._quantiles:
            outputs = model.output_values(self._params, values, times).values()
            series = np.array([*states, *(np.where(known & np.isfinite(each), each, np.nan) for each in outputs)])
            self._quantiles.add(series.reshape(-1, len(failed)))
            self._keep_some(series, kind[-1])

    def _keep_some(self, series: Floats, last_kind: np.ndarray) -> None:
        """The examples and the end states, from the variables and outputs by (series, time, path)."""
        if not self._examples.size:
            # The first path of each outcome, filled up with the first paths of all.
            chosen = dict.fromkeys([*np.unique(last_kind, return_index=True)[1], *range(len(last_kind))[:_EXAMPLES]])
            self._examples = series[:, :, sorted(list(chosen)[:_EXAMPLES])]
        room = _ENDS_KEPT - len(self._end_kinds)
        self._ends = np.hstack([self._ends, series[: len(self._ends), -1, :room]])
        self._end_kinds = np.append(self._end_kinds, last_kind[:room])

    def _count_incidents(self, batch: Batch, last_kind: np.ndarray, weight: int) -> None:
        cleared = ~np.isnan(batch.zero_times)
        outside = batch.overfull
        if self.problem.at_zero == "continue":
            outside |= cleared[:, [each.cover for each in self.problem.model.variables.values()]].any(axis=1)
        self._cleared += weight * cleared.sum(axis=0)
        flags = (outside, batch.stopped, (last_kind == len(self.kinds)) & ~batch.failed, batch.failed)
        for name, flag in zip(self._incidents, flags, strict=True):
            self._incidents[name] += weight * int(flag.sum())

    def result(self, *, seed: int, dt: float | None, method: str, finished: bool, notes: list[str]) -> Ensemble:
        model = self.problem.model
        times = self.problem.times
        moments = self._moments
        blank = np.full(len(model.variables), np.nan)
        mean = moments.mean if moments.count else blank
        variance = moments.squares / max(moments.count - 1, 1) if moments.count else blank
        bands: Any = self._quantiles.at(LEVELS).reshape(len(model.series), len(times), -1) if self._quantiles else []
        cleared = zip(model.variables.items(), self._cleared.tolist(), strict=True)
        result = Ensemble(
            t=times,
            paths=self.paths,
            outcomes={
                name: wilson(int(n), self.paths) for name, n in zip(self.kinds, self._counts[:, -1], strict=True)
            },
            shares=dict(zip(self.kinds, self._counts / self.paths, strict=True)),
            mean=dict(zip(model.variables, mean.tolist(), strict=True)),
            variance=dict(zip(model.variables, variance.tolist(), strict=True)),
            bands={name: each.T for name, each in zip(model.series, bands, strict=False)},
            cleared={name: count for (name, variable), count in cleared if variable.nonnegative},
            **self._incidents,
            failure=self.failure,
            seed=seed,
            dt=dt,
            method=method,
            warnings=[*notes, *incident_warnings(self._incidents, self.paths, self.failure)],
            finished=finished,
            problem=self.problem,
            kinds=self.kinds,
            tipped=dict(zip(self.kinds, self._tipped.copy(), strict=False)),
            examples=dict(zip(model.series, self._examples, strict=True)),
            ends=dict(zip(model.variables, self._ends, strict=True)),
            end_kinds=self._end_kinds,
        )
        if result.outcomes_overlap:
            result.warnings.append(overlap_warning())
        return result


def overlap_warning() -> str:
    return tr("Some paths end in more than one of the model's outcomes, so the chances add to over 100 %.")


def incident_warnings(counts: Mapping[str, int], paths: int, failure: str | None) -> list[str]:
    """`counts` are by the names in INCIDENTS, and `failure` is why the first path to fail did so."""
    sentences = {
        "left_triangle": tr_plural(
            "{count:,} of {paths:,} paths left the feasible triangle, with a total cover over 100 % or a cover below "
            "zero. It is counted, not clipped.",
            "{count:,} of {paths:,} paths left the feasible triangle, with a total cover over 100 % or a cover below "
            "zero. They are counted, not clipped.",
            counts["left_triangle"],
        ),
        "stopped": tr_plural(
            "{count:,} of {paths:,} paths stopped at zero, and takes the outcome of that moment.",
            "{count:,} of {paths:,} paths stopped at zero, and take the outcome of that moment.",
            counts["stopped"],
        ),
        "unclassified": tr_plural(
            "{count:,} of {paths:,} paths ends in none of the model's outcomes.",
            "{count:,} of {paths:,} paths end in none of the model's outcomes.",
            counts["unclassified"],
        ),
        "failed": tr_plural(
            "{count:,} of {paths:,} paths failed, and counts towards no outcome.",
            "{count:,} of {paths:,} paths failed, and count towards no outcome.",
            counts["failed"],
        ),
    }
    warnings = {name: sentences[name].format(count=count, paths=paths) for name, count in counts.items() if count}
    if failure and "failed" in warnings:
        warnings["failed"] += " " + tr("The first: {reason}").format(reason=failure)
    return list(warnings.values())
