"""The ways in which surveys join the record: from a file, from the clipboard, or typed."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QProgressDialog

from reefgui.base.translation import tr
from reefgui.monitoring.addition import addition_of
from reefgui.monitoring.batch import Batch, Origin
from reefgui.monitoring.record import Record
from reefgui.surveys.observations import Observations
from reefgui.surveys.reading import Source
from reefgui.surveys.recipes import Recipe
from reefgui.ui.files.choose import SURVEY_SUFFIXES, choose_file, file_filter
from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.addition_dialog import AdditionDialog
from reefgui.ui.my_reef.reef import status_in_view
from reefgui.ui.pages.view import View
from reefgui.ui.survey_import.dialog import ImportDialog
from reefgui.ui.survey_import.typing_dialog import TypingDialog, forget_draft
from reefgui.ui.widgets.messages import tell

_SITES_AT_ONCE = 1000


def _sum_up(record: Record, view: Mapping[str, Any]) -> Iterator[None]:
    if record.years:
        status_in_view(record, view)
    yield None


class Adding:
    def __init__(self, view: View):
        self._view = view
        self._document = view.document

    @property
    def _record(self) -> Record:
        return self._document.content.record

    def menu(self) -> QMenu:
        menu = QMenu(self._view)
        menu.addAction(tr("Open a survey…"), self.choose_file)
        menu.addAction(tr("Paste cells"), self.paste)
        menu.addAction(tr("Type in covers…"), self.type_in)
        return menu

    def choose_file(self) -> None:
        filters = [file_filter(tr("Surveys"), SURVEY_SUFFIXES), file_filter(tr("All files"), [""])]
        choose_file(self._view, tr("Open a survey"), filters, self.open_file)

    def open_file(self, path: Path) -> None:
        self._read(Source(path), Origin.FILE)

    def paste(self) -> None:
        text = QGuiApplication.clipboard().text()
        if text.strip():
            self._read(Source(text.encode(errors="replace"), tr("Pasted cells")), Origin.PASTED)
        else:
            advice = tr("Copy the cells in your spreadsheet, with their headings.")
            tell(self._view, tr("There is nothing to paste."), advice)

    def _read(self, source: Source, origin: Origin) -> None:
        def add(observations: Observations, recipe: Recipe) -> None:
            self.add(Batch(observations, origin, recipe))

        known = [each.recipe for each in reversed(self._record.batches) if each.recipe]
        dialog = ImportDialog(self._view, self._view.session.engine, source, known)
        dialog.imported.connect(add)
        dialog.open()

    def add(self, batch: Batch) -> None:
        """The first batch has nothing to repeat or contradict, so it goes straight in."""
        if not self._record.batches:
            self._keep(self._record.with_batch(batch))
        else:
            self._ask(self._record.with_batch(batch), len(self._record.batches))

    def type_in(self, number: int | None = None) -> None:
        """Goes on with the typed batch of this number, or else the last one."""
        if number is None:
            number = max(
                (k for k, each in enumerate(self._record.batches) if each.origin is Origin.TYPED), default=None
            )
        dialog = TypingDialog(self._view, self._document, "" if number is None else self._record.batches[number].typed)
        dialog.imported.connect(partial(self._add_typed, number))
        dialog.open()

    def _add_typed(self, number: int | None, batch: Batch) -> None:
        if number is None:
            number = len(self._record.batches)
        record = self._record.replacing_batch(number, batch)
        added = addition_of(record, number)
        if added.conflicts or added.repeats:
            self._ask(record, number).accepted.connect(partial(forget_draft, self._document))
        else:
            self._keep(record)
            forget_draft(self._document)

    def _ask(self, record: Record, number: int) -> AdditionDialog:
        dialog = AdditionDialog(self._view, record, number)
        dialog.added.connect(self._keep)
        dialog.open()
        return dialog

    @property
    def _is_first(self) -> bool:
        return not self._record.batches or Settings.example.read(self._document.view, False)

    def _keep(self, record: Record) -> None:
        """A large record is summed up on the engine first, or its pages would freeze the window."""
        if sum(len(batch.observations.sites) for batch in record.batches) <= _SITES_AT_ONCE:
            self._file(record)
            return
        waiting = QProgressDialog(tr("Computing…"), "", 0, 1, self._view)
        waiting.setWindowTitle("ReefGUI")
        waiting.setCancelButton(None)
        channel = self._view.session.engine.channel(waiting)
        channel.busy_changed.connect(lambda busy: None if busy else waiting.reject())
        # However the wait ends, the survey is added.
        waiting.finished.connect(lambda: self._file(record))
        waiting.finished.connect(waiting.deleteLater)
        waiting.open()
        channel.request(partial(_sum_up, record, {} if self._is_first else self._document.view))

    def _file(self, record: Record) -> None:
        first = self._is_first
        self._document.set_record(record)
        if first:
            # What was chosen or tried on the example must not shape the first sight of the user's own reef.
            self._document.set_view({key: None for key in self._document.view if key.startswith("my_reef.")})
