"""Choosing a scenario, and editing its name and its events."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QLineEdit, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.project.scenario import MAX_NAME, Scenario, free_name
from reefgui.solvers.timeline import Event, Shock
from reefgui.ui.models.scenarios.event_form import EventForm, main_variable, tidy
from reefgui.ui.models.scenarios.events import chosen_scenario, listed_scenarios, what, when
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import Choice, bold_font, button, column, label, row
from reefgui.ui.widgets.table import TextTable


class ScenarioEditor(QWidget):
    def __init__(self, session: Session):
        super().__init__()
        self._session, self._document = session, session.document
        self._scenario: Scenario | None = None
        self._index = 0
        self.choice, self.name = Choice(tr("Scenario")), QLineEdit(maxLength=MAX_NAME)
        self.choice.setFont(bold_font())
        self.name.setAccessibleName(tr("Name of the scenario"))
        self.new = button(tr("New"), self._new, tr("Start a scenario with one shock"))
        self.copy = button(tr("Copy"), self._copy, tr("Start a scenario with the same events"))
        self.delete = button(tr("Delete"), self._delete, tr("Delete this scenario"))
        self.add, self.remove = button(tr("Add event"), self._add), button(tr("Remove event"), self._remove)
        self.events, self.form = TextTable(tr("Events")), EventForm()
        self.warning = label(wrap=True, tone="warning")
        self._intro = label(
            tr(
                "What if a hurricane strikes, or fishing is banned?\n\nA scenario is a timeline of such events. "
                "A shock removes a share of a cover or a population. A trigger does so whenever something passes "
                "a level, as a cull does. A step or a ramp changes a parameter.\n\n"
                "Press New to make one."
            ),
            wrap=True,
            tone="muted",
        )
        self._body = QWidget()
        self._body.setLayout(
            column(row(label(tr("Name")), self.name), self.events, row(self.add, self.remove), self.form)
        )
        layout = column(self.choice, row(self.new, self.copy, self.delete), self.warning, self._intro, self._body)
        layout.setStretchFactor(self._body, 1)
        layout.addStretch(0)
        self.setLayout(layout)
        self.choice.chosen.connect(self._choose)
        self.name.editingFinished.connect(self._rename)
        self.events.itemSelectionChanged.connect(self._select)
        self.form.edited.connect(self._put_event)
        self.form.refused.connect(session.refused)
        self.refresh()

    @property
    def selected_event(self) -> Event | None:
        return self._scenario.events[self._index] if self._scenario and self._scenario.events else None

    def refresh(self) -> None:
        content = self._document.content
        earlier, scenario = self._scenario, chosen_scenario(content)
        self._scenario = scenario
        options = [("", tr("No events")), *((each.name, each.name) for each in listed_scenarios(content))]
        self.choice.offer(options, scenario.name if scenario else "")
        for widget in (self.copy, self.delete):
            widget.setEnabled(scenario is not None)
        self._intro.setVisible(scenario is None)
        self._body.setVisible(scenario is not None)
        events = scenario.events if scenario else ()
        self._index = max(0, min(self._index, len(events) - 1))
        if scenario and (scenario != earlier or not self.name.isModified()) and self.name.text() != scenario.name:
            self.name.setText(scenario.name)
            self.name.setCursorPosition(0)
        with QSignalBlocker(self.events):
            rows = [[when(event), what(content.setup.model, event)] for event in events]
            self.events.set_rows([tr("Time"), tr("Event")], rows)
            self.events.selectRow(self._index)
        self.remove.setEnabled(bool(events))
        self.form.setVisible(bool(events))
        if events:
            self.form.show_event(content.setup, events[self._index])
        self.warning.setText(self._doubt(scenario) if scenario else "")
        self.warning.setVisible(bool(self.warning.text()))

    def _doubt(self, scenario: Scenario) -> str:
        setup = self._session.setup
        if scenario.events != setup.events:
            return " ".join([tr("This scenario does not fit the model."), scenario.misfit(setup)])
        if any(event.time > setup.until for event in scenario.events):
            return tr("An event comes after the end of the run. Run for longer to see it.")
        return ""

    def move_event(self, time: float, gesture: object = None) -> None:
        if event := self.selected_event:
            self._put_event(replace(event, time=max(0.0, time)), gesture)

    def _choose(self, name: str) -> None:
        self._index = 0
        listed = listed_scenarios(self._document.content)
        self._document.choose_scenario(next((each for each in listed if each.name == name), None))

    def _select(self) -> None:
        self._index = max(0, self.events.currentRow())
        self.refresh()

    def _put(self, name: str, events: list[Event], *, new: bool = False, gesture: object = None) -> None:
        replacing = "" if new or not self._scenario else self._scenario.name
        try:
            scenario = Scenario(name, tuple(events))
            # One that does not fit may be mended event by event, but one that fits must go on fitting.
            if not self._scenario or self._scenario.events == self._session.setup.events:
                scenario.applied_to(self._session.setup)
            self._document.put_scenario(scenario, replacing, gesture)
        except InputError as error:
            self._session.refused.emit(str(error))
        self.refresh()

    def _start(self, name: str, events: list[Event]) -> None:
        self._put(free_name(name, self._document.content.scenarios), events, new=True)
        self.name.setFocus()
        self.name.selectAll()

    def _new(self) -> None:
        self._start(tr("Scenario {number}").format(number=len(self._document.content.scenarios) + 1), [self._shock(0)])

    def _copy(self) -> None:
        if self._scenario:
            self._start(self._scenario.name, list(self._scenario.events))

    def _delete(self) -> None:
        if self._scenario in self._document.content.scenarios:
            self._document.remove_scenario(self._scenario)
        else:
            self._document.choose_scenario(None)

    def _rename(self) -> None:
        if self._scenario and self.name.isModified():
            self.name.setModified(False)
            self._put(" ".join(self.name.text().split()), list(self._scenario.events))

    def _shock(self, after: float) -> Shock:
        setup = self._session.setup
        return Shock(tidy(after + max(0.0, setup.until - after) / 5, 2), main_variable(setup.model), 0.5)

    def _add(self) -> None:
        if self._scenario:
            events = self._scenario.events
            self._put_among(list(events), self._shock(max((event.time for event in events), default=0.0)))

    def _others(self) -> list[Event]:
        return [event for i, event in enumerate(self._scenario.events if self._scenario else ()) if i != self._index]

    def _remove(self) -> None:
        if self._scenario:
            self._put(self._scenario.name, self._others())

    def _put_event(self, event: Event, gesture: object = None) -> None:
        self._put_among(self._others(), event, self._index, gesture)

    def _put_among(self, others: list[Event], event: Event, place: int | None = None, gesture: object = None) -> None:
        """Events stay in order of time, and the selection follows this one."""
        if not self._scenario:
            return
        others.insert(len(others) if place is None else place, event)
        events, selected = sorted(others, key=lambda each: each.time), self._index
        self._index = next(index for index, each in enumerate(events) if each is event)
        self._put(self._scenario.name, events, gesture=gesture)
        if self.selected_event != event:
            self._index = selected
            self.refresh()
