"""What a tab declares about itself. The declaration stands in the tab's `__init__.py`, and builds no widget."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Generic, TypeVar

from reefgui.models.model import Model
from reefgui.project.document import Content, Document

Value = TypeVar("Value")
ViewSettings = Mapping[str, Any]


@dataclass(frozen=True)
class Setting(Generic[Value]):
    """One choice in `Document.view`. Projects and lessons store it under `key`, so a key is never respelt."""

    key: str
    kind: type[Value]

    def accepts(self, stored: Any) -> bool:
        if self.kind is float:
            return type(stored) in (int, float) and abs(stored) < 1e300 and math.isfinite(stored)
        return type(stored) is self.kind

    def read(
        self, view: ViewSettings, default: Value, allowed: Collection[Value] | Callable[[Value], bool] | None = None
    ) -> Value:
        """`default` stands in for whatever does not fit: a setting may come from a file, or from another model."""
        stored: Any = view.get(self.key)
        if not self.accepts(stored):
            return default
        value: Any = float(stored) if self.kind is float else stored
        return value if allowed is None or (allowed(value) if callable(allowed) else value in allowed) else default

    def write(self, document: Document, value: Value | None) -> None:
        """None goes back to the default."""
        document.set_view({self.key: value})


@dataclass(frozen=True)
class ModelSetting:
    """Values that hold for one model only, stored as [model id, values…]."""

    key: str

    def accepts(self, stored: Any) -> bool:
        return isinstance(stored, list) and bool(stored) and isinstance(stored[0], str)

    def read(self, view: ViewSettings, model: Model) -> list[Any] | None:
        stored: Any = view.get(self.key)
        return stored[1:] if self.accepts(stored) and stored[0] == model.id else None

    def write(self, document: Document, *values: Any) -> None:
        document.set_view({self.key: [document.setup.model.id, *values]})


class RangeSetting:
    """A parameter's `name`, and a `span` of [name, low, high]."""

    def __init__(self, key: str):
        self.name = Setting(key, str)
        self.span = ModelSetting(f"{key}.range")


OPEN_TAB = Setting("tab", str)


class Place(Enum):
    """The four parts of the window, in the order of the rail."""

    LEARN = auto()
    MODELS = auto()
    MY_REEF = auto()
    PAPERS = auto()


@dataclass(frozen=True)
class TabEntry:
    """`key` is stored. The tab's package has a module `tab` with the class `Tab`. Pass the texts to `tr`."""

    key: str
    title: str
    question: str
    # A class whose attributes are the tab's settings.
    settings: type
    # The module of the package whose `stream_section` gives the tab's part of every report. Without one, the tab
    # gives what it shows, when it is the open one.
    report: str = ""
    place: Place = Place.MODELS
    # It is listed only while the Details switch is on, or while it is open.
    for_specialists: bool = False
    # A sentence for the side of Models, such as whose values it holds. Empty for none.
    notice: Callable[[Content, ViewSettings], str] = lambda content, view: ""
    # The view settings under which an earlier release stored that this page was open.
    formerly: Mapping[str, str] = field(default_factory=dict, compare=False)

    def is_named_as_formerly(self, view: ViewSettings) -> bool:
        return bool(self.formerly) and all(view.get(key) == value for key, value in self.formerly.items())

    def stored_settings(self) -> dict[str, Setting[Any] | ModelSetting]:
        """By key."""
        declared = [each for name, each in vars(self.settings).items() if not name.startswith("_")]
        single = [
            part for each in declared for part in (vars(each).values() if isinstance(each, RangeSetting) else [each])
        ]
        return {each.key: each for each in single}
