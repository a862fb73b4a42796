"""Typed reading of a TOML file, with errors that point at the line and column."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from typing import Any

from reefgui.checks import finite
from reefgui.errors import InputError, ModelError, quoted, unknown_name

_REQUIRED: Any = object()


class Table:
    def __init__(self, data: dict[str, Any], text: str, source: str, path: tuple[str | int, ...] = ()):
        self.data = data
        self._text = text
        self._source = source
        self._path = path

    @classmethod
    def parse(cls, text: str, source: str) -> Table:
        # Parsing a dotted key takes time in the square of its length.
        if re.search(r"(?m)^[ \t\[]*(?:[\w\"'-]+[ \t]*\.[ \t]*){50}", text):
            raise ModelError("The file is nested too deeply.", source=source)
        try:
            return cls(tomllib.loads(text), text, source)
        except RecursionError:
            raise ModelError("The file is nested too deeply.", source=source) from None
        except ValueError as error:
            reason, _, place = str(error).partition(" (at ")
            line, column = [*map(int, re.findall(r"\d+", place)), text.count("\n") + 1, 1][:2]
            advice = "Text and expressions need straight quotes, and numbers a decimal point."
            raise ModelError(f"This is not valid TOML: {reason}. {advice}", line, column, source) from None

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
                raise self.error(key, unknown_name("key", key, keys))
        return self

    def get(self, key: str, kind: Any, wanted: str, default: Any = _REQUIRED) -> Any:
        if key not in self.data:
            if default is _REQUIRED:
                raise self.error(key, f"{self.title(key)} is missing.")
            return default
        if not isinstance(self.data[key], kind):
            raise self.error(key, f"{self.title(key)} must be {wanted}, not {quoted(self.data[key])}.")
        return self.data[key]

    def text(self, key: str, default: str = _REQUIRED) -> str:
        return self.get(key, str, "text in quotes", default)

    def texts(self, key: str) -> tuple[str, ...]:
        items = self.get(key, list, "a list of texts", [])
        if not all(isinstance(item, str) for item in items):
            raise self.error(key, f"{self.title(key)} must be a list of texts in quotes.")
        return tuple(items)

    def flag(self, key: str) -> bool:
        return self.get(key, bool, "true or false", False)

    def number(self, key: str, default: float = _REQUIRED) -> float:
        value = self.get(key, int | float, "a number", default)
        try:
            return finite(self.title(key), value)
        except InputError as error:
            raise self.error(key, str(error)) from None

    def table(self, key: str) -> Table:
        return self._child(self.get(key, dict, "a table", {}), key)

    def entry(self, key: str, short_for: str) -> Table:
        """A table that may be written as its one main value: `r = 1` for `r = { value = 1 }`."""
        value = self.data[key]
        return self._child(value if isinstance(value, dict) else {short_for: value}, key)

    def tables(self, key: str) -> list[Table]:
        items = self.get(key, list, f"a list of [[{key}]] tables", [])
        if not all(isinstance(item, dict) for item in items):
            raise self.error(key, f"{self.title(key)} must be a list of [[{key}]] tables.")
        return [self._child(item, key, index) for index, item in enumerate(items)]

    def _child(self, data: dict[str, Any], *steps: str | int) -> Table:
        return Table(data, self._text, self._source, (*self._path, *steps))

    def title(self, key: str) -> str:
        return ".".join(step[:40] for step in (*self._path, key) if isinstance(step, str))

    def error(self, key: str, reason: str, offset: int | None = None) -> ModelError:
        """An error at `key`, or `offset` characters into its text."""
        position = self._find((*self._path, key))
        if position is None:
            return ModelError(reason, source=self._source)
        if offset is not None and (found := self._text.find(self.data[key], position + 1)) >= 0:
            position = found + offset
        line = self._text.count("\n", 0, position) + 1
        return ModelError(reason, line, position - self._text.rfind("\n", 0, position), self._source)

    def _find(self, path: tuple[str | int, ...]) -> int | None:
        """Where the deepest step of `path` that is in the text stands."""
        position, matches = None, []
        for step in path:
            if isinstance(step, str):
                pattern = rf"""(?m)(?:^|(?<=[\[{{,.]))[ \t]*["']?({re.escape(step)})["']?[ \t]*[=.\]]"""
                matches = [match.start(1) for match in re.compile(pattern).finditer(self._text, position or 0)]
            index = step if isinstance(step, int) else 0
            if index < len(matches):
                position = matches[index]
        return position
