"""Translates an .ode file into the text of a model file that means what XPPAUT takes the original to mean."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit

from reefgui.base.errors import InputError, ModelError
from reefgui.base.translation import listed, tr
from reefgui.models.expression import TIME, TWO, ZERO, Node, evaluate, node, symbol
from reefgui.models.lookup import Lookup
from reefgui.models.model import Model
from reefgui.models.reader import FORMAT, check_length, read_model
from reefgui.models.spelling import spell
from reefgui.models.xpp.noise import present_slope, split_noise
from reefgui.models.xpp.probe import FormulaProbe
from reefgui.models.xpp.program import Program, blaming, looks_back, replaced, rewrite
from reefgui.models.xpp.statements import INFINITY, NAME, NUMBER, Statement, unsupported, wrong_form

_MAIN_PARAMETERS = 6
_GLOBAL = re.compile(r"(?P<sign>[-+]?1|0)\s+(?P<brace>\{)?(?P<condition>[^{}]+)(?(brace)\}\s*)\{(?P<jumps>[^{}]+)\}")


def read_ode(text: str, model_id: str = "model", source: str = "", folder: Path | None = None) -> Model:
    """The model in an .ode file, whose `text` is the translation. Errors point into the original.

    Tables are read from `folder`, and become part of the translation.
    """
    try:
        check_length(text)
        lines = _Translation(Program(text, folder)).lines(model_id)
    except ModelError as error:
        raise ModelError(error.reason, error.line, error.column, source) from None
    try:
        return read_model("".join(f"{line}\n" for line, _ in lines), model_id)
    except ModelError as error:
        origin = lines[error.line - 1][1] if error.line else None
        raise ModelError(error.reason, origin.line if origin else None, None, source) from None


@dataclass(frozen=True)
class _Global:
    """XPPAUT's event. `jumps` are in its order, in which each sees the variables that those before it have set."""

    sign: int
    condition: Node
    jumps: list[tuple[str, Node]]
    statement: Statement

    @classmethod
    def read(cls, statement: Statement, program: Program) -> "_Global":
        form = _GLOBAL.fullmatch(statement.body)
        items = list(re.compile(r"[^;\s][^;]*").finditer(statement.body, *form.span("jumps"))) if form else []
        targets = [re.match(rf"({NAME})\s*=", item[0]) for item in items]
        if not form or not targets or not all(targets):
            raise statement.error(wrong_form("global 1 x-1 {x=0; y=y+1}"))
        jumps = [
            (
                program.variable(target[1], statement, "par"),
                program.formula(statement.part(item.start() + target.end(), item.end())),
            )
            for item, target in zip(items, targets, strict=True)
            if target
        ]
        return cls(int(form["sign"]), program.formula(statement.part(*form.span("condition"))), jumps, statement)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(item)}' for key, item in value.items())} }}"
    return tomlkit.item(value).as_string()


class _Translation:
    def __init__(self, program: Program):
        self._program = program
        self._globals = [_Global.read(each, program) for each in program.of_kind("global")]
        jumping = {name for each in self._globals for name, _ in each.jumps}
        # A parameter that an event sets becomes a variable that otherwise stands still.
        self._parameters = {name: value for name, value in program.parameters.items() if name not in jumping}
        switched = {name: value for name, value in program.parameters.items() if name in jumping}
        self._rates = {**program.rates, **dict.fromkeys(switched, ZERO), **program.memories}
        self._variables = list(self._rates)
        self._wieners = frozenset(program.names["wiener"])
        self._tables: dict[str, list[tuple[str, Statement]]] = {
            name: [] for name in ("variables", "parameters", "tables", "definitions", "equations", "noise", "outputs")
        }
        self._notes: list[str] = []
        self._warnings: list[str] = []
        self._written_out: dict[str, Node] = {}
        for name, formula in program.definitions.items():
            self._written_out[name] = self._write_out(formula)
        self._starts = dict.fromkeys(self._variables, 0.0) | switched
        self._start_formulas: dict[str, tuple[Node, Statement]] = {}
        self._pasts: dict[str, Node] = {}
        self._delayed: set[str] = set()
        self._held: set[str] = set()
        self._wiener_users: dict[str, str] = {}
        self._at_zero = FormulaProbe(program, {}, {})
        self._read_starts()
        self._read_start_formulas()
        # In XPPAUT 0/0 is 0, which matters where a run starts, in a past of zero, and in an empty system.
        self._zero_probes = [self._at_zero, *(FormulaProbe(program, self._starts, past) for past in (self._starts, {}))]
        for name in self._variables:
            with blaming(program.declared[name]):
                self._add_equation(name, program.declared[name])
        self._events = [(self._event(each), each.statement) for each in self._globals if each.sign]
        self._add_tables()
        self._add_definitions()
        self._add_parameters()
        self._add_variables()
        self._add_outputs()

    def lines(self, name: str) -> list[tuple[str, Statement | None]]:
        """The model file, each line with the statement that it comes from."""
        program = self._program
        if program.of_kind("bndry"):
            self._notes.append(tr("The file's boundary conditions are left out: they play no part in a run."))
        if program.options.number("trans", 0) > 0:
            self._notes.append(tr("The run is shown from t = 0, where XPPAUT hides a transient."))
        if infinite := [name for name, value in program.parameters.items() if abs(value) == INFINITY]:
            note = tr("Infinity is taken as {value:g} in {names}.")
            self._notes.append(note.format(value=INFINITY, names=listed(infinite)))
        if program.options.folds:
            self._warnings.append(
                tr("The option fold is passed over, as in XPPAUT's batch runs: no variable is wrapped onto a circle.")
            )
        comments = (each.body for each in program.statements[:3] if each.kind == "comment")
        summary = next((text for text in comments if len(text.split()) > 1 and ".ode" not in text), "")
        head = {"format": FORMAT, "name": name, "summary": summary[:200], "until": program.options.total}
        head["assumptions"] = self._notes
        lines: list[tuple[str, Statement | None]] = [(f"{k} = {_toml(v)}", None) for k, v in head.items() if v]
        for table, entries in self._tables.items():
            lines += [("", None), (f"[{table}]", None), *entries] if entries else []
        lists: list[tuple[str, dict[str, Any], Statement | None]] = [
            *(("events", event, origin) for event, origin in self._events),
            *(("conditions", {"holds": 0, "warning": warning}, None) for warning in self._warnings),
            *(("presets", preset, each) for each in program.of_kind("set") if (preset := self._preset(each))),
        ]
        for kind, entry, origin in lists:
            lines += [("", None), (f"[[{kind}]]", origin), *((f"{k} = {_toml(v)}", origin) for k, v in entry.items())]
        return lines

    def _add(self, table: str, name: str, value: Any, statement: Statement) -> None:
        self._tables[table].append((f"{name} = {_toml(value)}", statement))

    def _write_out(self, formula: Node, *, noisy_only: bool = False) -> Node:
        def replace(each: Node) -> Node:
            full = self._written_out.get(each.name, each)
            return each if noisy_only and self._wieners.isdisjoint(full.symbols) else full

        return rewrite(formula, replace)

    def _is_constant(self, formula: Node, *also: str) -> bool:
        used = (self._written_out[name].symbols if name in self._written_out else {name} for name in formula.symbols)
        return set().union(*used) <= {"pi", *self._parameters, *self._program.tables, *also}

    def _read_starts(self) -> None:
        """Of a formula x(0)=…, XPPAUT takes only a leading number as the start. The last statement holds."""
        program = self._program
        formulas: dict[str, Statement] = {}
        for statement in program.of_kind("init", "past"):
            if statement.kind == "init":
                for written, value in statement.numbers():
                    if (name := program.variable(written, statement, "volterra")) in self._starts:
                        self._starts[name] = value
                        formulas.pop(name, None)
                continue
            # The start of a Volterra equation follows from the equation.
            if (name := program.variable(statement.name, statement, "volterra")) not in self._starts:
                continue
            self._pasts[name] = past = program.formula(statement)
            if not self._is_constant(past, "t") or not past.symbols.isdisjoint(program.names["fixed"]):
                raise statement.error(tr("The past {name}(0)=… can use only t and parameters.").format(name=name))
            leading = re.match(rf"-?{NUMBER}", re.sub(r"\s", "", statement.body))
            self._starts[name] = float(leading[0]) if leading else 0.0
            formulas[name] = statement
        for name, statement in formulas.items():
            meant = self._at_zero(self._pasts[name])
            start = self._starts[name]
            if not math.isclose(meant, start, abs_tol=1e-15):
                reason = tr(
                    "XPPAUT starts {name} at {start:g}, not {meant:g}: it works out no formula for a start. "
                    "Put init {name}=… after {name}(0)=… to set it."
                ).format(name=name, start=start, meant=meant)
                if "t" not in self._pasts[name].symbols:
                    raise statement.error(reason)
                self._warn(statement, reason)

    def _warn(self, statement: Statement, reason: str) -> None:
        self._warnings.append(" ".join([tr("Line {line}:").format(line=statement.line), reason]))

    def _read_start_formulas(self) -> None:
        """The two forms in which XPPAUT does work out a start: x[1..9](0)=… and global 0 t {x=…}."""
        program = self._program
        starts = [(program.variable(each.name, each), program.formula(each), each) for each in program.of_kind("start")]
        for each in self._globals:
            if each.sign == 0 and each.condition is not TIME:
                raise each.statement.error(
                    tr("With the sign 0, XPPAUT acts only if a step lands exactly on the condition. Write 1 or -1.")
                )
            starts += [(name, formula, each.statement) for name, formula in each.jumps if each.sign == 0]
        for name, formula, statement in starts:
            if not self._is_constant(formula) or not formula.symbols.isdisjoint(program.names["fixed"]):
                raise statement.error(tr("The start of {name} can use only parameters.").format(name=name))
            self._starts[name] = self._at_zero(formula)
            self._start_formulas[name] = formula, statement

    def _event(self, flag: _Global) -> dict[str, Any]:
        """A fixed quantity and a parameter keep their old values until all of XPPAUT's jumps are made."""
        new: dict[str, Node] = {}
        for name, formula in flag.jumps:
            new[name] = replaced(formula, {each: new[each] for each in new if each in self._program.rates})
        for formula in self._program.constant_formulas:
            if used := self._write_out(formula).symbols & set(new):
                reason = tr("A global flag cannot set {name}, since a table or a kernel is made from it.")
                raise flag.statement.error(reason.format(name=min(used)))
        for formula in (flag.condition, *new.values()):
            if looks_back(full := self._write_out(formula)) or not self._wieners.isdisjoint(full.symbols):
                sentence = tr("A global flag that uses a delay or a wiener is not supported: {text}.")
                raise flag.statement.error(unsupported(sentence, flag.statement.body))
        left, right = flag.condition.args if flag.condition.op == "-" else (flag.condition, ZERO)
        # A comparison less a fraction, as `export_ode` writes, rises through zero when the comparison becomes true.
        is_comparison = flag.sign > 0 and left.op in ("<", ">") and 0 < right.value < 1
        when = self._text(left if is_comparison else node(">" if flag.sign > 0 else "<", left, right), flag.statement)
        return {"when": when, "set": {name: self._text(formula, flag.statement) for name, formula in new.items()}}

    def _text(self, formula: Node, statement: Statement) -> str:
        with blaming(statement):
            spell(formula)  # Refuses a formula that is too long, before any work is spent on it.
            return spell(rewrite(formula, self._check))

    def _check(self, each: Node) -> Node:
        """Refuses or mends what would mean something else here."""
        if each.op == "at":
            if not self._is_constant(each.args[0].args[1]):
                sentence = tr("A delay that varies with time or state is not supported: {text}.")
                raise InputError(unsupported(sentence, f"delay({each.name},…)"))
            if self._program.options.number("delay", 0) <= 0 < self._at_zero(each.args[0].args[1]):
                raise InputError(
                    tr("XPPAUT ignores delay(…) unless the longest delay is given. Add a line such as: @ delay=10")
                )
            self._delayed.add(each.name)
        if each.op == "mod" and not (self._is_constant(each.args[1]) and self._at_zero(each.args[1]) > 0):
            raise InputError(
                unsupported(tr("A divisor that is not a positive constant is not supported: {text}."), "mod")
            )
        if each.op == "/" and any(probe(each.args[1]) == 0 == probe(each.args[0]) for probe in self._zero_probes):
            return node("safediv", *each.args)
        return each

    def _add_equation(self, name: str, statement: Statement) -> None:
        rate = self._write_out(self._rates[name], noisy_only=True)
        if wieners := rate.symbols & self._wieners:
            for wiener in sorted(wieners):
                if (other := self._wiener_users.setdefault(wiener, name)) != name:
                    reason = tr("One wiener shared by two equations is not supported: {wiener} is in {names}.")
                    raise InputError(reason.format(wiener=wiener, names=listed([other, name])))
            rate, noise = split_noise(rate, wieners)
            rate = self._as_ito(name, rate, noise)
            self._add("noise", name, self._text(noise, statement), statement)
        if (bare := _without_hold(rate, name)) and self._starts[name] >= 0:
            rate = bare
            self._held.add(name)
        self._add("equations", name, self._text(rate, statement), statement)

    def _as_ito(self, name: str, drift: Node, noise: Node) -> Node:
        """XPPAUT holds a wiener still during a step, so only Euler's method gives Itô's reading."""
        tables = self._program.tables
        method = self._program.options.method
        full = rewrite(self._write_out(noise), lambda f: tables[f.name].at(f.args[0]) if f.op == "lookup" else f)
        slope = present_slope(full, name)
        if slope is ZERO or method == "e":
            return drift
        if method not in "rm":
            reason = tr("With this method a wiener that multiplies {name} has no one meaning. Set @ meth=euler.")
            raise InputError(reason.format(name=name))
        warning = tr(
            "Without @ meth=euler, XPPAUT reads the noise in {name} in the sense of Stratonovich. "
            "A term has been added to its equation, to give the same result in the sense of Itô."
        )
        self._warnings.append(warning.format(name=name))
        return drift + noise * slope / TWO

    def _add_tables(self) -> None:
        for name, table in self._program.tables.items():
            if isinstance(table, Lookup):
                entry = {"x": list(table.x), "y": list(table.y), "extend": table.extend}
                self._add("tables", name, entry, self._program.declared[name])

    def _add_definitions(self) -> None:
        """Those that hold a wiener are written out in the equations instead."""
        for name, formula in self._program.definitions.items():
            if self._wieners.isdisjoint(self._written_out[name].symbols):
                statement = self._program.declared[name]
                self._add("definitions", name, self._text(formula, statement), statement)

    def _add_parameters(self) -> None:
        parameters = self._parameters
        for index, (name, value) in enumerate(parameters.items()):
            main = {"main": True} if index < _MAIN_PARAMETERS < len(parameters) else {}
            self._add("parameters", name, {"value": value, **main}, self._program.declared[name])

    def _add_variables(self) -> None:
        windows = self._program.options.windows(self._variables[0])
        zero_pasts = []
        for name, start in self._starts.items():
            statement = self._program.declared[name]
            entry: dict[str, Any] = {"start": start, **({"nonnegative": True} if name in self._held else {})}
            if name in self._start_formulas:
                entry["start"] = self._text(*self._start_formulas[name])
            if name.lower() in windows:
                low, high = windows[name.lower()]
                entry |= {"plot_min": low, "plot_max": high}
            if name in self._delayed and name not in self._pasts:
                entry["history"] = "0"
                zero_pasts.append(name)
            elif name in self._delayed and (self._pasts[name].symbols or evaluate(self._pasts[name], {}) != start):
                entry["history"] = self._text(self._pasts[name], statement)
            self._add("variables", name, entry, statement)
        if zero_pasts:
            note = tr("The past of {names} is zero, as in XPPAUT when a file has no {first}(0)=….")
            self._notes.append(note.format(names=listed(zero_pasts), first=zero_pasts[0]))

    def _add_outputs(self) -> None:
        taken = {"t", "pi", *self._variables, *self._parameters, *self._program.tables}
        unfit = set(self._wieners)
        for name, formula in self._program.definitions.items():
            if looks_back(formula) or not formula.symbols.isdisjoint(unfit):
                unfit.add(name)
        volterra = [(self._program.declared[name], symbol(name)) for name in self._program.names["volterra"]]
        for statement, formula in (*volterra, *self._program.outputs):
            if looks_back(formula) or not formula.symbols.isdisjoint(unfit):
                reason = tr(
                    "aux {name} is left out, because an output cannot show a delay or a wiener. "
                    "The variables are not affected."
                )
                self._warn(statement, reason.format(name=statement.name))
                continue
            name = re.sub(r"^(?=[0-9]|$)", "aux", re.sub(r"[^A-Za-z0-9_]+", "_", statement.name).strip("_"))
            while name in taken:
                name += "_"
            taken.add(name)
            text = self._text(formula, statement)
            entry = text if name == statement.name else {"value": text, "label": statement.name}
            self._add("outputs", name, entry, statement)

    def _preset(self, statement: Statement) -> dict[str, Any] | None:
        """A named set. One that would not give XPPAUT's result is left out, which harms no other run."""
        program = self._program
        preset: dict[str, Any] = {"name": statement.name, "set": {}, "start": {}}
        options = []
        try:
            for written, value, offset in statement.assignments():
                name = program.spelling(written)
                if name in self._parameters:
                    preset["set"][name] = statement.number(name, value, offset, may_be_infinite=True)
                elif name in self._starts:
                    if name not in self._start_formulas:
                        preset["start"][name] = statement.number(name, value, offset)
                else:
                    options.append(f"{written}={value}")
            own = program.options.followed_by(Statement("options", "", " ".join(options), statement.line))
        except ModelError as error:
            note = tr("The set {name} on line {line} is left out.").format(name=statement.name, line=statement.line)
            self._notes.append(" ".join([note, error.reason]))
            return None
        preset["until"] = own.total if own.total != program.options.total else None
        return {key: value for key, value in preset.items() if value}


def _without_hold(rate: Node, name: str) -> Node | None:
    """The bare rate, if this is one that `export_ode` has wrapped to stop at zero."""
    if rate.op != "where" or rate.args[0] is not node(">", symbol(name), ZERO) or rate.args[2].op != "max":
        return None
    pull, bare = rate.args[2].args
    is_pull = pull.op == "*" and pull.args[1] is symbol(name) and not pull.args[0].symbols
    return bare if is_pull and bare is rate.args[1] and evaluate(pull.args[0], {}) < 0 else None
