"""Judges a run that never quite repeats: under a delay, chaos, or a forcing without a period.

The run is cut into blocks of equal length. It has ended when their means and swings show no trend. A population that is
rare or has a trend is judged by its invasion rate instead: it is made too rare to act on the rest, and its growth per
head is averaged along their run (Metz, Nisbet and Geritz 1992). The scatter between blocks gives that rate's error.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from reefgui.analysis.attractors.tracer import LOG_SMALLEST, Leg, Tracer
from reefgui.base.arrays import Bools, Floats
from reefgui.solvers.status import Status

_BLOCKS = 16
# The solver's steps in a block, at each try.
_BLOCK_STEPS = (1000, 4000, 16_000, 64_000)
# A mean change counts at this many standard errors.
_SIGNIFICANT = 4.0
# As logarithms of a share of the span: a rare population, the size that it is raised to if it invades, and that at
# which its invasion rate is measured.
_RARE, _COMMON, _TRACE = -14.0, -7.0, -100.0
# And one that is scarce enough to be in doubt.
_SCARCE = -4.5
# A falling population must also fall at these logarithms of its present size, or it may stop on the way.
_ON_THE_WAY_DOWN = (-0.2, -0.7, -1.5, -3.0)
# The least change that is a trend: of a mean, and of the logarithm of a swing. And what may be left of a fading one.
_LEAST_DRIFT, _LEAST_WIDENING, _LEFT_OVER = 1e-6, 1e-3, 1e-2
# A smaller swing, as a share of the span or of a population's size, is rest.
_STILL = 1e-6
_MOST_GROUPS = 3


class Lasting(NamedTuple):
    """What a run keeps doing. `mean` is 0 for what is gone, and `rough` if it is still on its way.

    It `moves` if it varies at all. Under seasons it `swings` only if it differs from year to year.
    """

    mean: Floats
    last: Floats
    moves: bool
    swings: bool
    rough: bool


class _Record:
    """Blocks of a run. Arrays are (blocks, n), in logarithms of a share of the span for what is `relative`."""

    def __init__(self, tracer: Tracer, blocks: list[Leg]):
        self.tracer = tracer
        self.blocks = blocks
        setting = tracer.setting
        lows = np.array([each.low for each in blocks])
        highs = np.array([each.high for each in blocks])
        self._scaled = tracer.vanishing & ~tracer.logged & (lows >= 0).all(axis=0) & (highs[0] > 0)
        self.relative = (tracer.logged | self._scaled) & setting.judged
        self.levels = self._coordinates([each.level for each in blocks])
        self.highs = self._coordinates(highs)
        self.ranges = self.highs - self._coordinates(lows)
        self.swings = self.ranges
        if setting.period:
            drift = abs(self._coordinates([x.last for x in blocks]) - self._coordinates([x.first for x in blocks]))
            yearly_highs = self._coordinates([each.yearly_high for each in blocks])
            self.swings = yearly_highs - self._coordinates([each.yearly_low for each in blocks]) - drift
        self.rare = self.relative & (self.highs[-1] < _RARE)

    def _coordinates(self, held: Floats | list[Floats]) -> Floats:
        spans = self.tracer.setting.spans
        values = np.array(held)
        values[:, self._scaled] = np.log(np.maximum(values[:, self._scaled], math.exp(LOG_SMALLEST)))
        shares = np.where(self.relative, values - np.log(spans), values / spans)
        return np.where(self.tracer.setting.judged, shares, 0.0)

    def growth(self) -> Floats:
        """(n,): the sign of each level's change, or 0 where the scatter hides it."""
        underflowed = self._scaled & (self.levels[-1] < LOG_SMALLEST + 50)
        return np.where(underflowed, -1.0, _significant(self.levels, 0.0))

    def drifting(self) -> Bools:
        """(n,): whose level is still on its way."""
        return _is_unsettled(self.levels, _LEAST_DRIFT)

    def widening(self, among: Bools) -> float:
        """The sign of the trend in the size of the swing of these variables, or 0."""
        swings = self.swings[:, among].max(axis=1, initial=0.0)
        if swings[-1] < _STILL:
            return 0.0
        sizes = np.log(np.maximum(swings, 1e-3 * _STILL))[:, None]
        return float(np.sign(sizes[-1, 0] - sizes[0, 0]) * _is_unsettled(sizes, _LEAST_WIDENING)[0])

    def is_settled(self, among: Bools) -> bool:
        return not (self.drifting()[among].any() or self.widening(among))

    def _years_differ(self, among: Bools) -> bool:
        """In a way that no single block shows, as in a slow beat or a resonance."""
        ends = self._coordinates([each.last for each in self.blocks[_BLOCKS // 4 :]])
        turns_back = np.ptp(ends, axis=0) - abs(ends[-1] - ends[0]) > 100 * _STILL
        # A slow drift moves the end of a year about as far as its mean.
        wanders = _is_unsettled(ends, 100 * _STILL) & (np.ptp(ends, axis=0) > 10 * np.ptp(self.levels, axis=0))
        return bool((turns_back | wanders)[among].any())

    def lasting(self, gone: Bools) -> Lasting | None:
        """None if the run neither swings nor rests, but creeps."""
        mean = np.mean([each.mean for each in self.blocks[_BLOCKS // 2 :]], axis=0)
        last = self.tracer.plain(self.blocks[-1].last)
        moves = self.ranges[-1, ~gone].max(initial=0.0) > _STILL
        swinging = self.ranges[-1] > _STILL + 3 * abs(self.levels[-1] - self.levels[-2])
        if moves and not swinging[~gone].any():
            return None
        swings = self.swings[-1, ~gone].max(initial=0.0) > 100 * _STILL
        if moves and not swings and self._years_differ(~gone):
            return None
        if not moves and _BLOCKS * self.blocks[0].duration < self.tracer.setting.model.until:
            return None
        rough = self.drifting()[~gone].any()
        return Lasting(np.where(gone, 0.0, mean), np.where(gone, 0.0, last), bool(moves), bool(swings), bool(rough))


def _significant(series: Floats, least: float) -> Floats:
    changes = np.diff(series, axis=0)
    error = changes.std(axis=0, ddof=1) / math.sqrt(len(changes))
    total = series[-1] - series[0]
    return np.sign(total) * (abs(changes.mean(axis=0)) > _SIGNIFICANT * error) * (abs(total) > least)


def _is_unsettled(series: Floats, least: float) -> Bools:
    """Whether each column has a trend, other than one that is fading and nearly spent."""
    # Means of neighbouring blocks show a trend that the phase of the swing hides in single ones.
    quarters = series.reshape(4, -1, series.shape[1])
    changes = np.diff(quarters.mean(axis=1), axis=0)
    steady_way = abs(np.sign(changes).sum(axis=0)) == len(changes)
    scatter = np.diff(series, 2, axis=0).std(axis=0) / math.sqrt(6)
    total = abs(changes.sum(axis=0))
    trend = steady_way & (total > np.maximum(least, _SIGNIFICANT * scatter))
    with np.errstate(all="ignore"):
        ratio = changes[-1] / changes[-2]
        spent = (ratio < 0.7) & (abs(changes[-1]) * ratio / (1 - ratio) < _LEFT_OVER)
    return trend & ~spent


def _record(tracer: Tracer, steps: int) -> Generator[None, None, _Record | None]:
    """The first stretch of so many steps lets a transient pass, and sets the length of a block."""
    model = tracer.setting.model
    period = tracer.setting.period
    # A run at rest takes ever longer steps.
    longest = 1e3 * steps * max([model.until, *tracer.delays])
    length = max(tracer.leg(steps, longest).duration, 4 * tracer.delays.max(initial=0.0))
    if period:
        # Whole years, and a whole number of the commonest longer cycles.
        years = length / period
        length = period * (12 * round(years / 12) if years > 12 else math.ceil(years))
        tracer.leg(20 * steps, period / 2)
    blocks = []
    for _ in range(_BLOCKS):
        yield None
        if tracer.status >= Status.NEEDS_ROOM:
            return None
        blocks.append(tracer.leg(20 * steps, length))
        if not blocks[-1].complete:
            return None
    return _Record(tracer, blocks)


def judge_by_trends(tracer: Tracer, *, may_come_to_rest: bool) -> Generator[None, None, Lasting | None]:
    """What the run keeps doing, or None if that cannot be told. The tracer is taken further.

    Unless it `may_come_to_rest`, a swing lasts even while its size is still changing.
    """
    for steps in _BLOCK_STEPS:
        record = yield from _record(tracer, steps)
        if record is None:
            return None
        if found := (yield from _judge(record, steps, may_come_to_rest)):
            return found
    return None


def _judge(record: _Record, steps: int, may_come_to_rest: bool) -> Generator[None, None, Lasting | None]:
    nobody = np.zeros_like(record.rare)
    settled = not record.rare.any() and record.is_settled(~nobody)
    for group in _doubtful_groups(record):
        trial = yield from _with_size(record, group, _TRACE - record.highs[-1, group].max(), steps)
        if trial is None or not _residents_last(trial, group, may_come_to_rest):
            continue
        # One that is no longer rare has invaded already.
        growth = np.where(trial.rare, trial.growth(), 1.0)
        if (growth[group] == 0).any():
            return None
        if (growth[group] < 0).all():
            way_down = yield from _way_down(record, group, steps)
            if way_down < 0:
                return trial.lasting(group)
            return record.lasting(nobody) if settled and way_down > 0 else None
        if (invaders := record.rare & (growth > 0)).any():
            record.tracer.rescale(invaders, min(_COMMON - record.highs[-1, invaders].max(), -LOG_SMALLEST))
            return None
        if (growth[group] > 0).all() and not may_come_to_rest and _swing_is_told(record, ~nobody):
            return record.lasting(nobody)
    return record.lasting(nobody) if _residents_last(record, nobody, may_come_to_rest) else None


def _doubtful_groups(record: _Record) -> list[Bools]:
    """Ever larger groups of the populations that may be on their way out, the likeliest first."""
    if not record.relative.any():
        return []
    # Near its threshold in a chaotic run, a population wanders over many powers of ten without any trend.
    wandering = np.ptp(record.levels, axis=0) > 2
    doubtful = record.relative & (record.drifting() | wandering | (record.highs[-1] < _SCARCE))
    # The scatter may hide a slow decline, so the scarcest is always tried.
    doubtful[np.argmin(np.where(record.relative, record.highs[-1], np.inf))] = True
    moves = abs(record.levels[-1] - record.levels[0])
    order = [index for index in np.lexsort((-moves, ~record.rare)).tolist() if doubtful[index]]
    fewest = max(1, int(record.rare.sum()))
    counts = range(fewest, len(order) + 1)[:_MOST_GROUPS]
    return [np.isin(np.arange(len(doubtful)), order[:count]) for count in counts]


def _with_size(record: _Record, group: Bools, log_factor: float, steps: int) -> Generator[None, None, _Record | None]:
    tracer = record.tracer.copy()
    # A logarithm that is low enough already is left, or its troughs would lose their depth for nothing.
    tracer.rescale(group, min(log_factor, 0.0 if tracer.logged[group].all() else -LOG_SMALLEST))
    return _record(tracer, steps)


def _residents_last(record: _Record, group: Bools, may_come_to_rest: bool) -> bool:
    """Whether all but the group have shown how they end."""
    others = ~group
    if record.rare[others].any():
        return False
    if record.is_settled(others):
        return True
    moves = abs(record.levels[-1] - record.levels[0])[others]
    return not may_come_to_rest and moves.max() < _LEFT_OVER and _swing_is_told(record, others)


def _swing_is_told(record: _Record, among: Bools) -> bool:
    """Under seasons a swing that narrows may leave the yearly cycle alone, or may not."""
    return not (record.tracer.setting.period and record.widening(among) < 0)


def _way_down(record: _Record, group: Bools, steps: int) -> Generator[None, None, int]:
    """For a group that cannot invade: −1 if it falls all the way, 1 if it is held up, and 0 if that is unclear."""
    common = group & ~record.rare
    for log_factor in _ON_THE_WAY_DOWN if common.any() else ():
        trial = yield from _with_size(record, group, log_factor, steps)
        if trial is None:
            return 0
        if (trial.levels[-1] > record.levels[-1] + log_factor / 2)[common].all():
            return 1
        if not (trial.rare | (trial.growth() < 0))[common].all():
            return 0
    return -1
