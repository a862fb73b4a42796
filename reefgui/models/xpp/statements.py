"""Splits an .ode file into statements, with arrays written out, and refuses by name the kinds that it cannot honour."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from reefgui.base.errors import ModelError, quoted
from reefgui.base.translation import tr, tr_later
from reefgui.models.reader import MAX_CHARACTERS

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
# Stands for a parameter written as inf, since sliders, projects and JSON hold finite numbers only.
INFINITY = 1e30

# XPPAUT knows a keyword by its first letters.
_KEYWORDS = {
    "par": r"p|pa|par\w*",
    "number": r"n|nu|num\w*",
    "init": r"i|in|ini\w*",
    "wiener": r"w|wi|wie\w*",
    "aux": r"au|aux\w*",
    "set": r"se|set",
    "global": r"g|gl\w*",
    "table": r"ta\w*",
    "special": r"sp\w*",
    "volterra": r"v|vo\w*",
    "bndry": r"b|b[dno]\w*",
    "only": r"on|only",
    "done": r"d|do|don|done",
}
# The statements that begin with a name: its pattern, and an example.
_NAMED = {
    "aux": (r"([^\s=]+)\s*=", "aux total=x+y"),
    "set": (r"([^\s{]+)\s*\{", "set low {a=1, b=2}"),
    "table": (rf"({NAME})\s+", "table f % 11 0 1 t^2"),
    "special": (rf"({NAME})\s*=", "special k=conv(even,20,2,w,u0)"),
    "volterra": (rf"({NAME})\s*=", "volt u=int{exp(-t)#x}"),
}
_REFUSED_KEYWORDS = {
    r"ma\w*": tr_later("A Markov variable is not supported: {text}."),
    r"so\w*": tr_later("An algebraic equation is not supported: {text}."),
    r"ex\w*": tr_later("An export to compiled code is not supported: {text}."),
    r"o|op\w*": tr_later("An options file is not supported: {text}."),
}
_REFUSED_FORMS = {
    r"(?i)\bint\s*\[": tr_later("A Volterra integral with a singular kernel is not supported: {text}."),
    r"^0\s*=": tr_later("An algebraic equation is not supported: {text}."),
    rf"(?i)^{NAME}\s*\(\s*t\s*\+\s*1\s*\)\s*=": tr_later(
        "A difference equation (a map in discrete time) is not supported: {text}."
    ),
    r"^[0-9]+$": tr_later("The old file style that starts with a count of equations is not supported: {text}."),
}
_FORMS = (
    ("equation", rf"({NAME})\s*'\s*="),
    ("equation", rf"[dD]({NAME})\s*/\s*[dD][tT]\s*="),
    ("past", rf"({NAME})\s*\(\s*0\s*\)\s*="),
    ("volterra", rf"(?is)({NAME})\s*\(\s*t\s*\)\s*=(?=.*\bint\s*\{{)"),
    ("function", rf"({NAME})\s*\((\s*{NAME}\s*(?:,\s*{NAME}\s*)*)\)\s*="),
    ("derived", rf"!\s*({NAME})\s*="),
    ("fixed", rf"({NAME})\s*="),
)
_TYPOGRAPHIC = str.maketrans("−–×·’‘′\u00a0\u202f", "--**'''  ")
# A line up to its comment. Within int{…} a # is a convolution.
_CODE = re.compile(r"(?i)(?:\bint\s*\{[^{}]*\}|[^#])*")
_RANGE = re.compile(r"\[\s*(-?[0-9]{1,6})\s*\.\.\s*(-?[0-9]{1,6})\s*\]")
_INDEX = re.compile(r"\[\s*(?:j\s*(?:([-+*])\s*([0-9]{1,6}))?|(-?[0-9]{1,6}))\s*\]")


@dataclass(frozen=True)
class Statement:
    """`body` is what follows the keyword or the equals sign, from the 1-based `column` of `line`.

    A statement that an array stands for has no column.
    """

    kind: str
    name: str
    body: str
    line: int
    column: int | None = 1
    arguments: tuple[str, ...] = ()

    def error(self, reason: str, offset: int | None = None) -> ModelError:
        """An error in this statement, or `offset` characters into its body, which may run over several lines."""
        if offset is None or self.column is None:
            return ModelError(reason, self.line)
        breaks = self.body.count("\n", 0, offset)
        column = offset - self.body.rfind("\n", 0, offset) if breaks else self.column + offset
        return ModelError(reason, self.line + breaks, column)

    def part(self, start: int, end: int) -> "Statement":
        """With the rest of the body blanked out, so that errors keep their place."""
        return replace(self, body=re.sub(r"[^\n]", " ", self.body[:start]) + self.body[start:end])

    def assignments(self) -> Iterator[tuple[str, str, int]]:
        """The items of a list such as `a=1, b=2 c`: name, value and offset. `c` has the value "", and `c=` has "?"."""
        for item in re.finditer(r"([^\s,;={}]+)(?:\s*=\s*([^\s,;{}]*))?|=", self.body):
            yield item[1] or "=", item[2] or ("" if item[2] is None else "?"), item.start()

    def numbers(self) -> Iterator[tuple[str, float]]:
        """The same, where each value must be a plain number. A name alone stands for zero."""
        for name, value, offset in self.assignments():
            if not re.fullmatch(NAME, name):
                reason = tr("{name} cannot be a name. Write name=number.")
                if name[0].isdigit():
                    reason = tr("{name} cannot be a name. Write decimals with a point.")
                raise self.error(reason.format(name=quoted(name)), offset)
            yield name, self.number(name, value or "0", offset, may_be_infinite=self.kind in ("par", "number"))

    def number(self, name: str, value: str, offset: int, *, may_be_infinite: bool = False) -> float:
        if may_be_infinite and re.fullmatch(r"(?i)[-+]?inf(inity)?", value):
            return math.copysign(INFINITY, float(value))
        if not re.fullmatch(rf"[-+]?{NUMBER}", value) or not math.isfinite(float(value)):
            reason = tr(
                "The value of {name} must be a plain, finite number, not {value}. XPPAUT works out no formula here."
            )
            raise self.error(reason.format(name=name, value=quoted(value)), offset)
        return float(value)


def unsupported(sentence: str, written: str) -> str:
    """`sentence` says what is not supported, and quotes the file in its slot {text}."""
    consequence = tr("It affects the result, so the file is not opened.")
    return " ".join([sentence.format(text=quoted(written.strip())), consequence])


def wrong_form(example: str) -> str:
    return tr("This line must have the form: {example}").format(example=example)


def read_statements(text: str) -> Iterator[Statement]:
    """The statements up to `done`. Comments have the kind "comment", and `@` lines the kind "options"."""
    room = MAX_CHARACTERS
    for statement in _statements(_joined_lines(text)):
        if statement.kind == "done":
            return
        room -= len(statement.name) + len(statement.body) + 1
        if room < 0:
            reason = tr("With its arrays written out, the file is longer than the limit of {limit:,} characters.")
            raise statement.error(reason.format(limit=MAX_CHARACTERS))
        yield statement


def _joined_lines(text: str) -> Iterator[tuple[int, str]]:
    """A backslash anywhere ends a line and joins the next one to it, even in a comment."""
    parts: list[str] = []
    for number, line in enumerate([*text.split("\n"), ""], 1):
        if parts and _is_comment(parts[0]) and line.strip() and not _is_comment(line):
            reason = tr("The backslash in this comment makes XPPAUT skip the next line. Remove it, or that line.")
            raise ModelError(reason, number - 1)
        head, backslash, _ = line.partition("\\")
        parts.append(head)
        if not backslash:
            if "".join(parts).strip():
                yield number - len(parts) + 1, "\n".join(parts)
            parts = []


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", '"'))


def _statements(lines: Iterator[tuple[int, str]]) -> Iterator[Statement]:
    for number, written in lines:
        line = written.translate(_TYPOGRAPHIC)
        if re.match(r"\s*#include\b", line):
            raise ModelError(unsupported(tr("An included file is not supported: {text}."), line), number)
        if _is_comment(line):
            yield Statement("comment", "", written.strip().lstrip('#" \t'), number)
        elif line.lstrip().startswith("@"):
            # XPPAUT reads on past a # here, so an option after one still counts.
            yield Statement("options", "", line.partition("@")[2], number, line.index("@") + 2)
        elif line.lstrip().startswith("%"):
            yield from _loop(_code(line, number), number, lines)
        elif "[" in (code := _code(line, number)):
            yield from _array(code, number)
        else:
            yield _classify(code, number)


def _code(line: str, number: int) -> str:
    code = next(_CODE.finditer(line))[0].rstrip()
    for pattern, sentence in _REFUSED_FORMS.items():
        if re.search(pattern, code.lstrip()):
            raise ModelError(unsupported(tr(sentence), line), number)
    return code


def _indices(line: str, number: int) -> range:
    ranges = _RANGE.findall(line)
    if len(ranges) != 1 or int(ranges[0][0]) > int(ranges[0][1]):
        raise ModelError(tr("An array needs one range, from low to high, as in x[1..9]."), number)
    return range(int(ranges[0][0]), int(ranges[0][1]) + 1)


def _array(line: str, number: int) -> Iterator[Statement]:
    """Unlike x1(0)=…, the form x[1..9](0)=… gives no past, is worked out as a formula, and overrules any init."""
    is_start = "](0)" in line
    if ".." not in line and not is_start:
        yield _element(line, None, number)
        return
    for index in _indices(line, number):
        element = _element(_RANGE.sub("[j]", line), index, number)
        yield replace(element, kind="start") if is_start and element.kind == "past" else element


def _loop(head: str, first: int, lines: Iterator[tuple[int, str]]) -> Iterator[Statement]:
    """The lines from %[1..9] to %, all for each j in turn."""
    indices = _indices(head, first)
    body = []
    for number, line in lines:
        if line.lstrip().startswith("%"):
            break
        if not _is_comment(line):
            body.append((number, _code(line.translate(_TYPOGRAPHIC), number)))
            if "](0)" in line:
                raise ModelError(tr("Give the start of an array outside the loop, as in x[1..9](0)=1."), number)
    else:
        raise ModelError(tr("This loop over an array is never closed. Add a line with % alone."), first)
    yield from (_element(line, index, number) for index in (indices if body else ()) for number, line in body)


def _element(line: str, j: int | None, number: int) -> Statement:
    """As in XPPAUT, an index becomes plain text: x[j+1] is the name x4, and [j] alone the number 3."""

    def spelt(index: re.Match[str]) -> str:
        if index[3] or j is None:
            return str(int(index[3])) if index[3] else index[0]
        return str(j * int(index[2]) if index[1] == "*" else j + int(index[1] + index[2] if index[1] else 0))

    line = _INDEX.sub(spelt, line)
    if "[" in line:
        reason = tr(
            "An array's index must be [3] or, with a range such as x[1..9], one of [j], [j+1], [j-1] and [j*2]."
        )
        raise ModelError(reason, number)
    return replace(_classify(line, number), column=None)


def _classify(line: str, number: int) -> Statement:
    start = len(line) - len(line.lstrip())
    if command := re.compile(r"([A-Za-z]\w*)(?:\s+(?![\s=('/])|\s*$)").match(line, start):
        return _command(command[1], line, command.end(), number)
    for kind, pattern in _FORMS:
        if form := re.compile(pattern).match(line, start):
            arguments = tuple(re.findall(NAME, form[2])) if kind == "function" else ()
            return Statement(kind, form[1], line[form.end() :], number, form.end() + 1, arguments)
    reason = tr(
        "This line is not understood: {text}. "
        "An equation is written x'=… or dx/dt=…, and a name holds only the letters a to z, digits and _."
    )
    raise ModelError(reason.format(text=quoted(line.strip())), number)


def _command(keyword: str, line: str, body: int, number: int) -> Statement:
    for pattern, sentence in _REFUSED_KEYWORDS.items():
        if re.fullmatch(pattern, keyword.lower()):
            raise ModelError(unsupported(tr(sentence), line), number)
    kind = next((kind for kind, pattern in _KEYWORDS.items() if re.fullmatch(pattern, keyword.lower())), None)
    if kind is None:
        raise ModelError(tr("The statement {keyword} is not supported.").format(keyword=quoted(keyword)), number)
    name = ""
    if kind in _NAMED:
        pattern, example = _NAMED[kind]
        head = re.compile(pattern).match(line, body)
        if head is None:
            raise ModelError(wrong_form(example), number)
        name = head[1]
        body = head.end()
    return Statement(kind, name, line[body:], number, body + 1)
