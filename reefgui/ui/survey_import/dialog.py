"""Shows how a survey file is read, and lets the user correct that before it is imported."""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QMenu, QPlainTextEdit, QPushButton, QStackedWidget, QWidget

from reefgui.base.errors import quoted
from reefgui.base.translation import tr, tr_plural
from reefgui.surveys.corrections import with_role, with_site_columns
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.observations import Group
from reefgui.surveys.preview import Preview, stream_preview
from reefgui.surveys.questions import Answer, LabelQuestion, Question
from reefgui.surveys.reading import Reading, Source, stream_first_reading, stream_reading
from reefgui.surveys.recipes import Recipe, remember, remembered
from reefgui.surveys.roles.role import Role
from reefgui.ui.engine import Engine
from reefgui.ui.export.menu import ContextExports
from reefgui.ui.survey_import.covers_picture import CoversPicture
from reefgui.ui.survey_import.file_view import FileView
from reefgui.ui.survey_import.labels_view import LabelsView
from reefgui.ui.survey_import.menus import fill_settings_menu, fill_sheets_menu, sheets_read
from reefgui.ui.survey_import.question_bar import QuestionBar
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, ShortLabel, button, column, label, row, set_tone, size_window
from reefgui.ui.widgets.cards import Card

_LONGEST_LINE = 330
_LONGEST_SHEET_NAME = 24


def _first_preview(source: Source, known: Sequence[Recipe]) -> Iterator[int | Preview]:
    return stream_preview(stream_first_reading(source, known))


def _next_preview(source: Source, mapping: SurveyMapping) -> Iterator[int | Preview]:
    return stream_preview(stream_reading(source, mapping))


class ImportDialog(QDialog):
    # The Observations, and the Recipe by which they were read.
    imported = Signal(object, object)

    def __init__(self, parent: QWidget, engine: Engine, source: Source, known: Sequence[Recipe]):
        super().__init__(parent)
        self.reading: Reading | None = None
        self._source = source
        # With every click so far, though its reading may not be finished.
        self._mapping = SurveyMapping()
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Import {name}").format(name=source.name))
        self.headline = label(tr("Reading…"), wrap=True, look="headline")
        self.line = label(wrap=True, tone="muted")
        self.question = QuestionBar()
        self.file = FileView()
        self.labels = LabelsView()
        self.picture = CoversPicture()
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName(tr("What was understood"))
        self.sheets_button = self._menu_button(tr("Sheet"), "sheet")
        self.settings_button = self._menu_button(tr("Settings"), "settings-2")
        self.notes_button = button(tr("What was understood"), self._toggle_notes, look="link")
        self.progress = ShortLabel(tone="muted")
        self.import_button = button(tr("&Import"), self._import, look="primary")
        self._lay_out()
        ContextExports(self)
        self.question.answered.connect(self._apply)
        self.file.role_chosen.connect(self._give_role)
        self.file.site_extended.connect(self._name_sites_by)
        self.labels.group_chosen.connect(self._give_group)
        engine.give_way_to(self)
        self._channel = engine.channel(self)
        self._channel.replied.connect(self._receive)
        self._channel.failed.connect(self._fail)
        self.import_button.setEnabled(False)
        self._channel.request(partial(_first_preview, source, [*remembered(), *known]))

    def _menu_button(self, title: str, icon: str) -> QPushButton:
        widget = button(title, lambda: None, icon=icon, look="link")
        widget.setMenu(QMenu(widget))
        widget.hide()
        return widget

    def _lay_out(self) -> None:
        self._upper = QStackedWidget()
        self._upper.addWidget(self.file)
        self._upper.addWidget(self.notes)
        self.notes.setMinimumHeight(40)
        beside = row(self.sheets_button, self.settings_button, self.notes_button)
        beside.setSpacing(GAP)
        self._file_card = Card(self._source.name, self._upper, beside=beside)
        lower = row(Card("", self.labels), self.picture)
        lower.setStretch(0, 3)
        lower.setStretch(1, 2)
        lower.setSpacing(GAP)
        afresh = button(tr("Start &afresh"), lambda: self.read(SurveyMapping()), tr("Drop all corrections."))
        words = column(self.headline, self.line)
        words.setSpacing(2)
        buttons = row(afresh, self.progress, STRETCH, button(tr("Cancel"), self.reject), self.import_button)
        layout = column(words, self.question, self._file_card, lower, buttons)
        layout.setContentsMargins(GAP, GAP, GAP, GAP)
        layout.setSpacing(GAP - 4)
        layout.setStretch(2, 4)
        layout.setStretch(3, 6)
        self.setLayout(layout)
        size_window(self, 1240, 690)

    def read(self, mapping: SurveyMapping) -> None:
        self._mapping = mapping
        self.import_button.setEnabled(False)
        self.progress.setText(tr("Reading…"))
        self._channel.request(partial(_next_preview, self._source, mapping))

    def _apply(self, answers: Sequence[Answer]) -> None:
        mapping = self._mapping
        for answer in answers:
            mapping = answer.applied(mapping)
        self.read(mapping)

    def _give_role(self, name: str, role: Role) -> None:
        self.read(with_role(self._mapping, name, Role(role)))

    def _name_sites_by(self, columns: Sequence[str]) -> None:
        self.read(with_site_columns(self._mapping, columns))

    def _give_group(self, name: str, group: Group) -> None:
        self.read(self._mapping.with_groups({name: Group(group)}))

    def _receive(self, step: int | Preview) -> None:
        if isinstance(step, int):
            self.progress.setText(tr("Reading… {count:,} rows").format(count=step))
            return
        reading = step.reading
        is_first = self.reading is None
        recalled = is_first and reading.mapping != SurveyMapping()
        self.reading = reading
        self._mapping = reading.mapping
        self.progress.setText(
            tr("Your corrections to an earlier file like this one have been applied.") if recalled else ""
        )
        self._say(step)
        self.question.show_problem(reading.problem)
        self.file.show_reading(reading)
        self.labels.show_preview(step)
        self.picture.show_preview(step)
        self._show_notes(reading)
        self._offer_menus(reading)
        self.import_button.setEnabled(reading.problem is None)
        self.import_button.setDefault(reading.problem is None)
        if is_first or self.focusWidget() is None or self.focusWidget().isHidden():
            (self.question.buttons[0] if self.question.buttons else self.import_button).setFocus()

    def _fail(self, reason: str) -> None:
        self.progress.setText("")
        self._set_words(tr("This file cannot be read as it is."), reason, "warning")

    def _say(self, preview: Preview) -> None:
        problem = preview.reading.problem
        warnings = preview.reading.log.warnings
        if isinstance(problem, LabelQuestion):
            doubt = problem.doubts[0]
            headline = tr("What is {label}?").format(label=quoted(doubt.label))
            reason = problem.cause if doubt.share is None else tr("Its group changes the result.")
            self._set_words(headline, f"{doubt.description} {reason}", "ink")
        elif isinstance(problem, Question) and problem.answers:
            self._set_words(tr("Which of these is right?"), problem.cause, "ink")
        elif problem:
            self._set_words(tr("This file cannot be read as it is."), str(problem), "warning")
        elif warnings:
            self._set_words(_summary(preview), tr("Warning: {text}").format(text=warnings[0].text), "warning")
        else:
            advice = tr("Check the role above each column and the group beside each label. A click changes either.")
            self._set_words(_summary(preview), advice, "muted")

    def _set_words(self, headline: str, line: str, tone: str) -> None:
        self.headline.setText(headline)
        self.line.setText(line if len(line) <= _LONGEST_LINE else line[: _LONGEST_LINE - 1] + "…")
        set_tone(self.line, tone)

    def _show_notes(self, reading: Reading) -> None:
        problem = reading.problem
        paragraphs = [problem.cause if isinstance(problem, Question) else str(problem)] if problem else []
        paragraphs += [tr("Warning: {text}").format(text=each.text) for each in reading.log.warnings]
        self.notes.setPlainText("\n".join([*paragraphs, *(each.text for each in reading.log.notes)]))
        self._name_notes_button()

    def _toggle_notes(self) -> None:
        self._upper.setCurrentIndex(1 - self._upper.currentIndex())
        self._name_notes_button()

    def _name_notes_button(self) -> None:
        count = len(self.reading.log.warnings) if self.reading else 0
        if self._upper.currentWidget() is self.notes:
            self.notes_button.setText(tr("Show the file"))
        elif count > 1:
            self.notes_button.setText(tr("All {count} warnings").format(count=count))
        else:
            self.notes_button.setText(tr("What was understood"))

    def _offer_menus(self, reading: Reading) -> None:
        fill_sheets_menu(self.sheets_button.menu(), reading, self.read)
        fill_settings_menu(self.settings_button.menu(), reading, self.read)
        read = sheets_read(reading)
        title = tr_plural("{count} sheet", "{count} sheets", len(read)).format(count=len(read)) if read else tr("Sheet")
        self.sheets_button.setText(read[0][:_LONGEST_SHEET_NAME].replace("&", "&&") if len(read) == 1 else title)
        self.sheets_button.setVisible(len(reading.sheets) > 1)
        self.settings_button.show()

    def _import(self) -> None:
        observations = self.reading.observations if self.reading else None
        if self.reading and observations:
            recipe = Recipe(self.reading.mapping, self._source.headings)
            remember(recipe)
            self.imported.emit(observations, recipe)
            self.accept()


def _summary(preview: Preview) -> str:
    count = len(preview.sites)
    years = preview.year[preview.year > 0]
    if not len(years):
        sentence = tr_plural("{count:,} site, with no dates", "{count:,} sites, with no dates", count)
        return sentence.format(count=count)
    if years.min() == years.max():
        sentence = tr_plural("{count:,} site, surveyed in {last}", "{count:,} sites, surveyed in {last}", count)
    else:
        sentence = tr_plural(
            "{count:,} site, surveyed from {first} to {last}", "{count:,} sites, surveyed from {first} to {last}", count
        )
    return sentence.format(count=count, first=str(years.min()), last=str(years.max()))
