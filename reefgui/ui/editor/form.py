"""The editor's pages: the equations, the details of the variables, and the file's text."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLayout, QLineEdit, QSizePolicy, QTabWidget, QWidget

from reefgui.base.errors import InputError, ModelError
from reefgui.base.translation import tr
from reefgui.models.draft import Draft
from reefgui.models.table import EntryError
from reefgui.ui.editor.entries import Edit, EntryColumn, EntryTable, typed_value
from reefgui.ui.editor.source import SourceText
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row


def _tables() -> tuple[EntryTable, ...]:
    def name(table: str) -> EntryColumn:
        return EntryColumn(tr("Name"), tr("A new name is used everywhere at once."), table, kind="name", characters=10)

    def number(title: str, hint: str, table: str, key: str) -> EntryColumn:
        return EntryColumn(title, hint, table, key, "number", 7)

    def words(table: str) -> list[EntryColumn]:
        return [
            EntryColumn(tr("Meaning"), tr("The plain name shown on sliders and plots."), table, "label"),
            EntryColumn(tr("Unit"), tr("Shown beside the name."), table, "unit", characters=14),
        ]

    equations = [
        name("variables"),
        number(tr("Start"), tr("The value at time 0."), "variables", "start"),
        EntryColumn(tr("Rate of change"), tr("The right-hand side of its equation."), "equations"),
        EntryColumn(tr("Noise"), tr("The strength of its random swings. Empty means none."), "noise", characters=18),
    ]
    definitions = [name("definitions"), EntryColumn(tr("Formula"), tr("Use its name in any equation."), "definitions")]
    parameters = [
        name("parameters"),
        number(tr("Value"), tr("Its value until a slider changes it."), "parameters", "value"),
        number(tr("Min"), tr("The low end of its slider."), "parameters", "min"),
        number(tr("Max"), tr("The high end of its slider."), "parameters", "max"),
        *words("parameters"),
    ]
    bound = tr("Bounds the plots and the search for equilibria. Leave it empty unless you know the bound.")
    past = tr("A formula in t for the time before 0, which a delay looks back at. Empty means the start.")
    variables = [
        name("variables"),
        *words("variables"),
        number(tr("Min"), bound, "variables", "min"),
        number(tr("Max"), bound, "variables", "max"),
        EntryColumn(tr("Past"), past, "variables", "history", characters=9),
        EntryColumn(
            tr("Never below 0"), tr("It is held at zero if it gets there."), "variables", "nonnegative", "flag", 5
        ),
        EntryColumn(tr("Cover"), tr("It is a share of the reef, from 0 to 1."), "variables", "cover", "flag", 5),
    ]
    when = tr("A comparison, such as x > 0.5. The event happens each time that it becomes true.")
    jumps = tr("The new values, such as x = 0.2 * x; y = y + 1. All are worked out from the old ones.")
    every = tr("The interval of an event that happens regularly, such as 1 for once a year.")
    offset = tr("When a regular event happens within each interval, such as 0.5 for the middle of each year.")
    events = [
        EntryColumn(tr("Whenever"), when, "events", "when"),
        EntryColumn(tr("Or every"), every, "events", "every", "number", 8),
        EntryColumn(tr("Offset"), offset, "events", "offset", "number", 8),
        EntryColumn(tr("Then set"), jumps, "events", "set", "assignments"),
    ]
    return (
        EntryTable(tr("Variables and their equations"), equations),
        EntryTable(tr("Events"), events),
        EntryTable(tr("Definitions"), definitions),
        EntryTable(tr("Parameters"), parameters),
        EntryTable(tr("Details of the variables"), variables),
    )


class Form(QTabWidget):
    """The text is the draft. Each change in a table is made to the text, and the tables follow the text."""

    changed = Signal()
    advised = Signal(str)

    def __init__(self, text: str):
        super().__init__()
        self.source = SourceText()
        self.source.setPlainText(text)
        self._draft: Draft | None = None
        self._tables = _tables()
        self.equations, self.events, self.definitions, self.parameters, self.variables = self._tables
        self.fields = {key: QLineEdit() for key in ("name", "summary", "time_unit", "until")}
        self.setAccessibleName(tr("Pages of the editor"))
        self.tabBar().setAccessibleName(tr("Pages of the editor"))
        self.addTab(_page(self._equations_page()), tr("&Equations"))
        self.addTab(_page(self._details_page()), tr("&Details"))
        self.addTab(_page(column(self.source)), tr("File &text"))
        for table in self._tables:
            table.edited.connect(self.edit)
        self.source.textChanged.connect(self.changed)
        self.currentChanged.connect(self.follow_text)
        self.follow_text()

    def _equations_page(self) -> QLayout:
        more = (
            button(
                tr("Add a delay"), self.add_delay, tr("Gives the chosen variable's past a name to use in equations.")
            ),
            button(tr("Add noise"), self.add_noise, tr("Adds random swings to the chosen variable.")),
            button(
                tr("Add an event"),
                self.add_event,
                tr("Makes the chosen variable jump whenever it passes a level, or at regular times."),
            ),
        )
        layout = column()
        self._events_section = QWidget()
        for table in (self.equations, self.events, self.definitions, self.parameters):
            add = button(tr("Add"), partial(self.add, table))
            remove = button(tr("Remove"), partial(self.remove, table))
            add.setAccessibleName(tr("Add to: {table}").format(table=table.accessibleName()))
            remove.setAccessibleName(tr("Remove from: {table}").format(table=table.accessibleName()))
            extra = more if table is self.equations else ()
            section = self._events_section if table is self.events else QWidget()
            section.setLayout(
                column(row(label(table.accessibleName(), bold=True), STRETCH, *extra, add, remove), table)
            )
            layout.addWidget(section)
            if table is not self.parameters:
                section.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)
        return layout

    def _details_page(self) -> QLayout:
        layout = QFormLayout()
        titles = (tr("Name"), tr("What it is for"), tr("Unit of time"), tr("Length of a run"))
        for title, (key, field) in zip(titles, self.fields.items(), strict=True):
            field.setAccessibleName(title)
            field.textEdited.connect(partial(self._type_in, key))
            layout.addRow(label(title), field)
        return column(layout, label(self.variables.accessibleName(), bold=True), self.variables)

    @property
    def text(self) -> str:
        return self.source.toPlainText()

    def _current_draft(self) -> Draft:
        if self._draft is None or self._draft.text != self.text:
            self._draft = Draft(self.text)
        return self._draft

    def follow_text(self) -> None:
        """The tables are disabled while the text is not TOML."""
        if self.source.isVisible():
            return
        try:
            draft = self._current_draft()
        except InputError:
            draft = None
        for page in (self.widget(0), self.widget(1)):
            if page:
                page.setEnabled(draft is not None)
        if draft:
            for table in self._tables:
                table.show_draft(draft)
            self._events_section.setVisible(bool(draft.rows("events")))
            for key, field in self.fields.items():
                value = draft.get((key,))
                if value != typed_value(field.text(), "number" if key == "until" else "text"):
                    field.setText("" if value is None else str(value))
                    field.setCursorPosition(0)

    def edit(self, change: Edit) -> object:
        """Gives what `change` does, or None if it was refused."""
        try:
            draft = self._current_draft()
            result = change(draft)
        except InputError as error:
            self._draft = None
            self.advised.emit(str(error))
            return None
        self.source.change_to(draft.text)
        self.follow_text()
        return result

    def _type_in(self, key: str, text: str) -> None:
        self.edit(lambda draft: draft.set((key,), typed_value(text, "number" if key == "until" else "text")))

    def finish_typing(self) -> None:
        for table in self._tables:
            table.finish_typing()

    def add(self, table: EntryTable) -> None:
        self.finish_typing()
        if table is self.events:
            self.add_event()
        elif name := self.edit(lambda draft: draft.add(table.kind)):
            table.open_cell(table.model().index(table.model().rowCount() - 1, 0), 0, len(str(name)))

    def remove(self, table: EntryTable) -> None:
        if name := self._chosen(table):
            self.edit(lambda draft: draft.remove_event(int(name)) if table is self.events else draft.remove(name))

    def add_delay(self) -> None:
        if (variable := self._chosen(self.equations)) and (past := self.edit(lambda draft: draft.add_delay(variable))):
            advice = tr("Now write {past} in an equation, in place of {variable}, wherever the delay acts.")
            self.advised.emit(advice.format(past=past, variable=variable))

    def add_noise(self) -> None:
        if variable := self._chosen(self.equations):
            self.edit(lambda draft: draft.add_noise(variable))

    def add_event(self) -> None:
        if variable := self._chosen(self.equations):
            self.edit(lambda draft: draft.add_event(variable))

    def _chosen(self, table: EntryTable) -> str:
        self.finish_typing()
        if table.model().rowCount() == 1:
            table.setCurrentIndex(table.model().index(0, 0))
        if table.current_row is None:
            self.advised.emit(tr("First click a row under “{table}”.").format(table=table.accessibleName()))
            return ""
        return str(table.current_row)

    def undo(self) -> None:
        self.finish_typing()
        self.source.undo()
        self.follow_text()

    def redo(self) -> None:
        self.finish_typing()
        self.source.redo()
        self.follow_text()

    def mark(self, error: ModelError | None) -> None:
        fault = error.fault if isinstance(error, EntryError) else None
        line, column = (error.line, error.column) if error else (None, None)
        self.source.mark(line, column, max(1, len(fault.found) if fault else 1))
        for table in self._tables:
            table.mark(error.path if isinstance(error, EntryError) else ())

    def go_to(self, error: ModelError) -> None:
        """To the cell with the fault, or else to its place in the text."""
        if isinstance(error, EntryError) and not self.source.isVisible():
            for table in self._tables:
                if (cell := table.cell(error.path)).isValid():
                    self.setCurrentIndex(int(table is self.variables))
                    # An event's new values share one cell, in which an offset into one of them means nothing.
                    fault = error.fault if len(error.path) <= 3 else None
                    table.open_cell(cell, fault.offset if fault else None, len(fault.found) if fault else 0)
                    return
        self.setCurrentIndex(2)
        self.source.go_to(error.line or 1, error.column or 1)


def _page(layout: QLayout) -> QWidget:
    page = QWidget()
    layout.setContentsMargins(8, 8, 8, 8)
    page.setLayout(layout)
    return page
