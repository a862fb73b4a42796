"""Typed reading of a TOML file, with errors that point at the line and column."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Collection, Iterator
from typing import Any

from reefgui.base.checks import finite
from reefgui.base.errors import InputError, ModelError, quoted, unknown_name
from reefgui.base.translation import tr
from reefgui.models.parser import ExpressionError
from reefgui.models.places import KeyPath, places, position_in_string

_REQUIRED: Any = object()


class EntryError(ModelError):
    """A fault in the entry at `path`. If it lies within an expression, `fault` says where."""

    def __init__(self, reason: str, line: int, column: int, source: str, path: KeyPath, fault: ExpressionError | None):
        super().__init__(reason, line, column, source)
        self.path = path
        self.fault = fault


def _as_typed(text: str) -> str:
    """Undoes what web pages and word processors do to pasted text. Every character keeps its place."""
    text = re.sub(r"(?m)^`(?=``\w*[ \t]*$)", "#", re.sub("[\u00a0\u2007\u2009\u202f]", " ", text))
    return "\n".join(line if '"' in line else re.sub("[“”„]", '"', line) for line in text.split("\n"))


class Table:
    def __init__(self, data: dict[str, Any], text: str, source: str, path: KeyPath = ()):
        self.data = data
        self.whole_text = text
        self._source = source
        self._path = path

    @classmethod
    def parse(cls, text: str, source: str) -> Table:
        # Parsing a dotted key takes time in the square of its length.
        if re.search(r"(?m)^[ \t\[]*(?:[\w\"'-]+[ \t]*\.[ \t]*){50}", text):
            raise ModelError(tr("The file is nested too deeply."), source=source)
        try:
            return cls(tomllib.loads(text), text, source)
        except RecursionError:
            raise ModelError(tr("The file is nested too deeply."), source=source) from None
        except ValueError as error:
            if (tidy := _as_typed(text)) != text:
                return cls.parse(tidy, source)
            reason, _, place = str(error).partition(" (at ")
            reason = reason.partition(" for integer string")[0][:200]
            line, column = [*map(int, re.findall(r"\d+", place)), text.count("\n") + 1, 1][:2]
            advice = tr("Text and expressions need straight quotes, and numbers a decimal point.")
            if reason.startswith(("Cannot", "Duplicate")):
                advice = tr("Each name and each [heading] can be given only once.")
            fault = tr("This is not valid TOML: {parser_message}.").format(parser_message=reason)
            raise ModelError(f"{fault} {advice}", line, column, source) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self.data)

    def __contains__(self, key: str) -> bool:
        return key in self.data

    def __len__(self) -> int:
        return len(self.data)

    def allow(self, *keys: str) -> Table:
        """Refuse other keys: a misspelt one would otherwise be ignored without a word."""
        for key in self.data:
            if key not in keys:
                raise self.error(key, unknown_name(tr("Unknown key {name}."), key, keys))
        return self

    def check_format(self, newest: int) -> None:
        version = self.number("format", 0)
        if version > newest:
            reason = tr("This file has format {version:g}, from a newer ReefGUI. Update the app.")
            raise self.error("format", reason.format(version=version))
        if version != newest:
            raise self.error(
                "format", tr("The file must start with the line: {line}").format(line=f"format = {newest}")
            )

    def get(self, key: str, kind: Any, wrong: str, default: Any = _REQUIRED) -> Any:
        """`wrong` is the sentence for a value of another type. It may have the slots {key} and {value}."""
        if key not in self.data:
            if default is _REQUIRED:
                raise self.error(key, tr("{key} is missing.").format(key=self.title(key)))
            return default
        if not isinstance(self.data[key], kind):
            raise self.error(key, wrong.format(key=self.title(key), value=quoted(self.data[key])))
        return self.data[key]

    def text(self, key: str, default: str = _REQUIRED) -> str:
        return self.get(key, str, tr("{key} must be text in quotes, not {value}."), default)

    def texts(self, key: str) -> tuple[str, ...]:
        items = self.get(key, list, tr("{key} must be a list of texts, not {value}."), [])
        if not all(isinstance(item, str) for item in items):
            raise self.error(key, tr("{key} must be a list of texts in quotes.").format(key=self.title(key)))
        return tuple(items)

    def choice(self, key: str, unknown: str, known: Collection[str], default: str = _REQUIRED) -> str:
        """A text that must be one of the `known` names. `unknown` is the sentence for any other `{name}`."""
        name = self.text(key, default)
        if key in self and name not in known:
            raise self.error(key, unknown_name(unknown, name, known))
        return name

    def flag(self, key: str) -> bool:
        return self.get(key, bool, tr("{key} must be true or false, not {value}."), False)

    def whole(self, key: str, default: Any = _REQUIRED) -> int:
        return self.get(key, int, tr("{key} must be a whole number, not {value}."), default)

    def number(self, key: str, default: float = _REQUIRED) -> float:
        value = self.get(key, int | float, tr("{key} must be a number, not {value}."), default)
        try:
            return finite(self.title(key), value)
        except InputError as error:
            raise self.error(key, str(error)) from None

    def positive(self, key: str) -> float | None:
        """A number above zero, or None if it is not given."""
        if key not in self:
            return None
        if self.number(key) <= 0:
            raise self.error(key, tr("{key} must be greater than zero.").format(key=key))
        return self.number(key)

    def numbers(self, key: str) -> dict[str, float]:
        """A table that holds only numbers, such as `set = { g = 0.3 }`."""
        table = self.table(key)
        return {name: table.number(name) for name in table}

    def table(self, key: str) -> Table:
        return self._child(self.get(key, dict, tr("{key} must be a table, not {value}."), {}), key)

    def entry(self, key: str, short_for: str) -> Table:
        """A table that may be written as its one main value: `r = 1` for `r = { value = 1 }`."""
        value = self.data[key]
        return self._child(value if isinstance(value, dict) else {short_for: value}, key)

    def tables(self, key: str) -> list[Table]:
        items = self.data.get(key, [])
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            reason = tr("{key} must be a list of [[{heading}]] tables.")
            raise self.error(key, reason.format(key=self.title(key), heading=key))
        return [self._child(item, key, index) for index, item in enumerate(items)]

    def _child(self, data: dict[str, Any], *steps: str | int) -> Table:
        return Table(data, self.whole_text, self._source, (*self._path, *steps))

    def title(self, key: str) -> str:
        return ".".join(step[:40] for step in (*self._path, key) if isinstance(step, str))

    def error(self, key: str, reason: str, at: ExpressionError | int | None = None) -> ModelError:
        """An error at `key`, or `at` a place in its text. A missing key is pointed at by its table."""
        path, fault = (*self._path, key), ExpressionError(reason, at) if isinstance(at, int) else at
        first_mentions = {place.path: place for place in reversed(places(self.whole_text))}
        steps = (path[:length] for length in range(len(path), 0, -1))
        place = next((first_mentions[each] for each in steps if each in first_mentions), None)
        if place is None:
            return ModelError(reason, source=self._source)
        position = place.start
        if fault and place.value is not None:
            position = position_in_string(self.whole_text, place.value[0], fault.offset)
        line = self.whole_text.count("\n", 0, position) + 1
        column = position - self.whole_text.rfind("\n", 0, position)
        return EntryError(reason, line, column, self._source, path, fault)
