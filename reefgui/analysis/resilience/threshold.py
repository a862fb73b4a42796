"""The values of a parameter at which one start changes its long-run outcome."""

import itertools
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from reefgui.analysis.attractors.destination import Destination, Ending
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.steady.reduction import accumulators_of, reduced
from reefgui.base.arrays import Floats
from reefgui.base.checks import interval
from reefgui.base.errors import InputError, unknown_name
from reefgui.base.streams import final
from reefgui.base.translation import tr
from reefgui.models.expression import evaluate
from reefgui.models.library import ModelLike, load_model
from reefgui.models.model import Model, Values, at_rest

CYCLE = "cycle"
_SCAN, _HALVINGS, _MOST_CHANGES = 41, 24, 20
# A run that is undecided takes long, so the edge of a stretch of them is halved only this often.
_HALVINGS_BESIDE_UNDECIDED = 7
# So does one whose end is slow to show.
_HALVINGS_BESIDE_SLOW = 12
# As a share of each variable's size: ends this far apart may have a jump between them.
_SUSPECT = 0.04
# As shares of a step of the scan: changes this close together are one, and one this well known is sharp.
_SLIVER, _SHARP = 4e-5, 0.04


@dataclass(frozen=True, eq=False)
class Probe:
    """Where the start ends at one value. `name` is what that counts as, and `label` the same in words."""

    value: float
    name: str
    label: str
    end: Destination
    landscape: Landscape = field(repr=False)

    @property
    def decided(self) -> bool:
        return self.end.kind is not Ending.UNDECIDED

    @property
    def names(self) -> set[str]:
        """A seasonal cycle also goes by the name of its state."""
        seasonal = self.name == CYCLE and self.end.kind is Ending.SEASONAL and self.end.state
        return {self.name, seasonal.name} if seasonal else {self.name}


@dataclass(frozen=True, eq=False)
class OutcomeChange:
    """It lies between the values of `below` and `above`, which undecided runs can keep apart. `at` is their middle."""

    at: float
    below: Probe
    above: Probe

    @property
    def labels(self) -> tuple[str, str]:
        """The outcomes below and above, with the state of each where they share a name."""
        if self.below.label != self.above.label:
            return self.below.label, self.above.label
        points = [self.below.end.point, self.above.end.point]
        below, above = (self.below.landscape.told_apart(self.below.label, point, points) for point in points)
        return below, above


@dataclass(frozen=True, eq=False)
class Threshold:
    """`changes` rise along the range, and `at` is the first, or None with a `reason`.

    `failed` says that the solution blew up at every value. It is `uncertain` if a change may have been missed,
    and `warnings` then say where.
    """

    changes: list[OutcomeChange]
    scan: list[Probe] = field(repr=False)
    progress: float = 1.0
    reason: str | None = None
    failed: bool = False
    warnings: list[str] = field(default_factory=list)
    uncertain: bool = field(default=False, repr=False)

    @property
    def at(self) -> float | None:
        return self.changes[0].at if self.changes else None

    def stretches(self) -> list[list[Probe]]:
        """The values tried, in rising order, split wherever the outcome changes."""
        edges = [probe for change in self.changes for probe in (change.below, change.above)]
        probes = sorted([*self.scan, *edges], key=lambda probe: probe.value)
        groups = itertools.groupby(
            probes, lambda probe: (probe.name, sum(each.at < probe.value for each in self.changes))
        )
        return [list(group) for _, group in groups]


def threshold(
    model: ModelLike,
    params: Values | None = None,
    start: Values | None = None,
    *,
    vary: tuple[str, float, float],
    outcome: str | None = None,
    at_zero: str = "hold",
) -> Threshold:
    """Where, along `vary` = (name, low, high), the start begins or ceases to end in `outcome`. Noise is ignored.

    `outcome` is one of the model's outcomes, the name of an equilibrium, or "cycle". Without it any change counts.
    """
    return final(stream_threshold(load_model(model), params, start, vary=vary, outcome=outcome, at_zero=at_zero))


def outcome_labels(model: Model) -> dict[str, str]:
    """By name: the outcomes, then the equilibria that the file names, then a cycle."""
    labels = {name: each.label for name, each in model.outcomes.items()}
    for name, label in [*((each.name, each.label) for each in model.states), (CYCLE, tr("lasting swings"))]:
        labels.setdefault(name, label)
    return labels


def _check_outcome(model: Model, outcome: str) -> None:
    present = frozenset(outcome.split("+")) & set(model.variables)
    if outcome not in outcome_labels(model) and model.state_name(present).name != outcome:
        groups = [[], *([name] for name in model.variables), model.variables]
        names = [*outcome_labels(model), *(model.state_name(frozenset(group)).name for group in groups)]
        raise InputError(unknown_name(tr("Unknown outcome {name}."), outcome, dict.fromkeys(names)))


def stream_threshold(
    model: Model,
    params: Values | None = None,
    start: Values | None = None,
    *,
    vary: tuple[str, float, float],
    outcome: str | None = None,
    at_zero: str = "hold",
    halvings: int = _HALVINGS,
) -> Iterator[Threshold | None]:
    """The scan as it grows, then each change, which is narrowed down by so many `halvings`."""
    name, (low, high) = model.parameter(vary[0]).name, interval(*vary)
    if outcome is not None:
        _check_outcome(model, outcome)
    for end in (high, low):
        values = model.resolve_params({**(params or {}), name: end})
        model.resolve_start(values, start)
    if outcome and outcome in model.outcomes:
        _check_condition(reduced(model, values, start, [(name, low, high)]).model, outcome)
    usual = abs(model.resolve_params(params)[name])
    search = _Search(model, values, start, name, outcome, at_zero, (high - low) / (_SCAN - 1), usual, halvings)
    scan = search.scan
    for value in np.linspace(low, high, _SCAN).tolist():
        scan.append((yield from search.probe(value)))
        yield Threshold([], scan.copy(), 0.6 * len(scan) / _SCAN)
    probes = scan[:1]
    for index, above in enumerate(scan[1:]):
        between = yield from search.between(probes[-1], above)
        probes += [*between, above]
        if between:
            yield Threshold(search.changes(probes), scan, 0.6 + 0.4 * index / _SCAN)
    changes = search.changes(probes)
    doubts = search.doubts(probes)
    result = Threshold(
        changes[:_MOST_CHANGES],
        scan,
        failed=all(each.end.kind is Ending.FAILS for each in scan),
        warnings=doubts + search.omissions(probes),
        uncertain=bool(doubts),
    )
    yield result if changes else replace(result, reason=why_no_change(result, outcome, name))


def _check_condition(model: Model, outcome: str) -> None:
    if unsettled := sorted(accumulators_of(model) & model.outcomes[outcome].when.symbols):
        reason = tr("The outcome “{outcome}” depends on {name}, which only accumulates and has no long-run value.")
        raise InputError(reason.format(outcome=model.outcomes[outcome].label, name=unsettled[0]))


def why_no_change(result: Threshold, outcome: str | None, name: str) -> str:
    """`name` is what to call the parameter."""
    scan = result.scan
    inner = [probe for probe in scan[1:-1] if probe.decided]
    if result.uncertain or not inner:
        reason = tr("For {name} from {low:g} to {high:g} no threshold was found, but one cannot be ruled out.")
        label = ""
    elif outcome not in scan[0].landscape.model.outcomes and (renamed := _renamed_on_the_way(inner)):
        reason = tr(
            "For {name} from {low:g} to {high:g} no jump was found in the {count} values tried: the end of this start "
            "shifts gradually, between “{state}” and “{other}”."
        )
        words = {"state": inner[0].label, "other": renamed.label}
        return reason.format(name=name, low=scan[0].value, high=scan[-1].value, count=len(scan), **words)
    elif len({each.name for each in inner}) == 1 or outcome is None or any(outcome in each.names for each in inner):
        reason = tr(
            "For {name} from {low:g} to {high:g} the outcome does not change in the {count} values tried: this start "
            "leads to “{state}”."
        )
        label = inner[len(inner) // 2].label
    else:
        reason = tr(
            "For {name} from {low:g} to {high:g} this start never leads to “{state}” in the {count} values tried."
        )
        label = outcome_labels(scan[0].landscape.model).get(outcome, outcome)
    return reason.format(name=name, low=scan[0].value, high=scan[-1].value, count=len(scan), state=label)


def _renamed_on_the_way(probes: Sequence[Probe]) -> Probe | None:
    """The first whose state, though it has the name of all the others, is called after another outcome."""
    states = [each.end.state for each in probes if each.end.state]
    if len(states) < len(probes) or len(set(states)) > 1:
        return None
    return next((each for each, state in zip(probes, states, strict=True) if state.outcome != states[0].outcome), None)


@dataclass
class _Search:
    """`step` is that of the scan, and `usual` the size of the parameter as it is set."""

    model: Model
    params: Values
    start: Values | None
    parameter: str
    outcome: str | None
    at_zero: str
    step: float
    usual: float
    halvings: int
    scan: list[Probe] = field(default_factory=list)
    tried: int = 0
    _compared: dict[tuple[Probe, Probe], bool] = field(default_factory=dict)

    def probe(self, value: float) -> Generator[None, None, Probe]:
        self.tried += 1
        model = self.model
        params = {**self.params, self.parameter: value}
        landscape = Landscape(model, params, self.at_zero, self.start)
        end = yield from landscape.stream_destination()
        if end.rough and self.outcome in model.outcomes:
            # The outcome's condition needs the values.
            end = landscape.plain(Ending.UNDECIDED, end.point, end.time)
        name = end.kind.value
        label = end.label
        if end.kind.keeps_moving:
            name = CYCLE
            if end.kind is Ending.SWINGS and end.state and (end.point == 0).any():
                label = tr("lasting swings, {state}").format(state=end.state.label)
        elif end.state:
            name = end.state.name
            label = end.state.label
        if self.outcome in model.outcomes and end.kind not in (Ending.FAILS, Ending.UNDECIDED):
            known = {**params, **dict(zip(model.variables, end.point, strict=True)), "t": 0.0}
            # Outcomes may overlap, so the one that was asked about goes first.
            ordered = sorted(model.outcomes.values(), key=lambda each: each.name != self.outcome)
            met = next((each for each in ordered if evaluate(at_rest(each.when), known)), None)
            name, label = (met.name, met.label) if met else ("", tr("another outcome"))
        return Probe(value, name, label, end, landscape)

    @property
    def exhausted(self) -> bool:
        return self.tried > _SCAN + 2 * _MOST_CHANGES * self.halvings

    def _unit(self, below: Probe, above: Probe) -> float:
        """A step of the scan, or less near zero: a wide range must still show what happens at the usual size."""
        return min(self.step, max(abs(below.value), abs(above.value), self.usual or 1e-3 * self.step))

    def between(self, below: Probe, above: Probe, effort: float = 0.0) -> Generator[None, None, list[Probe]]:
        """Further probes, by bisection wherever two neighbours differ. It stops when `effort` has added up to 1."""
        if not (below.decided and above.decided):
            effort += 1 / (_HALVINGS_BESIDE_UNDECIDED + 0.5)
        elif below.end.slow or above.end.slow:
            effort += 1 / (_HALVINGS_BESIDE_SLOW + 0.5)
        close = above.value - below.value < self._unit(below, above) * 1.5 * 2.0**-self.halvings
        value = (below.value + above.value) / 2
        if close or self.exhausted or effort > 1 or not below.value < value < above.value:
            return []
        if not self.differ(below, above):
            return []
        yield None
        middle = yield from self.probe(value)
        lower = yield from self.between(below, middle, effort)
        return [*lower, middle, *(yield from self.between(middle, above, effort))]

    def differ(self, first: Probe, second: Probe) -> bool:
        if (first, second) not in self._compared:
            self._compared[first, second] = self._differ(first, second)
        return self._compared[first, second]

    def _differ(self, first: Probe, second: Probe) -> bool:
        """Ends can share a name, so a jump from one to another is looked for too. Smooth drift fades on bisection."""
        if first.name != second.name and (self.outcome in self.model.outcomes or not _alike(first, second)):
            return True
        if self.outcome in self.model.outcomes or not (first.end.state and second.end.state):
            return False
        one_swings = (first.end.kind is Ending.SWINGS) != (second.end.kind is Ending.SWINGS)
        if one_swings or first.end.state.name != second.end.state.name:
            return self.outcome != CYCLE
        if first.end.kind is Ending.SWINGS:
            return False
        return self._gap(first, second) > _SUSPECT or _has_nearer(first, second) or _has_nearer(second, first)

    def _gap(self, first: Probe, second: Probe) -> float:
        one = first.end.point
        other = second.end.point
        sizes = np.maximum(np.maximum(abs(one), abs(other)), self._sizes) + 1e-6 * first.landscape.spans
        return float((abs(one - other) / sizes)[first.landscape.judged & second.landscape.judged].max())

    @cached_property
    def _sizes(self) -> Floats | float:
        """Of the ends along the whole scan, but for the largest, which may lie beside a pole."""
        ends = [abs(each.end.point) for each in self.scan if each.end.state]
        return np.quantile(np.nan_to_num(ends), 0.75, axis=0) if ends else 0.0

    def changes(self, probes: Sequence[Probe]) -> list[OutcomeChange]:
        """Between rising probes. What holds on a mere sliver is no outcome of its own.

        That is a value that balances the start on a saddle, or an end of the range at which a rate is exactly zero.
        """
        found: list[OutcomeChange] = []
        for below, above in itertools.pairwise(each for each in probes if each.decided):
            if self._is_change(below, above):
                if found and self._is_sliver(found[-1].above, below):
                    below = found.pop().below
                if self._is_change(below, above):
                    found.append(OutcomeChange((below.value + above.value) / 2, below, above))
        first = self.scan[0]
        last = self.scan[-1]
        inner = [
            each for each in found if not (self._is_sliver(first, each.below) or self._is_sliver(each.above, last))
        ]
        return [each for each in inner if self.outcome in {None, *each.below.names, *each.above.names}]

    def _is_change(self, below: Probe, above: Probe) -> bool:
        """Two ends of one name are a jump apart only if their values are too close for any drift to do it."""
        alike = _alike(below, above) and self.outcome not in self.model.outcomes
        return self.differ(below, above) and (not alike or self._is_sliver(below, above, 100))

    def _is_sliver(self, below: Probe, above: Probe, times: float = 1) -> bool:
        share = max(times * _SLIVER, 2.0 ** (2 - self.halvings))
        return above.value - below.value < share * self._unit(below, above)

    def doubts(self, probes: Sequence[Probe]) -> list[str]:
        notes = []
        groups = [list(group) for _, group in itertools.groupby(probes, lambda each: each.decided)]
        for index, group in enumerate(groups):
            below = groups[index - 1][-1] if index else group[0]
            above = groups[index + 1][0] if index + 1 < len(groups) else group[-1]
            if not group[0].decided and above.value - below.value > _SHARP * self.step:
                note = tr(
                    "For {name} from {low:.4g} to {high:.4g} the runs reach no clear end, so the outcome is unknown."
                )
                notes.append(note.format(name=self.parameter, low=below.value, high=above.value))
        if len(notes) > 3:
            note = tr(
                "On {count} stretches of this range the runs reach no clear end, so the outcome there is unknown."
            )
            notes = [note.format(count=len(notes))]
        if self.exhausted or len(self.changes(probes)) > _MOST_CHANGES:
            notes.append(tr("The outcome changes too often to find every change. Narrow the range."))
        return notes

    def omissions(self, probes: Sequence[Probe]) -> list[str]:
        notes = []
        if unlisted := [each.value for each in probes if each.end.unlisted]:
            note = tr(
                "At {name} = {value:.4g} the run ends at a steady state that the search for them did not find, so "
                "the list of steady states is incomplete."
            )
            notes.append(note.format(name=self.parameter, value=unlisted[0]))
        return notes


def _alike(first: Probe, second: Probe) -> bool:
    """Whether the same variables remain, at rest or following the seasons, which the least forcing makes them do."""
    ends = (first.end, second.end)
    return all(each.state and each.kind is not Ending.SWINGS for each in ends) and first.end.state == second.end.state


def _has_nearer(probe: Probe, other: Probe) -> bool:
    """Whether the other's end is far more like some other stable state of this probe than like its own end."""
    landscape = probe.landscape
    own = probe.end.equilibrium
    if own not in landscape.equilibria:
        return False
    gaps = landscape.gaps(other.end.point)
    limit = 0.5 * gaps[landscape.equilibria.index(own)]
    return any(each.stable and gap < limit for each, gap in zip(landscape.equilibria, gaps, strict=True))
