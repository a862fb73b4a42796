"""The one state that all panels edit and all views show."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from reefgui.project.setup import Setup

MAX_PINS = 6


@dataclass(frozen=True)
class Content:
    """The user's work. `sections` holds what single views keep, as plain JSON data under their own key."""

    setup: Setup
    pins: tuple[Setup, ...] = ()
    sections: Mapping[str, Any] = field(default_factory=dict)


class Document:
    """`content` is the work, and `view` how it is being looked at: JSON values by "tab.setting"."""

    def __init__(self, setup: Setup):
        self.content = Content(setup)
        self.view: dict[str, Any] = {}
        self._listeners: list[Callable[[], None]] = []

    @property
    def setup(self) -> Setup:
        return self.content.setup

    def listen(self, listener: Callable[[], None]) -> None:
        self._listeners.append(listener)

    def edit(self, content: Content, gesture: object = None) -> None:
        """Every change comes through here. Successive edits with one `gesture`, such as a drag, belong together."""
        if content != self.content:
            self.content = content
            self._announce()

    def set_setup(self, setup: Setup, gesture: object = None) -> None:
        """Another model takes the pinned runs with it."""
        pins = self.content.pins if setup.model is self.setup.model else ()
        self.edit(replace(self.content, setup=setup, pins=pins), gesture)

    def pin(self) -> None:
        if self.setup not in self.content.pins:
            self.edit(replace(self.content, pins=(*self.content.pins, self.setup)[-MAX_PINS:]))

    def clear_pins(self) -> None:
        self.edit(replace(self.content, pins=()))

    def set_section(self, key: str, data: Any, gesture: object = None) -> None:
        self.edit(replace(self.content, sections={**self.content.sections, key: data}), gesture)

    def set_view(self, settings: Mapping[str, Any]) -> None:
        """A view checks each setting as it reads it: one may come from a file, or from another model."""
        if any(self.view.get(key) != value for key, value in settings.items()):
            self.view = {**self.view, **settings}
            self._announce()

    def _announce(self) -> None:
        for listener in list(self._listeners):
            listener()
