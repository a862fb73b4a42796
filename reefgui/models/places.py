"""Where each key and value stands in a TOML text, which tomllib does not say."""

import re
import tomllib
from collections import Counter
from typing import NamedTuple

KeyPath = tuple[str | int, ...]

_TOKEN = re.compile(
    r'''\#.*|(?P<word>"""(?:\\[\s\S]|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"'''
    r"""|'''[\s\S]*?'{3,5}|'[^']*'|[^\s\[\]{}=,.\#"']+)|(?P<sign>[\[\]{}=,.\n])"""
)
_ESCAPE = re.compile(r"(?P<join>\\[ \t]*\r?\n\s*)|\\u.{4}|\\U.{8}|\\.|\r\n|[\s\S]")


class Place(NamedTuple):
    """One mention of a key, from `start` to `end`. `value` is the span of the first word of what it is set to."""

    path: KeyPath
    start: int
    end: int
    value: tuple[int, int] | None


def places(text: str) -> list[Place]:
    """Every mention of every key, in order. The text must be valid TOML."""
    return _Scanner(text).scan()


def comments(text: str) -> list[str]:
    return [token[0] for token in _TOKEN.finditer(text) if not token.lastgroup]


def position_in_string(text: str, quote: int, offset: int) -> int:
    """Where the character `offset` of a string stands, given where its opening quote does."""
    opening = re.compile(r"(?:\"\"\"|''')(?:\r?\n)?|.").match(text, quote)
    position = opening.end() if opening else quote
    if text[quote] == "'":
        return position + offset
    for piece in _ESCAPE.finditer(text, position):
        offset -= not piece["join"]
        if offset < 0:
            return piece.start()
    return len(text)


class _Scanner:
    def __init__(self, text: str):
        self._tokens = [token for token in _TOKEN.finditer(text) if token.lastgroup][::-1]
        self._found: list[Place] = []
        self._lengths: Counter[KeyPath] = Counter()

    def scan(self) -> list[Place]:
        table: KeyPath = ()
        while self._tokens:
            if self._take("["):
                table = self._heading()
            elif not self._take("\n", "]"):
                self._pair(table)
        return self._found

    def _take(self, *signs: str) -> bool:
        found = bool(self._tokens) and self._tokens[-1]["sign"] in signs
        if found:
            self._tokens.pop()
        return found

    def _heading(self) -> KeyPath:
        is_list = self._take("[")
        path = self._key(())
        if not is_list:
            return path
        self._lengths[path] += 1
        self._found.append(self._found[-1]._replace(path=(*path, self._lengths[path] - 1)))
        return self._found[-1].path

    def _key(self, path: KeyPath) -> KeyPath:
        while True:
            token = self._tokens.pop()
            path = (*path, tomllib.loads(f"key = {token[0]}")["key"] if token[0][0] in "\"'" else token[0])
            self._found.append(Place(path, *token.span(), None))
            if not self._take("."):
                return path
            if path in self._lengths:
                path = (*path, self._lengths[path] - 1)

    def _pair(self, table: KeyPath) -> None:
        path = self._key(table)
        self._take("=")
        self._found[-1] = self._found[-1]._replace(value=self._tokens[-1].span())
        self._value(path)

    def _value(self, path: KeyPath) -> None:
        if self._take("{"):
            while not self._take("}"):
                if not self._take(",", "\n"):
                    self._pair(path)
        elif self._take("["):
            index = 0
            while not self._take("]"):
                if not self._take(",", "\n"):
                    span = self._tokens[-1].span()
                    self._found.append(Place((*path, index), *span, span))
                    self._value((*path, index))
                    index += 1
        else:
            while self._tokens and self._tokens[-1]["sign"] in (None, "."):
                self._tokens.pop()
