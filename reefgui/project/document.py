"""The one state that all panels edit and all views show, with its history."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from reefgui.monitoring.record import Record
from reefgui.project.scenario import Scenario, checked_together
from reefgui.project.setup import Setup

MAX_PINS = 6
MAX_UNDO = 500


@dataclass(frozen=True)
class Content:
    """The user's work. `sections` holds what single views keep, as plain JSON data under their own key."""

    setup: Setup
    pins: tuple[Setup, ...] = ()
    sections: Mapping[str, Any] = field(default_factory=dict)
    scenarios: tuple[Scenario, ...] = ()
    # The name of the scenario chosen last. It tells scenarios with the same events apart.
    chosen: str = ""
    notes: str = ""
    record: Record = field(default_factory=Record)

    @property
    def scenario(self) -> Scenario | None:
        """The scenario whose events act on the setup, if they have a name."""
        matches = [each for each in self.scenarios if each.events == self.setup.events]
        chosen = next((each for each in matches if each.name == self.chosen), None)
        return chosen or next((each for each in matches if each.events), None)


class Document:
    """`content` is the work, and `view` how it is being looked at: JSON values by "tab.setting".

    Both are replaced and never changed in place, so another thread may save them. Undo leaves the view alone.
    """

    def __init__(self, setup: Setup):
        self.content = Content(setup)
        self.view: dict[str, Any] = {}
        self._listeners: list[Callable[[], None]] = []
        self._past: deque[Content] = deque(maxlen=MAX_UNDO)
        self._future: list[Content] = []
        self._gesture: object = None
        # Counts the projects opened, so that a late result can tell whether its own is still open.
        self.opened = 0

    @property
    def setup(self) -> Setup:
        return self.content.setup

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def listen(self, listener: Callable[[], None]) -> None:
        self._listeners.append(listener)

    def edit(self, content: Content, gesture: object = None) -> None:
        """Every change comes through here. Successive edits with one `gesture`, such as a drag, are one step."""
        if content == self.content:
            return
        if gesture is None or gesture != self._gesture:
            self._past.append(self.content)
        elif content == self._past[-1]:
            # The drag is back where it began, which leaves nothing to undo.
            self._past.pop()
            gesture = None
        self._future.clear()
        self._show(content, gesture)

    def undo(self) -> None:
        if self._past:
            self._future.append(self.content)
            self._show(self._past.pop())

    def redo(self) -> None:
        if self._future:
            self._past.append(self.content)
            self._show(self._future.pop())

    def load(self, content: Content, view: Mapping[str, Any]) -> None:
        """Begin other work, with no history."""
        self.opened += 1
        self._past.clear()
        self._future.clear()
        self.view = dict(view)
        self._show(content)

    def set_setup(self, setup: Setup, gesture: object = None) -> None:
        """Another model takes the pinned runs with it. Scenarios, notes and sections stay."""
        pins = self.content.pins if setup.model is self.setup.model else ()
        self.edit(replace(self.content, setup=setup, pins=pins), gesture)

    def pin(self) -> None:
        if self.setup not in self.content.pins:
            self.edit(replace(self.content, pins=(*self.content.pins, self.setup)[-MAX_PINS:]))

    def clear_pins(self) -> None:
        self.edit(replace(self.content, pins=()))

    def set_notes(self, notes: str, gesture: object = None) -> None:
        self.edit(replace(self.content, notes=notes), gesture)

    def set_record(self, record: Record) -> None:
        self.edit(replace(self.content, record=record))

    def set_section(self, key: str, data: Any, gesture: object = None) -> None:
        self.edit(replace(self.content, sections={**self.content.sections, key: data}), gesture)

    def amend_section(self, key: str, data: Any) -> None:
        """Keep a result that arrives by itself. It is no step of the user's, so Undo and Redo stay as they are."""

        def amended(content: Content) -> Content:
            return replace(content, sections={**content.sections, key: data})

        self._past = deque(map(amended, self._past), maxlen=MAX_UNDO)
        self._future = [amended(content) for content in self._future]
        self._show(amended(self.content), self._gesture)

    def put_scenario(
        self, scenario: Scenario, replacing: str = "", gesture: object = None, *, replay: bool = False
    ) -> None:
        """Keep a scenario, in place of the one named `replacing`, and choose it. Raises InputError.

        With `replay` its own settings come into force too, and otherwise only its events.
        """
        scenarios = [scenario if each.name == replacing else each for each in self.content.scenarios]
        if not any(each is scenario for each in scenarios):
            scenarios.append(scenario)
        self.edit(replace(self._choosing(scenario, replay), scenarios=checked_together(scenarios)), gesture)

    def choose_scenario(self, scenario: Scenario | None) -> None:
        """Let a scenario act on the setup, or none. One that does not fit the model is chosen but does not act."""
        self.edit(self._choosing(scenario, replay=True))

    def _choosing(self, scenario: Scenario | None, replay: bool = False) -> Content:
        setup = replace(self.setup, events=())
        if scenario and not scenario.misfit(self.setup):
            setup = scenario.replayed_on(setup) if replay else scenario.applied_to(setup)
        return replace(self.content, setup=setup, chosen=scenario.name if scenario else "")

    def remove_scenario(self, scenario: Scenario) -> None:
        content = self._choosing(None) if scenario == self.content.scenario else self.content
        self.edit(replace(content, scenarios=tuple(each for each in content.scenarios if each != scenario)))

    def set_view(self, settings: Mapping[str, Any]) -> None:
        """A view checks each setting as it reads it: one may come from a file, or from another model."""
        if any(self.view.get(key) != value for key, value in settings.items()):
            self.view = {**self.view, **settings}
            self._announce()

    def _show(self, content: Content, gesture: object = None) -> None:
        self.content = content
        self._gesture = gesture
        self._announce()

    def _announce(self) -> None:
        for listener in list(self._listeners):
            listener()
