"""The events of a run in order of time, and the parameters that follow from them."""

from __future__ import annotations

import copy
import functools
import itertools
import math
from bisect import bisect_right, insort
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from operator import attrgetter, itemgetter
from typing import NamedTuple, TypeVar

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.expression import ONE, TIME, apply, symbol
from reefgui.models.model import Model, Values
from reefgui.models.native import native
from reefgui.models.parts import Parameter, StateEvent
from reefgui.models.timed_events import Change, Event, Shock, Trigger
from reefgui.solvers.parameter_track import ParameterTrack
from reefgui.solvers.shocks import apply_shock

MAX_EVENTS = 20_000
MAX_TRIGGERS = 20
# How often repeating shocks may strike in the stretch that is run in one go.
MAX_REPEATS = 200_000
# Where a delay is a formula in a ramped parameter, it follows this many straight pieces.
_CURVED_RAMP_PIECES = 200
_TRIGGER_NUMBERS = ("time", "scale", "level")
# Corners closer than this, relatively, are one corner.
_SAME_CORNER = 128 * 2.0**-52
_TIME = attrgetter("time")
_Kind = TypeVar("_Kind", bound=Event)


class Line(NamedTuple):
    """The packed parameters, then the delays, as `values` + `slopes` · (t − `time`). It holds until `end`."""

    time: float
    values: Floats
    slopes: Floats
    end: float


class Timeline:
    """Checked events, and the parameters as a function of time. It is right-continuous.

    Solvers follow `solved_model`, in which each trigger is one more event of the model's own kind. Its numbers are
    further parameters, with the values in `trigger_params`, so that changing one compiles nothing.

    A question about a stretch of time costs in proportion to the events in that stretch. Only a run that is being
    steered adds and removes events; it hands out copies.
    """

    def __init__(self, model: Model, params: Values, events: Iterable[Event] = ()):
        self.model = model
        self.params = params
        self.events: list[Event] = []
        # A repeating shock is listed once.
        self.shocks: list[Shock] = []
        self.triggers: list[Trigger] = []
        self.solved_model = model
        self.trigger_params: dict[str, float] = {}
        # Counts the changes to parameters that act on a forcing, whose jumps and peaks must then be found again.
        self.revision = 0
        self._repeating: list[Shock] = []
        self._tracks: dict[str, ParameterTrack] = {}
        given = list(events)
        if not given:
            return
        check_event_count(len(given))
        for event in sorted(map(model.checked_event, given), key=_TIME):
            self._insert(event)

    def copy(self) -> Timeline:
        other = copy.copy(self)
        other.events = self.events.copy()
        other.shocks = self.shocks.copy()
        other.triggers = self.triggers.copy()
        other._repeating = self._repeating.copy()
        other._tracks = {name: track.copy() for name, track in self._tracks.items()}
        return other

    def add(self, event: Event) -> None:
        """After any others of its time. Raises InputError, and then changes nothing."""
        check_event_count(len(self.events) + 1)
        self._insert(self.model.checked_event(event))

    def remove(self, event: Event) -> None:
        """`event` is one of `events`."""
        _remove_from(self.events, event)
        if isinstance(event, Change):
            self.revision += event.parameter in self.model.forcing_parameters
            self._tracks[event.parameter].remove(event)
            if not self._tracks[event.parameter]:
                del self._tracks[event.parameter]
        elif isinstance(event, Shock):
            _remove_from(self.shocks, event)
            if event.every is not None:
                _remove_from(self._repeating, event)
        else:
            _remove_from(self.triggers, event)
            self._build_triggers()

    def _insert(self, event: Event) -> None:
        if isinstance(event, Trigger) and len(self.triggers) == MAX_TRIGGERS:
            reason = tr("There are {count:,} triggered events; the limit is {limit}.")
            raise InputError(reason.format(count=MAX_TRIGGERS + 1, limit=MAX_TRIGGERS))
        insort(self.events, event, key=_TIME)
        if isinstance(event, Change):
            self._insert_change(event)
        elif isinstance(event, Shock):
            insort(self.shocks, event, key=_TIME)
            if event.every is not None:
                insort(self._repeating, event, key=_TIME)
        else:
            insort(self.triggers, event, key=_TIME)
            self._build_triggers()

    def _insert_change(self, change: Change) -> None:
        name = change.parameter
        self.revision += name in self.model.forcing_parameters
        if name not in self._tracks:
            self._tracks[name] = ParameterTrack(self.params[name], _CURVED_RAMP_PIECES if self.is_curved(name) else 1)
        try:
            for ramp in self._tracks[name].add(change):
                self.model.check_parameter(self.params, name, ramp.new)
        except InputError:
            self.remove(change)
            raise

    def _build_triggers(self) -> None:
        shapes = tuple((each.watched, bool(each.rising), each.variable) for each in self.triggers)
        self.solved_model = _with_triggers(self.model, shapes) if shapes else self.model
        self.trigger_params = {
            f"{part} {index}": float(getattr(trigger, part))
            for index, trigger in enumerate(self.triggers)
            for part in _TRIGGER_NUMBERS
        }

    def events_in(self, after: float, until: float) -> list[Event]:
        """Those that begin later than `after` and up to `until`."""
        return _slice(self.events, after, until)

    def shocks_in(self, after: float, until: float) -> list[tuple[float, Shock]]:
        """Each strike later than `after` and up to `until`, with its time, in the order in which they act."""
        shocks = self._shocks_within(after, until)
        strikes = [(time, shock) for shock in shocks for time in shock.times(after, until)]
        return sorted(strikes, key=itemgetter(0))

    def check_repeats(self, until: float) -> None:
        """Raises InputError if shocks strike too often in a run of this length."""
        if self._repeating:
            self._shocks_within(-math.inf, until)

    def _shocks_within(self, after: float, until: float) -> list[Shock]:
        under_way = [shock for shock in self._repeating if shock.time <= after]
        shocks = under_way + _slice(self.shocks, after, until)
        repeats = sum(shock.count_by(until) - shock.count_by(after) for shock in shocks if shock.every is not None)
        if repeats > MAX_REPEATS:
            reason = tr(
                "The repeating shocks would strike {count:.3g} times; the limit is {limit:,}. "
                "Repeat them less often, or shorten the run."
            )
            raise InputError(reason.format(count=repeats, limit=MAX_REPEATS))
        return shocks

    def change_in_force(self, name: str, time: float) -> Change | None:
        return self._tracks[name].change_at(time) if name in self._tracks else None

    def is_curved(self, name: str) -> bool:
        """Whether a ramp in this parameter moves a delay along a curve."""
        return any(name in delay.symbols for delay in self.model.delays if delay.op != "symbol")

    @property
    def changes_parameters(self) -> bool:
        return bool(self._tracks)

    @property
    def endless(self) -> tuple[Shock, ...]:
        """The shocks that repeat for ever."""
        return tuple(shock for shock in self._repeating if shock.until is None)

    @property
    def last_time(self) -> float:
        """After this nothing happens but the repeats of the `endless` shocks. It is 0 without events."""
        last_strikes = [shock.last_time for shock in self._repeating if shock.until is not None]
        last_begins = [event.time for event in self.events[-1:]]
        last_own = max([0.0, *(track.corners[-1] for track in self._tracks.values())])
        return max([last_own, *last_strikes, *last_begins, *self.corners(math.nextafter(last_own, -1.0))])

    def apply(self, shock: Shock, state: Floats) -> None:
        """Change `state` (n,) in place. Under a conserved total, what one variable loses another gains."""
        apply_shock(self.model, shock, state)

    def params_at(self, time: float) -> dict[str, float]:
        values = dict(self.params)
        for name, track in self._tracks.items():
            values[name] = track.at(time)
        return values

    def changing_params(self, times: Floats, among: Collection[str] | None = None) -> dict[str, Floats]:
        """The parameters that events change, or those `among` some, at each of `times`."""
        return {name: track.over(times) for name, track in self._tracks.items() if among is None or name in among}

    def corners(self, after: float = -math.inf, until: float = math.inf) -> list[float]:
        """The times, later than `after` and up to `until`, between which a `Line` holds."""
        echoes = itertools.chain.from_iterable(self._echoes(after, until))
        return sorted({*self.corners_of(self._tracks, after, until), *echoes})

    def corners_of(self, names: Collection[str], after: float, until: float) -> list[float]:
        """Where these parameters jump, or begin or end a ramp."""
        tracks = [track for name, track in self._tracks.items() if name in names]
        return sorted({corner for track in tracks for corner in track.corners_in(after, until)})

    def line_from(self, time: float) -> Line:
        """The parameters from `time` to the next corner."""
        end = self._next_corner(time * (1 + _SAME_CORNER))
        if end == math.inf:
            values = self._packed_at(math.inf)
            return Line(time, values, np.zeros_like(values), end)
        # Inside the stretch, so that rounding cannot put either point beyond a jump.
        early = time + (end - time) / 4
        late = end - (end - time) / 4
        values = self._packed_at(early)
        later = self._packed_at(late)
        # A parameter that stands still may be infinite.
        rises = np.subtract(later, values, out=np.zeros_like(values), where=later != values)
        return Line(early, values, rises / (late - early), end)

    def longest_delay(self, after: float = -1.0, until: float = math.inf) -> float:
        """From `after` to `until`. By default it includes the delays before any event."""
        if not self.model.delays:
            return 0.0
        corners = self.corners_of(self.model.delay_parameters, after, until)
        moments = {after, *corners, *(math.nextafter(corner, -1.0) for corner in corners)}
        if self._tracks:
            moments.add(until)
        return max(max(self.model.delay_values(self.params_at(moment))) for moment in moments)

    def _packed_at(self, time: float) -> Floats:
        now = self.params_at(time) | self.trigger_params
        delays = self.model.delay_values(now)
        slots = [
            now[name] if k is None or name not in self._tracks else self._tracks[name].at(time - delays[k])
            for name, k in native(self.solved_model).slots
        ]
        return np.array(slots + delays, dtype=float)

    def _next_corner(self, after: float) -> float:
        soonest = math.inf
        for track in self._tracks.values():
            index = bisect_right(track.corners, after)
            if index < len(track.corners):
                soonest = min(soonest, track.corners[index])
        return min([soonest, *(next(echoes, math.inf) for echoes in self._echoes(after, soonest))])

    def _echoes(self, after: float, until: float) -> list[Iterator[float]]:
        """A delayed definition reads its parameters as they were then, so their corners come again a delay later."""
        delayed = native(self.model).slots[len(self.model.parameters) :]
        return [
            self._echoes_of(self._tracks[name], k, after, until)
            for name, k in delayed
            if k is not None and name in self._tracks
        ]

    def _echoes_of(self, track: ParameterTrack, delay: int, after: float, until: float) -> Iterator[float]:
        """The rising times t at which t − delay(t) is a corner. The delay is straight between its own corners."""
        after = max(after, -1.0)
        edges = [after, *self.corners_of(self.model.delays[delay].symbols, after, until), until]
        for begin, end in itertools.pairwise(edges):
            first = self.model.delay_values(self.params_at(begin))[delay]
            last = self.model.delay_values(self.params_at(math.nextafter(end, -1.0)))[delay]
            low, high = sorted([begin - first, end - last])
            # The margin keeps rounding from hiding a corner. Each echo is then checked against the ends themselves.
            margin = _SAME_CORNER * (abs(begin) + first + last)
            sources = track.corners_in(low - margin, high + margin + _SAME_CORNER * abs(end))
            if first == last:
                echoes: Iterable[float] = (corner + first for corner in sources)
            elif low < high:
                pace = (end - begin) / (end - last - (begin - first))
                echoes = sorted(begin + (corner - (begin - first)) * pace for corner in sources)
            else:
                echoes = ()
            yield from (echo for echo in echoes if begin < echo <= end)


def check_event_count(count: int) -> None:
    if count > MAX_EVENTS:
        raise InputError(tr("There are {count:,} events; the limit is {limit}.").format(count=count, limit=MAX_EVENTS))


def _slice(events: list[_Kind], after: float, until: float) -> list[_Kind]:
    return events[bisect_right(events, after, key=_TIME) : bisect_right(events, until, key=_TIME)]


def _remove_from(events: list[_Kind], event: _Kind) -> None:
    index = bisect_right(events, event.time, key=_TIME) - 1
    while events[index] is not event:
        index -= 1
    del events[index]


@functools.lru_cache(maxsize=32)
def _with_triggers(model: Model, shapes: tuple[tuple[str, bool, str], ...]) -> Model:
    parameters = dict(model.parameters)
    events = list(model.events)
    for index, (watched, rising, variable) in enumerate(shapes):
        # No name in a model file holds a space.
        names = [f"{part} {index}" for part in _TRIGGER_NUMBERS]
        for name in names:
            parameters[name] = Parameter(
                name=name, label=name, symbol=name, unit="", description="", value=0.0, min=0.0, max=1.0, main=False
            )
        time, scale, level = map(symbol, names)
        scale = apply("where", apply(">=", TIME, time), scale, ONE)
        assignments = {variable: symbol(variable) * scale}
        for total in model.conserved:
            if variable in total.excess.symbols:
                assignments[total.variable] = symbol(total.variable) + symbol(variable) * (ONE - scale)
        value = model.outputs[watched].value if watched in model.outputs else symbol(watched)
        events.append(StateEvent(watched, value - level, 1 if rising else -1, assignments))
    return replace(model, parameters=parameters, events=tuple(events))
