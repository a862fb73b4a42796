"""What every panel and view shares: the document, the engine, and the snapshot of the current setup."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial

from PySide6.QtCore import QObject, Signal

from reefgui.base.errors import InputError
from reefgui.project.document import Document
from reefgui.project.setup import Setup
from reefgui.project.snapshot import Snapshot, stream_snapshot
from reefgui.ui.engine import Engine
from reefgui.ui.live import Live
from reefgui.ui.preferences import Preference, prefer, preferred


class Session(QObject):
    changed = Signal()
    snapshot_changed = Signal()
    # Input was refused, with the reason. Nothing has changed.
    refused = Signal(str)
    # My reef has made a report.
    report_made = Signal()

    def __init__(self, document: Document, parent: QObject, engine: Engine | None = None):
        super().__init__(parent)
        self.document = document
        self.engine = engine or Engine(self)
        self.snapshot: Snapshot | None = None
        # Whether pages show what only specialists need.
        self.details = preferred(Preference.DETAILS, False)
        self._details_are_lent = False
        self.live = Live(document, self.engine, self)
        self.live.steered.connect(self.changed)
        self.live.refused.connect(self.refused)
        self.channel = self.engine.channel(self, quick=True)
        self.channel.replied.connect(self._keep)
        self.channel.failed.connect(self.refused)
        self.channel.busy_changed.connect(self._release)
        document.listen(self._on_change)
        self._request()

    @property
    def setup(self) -> Setup:
        """The present settings: those of the live run while there is one, and else the document's."""
        return self.live.setup or self.document.setup

    def change_setup(self, change: Callable[[Setup], Setup], gesture: object = None) -> bool:
        """Apply `change`, or tell the user why not. New parameters steer a live run, and anything else ends it."""
        try:
            setup = change(self.setup)
            if self.live.active and _differs_in_parameters_only(setup, self.setup):
                self.live.steer(setup)
                return True
            if self.live.active:
                setup = change(self.document.setup)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        self.live.stop()
        self.document.set_setup(setup, gesture)
        return True

    def set_details(self, shown: bool) -> None:
        self.details = shown
        prefer(Preference.DETAILS, shown)
        self.changed.emit()

    def lend_details(self, lent: bool) -> None:
        """Show the details for a while, without changing the choice that is remembered."""
        if lent != self._details_are_lent:
            self._details_are_lent = lent
            self.details = lent or preferred(Preference.DETAILS, False)
            self.changed.emit()

    def _on_change(self) -> None:
        self.engine.put_window_first()
        self._request()
        self.live.follow_document()
        self.changed.emit()

    def _request(self) -> None:
        setup = self.document.setup
        pins = self.document.content.pins
        previous = self.snapshot
        if self.snapshot and self.snapshot.setup.model is not setup.model:
            self.snapshot = None
            self.engine.hold_slow_jobs(True)
        self.channel.request(partial(stream_snapshot, setup, pins, previous), key=(setup, pins))

    def _release(self, busy: bool) -> None:
        if not busy:
            self.engine.hold_slow_jobs(False)

    def _keep(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.snapshot_changed.emit()


def _differs_in_parameters_only(one: Setup, other: Setup) -> bool:
    return all(getattr(one, each.name) == getattr(other, each.name) for each in fields(Setup) if each.name != "params")
