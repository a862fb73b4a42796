"""Asks for the report's title, author and date, and saves it without freezing the window."""

import time
from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QPlainTextEdit, QProgressBar, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.project.report_details import MAX_TEXT, SECTION, ReportDetails, SitePages, details_in
from reefgui.reports.manager_report import today, usual_title
from reefgui.reports.material import Material, stream_material
from reefgui.ui.export.actions import choose_export, export
from reefgui.ui.my_reef.reef import reef_in
from reefgui.ui.my_reef.report_files import request_for, stream_encoder
from reefgui.ui.my_reef.trying import revise_old_heat
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import STRETCH, Choice, button, column, label, row, size_window
from reefgui.ui.widgets.messages import tell

_TURN_SECONDS = 0.02


def open_report(parent: QWidget, session: Session) -> "ReportDialog | None":
    """None, after saying why, if the report's saved settings cannot be read: they must not be overwritten."""
    try:
        details = details_in(session.document.content.sections)
    except InputError as error:
        tell(parent, tr("The report could not be made."), str(error))
        return None
    dialog = ReportDialog(parent, session, details)
    dialog.open()
    revise_old_heat(dialog, session.document)
    return dialog


class ReportDialog(QDialog):
    """What is typed here stays in the project, also if the dialog is closed without saving a report."""

    def __init__(self, parent: QWidget, session: Session, details: ReportDetails):
        super().__init__(parent)
        self._document = session.document
        self._window = parent.window()
        self._details = details
        self._path = Path()
        self._steps: Generator[None, None, Callable[[], bytes]] | None = None
        self.title = QLineEdit(details.title, placeholderText=usual_title(), maxLength=MAX_TEXT)
        self.author = QLineEdit(details.author, maxLength=MAX_TEXT)
        self.date = QLineEdit(details.date, placeholderText=today(), maxLength=MAX_TEXT)
        self.notes = QPlainTextEdit(tabChangesFocus=True)
        self.notes.setPlainText(self._document.content.notes)
        self.site_pages = Choice(tr("Pages for single sites"))
        pages = {
            SitePages.NONE: tr("For no site"),
            SitePages.ATTENTION: tr("For the sites that need attention"),
            SitePages.ALL: tr("For every site"),
        }
        self.site_pages.offer([(each.value, text) for each, text in pages.items()], details.site_pages.value)
        self.site_pages.chosen.connect(self._choose_pages)
        self.buttons = {
            ".xlsx": button(tr("Workbook…"), partial(self._choose_file, ".xlsx"), tr("Every table, for Excel.")),
            ".docx": button(tr("Word…"), partial(self._choose_file, ".docx"), tr("A document that you can edit.")),
            ".pdf": button(tr("Save as PDF…"), partial(self._choose_file, ".pdf"), look="primary"),
        }
        self._progress = QProgressBar(textVisible=False)
        self._progress.setAccessibleName(tr("Progress"))
        self._state = label(tone="muted")
        self._lay_out()
        self._channel = session.engine.channel(self)
        self._channel.replied.connect(self._receive)
        self._channel.failed.connect(self._fail)
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._take_turn)
        self.finished.connect(self._finish)
        self.accepted.connect(session.report_made)

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        fields = {
            tr("Title"): self.title,
            tr("Author"): self.author,
            tr("Date"): self.date,
            tr("Pages for single sites"): self.site_pages,
            tr("Notes"): self.notes,
        }
        for name, field in fields.items():
            field.setAccessibleName(name)
            form.addRow(label(name), field)
        self._form = QWidget()
        self._form.setLayout(form)
        self._progress.setFixedHeight(6)
        ending = row(button(tr("Close"), self.reject), STRETCH, *self.buttons.values())
        layout = column(self._form, self._state, self._progress, ending)
        layout.setContentsMargins(18, 18, 18, 14)
        layout.setSpacing(10)
        self.setLayout(layout)
        self.buttons[".pdf"].setDefault(True)
        self.setWindowTitle(tr("Report"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._show_busy(False)
        size_window(self, 580, 380)

    def _choose_pages(self, name: str) -> None:
        self._details = replace(self._details, site_pages=SitePages(name))

    def _keep_in_project(self) -> None:
        self._details = replace(
            self._details,
            title=self.title.text().strip(),
            author=self.author.text().strip(),
            date=self.date.text().strip(),
        )
        content = self._document.content
        if self._details != details_in(content.sections):
            content = replace(content, sections={**content.sections, SECTION: self._details.to_json()})
        if self.notes.document().isModified():
            content = replace(content, notes=self.notes.toPlainText())
        self._document.edit(content)

    def _choose_file(self, suffix: str) -> None:
        self._keep_in_project()
        choose_export(self, self._details.title or usual_title(), suffix, self.save, also=tuple(self.buttons))

    def save(self, path: Path) -> None:
        self._path = path
        reef = reef_in(self._document)
        if reef is None:
            return
        try:
            request = request_for(reef.status, reef.content, reef.view, is_example=reef.is_simulated)
        except InputError as error:
            self._fail(str(error))
            return
        self._state.setText(tr("Working out each site's outlook…"))
        self._show_busy(True)
        self._channel.request(partial(stream_material, request))

    def _show_busy(self, busy: bool) -> None:
        self._progress.setVisible(busy)
        self._state.setVisible(busy)
        for widget in (self._form, *self.buttons.values()):
            widget.setEnabled(not busy)

    def _receive(self, result: float | Material) -> None:
        if isinstance(result, Material):
            self._state.setText(tr("Preparing the report…"))
            self._steps = stream_encoder(result, self._path.suffix.lower())
            self._timer.start()
        else:
            self._progress.setValue(round(100 * result))

    def _take_turn(self) -> None:
        """Pages are drawn on the GUI thread, so a little at a time."""
        assert self._steps is not None
        self._timer.stop()
        deadline = time.monotonic() + _TURN_SECONDS
        try:
            while time.monotonic() < deadline:
                next(self._steps)
        except StopIteration as done:
            export(self._window, self._path, done.value)
            self.accept()
        else:
            self._timer.start()

    def _fail(self, reason: str) -> None:
        self._show_busy(False)
        tell(self, tr("{file} was not saved.").format(file=self._path.name), reason)

    def _finish(self) -> None:
        self._timer.stop()
        self._channel.cancel()
        if self._steps:
            self._steps.close()
        self._keep_in_project()
