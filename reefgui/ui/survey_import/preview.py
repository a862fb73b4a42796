"""Shows what was understood of a survey file, and lets the user correct it before it is imported."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QDialog, QGridLayout, QPlainTextEdit, QTabWidget, QWidget

from reefgui.base.translation import number, tr
from reefgui.base.valued import Valued
from reefgui.project.reef_records import StoredSurvey
from reefgui.surveys.grouping import DISPLACED
from reefgui.surveys.mapping import Answer, Question, SurveyMapping
from reefgui.surveys.reading import Reading, Source, stream_reading
from reefgui.surveys.recipes import Recipe, remember, remembered, stream_first_reading
from reefgui.surveys.vocabulary import ALGAE, CORAL, GROUPS, IGNORED, MACROALGAE, MEASURE, OTHER, TOTAL, UNKNOWN
from reefgui.ui.export.menu import ContextExports
from reefgui.ui.session import Session
from reefgui.ui.survey_import.audit_picture import AuditPicture
from reefgui.ui.survey_import.mapping_form import MappingForm, choice_title
from reefgui.ui.widgets.basic import STRETCH, button, clear, column, label, row, size_window
from reefgui.ui.widgets.table import TextTable

_ROWS_SHOWN, _COLUMNS_SHOWN, _MEANS_SHOWN = 12, 120, 300
_ORDER = (UNKNOWN, ALGAE, CORAL, MACROALGAE, DISPLACED, IGNORED, OTHER, TOTAL, MEASURE)
_WARNINGS_SHOWN, _LONGEST_BUTTON = 2, 40


def _cover(share: float | None, error: float | None) -> Valued:
    if share is None:
        return Valued(tr("unknown"))
    text = tr("{cover:.1f} %") if error is None else tr("{cover:.1f} ± {error:.1f} %")
    return Valued(text.format(cover=100 * share, error=100 * (error or 0)), share, error=error, share=True)


def _answer_title(answer: Answer) -> str:
    if not answer.labels:
        return choice_title(answer.setting, answer.value)
    titles = {
        CORAL: tr("Coral: {labels}"),
        MACROALGAE: tr("Macroalgae: {labels}"),
        OTHER: tr("Neither: {labels}"),
        IGNORED: tr("Leave out: {labels}"),
    }
    return titles[answer.value].format(labels=", ".join(answer.labels))


class Preview(QDialog):
    imported = Signal(object)

    def __init__(self, session: Session, parent: QWidget, source: Source, known: Sequence[Recipe]):
        super().__init__(parent)
        self.reading: Reading | None = None
        self._source, self._recalled = source, False
        self._kinds: dict[str, str] = {}
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Import {name}").format(name=source.name))
        self.status, self.question = label(wrap=True), label(wrap=True, tone="warning", bold=True)
        self.warnings = label(wrap=True, tone="warning")
        self.answers = QGridLayout()
        self.form, self.picture = MappingForm(), AuditPicture()
        self.labels = TextTable(tr("Labels and their groups"))
        self.labels.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.means, self.cells = TextTable(tr("Yearly means")), TextTable(tr("First rows"))
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName(tr("What was understood"))
        self.import_button = button(tr("&Import"), self._import)
        self.confirm_button = button(
            tr("Groups are &right"),
            self._confirm,
            tr("Keep the groups as listed. A label of no known group is neither."),
        )
        self._lay_out()
        ContextExports(self)
        session.engine.give_way_to(self)
        self._channel = session.engine.channel(self)
        self._channel.replied.connect(self._receive)
        self._channel.failed.connect(self._ask)
        self.form.changed.connect(self.read)
        self._wait()
        self._channel.request(partial(stream_first_reading, source, [*remembered(), *known]))

    def _lay_out(self) -> None:
        titles = {CORAL: tr("&Coral"), MACROALGAE: tr("&Macroalgae"), OTHER: tr("&Neither"), IGNORED: tr("&Leave out")}
        assign = [button(title, partial(self.assign, group)) for group, title in titles.items()]
        self.results = QTabWidget(elideMode=Qt.TextElideMode.ElideRight, usesScrollButtons=False)
        self.results.setAccessibleName(tr("Result"))
        self.results.tabBar().setAccessibleName(tr("Result"))
        for widget in (self.picture, self.notes, self.means, self.cells):
            self.results.addTab(widget, widget.accessibleName())
        groups = column(
            self.labels, label(tr("Put the selected labels in a group:")), row(*assign[:2]), row(*assign[2:])
        )
        groups.addWidget(self.confirm_button)
        middle = row(column(self.form, STRETCH), groups, self.results)
        middle.setStretch(1, 3)
        middle.setStretch(2, 5)
        middle.setSpacing(12)
        self.answers.setColumnStretch(1, 1)
        afresh = button(tr("Start &afresh"), lambda: self.read(SurveyMapping()), tr("Drop all corrections."))
        layout = column(
            self.status,
            self.question,
            self.answers,
            self.warnings,
            middle,
            row(afresh, STRETCH, self.import_button, button(tr("Cancel"), self.reject)),
        )
        layout.setContentsMargins(12, 12, 12, 12)
        layout.setStretch(4, 1)
        self.setLayout(layout)
        size_window(self, 1240, 660)

    def read(self, mapping: SurveyMapping) -> None:
        self._recalled = False
        self._wait()
        self._channel.request(partial(stream_reading, self._source, mapping))

    def _wait(self) -> None:
        self.import_button.setEnabled(False)
        self.status.setText(tr("Reading…"))

    def _receive(self, step: int | Reading) -> None:
        if isinstance(step, int):
            self.status.setText(tr("Reading… {count:,} rows").format(count=step))
            return
        self._recalled = self.reading is None and step.mapping != SurveyMapping()
        self.reading = step
        self.form.show_reading(step)
        self._show_labels(step)
        self._show_result(step)
        self.import_button.setEnabled(step.survey is not None)
        self.import_button.setDefault(step.survey is not None)
        self.confirm_button.setEnabled(any(kind == CORAL for kind in self._kinds.values()))
        self._offer(step.problem.answers if isinstance(step.problem, Question) else ())
        self._ask(step.problem.cause if isinstance(step.problem, Question) else str(step.problem or ""))

    def _offer(self, answers: Sequence[Answer]) -> None:
        """A button for each rival reading, beside what it would give."""
        clear(self.answers)
        for index, answer in enumerate(answers):
            title = _answer_title(answer)
            short = title if len(title) <= _LONGEST_BUTTON else title[: _LONGEST_BUTTON - 1] + "…"
            self.answers.addWidget(button(short.replace("&", "&&"), partial(self._apply, answer), title), index, 0)
            self.answers.addWidget(label(answer.outcome, wrap=True), index, 1)

    def _ask(self, question: str) -> None:
        survey = None if question or self.reading is None else self.reading.survey
        if survey is None:
            status = tr("This cannot be imported yet. Settle it below, or correct the file.")
        else:
            years = sorted({each.year for own in survey.by_site.values() for each in own if each.year})
            span = "–".join(map(str, dict.fromkeys(years[:1] + years[-1:])))
            status = tr("Sites: {sites}. Years: {years}. Check what was understood, then import it.").format(
                sites=len(survey.by_site), years=span or tr("unknown")
            )
        recalled = tr("Your corrections to an earlier file like this one have been applied.")
        self.status.setText(f"{status} {recalled}" if self._recalled else status)
        self.question.setText(question)
        self.question.setVisible(bool(question))

    def _show_labels(self, reading: Reading) -> None:
        kinds = dict(reading.grouping.kinds) if reading.grouping else {}
        if reading.table and reading.roles and not reading.roles.label:
            taken = (*reading.roles.times, *reading.roles.sites)
            numeric = [each.name for each in reading.table.columns if each.is_numeric and each not in taken]
            kinds |= {name: MEASURE for name in numeric if name not in kinds}
        # Rows keep their places while they are being grouped.
        order = (
            self._kinds if kinds.keys() == self._kinds.keys() else sorted(kinds, key=lambda n: _ORDER.index(kinds[n]))
        )
        self._kinds = {name: kinds[name] for name in order}
        titles = {
            UNKNOWN: tr("? not known"),
            ALGAE: tr("? algae of no stated kind"),
            CORAL: tr("Coral"),
            MACROALGAE: tr("Macroalgae"),
            DISPLACED: tr("not among those listed"),
            IGNORED: tr("left out"),
            OTHER: tr("neither"),
            TOTAL: tr("the sum of all"),
            MEASURE: tr("not a cover"),
        }
        self.labels.set_rows(
            [tr("Counts as"), tr("Label")], [[titles[kind], name] for name, kind in self._kinds.items()]
        )

    def _show_result(self, reading: Reading) -> None:
        warnings = [tr("Warning: {text}").format(text=x) for x in (reading.survey.warnings if reading.survey else ())]
        self.notes.setPlainText("\n\n".join([*warnings, "\n".join(reading.notes)]))
        more = [tr("There are more warnings under “What was understood”.")] * (len(warnings) > _WARNINGS_SHOWN)
        self.warnings.setText("\n".join([*warnings[:_WARNINGS_SHOWN], *more]))
        self.warnings.setVisible(bool(warnings))
        self.picture.show_audit(reading.audit)
        by_site = reading.survey.by_site if reading.survey else {}
        pairs = [(site, each) for site, years in by_site.items() for each in years][:_MEANS_SHOWN]
        self.means.set_rows(
            [tr("Site"), tr("Year"), tr("Coral"), tr("Macroalgae"), tr("Sampling units")],
            [
                [
                    site,
                    str(each.year or "–"),
                    _cover(each.coral, each.coral_se),
                    _cover(each.macroalgae, each.macroalgae_se),
                    number(each.units, "d"),
                ]
                for site, each in pairs
            ],
        )
        columns = reading.table.columns[:_COLUMNS_SHOWN] if reading.table else []
        rows = range(min(_ROWS_SHOWN, reading.table.length if reading.table else 0))
        self.cells.set_rows([each.name for each in columns], [[each.text(i)[:80] for each in columns] for i in rows])

    def assign(self, group: str) -> None:
        names = list(self._kinds)
        if labels := tuple(names[index.row()] for index in self.labels.selectionModel().selectedRows()):
            self._apply(Answer("groups", group, labels))

    def _confirm(self) -> None:
        groups = {kind: kind for kind in GROUPS} | {UNKNOWN: OTHER, ALGAE: OTHER}
        pairs = [(name, groups[kind]) for name, kind in self._kinds.items() if kind in groups]
        self._apply(*(Answer("groups", group, (name,)) for name, group in pairs))

    def _apply(self, *answers: Answer) -> None:
        if self.reading:
            # A second click may come before the first is answered.
            for answer in answers:
                self.reading.mapping = answer.applied(self.reading.mapping)
            self.read(self.reading.mapping)

    def _import(self) -> None:
        if self.reading and self.reading.survey:
            recipe = Recipe(self.reading.mapping, self._source.headings)
            remember(recipe)
            self.imported.emit(StoredSurvey(self.reading.survey, recipe))
            self.accept()
