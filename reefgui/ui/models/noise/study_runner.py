"""Runs a study and keeps its finished cells: the button, the time left, and the export."""

import math
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from reefgui.analysis.noise.sweep import Cell, Study, Sweep, stream_sweep
from reefgui.base.spreadsheet import Worksheet
from reefgui.base.translation import tr, tr_plural
from reefgui.project import study_records
from reefgui.ui.export import tables
from reefgui.ui.export.actions import choose_export, export
from reefgui.ui.models.noise import Settings
from reefgui.ui.pages.page import Page
from reefgui.ui.widgets.basic import ShortLabel, button, row

_KEPT_STUDIES = 6


def _stream_cells(study: Study, earlier: Sweep | None, stored: Any, shown: list[Cell], whole: bool) -> Iterator[Sweep]:
    if earlier is None and (earlier := study_records.stored_sweep(stored, study)):
        yield earlier
    yield from stream_sweep(earlier.study if earlier else study, earlier=earlier, first=shown, rest=whole)


class StudyRunner(QWidget):
    changed = Signal()
    failed = Signal(str)

    def __init__(self, page: Page):
        super().__init__(page)
        self._document = page.document
        self.result: Sweep | None = None
        self._kept: list[Sweep] = []
        self._wanted: tuple[Study, list[Cell]] | None = None
        self._cancelled: tuple[Study, list[Cell]] | None = None
        self._running: object = None
        # When the first reply to this request came, and the cells done by then.
        self._began = (0.0, 0)
        self._channel = page.job(self._receive, self.failed.emit)
        self.button = button(tr("Run all cells"), self._run_all, icon="play")
        self.export = QPushButton(tr("Save the cells"))
        formats = QMenu(self)
        self.export.setToolTip(tr("Save the finished cells, with seed and settings"))
        self.export.setMenu(formats)
        for suffix, text in zip(tables.SUFFIXES, (tr("Save as a &workbook…"), tr("Save as CS&V…")), strict=True):
            formats.addAction(text).triggered.connect(lambda _=False, suffix=suffix: self._choose_file(suffix))
        self.status = ShortLabel(tone="muted")
        layout = row(self.button, self.status, self.export)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._channel.busy_changed.connect(self._describe)

    @property
    def _whole(self) -> bool:
        return Settings.study_started.read(self._document.view, False)

    def want(self, study: Study, shown: list[Cell]) -> None:
        """Compute the cells on screen, and then the rest if the study has been started."""
        self._wanted = (study, shown)
        stored = Settings.studies.read(self._document.view, {})
        held = study_records.cells_held(stored, study)
        # The project that is open now may hold more of this study than was computed here.
        earlier = next((each for each in self._kept if each.study == study and each.done.sum() >= held), None)
        self.result = earlier
        if earlier and earlier.done.sum() > held and self._is_worth_keeping(earlier):
            # Later, since a view that is being refreshed must not change the document.
            QTimer.singleShot(0, self, self._store)
        missing = not earlier or not (earlier.done.all() if self._whole else all(earlier.done[cell] for cell in shown))
        if not missing or (self._cancelled == self._wanted and not self._whole and (earlier or not held)):
            self._channel.cancel()
        else:
            job = partial(_stream_cells, study, earlier, stored, shown, self._whole)
            if not self._channel.busy or self._running != (self._wanted, self._whole):
                self._running = (self._wanted, self._whole)
                self._began = (0.0, 0)
                self._channel.request(job)
        self._describe()

    def drop(self) -> None:
        self._channel.cancel()
        self.result = self._wanted = None
        self._describe()

    def _receive(self, result: Sweep) -> None:
        others = sorted((each for each in self._kept if each.study != result.study), key=lambda each: -each.done.sum())
        self._kept, self.result = [result, *others[: _KEPT_STUDIES - 1]], result
        if not self._began[0]:
            self._began = (time.monotonic(), int(result.done.sum()))
        self._describe()
        self.changed.emit()
        self._store()

    def _is_worth_keeping(self, result: Sweep) -> bool:
        """The cells on screen are quick to compute again, so a first look at a study changes no project."""
        return self._whole or (self._wanted is not None and result.done.sum() > len(self._wanted[1]))

    def _store(self) -> None:
        stored = Settings.studies.read(self._document.view, {})
        result = self.result
        if (
            result
            and self.isVisible()
            and (self._is_worth_keeping(result) or study_records.cells_held(stored, result.study))
        ):
            Settings.studies.write(self._document, study_records.with_sweep(stored, result))

    def _describe(self) -> None:
        total = math.prod(self._wanted[0].shape) if self._wanted else 0
        done = int(self.result.done.sum()) if self.result else 0
        busy = self._channel.busy
        self.button.setEnabled(done < total and not (busy and self._whole))
        self.export.setEnabled(done > 0)
        text = tr_plural("{done:,} of {total:,} cell", "{done:,} of {total:,} cells", total)
        seconds = 0.0
        if busy and self._whole and self._began[0] and done > self._began[1]:
            seconds = (time.monotonic() - self._began[0]) * (total - done) / (done - self._began[1])
            if seconds < 100:
                text = tr("{done:,} of {total:,} cells, about {seconds} s left")
            else:
                text = tr("{done:,} of {total:,} cells, about {minutes} min left")
        self.status.setText(
            text.format(done=done, total=total, seconds=math.ceil(seconds), minutes=math.ceil(seconds / 60))
        )

    def _run_all(self) -> None:
        self._cancelled = None
        Settings.study_started.write(self._document, True)
        if self._wanted:
            self.want(*self._wanted)

    def stop(self) -> None:
        """The study stays stopped until another part of it comes on screen, or it is run again."""
        self._cancelled = self._wanted
        Settings.study_started.write(self._document, False)

    def _choose_file(self, suffix: str) -> None:
        if self.result:
            title = tr("{model} study").format(model=self.result.study.model.id)
            choose_export(self, title, suffix, self.save, also=tables.SUFFIXES)

    def save(self, path: Path) -> None:
        """As a workbook or as CSV, by the ending of the name."""
        if result := self.result:
            title = tr("Study")
            suffix = path.suffix.lower()
            export(self.window(), path, lambda: tables.table_bytes(Worksheet(title, *result.table()), suffix))
