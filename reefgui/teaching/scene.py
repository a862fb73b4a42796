"""A scene is a TOML table that sets up the model and the view. Lessons and the gallery are made of them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from reefgui.base.errors import InputError, ModelError
from reefgui.base.translation import tr
from reefgui.models.library import list_models, load_model
from reefgui.models.model import Model
from reefgui.models.table import Table
from reefgui.models.timed_events import read_event
from reefgui.project.document import MAX_PINS, Content, Document
from reefgui.project.old_surveys import with_old_surveys
from reefgui.project.setup import Setup

# In the order in which they are applied.
KEYS_WITHIN_A_MODEL = ("preset", "set", "start", "until", "at_zero", "seed", "events")
SETUP_KEYS = ("model", *KEYS_WITHIN_A_MODEL)


@dataclass(frozen=True)
class Scene:
    setup: Setup
    pins: tuple[Setup, ...]
    # Empty if the scene leaves the open tab as it is.
    tab: str
    view: Mapping[str, Any]
    sections: Mapping[str, Any]

    def apply(self, document: Document, *, afresh: bool = False) -> None:
        """One undoable edit. Each group of view settings that the scene touches starts from its defaults.

        Notes, scenarios and surveys stay, unless it begins `afresh`.
        """
        groups = {key.partition(".")[0] for key in self.view} | {self.tab}
        stale = {key: None for key in document.view if key.partition(".")[0] in groups}
        kept = Content(self.setup) if afresh else document.content
        content = replace(kept, setup=self.setup, pins=self.pins, sections={**kept.sections, **self.sections})
        document.edit(with_old_surveys(content))
        document.set_view({**stale, **self.view, **({"tab": self.tab} if self.tab else {})})


def read_scene(table: Table, base: Setup | None = None) -> Scene:
    """Without a `model` key, the scene is `base` with changes. Each pin is the scene's setup with changes."""
    table.allow(*SETUP_KEYS, "pins", "tab", "view", "sections")
    setup = read_setup(table, base)
    pins = tuple(read_setup(pin.allow(*KEYS_WITHIN_A_MODEL), setup) for pin in table.tables("pins"))
    if len(pins) > MAX_PINS:
        raise table.error(
            "pins", tr("There are {count} pinned runs; the limit is {limit}.").format(count=len(pins), limit=MAX_PINS)
        )
    return Scene(setup, pins, table.text("tab", ""), _settings(table.table("view")), table.table("sections").data)


def read_setup(table: Table, base: Setup | None = None) -> Setup:
    """`base` with the changes under the table's SETUP_KEYS. A `model` or a `preset` starts afresh."""
    key = "model"
    try:
        setup = Setup.of(_built_in(table)) if base is None or key in table else base
        for key in KEYS_WITHIN_A_MODEL:
            if key in table:
                setup = _changed(setup, table, key)
    except ModelError:
        raise
    except InputError as error:
        raise table.error(key, str(error)) from None
    return setup


def _built_in(table: Table) -> Model:
    """A scene may come from anyone, so it cannot name a file to read."""
    return load_model(table.choice("model", tr("Unknown model {name}."), [model.id for model in list_models()]))


def _changed(setup: Setup, table: Table, key: str) -> Setup:
    match key:
        case "preset":
            presets = {preset.name: preset for preset in setup.model.presets}
            # A built-in model's presets are translated, and a file gives their English names.
            found = presets.get(tr(table.text(key)))
            return Setup.of(setup.model, found or presets[table.choice(key, tr("Unknown preset {name}."), presets)])
        case "set":
            return setup.with_params(table.numbers(key))
        case "start":
            return setup.with_start(table.numbers(key))
        case "until":
            return replace(setup, until=table.number(key))
        case "at_zero":
            return replace(setup, at_zero=table.text(key))
        case "seed":
            return replace(setup, seed=table.whole(key))
        case _:
            return replace(setup, events=tuple(map(read_event, table.tables(key))))


def _settings(view: Table) -> dict[str, Any]:
    for key in view:
        if "." not in key:
            raise view.error(key, tr('A view setting is written with its tab, in quotes, as in "map.x" = "g".'))
    return view.data
