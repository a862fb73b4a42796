"""A model file being edited. Each change keeps the rest of the text, comments included, as it was."""

import contextlib
import copy
import itertools
import json
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable, Item
from tomlkit.items import Table as Section

from reefgui.base.errors import InputError, quoted
from reefgui.base.prose import translated_toml
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.models.parser import NAME
from reefgui.models.places import KeyPath, comments, places
from reefgui.models.table import EntryError, Table

_STARTER = """\
format = 1
name = {name}
time_unit = "years"
until = 50

[variables]
x = {{ start = 0.1, label = {x}, nonnegative = true }}

[parameters]
r = {{ value = 0.5, label = {r} }}
K = {{ value = 1.0, min = 0.1, max = 2, label = {K} }}

[equations]
x = "r * x * (1 - x / K)"
"""

# The key that an entry such as `r = 1` is short for.
_MAIN_KEYS = {"variables": "start", "parameters": "value", "outputs": "value", "outcomes": "when", "surfaces": "covers"}
_FORMULA_TABLES = ("definitions", "equations", "noise")
_DECLARING = ("variables", "parameters", "definitions", "tables", "outputs")
_KEYED_BY_NAME = (*_DECLARING, "equations", "noise", "conserved", "study")
# The keys of a button's shock, or of a scenario's event, that hold a name.
_EVENT_KEYS = ("variable", "parameter", "watched")
_NAMING_KEYS = (
    *("start", "min", "max", "plot_min", "plot_max", "history", "value", "sum", "total", "when", "holds"),
    *("zero_of", "let", "parameter", "present", "set", "covers", "every", "offset"),
)


def starter() -> str:
    """The text of a new model. It has no max, which would go on bounding every search whatever the model became."""
    words = {"name": tr("My model"), "x": tr("Population"), "r": tr("Growth rate"), "K": tr("Carrying capacity")}
    return _STARTER.format_map({key: tomlkit.item(text).as_string() for key, text in words.items()})


class Draft:
    """The text must be valid TOML, but need not be a valid model. Raises InputError, and then changes nothing."""

    def __init__(self, text: str):
        self._keep(text)
        for table in (*_KEYED_BY_NAME, "surfaces"):
            if not isinstance(self.data.get(table, {}), dict):
                reason = tr("{key} must be a table, not {value}.")
                raise InputError(reason.format(key=table, value=quoted(self.data[table])))
        Table(self.data, "", "").tables("events")

    @cached_property
    def _document(self) -> Any:
        return tomlkit.parse(self.text)

    def _forget_document(self) -> None:
        """After a change to the text that did not go through it. It is parsed again when next needed."""
        self.__dict__.pop("_document", None)

    def _keep(self, text: str) -> None:
        file = Table.parse(text, "")
        self.text = file.whole_text
        self.data = file.data

    def names(self, table: str) -> list[str]:
        return list(self.data.get(table, {}))

    def rows(self, table: str) -> Sequence[str | int]:
        """The names in a table, or the indices of the events."""
        return range(len(self.data.get(table, []))) if table == "events" else self.names(table)

    def get(self, path: KeyPath) -> Any:
        """None where there is no such entry."""
        value: Any = self.data
        for depth, step in enumerate(path):
            if isinstance(value, list) and isinstance(step, int):
                value = value[step]
            elif isinstance(value, dict):
                value = value.get(step)
            elif depth != 2 or step != _MAIN_KEYS.get(str(path[0])):
                return None
        return value

    def set(self, path: KeyPath, value: Any) -> None:
        """Set an entry, making its table if need be. None removes it."""
        if value is None and self.get(path) is None:
            return
        wanted = copy.deepcopy(self.data)
        _put(wanted, path, value)
        with contextlib.suppress(TOMLKitError, InputError, LookupError):
            _put(self._document, path, value)
            self._keep(tomlkit.dumps(self._document))
        # As text, since nan equals nothing.
        if json.dumps(self.data, sort_keys=True, default=str) != json.dumps(wanted, sort_keys=True, default=str):
            # tomlkit misplaces entries among dotted keys, so such a file is laid out afresh, comments first.
            self._keep("".join(f"{line}\n" for line in comments(self.text)) + tomlkit.dumps(wanted))
            self._forget_document()

    def free_name(self, *wishes: str) -> str:
        taken = {name for table in _DECLARING for name in self.names(table)}
        numbered = (f"{wishes[0]}{count}" for count in itertools.count(2))
        return next(name for name in itertools.chain(wishes, numbered) if name not in taken)

    def add(self, table: str, name: str = "") -> str:
        """A new variable, parameter or definition. Gives its name."""
        if table == "variables":
            name = name or self.free_name("x", "y", "z")
            self.set((table, name), {"start": 0.1})
            self.set(("equations", name), f"-{name}")
        else:
            name = name or self.free_name("k" if table == "parameters" else "term")
            self.set((table, name), {"value": 1.0} if table == "parameters" else "0")
        return name

    def add_delay(self, variable: str) -> str:
        """Define the variable's past, for equations to use, with a parameter for the delay. Gives its name."""
        delay = self.free_name("tau")
        name = self.free_name(f"{variable}_past")
        label = tr("Delay of {variable}").format(variable=variable)
        self.set(("parameters", delay), {"value": 1.0, "min": 0, "max": 10, "label": label, "main": True})
        self.set(("definitions", name), f"{variable}(t - {delay})")
        return name

    def add_noise(self, variable: str) -> None:
        """Noise in proportion to the variable, with a parameter for its strength."""
        if variable in self.names("noise"):
            reason = tr("{variable} has noise already. Change it in the column Noise.")
            raise InputError(reason.format(variable=variable))
        name = self.free_name("sigma")
        label = tr("Noise in {variable}").format(variable=variable)
        self.set(("parameters", name), {"value": 0.1, "min": 0, "max": 1, "label": label, "main": True})
        self.set(("noise", variable), f"{name} * {variable}")

    def add_event(self, variable: str) -> None:
        """Halve the variable whenever it rises past a level, which is a new parameter."""
        start = self.get(("variables", variable, "start"))
        level = float(f"{start + abs(start) / 2:.2g}") if isinstance(start, int | float) and start else 0.5
        name = self.free_name("level")
        label = tr("Level of {variable} that triggers an event").format(variable=variable)
        self.set(("parameters", name), {"value": level, "label": label, "main": True})
        event = {"when": f"{variable} > {name}", "set": {variable: f"0.5 * {variable}"}}
        try:
            entry = tomlkit.dumps({**event, "set": _inline({variable: f"0.5 * {variable}"})})
            self._keep(f"{self.text.rstrip()}\n\n[[events]]\n{entry}")
            self._forget_document()
        except InputError:
            # The events are written as one list in brackets, which a heading cannot add to.
            self.set(("events",), [*self.data["events"], event])

    def set_timing(self, index: int, key: str, value: Any) -> None:
        """Give an event its `when` or its `every`, in place of the other."""
        if value is None and self.get(("events", index, key)) is None:
            return
        # An emptied one keeps its place in the file, so that typing it anew loses no offset.
        self.set(("events", index, key), "" if value is None else value)
        for other in ("every", "offset") if key == "when" else ("when",):
            self.set(("events", index, other), None)

    def remove_event(self, index: int) -> None:
        self.set(("events", index) if len(self.rows("events")) > 1 else ("events",), None)

    def rename(self, old: str, new: str) -> None:
        """Everywhere: in formulas, presets and lists, but not in labels."""
        if not NAME.fullmatch(new):
            reason = tr("{name} cannot be a name: use letters, digits and _, a letter first.")
            raise InputError(reason.format(name=quoted(new)))
        if new == "t" or self.free_name(new) != new:
            raise InputError(tr("The name {name} is already taken.").format(name=new))
        for table in ("variables", "parameters"):
            self.set((table, old, "symbol"), None)
        text = self.text
        for start, end, is_key in sorted({mention[1:] for mention in self._mentions(old)}, reverse=True):
            text = text[:start] + (tomlkit.key(new).as_string() if is_key else new) + text[end:]
        self._keep(text)
        self._forget_document()

    def remove(self, name: str) -> None:
        """With whatever describes it, such as a preset's value for it. Other equations that use it are left."""
        doomed: dict[KeyPath, None] = {}
        for path, _, _, is_key in self._mentions(name):
            if is_key:
                doomed[path] = None
            elif path[0] in ("map", "landmarks"):
                doomed[path[:1]] = None
            elif path[0] in ("outputs", "outcomes", "conserved", "conditions", "states"):
                doomed[path[:2]] = None
            elif path[0] in ("actions", "scenarios"):
                # Without one of its events it would no longer do what it says.
                doomed[path[:2]] = None
        for path in reversed(doomed):
            if len(path) > 2 and path[:2] in doomed:
                continue
            self.set(path, None)
            if path[0] == "events" and not self.get(path[:3]):
                self.remove_event(int(path[1]))
        self._remove_from_surfaces(name)

    def _remove_from_surfaces(self, name: str) -> None:
        for surface in self.names("surfaces"):
            covers = self.get(("surfaces", surface, "covers"))
            if covers == [name]:
                self.set(("surfaces", surface), None)
            elif isinstance(covers, list) and name in covers:
                self.set(("surfaces", surface, "covers"), [cover for cover in covers if cover != name])

    def _mentions(self, name: str) -> Iterator[tuple[KeyPath, int, int, bool]]:
        """The path and span of each, and whether it is a key."""
        word = re.compile(rf"(?<![\w.]){re.escape(name)}(?!\w)")
        for path, start, end, value in places(self.text):
            is_setting = (
                len(path) == 4 and path[0] in ("presets", "events", "scenarios") and path[2] in ("set", "start")
            )
            if path[-1] == name and (is_setting or (len(path) == 2 and path[0] in _KEYED_BY_NAME)):
                yield path, start, end, True
            if value and _holds_names(path) and self.text[value[0]] in "\"'":
                yield from ((path, *match.span(), False) for match in word.finditer(self.text, *value))

    def mend(self, error: EntryError) -> None:
        """Make the change that an error in a formula suggests."""
        assert error.fault is not None
        formula = self.get(error.path)
        at = error.fault.offset
        self.set(error.path, formula[:at] + error.fault.mend + formula[at + len(error.fault.found) :])


def _holds_names(path: KeyPath) -> bool:
    """Whether the text at `path` is a formula or a name, rather than prose."""
    if len(path) <= 2:
        return path[0] in (*_FORMULA_TABLES, *_MAIN_KEYS, "map")
    if path[0] in ("actions", "scenarios"):
        return len(path) == 5 and path[4] in _EVENT_KEYS
    return path[2] in _NAMING_KEYS or (path[0] == "surfaces" and isinstance(path[2], int))


def _put(parent: Any, path: KeyPath, value: Any) -> None:
    """Into plain data, or into a tomlkit document."""
    is_plain = type(parent) is dict
    for depth, step in enumerate(path[:-1]):
        if depth == 0 and step not in parent:
            parent[step] = {}
        elif depth == 1 and path[0] in _MAIN_KEYS and not isinstance(parent[step], dict):
            entries = {_MAIN_KEYS[str(path[0])]: parent[step]}
            parent[step] = entries if is_plain else _inline(entries, parent[step])
        owner = parent
        parent = parent[step]
    if isinstance(parent, InlineTable):
        # Written afresh, since tomlkit loses track of the commas and spaces in one that it changes.
        entries = {**parent.unwrap(), str(path[-1]): value}
        owner[path[-2]] = _inline({key: item for key, item in entries.items() if item is not None}, parent)
    elif value is None:
        del parent[path[-1]]
    elif isinstance(value, dict) and not is_plain and not any(type(each) is Section for each in parent.values()):
        parent[path[-1]] = _inline(value)
    else:
        parent[path[-1]] = value


def _inline(entries: dict[Any, Any], replacing: Any = None) -> Any:
    table = tomlkit.inline_table()
    table.update({key: item.unwrap() if isinstance(item, Item) else item for key, item in entries.items()})
    spaced = tomlkit.value(f"{{ {table.as_string()[1:-1]} }}" if entries else "{}")
    if isinstance(replacing, Item):
        spaced.trivia.comment_ws = replacing.trivia.comment_ws
        spaced.trivia.comment = replacing.trivia.comment
    return spaced


def copy_of(model: Model, name: str) -> str:
    """A model's text, to change freely. What its source proved would not follow the changes, and is left out."""
    draft = Draft(translated_toml(model.text))
    draft.set(("name",), name)
    for key in ("landmarks", "conditions"):
        draft.set((key,), None)
    if model.citation:
        draft.set(("citation",), tr("Adapted from: {citation}").format(citation=model.citation))
    return draft.text
