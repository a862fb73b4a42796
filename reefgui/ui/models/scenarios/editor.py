"""Choosing a scenario, and editing its name and its events."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QLineEdit, QSizePolicy, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.steering import ReadyScenario
from reefgui.project.scenario import MAX_NAME, Scenario, free_name
from reefgui.solvers.timeline import Event, Shock
from reefgui.ui.models.controls import grouped
from reefgui.ui.models.scenarios.event_form import EventForm, main_variable, moved, tidy
from reefgui.ui.models.scenarios.events import chosen_scenario, listed_scenarios, what, when
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import Choice, button, column, icon_button, row
from reefgui.ui.widgets.cards import Card
from reefgui.ui.widgets.table import TextTable

# A scenario may hold thousands of events, and the table shows this many at a time.
_EVENTS_A_SHEET = 100


class ScenarioEditor(QWidget):
    """The card of the chosen scenario's events. The page places `bar`, which chooses a scenario."""

    selected = Signal()

    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self._document = session.document
        self._scenario: Scenario | None = None
        self._index = 0
        self.choice = Choice(tr("Scenario"), 8)
        self.name = QLineEdit(maxLength=MAX_NAME)
        self.name.setAccessibleName(tr("Name of the scenario"))
        self.new = button(tr("New"), self._new, tr("Start a scenario with one shock"), icon="plus")
        self.copy = icon_button(tr("Start a scenario with the same events"), "copy", self._copy)
        self.delete = icon_button(tr("Delete this scenario"), "trash-2", self._delete)
        self.bar = grouped(self.choice, self.new, self.copy, self.delete)
        self.add = icon_button(tr("Add event"), "plus", self._add)
        self.remove = icon_button(tr("Remove event"), "minus", self._remove)
        self.events = TextTable(tr("Events"))
        self.events.horizontalHeader().hide()
        self.events.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.events.setMinimumHeight(2 * self.events.verticalHeader().defaultSectionSize())
        self.sheet = Choice(tr("Which events are listed"), 6)
        self.form = EventForm()
        content = column(self.name, self.events, self.form)
        content.setStretch(1, 1)
        content.setContentsMargins(0, 2, 0, 4)
        self.setLayout(column(Card(tr("Events"), content, beside=row(self.sheet, self.add, self.remove))))
        self.sheet.chosen.connect(self._select)
        self.choice.chosen.connect(self._choose)
        self.name.editingFinished.connect(self._rename)
        self.events.itemSelectionChanged.connect(self._select_row)
        self.form.edited.connect(self._put_event)
        self.form.refused.connect(session.refused)

    @property
    def selected_event(self) -> Event | None:
        return self._scenario.events[self._index] if self._scenario and self._scenario.events else None

    def refresh(self) -> None:
        content = self._document.content
        earlier = self._scenario
        scenario = self._scenario = chosen_scenario(content)
        listed = listed_scenarios(content)
        names = {each.name for each in listed}
        options: list[tuple[str | int, str]] = [("", tr("No events")), *((each.name, each.name) for each in listed)]
        # The model's ready scenarios go by their numbers.
        ready = enumerate(content.setup.model.scenarios)
        options += [(index, each.label) for index, each in ready if each.label not in names]
        self.choice.offer(options, scenario.name if scenario else "")
        for widget in (self, self.copy, self.delete):
            widget.setVisible(scenario is not None)
        if scenario and (scenario != earlier or not self.name.isModified()) and self.name.text() != scenario.name:
            self.name.setText(scenario.name)
            self.name.setCursorPosition(0)
        self._list(scenario.events if scenario else ())

    def _list(self, events: tuple[Event, ...]) -> None:
        setup = self._session.setup
        self._index = max(0, min(self._index, len(events) - 1))
        first = self._index - self._index % _EVENTS_A_SHEET
        firsts = range(0, len(events), _EVENTS_A_SHEET)
        self.sheet.offer([(each, f"{each + 1}–{min(each + _EVENTS_A_SHEET, len(events))}") for each in firsts], first)
        self.sheet.setVisible(len(firsts) > 1)
        rows = [[when(event), what(setup.model, event)] for event in events[first : first + _EVENTS_A_SHEET]]
        with QSignalBlocker(self.events):
            self.events.set_rows([tr("Time"), tr("Event")], rows)
            self.events.selectRow(self._index - first)
        self.remove.setEnabled(bool(events))
        self.form.setVisible(bool(events))
        if events:
            self.form.show_event(setup, events[self._index])

    def doubt(self) -> str:
        """What is amiss with the chosen scenario, if anything."""
        setup = self._document.setup
        if self._scenario is None:
            return ""
        if self._scenario.events != setup.events:
            return " ".join([tr("This scenario does not fit the model."), self._scenario.misfit(setup)])
        if any(event.time > setup.until for event in self._scenario.events):
            return tr("An event comes after the end of the run. Run for longer to see it.")
        return ""

    def move_event(self, time: float, gesture: object = None) -> None:
        if event := self.selected_event:
            self._put_event(moved(event, max(0.0, time)), gesture)

    def take(self, ready: ReadyScenario) -> None:
        """Keep one of the model's scenarios in the project, and go to its settings."""
        self._index = 0
        try:
            self._document.put_scenario(Scenario.ready(self._document.setup.model, ready), replay=True)
        except InputError as error:
            self._session.refused.emit(str(error))
            self.refresh()

    def _choose(self, chosen: str | int) -> None:
        if isinstance(chosen, int):
            self.take(self._document.setup.model.scenarios[chosen])
            return
        self._index = 0
        listed = listed_scenarios(self._document.content)
        self._document.choose_scenario(next((each for each in listed if each.name == chosen), None))

    def _select_row(self) -> None:
        self._select(self._index - self._index % _EVENTS_A_SHEET + max(0, self.events.currentRow()))

    def _select(self, index: int) -> None:
        self._index = index
        self.refresh()
        self.selected.emit()

    def _put(self, name: str, events: list[Event], *, new: bool = False, gesture: object = None) -> None:
        old = None if new else self._scenario
        setup = self._document.setup
        try:
            scenario = Scenario(name, tuple(events), old.settings if old else None)
            # One that does not fit may be mended event by event, but one that fits must go on fitting.
            if not self._scenario or self._scenario.events == setup.events:
                scenario.applied_to(setup)
            self._document.put_scenario(scenario, old.name if old else "", gesture)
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
        events = sorted(others, key=lambda each: each.time)
        selected = self._index
        self._index = next(index for index, each in enumerate(events) if each is event)
        self._put(self._scenario.name, events, gesture=gesture)
        if self.selected_event != event:
            self._index = selected
            self.refresh()
