"""Writes a model as an .ode file for XPPAUT."""

import math
import re
import unicodedata
from collections.abc import Iterator

from reefgui.base.checks import positive
from reefgui.base.errors import InputError, quoted, unknown_name
from reefgui.base.translation import tr
from reefgui.models.expression import ZERO, Node, node, number, walk
from reefgui.models.factors import divide_out
from reefgui.models.library import ModelLike, load_model
from reefgui.models.model import Model, Values
from reefgui.models.scope import split_past_name
from reefgui.models.spelling import ATOM, COMPARISON, PRODUCT, Spelt, spell_number, spell_one
from reefgui.models.xpp.formula import RESERVED

AT_ZERO_FOR_XPPAUT = ("hold", "continue")
# XPPAUT's buffers: it overruns them without a word.
_LONGEST_NAME = 9
_LONGEST_PAST = 79
_LONGEST_PART = 200
_LONGEST_COMMENT = 110
_MOST_JUMPS, _LONGEST_JUMP = 20, 25
_ALSO_RESERVED = ("start", "end", "nxxqq", "ceil", "mouse_x", "mouse_y", "mouse_vx", "mouse_vy")
_FUNCTIONS = {"step": "heav", "floor": "flr", "log": "ln"}
# Its delays are accurate only to first order, so the steps are many.
_STEPS, _ROWS = 100_000, 1000


def export_ode(
    model: ModelLike,
    params: Values | None = None,
    start: Values | None = None,
    *,
    until: float | None = None,
    at_zero: str = "hold",
) -> str:
    """The text of an .ode file with which XPPAUT repeats the run that `simulate` gives for the same arguments.

    `at_zero` is "hold", or "continue" for the bare equations. Bad input raises InputError.
    """
    model = load_model(model)
    if at_zero not in AT_ZERO_FOR_XPPAUT:
        raise InputError(unknown_name(tr("Unknown at-zero rule for XPPAUT {name}."), at_zero, AT_ZERO_FOR_XPPAUT))
    values = model.resolve_params(params)
    total = positive(tr("The length of the run (until)"), model.until if until is None else until)
    writer = _Writer(model, values, model.resolve_start(values, start), total, hold=at_zero == "hold")
    return "".join(f"{line}\n" for line in writer.lines())


def _ascii(text: str) -> str:
    """Greek letters are spelt out, and accents dropped."""
    spelt = (
        unicodedata.name(each).split()[-1].lower() if unicodedata.name(each, "").startswith("GREEK") else each
        for each in unicodedata.normalize("NFKD", text.replace("–", "-").replace("−", "-"))
    )
    return "".join(spelt).encode("ascii", "ignore").decode()


def _comment(text: str) -> str:
    """One line without a backslash, which would swallow the next line."""
    return "# " + " ".join(re.sub(r"[^ -~]|\\", " ", _ascii(text)).split())[:_LONGEST_COMMENT].rstrip()


class _Writer:
    def __init__(self, model: Model, params: Values, start: Values, total: float, *, hold: bool):
        self._model = model
        self._params = params
        self._start = start
        self._total = total
        self._step = float(f"{total / _STEPS:.12g}")
        self._taken = {*RESERVED, *_ALSO_RESERVED, *(f"arg{index}" for index in range(1, 21))}
        own = list(dict.fromkeys([*model.variables, *model.parameters, *model.outputs, *model.definitions]))
        # Names that need no change are claimed first, so that no changed name can displace one.
        plain = [name for name in own if name.isascii() and len(name) <= _LONGEST_NAME and name.lower() not in RESERVED]
        self._names = {name: self._claim(name) for name in dict.fromkeys([*plain, *own])}
        self._defined = {each: name for name, each in model.definitions.items() if each.args}
        self._fixed: list[str] = []
        self._spelt: dict[Node, Spelt] = {}
        # A variable that multiplies its whole rate never reaches zero.
        self._held = [
            name
            for name, rate, noise in zip(model.variables, model.rates, model.noise, strict=True)
            if hold and model.variables[name].nonnegative and not (divide_out(rate, name) and divide_out(noise, name))
        ]

    def _claim(self, wanted: str) -> str:
        """A name that XPPAUT can hold, and tell from every other without regard to case."""
        stem = re.sub(r"^(?![A-Za-z])", "x", re.sub(r"\W", "", _ascii(wanted)))
        name = stem[:_LONGEST_NAME]
        count = 0
        while name.lower() in self._taken:
            count += 1
            name = f"{stem[: _LONGEST_NAME - 1 - len(str(count))]}_{count}"
        self._taken.add(name.lower())
        return name

    def lines(self) -> Iterator[str]:
        model = self._model
        names = self._names
        equations = [*self._equations(), *self._events()]
        outputs = [f"aux {names[name]}={self._formula(each.value).text}" for name, each in model.outputs.items()]
        yield from (_comment(text) for text in (model.name, model.summary, model.citation) if text.strip())
        yield from (_comment(f"{names[name]} stands for {name}") for name in names if names[name] != name)
        for name, value in self._params.items():
            if model.parameters[name].label != name:
                yield _comment(model.parameters[name].label)
            yield f"par {names[name]}={spell_number(value)}"
        yield from self._fixed
        yield from equations
        yield from outputs
        yield from self._starts()
        yield from self._options()
        yield "done"

    def _equations(self) -> Iterator[str]:
        model = self._model
        hold = self._claim("hold")
        if self._held:
            yield _comment(f"{hold} keeps a variable at zero while its rate is negative, and undoes a step's overshoot")
            yield f"{hold}(x,rate)=if(x>0)then(rate)else(max(-{0.5 / self._step:.6g}*x,rate))"
        for name, rate, noise in zip(model.variables, model.rates, model.noise, strict=True):
            text = self._formula(rate).text
            text = f"{hold}({self._names[name]},{text})" if name in self._held else text
            if noise is not ZERO:
                wiener = self._claim(f"w{self._names[name]}")
                yield f"wiener {wiener}"
                text = f"({text})" if self._formula(rate).binding == COMPARISON else text
                text += f"+{self._formula(noise).within(PRODUCT)}*{wiener}"
            yield f"{self._names[name]}'={text}"

    def _events(self) -> Iterator[str]:
        """XPPAUT makes its jumps in turn, so a value that needs an earlier one's old value is a fixed quantity."""
        for event in self._model.events:
            if len(event.assignments) > _MOST_JUMPS:
                reason = tr("The event {name} exceeds XPPAUT's limit of {limit} variables.")
                raise InputError(reason.format(name=quoted(event.name), limit=_MOST_JUMPS))
            jumps: dict[str, str] = {}
            for name, value in event.assignments.items():
                text = self._formula(value).text
                if not value.symbols.isdisjoint(jumps) or len(text) > _LONGEST_JUMP:
                    self._fixed.append(f"{(after := self._claim('after'))}={text}")
                    text = after
                jumps[name] = text
            # Its sign 0 does not mean either way.
            for sign in (event.direction,) if event.direction else (1, -1):
                actions = ";".join(f"{self._names[name]}={text}" for name, text in jumps.items())
                flag = sign
                condition = self._formula(event.condition)
                if event.condition.symbols.isdisjoint(jumps):
                    # XPPAUT goes back to its estimate of the crossing. If that falls short, and the jump leaves the
                    # condition as it is, the flag fires again. This form puts the estimate at the end of the step.
                    flag = 1
                    condition = Spelt(f"({condition.within(ATOM)}{'>' if sign > 0 else '<'}0)-0.999999")
                yield f"global {flag} {{{condition.text}}} {{{actions}}}"

    def _starts(self) -> Iterator[str]:
        """XPPAUT's past is zero unless x(0)=… gives it, and only a later init sets the start reliably."""
        for name, variable in self._model.variables.items():
            if self._model.delays:
                past = self._formula(variable.history or number(self._start[name]), whole=True).text
                if len(past) > _LONGEST_PAST:
                    reason = tr("The history of {name} exceeds XPPAUT's limit of {limit} characters.")
                    raise InputError(reason.format(name=name, limit=_LONGEST_PAST))
                yield f"{self._names[name]}(0)={past}"
            yield f"init {self._names[name]}={spell_number(self._start[name])}"

    def _options(self) -> Iterator[str]:
        model = self._model
        total = spell_number(self._total)
        method = "euler" if any(each is not ZERO for each in model.noise) else "rungekutta"
        if method == "euler" or model.delays or model.events or model.depends_on_time or self._held:
            yield f"@ total={total},dt={self._step!r},nout={_STEPS // _ROWS},meth={method},bound=1e30"
        else:
            # Smooth equations can have an adaptive method, which copes with stiff ones too.
            yield f"@ total={total},dt={self._total / _ROWS:.12g},meth=cvode,toler=1e-11,atoler=1e-13,bound=1e30"
        if model.delays:
            yield f"@ delay={2 * max(model.delay_values(self._params)) + 10 * self._step:.3g}"
        axes = [(self._names[name], *model.plot_range(name, self._params)) for name in model.variable_names[:2]]
        for axis, (name, low, high) in zip("xy", [("t", 0, self._total), *axes][-2:], strict=True):
            yield f"@ {axis}p={name},{axis}lo={low:g},{axis}hi={high:g}"

    def _formula(self, root: Node, *, whole: bool = False) -> Spelt:
        """Unless the formula must stay `whole`, definitions and long parts become fixed quantities."""
        spelt = {} if whole else self._spelt
        for each in walk([root]):
            if each not in spelt:
                spelt[each] = self._spell(each, [spelt[arg] for arg in each.args])
                if whole and len(spelt[each].text) > _LONGEST_PAST:
                    return spelt[each]
                if not whole and (each in self._defined or len(spelt[each].text) > _LONGEST_PART):
                    name = self._names[self._defined[each]] if each in self._defined else self._claim("part")
                    self._fixed.append(f"{name}={spelt[each].text}")
                    spelt[each] = Spelt(name)
        return spelt[root]

    def _spell(self, each: Node, args: list[Spelt]) -> Spelt:
        texts = [arg.text for arg in args]
        match each.op:
            case "symbol":
                return Spelt(self._symbol(each.name))
            case "number" if each.value == math.pi:
                return Spelt("pi")
            case "where":
                return Spelt("if({})then({})else({})".format(*texts))
            case "safediv":
                # In XPPAUT 0/0 is 0 anyway.
                return spell_one(node("/", *each.args), args, "")
            case "mod" if each.args[1].value <= 0:
                # Its mod differs from ours for a negative divisor.
                left, right = (arg.within(ATOM) for arg in args)
                return Spelt(f"({left}-{right}*flr({left}/{right}))")
            case "!=":
                return Spelt("({})!=({})".format(*texts), COMPARISON)
            case op if op in _FUNCTIONS:
                return Spelt(f"{_FUNCTIONS[op]}({texts[0]})")
        return spell_one(each, args, "")

    def _symbol(self, name: str) -> str:
        base, index = split_past_name(name)
        if index is None or base in self._model.parameters:
            return self._names.get(base, base)
        past = f"delay({self._names[base]},{self._formula(self._model.delays[index]).text})"
        return f"max(0,{past})" if base in self._held else past
