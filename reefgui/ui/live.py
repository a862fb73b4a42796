"""The live run as the window sees it: its clock, the orders that wait for the engine, and the latest frame."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from reefgui.analysis.attractors.destination import Destination
from reefgui.analysis.attractors.fate import Fate, stream_fate
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.model import Values
from reefgui.models.steering import Action
from reefgui.project.document import Document
from reefgui.project.live_frames import Frame, Steering
from reefgui.project.scenario import Scenario, free_name
from reefgui.project.setup import Setup
from reefgui.project.snapshot import Snapshot
from reefgui.ui.engine import Engine

SPEEDS = (0.2, 0.4, 1.0, 2.0, 4.0, 10.0)
_FRAME_MS = 16
# At the usual speed, a run of the usual length takes about this long.
_SECONDS_A_RUN = 10.0
# After a stall the run goes on from where it was, and does not leap.
_LONGEST_FRAME_SECONDS = 0.1
_STEP_SECONDS = 0.2
# How long a judgement of earlier settings may stand, and how often a run is judged while it plays.
_STALE_MS = 500
_SECONDS_BETWEEN_JUDGEMENTS = 0.15

Order = Callable[[Steering], object]


class Live(QObject):
    """The document keeps the setup that the run began with, and `setup` holds the present settings.

    Only the engine's quick thread touches the run itself. Orders wait here, and go to it with the next frame.
    """

    # It has begun, ended, paused or changed its speed.
    changed = Signal()
    # `setup` is another.
    steered = Signal()
    # There is a new `frame` or `fate`.
    advanced = Signal()
    refused = Signal(str)

    def __init__(self, document: Document, engine: Engine, parent: QObject):
        super().__init__(parent)
        self.setup: Setup | None = None
        self.frame: Frame | None = None
        # Where the run ends if nothing changes, and where it was heading before that.
        self.fate: Fate | None = None
        self.earlier: Destination | None = None
        self.fate_is_stale = False
        self.speed = 1.0
        self._document = document
        self._steering: Steering | None = None
        self._opened = document.opened
        self._orders: list[Order] = []
        self._owed = 0.0
        self._last_tick = 0.0
        self._judged: Frame | None = None
        self._judged_at = 0.0
        self._when_kept: Callable[[str], object] = bool
        self._frames = engine.channel(self, quick=True)
        self._frames.replied.connect(self._receive)
        self._frames.failed.connect(self._fail)
        self._frames.busy_changed.connect(self._send_waiting)
        self._judge = engine.channel(self)
        self._judge.replied.connect(self._receive_fate)
        self._judge.busy_changed.connect(self._judge_if_due)
        self._clock = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._clock.timeout.connect(self._tick)
        self._stale = QTimer(self, singleShot=True, interval=_STALE_MS)
        self._stale.timeout.connect(self._withdraw_fate)

    @property
    def active(self) -> bool:
        return self._steering is not None

    @property
    def playing(self) -> bool:
        return self._clock.isActive()

    def rate(self, speed: float) -> float:
        """The model's time that passes in a second, at one of SPEEDS."""
        usual = self._document.setup.until / _SECONDS_A_RUN
        power = 10.0 ** math.floor(math.log10(usual))
        return speed * power * min((1, 2, 5, 10), key=lambda size: abs(math.log(size * power / usual)))

    def snapshot(self) -> Snapshot | None:
        """The latest frame in the form of a whole run."""
        if self.frame is None or self.setup is None:
            return None
        if self.fate is None:
            return Snapshot(self.setup, self.frame.past, (), ())
        landscape = self.fate.landscape
        found = tuple(landscape.all_equilibria)
        return Snapshot(self.setup, self.frame.past, (), (), found, landscape.no_equilibria_because, self.fate)

    def play(self) -> None:
        self._begin()
        self._last_tick = time.monotonic()
        self._clock.start()
        self.changed.emit()

    def pause(self) -> None:
        if self.playing:
            self._clock.stop()
            self._owed = 0.0
            self._send_waiting()
            self._judge_if_due()
            self.changed.emit()

    def toggle(self) -> None:
        if self.playing:
            self.pause()
        else:
            self.play()

    def step(self) -> None:
        self.pause()
        self._order(partial(Steering.advance_by, duration=self.rate(self.speed) * _STEP_SECONDS))

    def go_to(self, moment: float) -> None:
        """What came after `moment` is kept until the run plays on or is steered."""
        self.pause()
        self._order(partial(Steering.go_to, time=moment))

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.changed.emit()

    def steer(self, setup: Setup) -> None:
        """From now on the parameters are those of `setup`."""
        assert self.setup is not None
        changes = {name: value for name, value in setup.params.items() if value != self.setup.params[name]}
        if changes:
            self.setup = setup
            self._order(partial(Steering.steer, values=changes, playing=self.playing))
            self.steered.emit()

    def act(self, action: Action) -> None:
        """Before Play, this also sets the run going."""
        if not self.active:
            self.play()
        self._order(partial(Steering.act, action=action))

    def move_to(self, state: Values) -> None:
        self._order(partial(Steering.move_to, state=state))

    def keep(self, then: Callable[[str], object]) -> None:
        """Make the run so far a scenario of the document, which ends it. `then` gets the scenario's name."""
        self.pause()
        self._when_kept = then
        self._order(partial(Steering.keep, name=free_name(tr("My run"), self._document.content.scenarios)))

    def stop(self) -> None:
        """Back to before Play."""
        if not self.active:
            return
        self._steering = None
        self._orders = []
        self._clock.stop()
        self._stale.stop()
        self._owed = 0.0
        self.setup = None
        self.frame = None
        self.fate = None
        self.earlier = None
        self._judged = None
        self._frames.cancel()
        self._judge.cancel()
        self.changed.emit()
        self.steered.emit()

    def follow_document(self) -> None:
        """The run ends when the setup that it began with is gone."""
        document = self._document
        if self._steering and (document.setup != self._steering.origin or document.opened != self._opened):
            self.stop()

    def _begin(self) -> None:
        if self.active:
            return
        self._opened = self._document.opened
        self._steering = Steering(self._document.setup)
        self.setup = replace(self._document.setup, events=())
        self.fate_is_stale = False
        self.changed.emit()
        self.steered.emit()

    def _order(self, order: Order) -> None:
        self._begin()
        self._orders.append(order)
        self._send_waiting()

    def _tick(self) -> None:
        now = time.monotonic()
        self._owed = min(self._owed + now - self._last_tick, _LONGEST_FRAME_SECONDS)
        self._last_tick = now
        if not self._frames.busy:
            self._orders.append(partial(Steering.advance_by, duration=self._owed * self.rate(self.speed)))
            self._owed = 0.0
            self._send()

    def _send_waiting(self) -> None:
        """While playing, orders go with the clock's next frame. A request under way is never cancelled."""
        if self._orders and not self.playing and not self._frames.busy:
            self._send()

    def _send(self) -> None:
        assert self._steering is not None
        orders = self._orders
        self._orders = []
        self._frames.request(partial(_carry_out, self._steering, orders))

    def _receive(self, frame: Frame) -> None:
        assert self.setup is not None
        self.frame = frame
        if frame.refusal:
            self.refused.emit(frame.refusal)
        if frame.kept:
            self._file(frame.kept)
            return
        if frame.failure or frame.ended:
            self.pause()
        # A scenario or a rewind moves the sliders, unless the user has moved them since.
        if frame.params != self.setup.params and not self._orders:
            self.setup = replace(self.setup, params=frame.params)
            self.steered.emit()
        if self._judged and frame.revision != self._judged.revision and not self._stale.isActive():
            self._stale.start()
        self._judge_if_due()
        self.advanced.emit()

    def _file(self, scenario: Scenario) -> None:
        try:
            self._document.put_scenario(scenario, replay=True)
        except InputError as error:
            self.refused.emit(str(error))
            return
        self.stop()
        self._when_kept(scenario.name)

    def _fail(self, reason: str) -> None:
        self.refused.emit(reason)
        self.pause()
        if self.frame is None:
            self.stop()

    def _judge_if_due(self) -> None:
        """One judgement at a time and always to its end, or a moving slider would cancel them all."""
        frame = self.frame
        if frame is None or frame.failure or self._judge.busy:
            return
        judged = self._judged
        if self.playing and judged and time.monotonic() < self._judged_at + _SECONDS_BETWEEN_JUDGEMENTS:
            return
        if judged is None or frame.revision != judged.revision or (frame.noisy and frame is not judged):
            self._judged = frame
            self._judged_at = time.monotonic()
            self._judge.request(partial(stream_fate, frame.onward))

    def _receive_fate(self, fate: Fate) -> None:
        assert self.frame is not None and self._judged is not None
        if self._judged.revision == self.frame.revision:
            self._stale.stop()
        elif self.fate_is_stale:
            return
        else:
            self._stale.start()
        if self.frame.rewound:
            self.earlier = None
        elif self.fate and self.fate.end.as_called != fate.end.as_called:
            self.earlier = self.fate.end
        self.fate = fate
        self.fate_is_stale = False
        self.advanced.emit()

    def _withdraw_fate(self) -> None:
        self.fate_is_stale = True
        if self.frame and self._judged and self.frame.revision != self._judged.revision:
            self._judge.cancel()
        self.advanced.emit()


def _carry_out(steering: Steering, orders: list[Order]) -> Iterator[Frame]:
    yield steering.frame_after(orders)
