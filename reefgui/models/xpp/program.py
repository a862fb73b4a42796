"""What an .ode file declares, with its names resolved and its functions, sums and integrals written out."""

import functools
import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from reefgui.base.errors import InputError, ModelError, unknown_name
from reefgui.base.translation import tr
from reefgui.models.equations_reader import LIMITS, MAX_OPERATIONS_IN_ALL
from reefgui.models.events_reader import MAX_EVENTS
from reefgui.models.expression import TIME, ZERO, Node, node, number, substitute, symbol, walk
from reefgui.models.lookup import Lookup
from reefgui.models.operations import FUNCTIONS
from reefgui.models.parser import check_count
from reefgui.models.xpp.formula import BUILT_IN, RESERVED, SUM_INDEX, read_formula
from reefgui.models.xpp.kernels import kernel_terms
from reefgui.models.xpp.options import Options
from reefgui.models.xpp.statements import NAME, Statement, read_statements, unsupported, wrong_form
from reefgui.models.xpp.tables import SAMPLED, SampledFormula, read_table_file

_MOST_STATEMENTS = {
    "aux": LIMITS["outputs"],
    "table": LIMITS["tables"],
    "global": MAX_EVENTS,
    "set": 100,
    "options": 100,
    "past": 100,
}
_CALLED = ("function", "table", "special")
_CONVOLUTION = re.compile(rf"(?i)conv\(([ezp0])\w*,([0-9]{{1,4}}),([0-9]{{1,4}}),({NAME}),({NAME})\)")


def rewrite(root: Node, rule: Callable[[Node], Node]) -> Node:
    """`root` with `rule` applied to each node from the leaves up, and nothing simplified."""
    new: dict[Node, Node] = {}
    for each in walk([root]):
        new[each] = rule(node(each.op, *(new[arg] for arg in each.args), name=each.name, value=each.value))
    return new[root]


def replaced(root: Node, values: dict[str, Node]) -> Node:
    return rewrite(root, lambda each: values.get(each.name, each) if each.op == "symbol" else each)


def looks_back(formula: Node) -> bool:
    return _holds(formula, "at")


def _holds(formula: Node, *ops: str) -> bool:
    return any(each.op in ops for each in walk([formula]))


@contextmanager
def blaming(statement: Statement) -> Iterator[None]:
    try:
        yield
    except ModelError:
        raise
    except InputError as error:
        raise statement.error(str(error)) from None
    except RecursionError:
        raise statement.error(tr("The functions call one another too deeply.")) from None


class Program:
    """Names ignore case in the file. Here each has the spelling of its declaration.

    Beside the usual nodes, a formula may hold "at" for a delay, and "lookup" for a table from a file in `folder`.
    """

    def __init__(self, text: str, folder: Path | None):
        self.statements = list(read_statements(text))
        for kind, limit in _MOST_STATEMENTS.items():
            if extra := self.of_kind(kind)[limit:]:
                raise extra[0].error(_too_many(limit))
        self.options = Options(self.of_kind("options"))
        self.declared: dict[str, Statement] = {}
        self.names: defaultdict[str, list[str]] = defaultdict(list)
        self.parameters: dict[str, float] = {}
        # Numbers, derived parameters, Volterra's and fixed quantities, in the order in which XPPAUT works them out.
        self.definitions: dict[str, Node] = {}
        self.tables: dict[str, Lookup | SampledFormula] = {}
        # The variables that stand for integrals, with their rates.
        self.memories: dict[str, Node] = {}
        # The formulas of tables and kernels, which hold only if no event changes their parameters.
        self.constant_formulas: list[Node] = []
        self._memory_names: dict[tuple[Node, Node], str] = {}
        self._spellings = {"t": "t", "pi": "pi"}
        self._functions: dict[str, Node | None] = {}
        self._operations = 0
        for statement in self.statements:
            self._declare_all(statement)
        for name in self.names["table"]:
            with blaming(self.declared[name]):
                self.tables[name] = self._table(self.declared[name], folder)
        for name in (*self.names["derived"], *self.names["volterra"], *self.names["fixed"]):
            self._define(name)
        self.rates = {name: self.formula(self.declared[name]) for name in self.names["equation"]}
        self.outputs = [(statement, self.formula(statement)) for statement in self.of_kind("aux")]
        if not self.rates and not self.memories:
            raise ModelError(tr("The file has no differential equation, such as x'=-x."), 1)

    def of_kind(self, *kinds: str) -> list[Statement]:
        return [each for each in self.statements if each.kind in kinds]

    def _declare_all(self, statement: Statement) -> None:
        if statement.kind in ("equation", "volterra", "fixed", "derived", *_CALLED):
            self._declare(statement.name, statement, statement.kind)
        elif statement.kind in ("par", "number", "wiener"):
            for written, value in statement.numbers():
                name = self._declare(written, statement, statement.kind)
                if statement.kind == "par":
                    self.parameters[name] = value
                elif statement.kind == "number":
                    self.definitions[name] = number(value)

    def _declare(self, written: str, statement: Statement, kind: str) -> str:
        if written.lower() in RESERVED:
            reason = tr("{name} cannot be declared: XPPAUT keeps the name {reserved} for itself.")
            raise statement.error(reason.format(name=written, reserved=written.lower()))
        if earlier := self.spelling(written):
            reason = tr("{name} is already declared, as {earlier} on line {line}. XPPAUT's names ignore case.")
            raise statement.error(reason.format(name=written, earlier=earlier, line=self.declared[earlier].line))
        # A quantity named like one of our functions would hide that function.
        name = written.capitalize() if written in FUNCTIONS else written
        self._spellings[written.lower()] = name
        self.declared[name] = statement
        self.names[kind].append(name)
        if len(self.names["equation"]) + len(self.names["memory"]) > LIMITS["variables"]:
            reason = tr("The file has more than the limit of {limit} variables.")
            raise statement.error(reason.format(limit=LIMITS["variables"]))
        if len(self.names[kind]) > LIMITS["parameters"]:
            raise statement.error(_too_many(LIMITS["parameters"]))
        return name

    def _define(self, name: str) -> None:
        statement = self.declared[name]
        formula = self.formula(statement)
        for used in sorted(formula.symbols - {"pi", *self.parameters, *self.definitions, *self.tables}):
            if statement.kind == "derived":
                reason = tr("The derived parameter {name} can use only earlier parameters, not {used}.")
                raise statement.error(reason.format(name=name, used=used))
            if statement.kind == "volterra" and used in (*self.names["volterra"], *self.names["fixed"]):
                reason = tr("The Volterra equation of {name} can use {used} only within an integral.")
                raise statement.error(reason.format(name=name, used=used))
            if used in self.names["fixed"]:
                reason = tr(
                    "The fixed quantity {used} is used before it is defined, on line {line}. "
                    "XPPAUT would take a stale value. Move the definition up."
                )
                raise statement.error(reason.format(used=used, line=self.declared[used].line))
        self.definitions[name] = formula

    def _table(self, statement: Statement, folder: Path | None) -> Lookup | SampledFormula:
        if statement.body.startswith("@"):
            raise InputError(unsupported(tr("A table in two dimensions is not supported: {text}."), statement.body))
        if not statement.body.startswith("%"):
            return read_table_file(statement.body.strip().strip('"'), folder)
        head = SAMPLED.match(statement.body)
        if not head or int(head[1]) < 2 or not float(head[2]) < float(head[3]):
            raise InputError(wrong_form("table f % 11 0 1 t^2"))
        formula = self.formula(statement.part(head.end(), len(statement.body)))
        self._require_constants(formula)
        return SampledFormula(int(head[1]), float(head[2]), float(head[3]), formula)

    def _require_constants(self, formula: Node) -> None:
        if others := formula.symbols - {"t", "pi", *self.parameters, *self.names["number"], *self.names["derived"]}:
            raise InputError(tr("This formula can use only t and parameters, not {name}.").format(name=min(others)))
        self.constant_formulas.append(formula)

    def spelling(self, written: str) -> str:
        """The declared name that `written` means, or "" if there is none."""
        return self._spellings.get(written.lower(), "")

    def variable(self, written: str, statement: Statement, *also: str) -> str:
        """The name of a variable, or of something of the kinds in `also`."""
        known = [name for kind in ("equation", *also) for name in self.names[kind]]
        if self.spelling(written) not in known:
            raise statement.error(unknown_name(tr("Unknown variable {name}."), written, known))
        return self.spelling(written)

    def formula(self, statement: Statement) -> Node:
        with blaming(statement):
            formula = read_formula(statement, self)
            # In this order, since a sum's index picks the items within it.
            formula = rewrite(formula, lambda each: self._sum(*each.args) if each.op == "sum" else each)
            if SUM_INDEX in formula.symbols:
                raise InputError(tr("The index i' can be used only within sum(…)of(…)."))
            formula = rewrite(formula, self._item)
            return rewrite(formula, lambda each: self._integral(statement, *each.args) if each.op == "int" else each)

    def name(self, name: str) -> Node:
        if not self.spelling(name):
            if any(name.lower() == aux.name.lower() for aux in self.of_kind("aux")):
                reason = tr("{name} is an aux quantity, which a formula cannot use. Define it as {name}=… too.")
                raise InputError(reason.format(name=name))
            raise InputError(unknown_name(tr("Unknown name {name}."), name, self.declared))
        if any(self.spelling(name) in self.names[kind] for kind in _CALLED):
            raise InputError(tr("{name} is a function, so its arguments must follow in brackets.").format(name=name))
        return symbol(self.spelling(name))

    def call(self, name: str, args: list[Node]) -> Node:
        if name.lower() == "shift":
            check_count(name, args, 2)
            return node("shift", *args)
        if name.lower() == "delay":
            check_count(name, args, 2)
            if args[0].op != "symbol" or args[0].name not in self.names["equation"]:
                raise InputError(tr("delay(…) can look back only at a variable that has a differential equation."))
            return node("at", node("-", TIME, args[1]), name=args[0].name)
        function = self.spelling(name)
        known = [each for kind in _CALLED for each in self.names[kind]]
        if function and function not in known:
            raise InputError(tr("{name} is not a function. To multiply, write {name}*(…).").format(name=name))
        if not function:
            raise InputError(unknown_name(tr("Unknown function {name}."), name, [*known, *BUILT_IN, "delay"]))
        statement = self.declared[function]
        check_count(name, args, len(statement.arguments) or 1)
        if statement.kind != "function":
            return node("lookup" if statement.kind == "table" else "special", *args, name=function)
        return replaced(self._counted(self._body(function)), {str(index): arg for index, arg in enumerate(args)})

    def _body(self, function: str) -> Node:
        if function not in self._functions:
            self._functions[function] = None
            self._functions[function] = read_formula(self.declared[function], self)
        body = self._functions[function]
        if body is None:
            raise InputError(tr("The function {name} calls itself, which is not supported.").format(name=function))
        return body

    def _counted(self, formula: Node, times: int = 1) -> Node:
        """For a formula that is about to be written out so many more times."""
        self._operations += times * len(walk([formula]))
        if self._operations > MAX_OPERATIONS_IN_ALL:
            reason = tr("Written out, the functions exceed the limit of {limit:,} operations.")
            raise InputError(reason.format(limit=MAX_OPERATIONS_IN_ALL))
        return formula

    def _index(self, formula: Node) -> int:
        """XPPAUT drops the fraction."""
        numbers = {name: self.definitions[name] for name in self.names["number"]}
        value = (
            substitute(formula, numbers)
            if formula.symbols <= set(numbers) and not _holds(formula, "shift", "int")
            else formula
        )
        if value.op != "number" or not abs(value.value) < MAX_OPERATIONS_IN_ALL:
            raise InputError(tr("The ends of a sum and the index of an array must be numbers, not parameters."))
        return int(value.value)

    def _sum(self, low: Node, high: Node, term: Node) -> Node:
        indices = range(self._index(low), self._index(high) + 1)
        self._counted(term, len(indices))
        return _total([replaced(term, {SUM_INDEX: number(index)}) for index in indices])

    def _item(self, each: Node) -> Node:
        if each.op == "shift":
            return self._shifted(each.args[0], self._index(each.args[1]))
        if each.op == "special":
            return self._counted(self._convolution(self.declared[each.name], self._index(each.args[0])))
        if each.op == "lookup" and isinstance(table := self.tables.get(each.name), SampledFormula):
            return self._counted(table.at(each.args[0]))
        return each

    def _shifted(self, first: Node, steps: int) -> Node:
        """XPPAUT stores the variables and then the fixed quantities in one row, and the constants in another."""
        variables = [self.spelling(each.name) for each in self.of_kind("equation", "volterra")]
        constants = [name for name, each in self.declared.items() if each.kind in ("par", "number", "wiener")]
        for row in ([*variables, *self.names["fixed"]], constants):
            if first.op == "symbol" and first.name in row and 0 <= row.index(first.name) + steps < len(row):
                return symbol(row[row.index(first.name) + steps])
        raise InputError(tr("An index reaches past the variables or the parameters that the file declares."))

    def _convolution(self, statement: Statement, place: int) -> Node:
        found = _CONVOLUTION.fullmatch(re.sub(r"\s", "", statement.body))
        if not found:
            sentence = tr("A special function other than conv is not supported: {text}.")
            raise statement.error(unsupported(sentence, statement.body))
        ends = found[1].lower()
        size = int(found[2])
        reach = int(found[3])
        table = self.tables.get(self.spelling(found[4]))
        weights = len(table.y) if isinstance(table, Lookup) else table.count if table else 0
        if table is None or weights <= 2 * reach or not 0 <= place < size or reach >= size:
            reason = tr("{name} needs a table of {count} weights, and an index from 0 to {last}.")
            raise InputError(reason.format(name=statement.name, count=2 * reach + 1, last=size - 1))
        terms = []
        for index, other in enumerate(range(place - reach, place + reach + 1)):
            # Beyond its ends the row is mirrored (even), repeated (periodic), or zero.
            other = {"e": size - 1 - abs(size - 1 - abs(other)), "p": other % size}.get(ends, other)
            if 0 <= other < size:
                weight = number(table.y[index]) if isinstance(table, Lookup) else table.sample(number(index))
                terms.append(node("*", weight, self._shifted(self.name(found[5]), other)))
        return _total(terms)

    def _integral(self, statement: Statement, kernel: Node, integrand: Node) -> Node:
        self._require_constants(kernel)
        if statement.kind not in ("equation", "volterra", "fixed") or "t" in integrand.symbols:
            raise InputError(tr("A Volterra integral must be in an equation, and only its kernel can hold t."))
        total = ZERO
        for term in kernel_terms(substitute(kernel, {})):
            source = integrand
            for power in range(1, term.power + 2):
                memory = self._memory(statement, term.rate, source)
                source = number(power) * memory
            total += term.factor * memory
        return total

    def _memory(self, statement: Statement, rate: Node, source: Node) -> Node:
        if (rate, source) not in self._memory_names:
            free = next(name for count in itertools.count(1) if not self.spelling(name := f"memory{count}"))
            self._memory_names[rate, source] = self._declare(free, statement, "memory")
            self.memories[free] = source + rate * symbol(free)
        return symbol(self._memory_names[rate, source])


def _total(terms: list[Node]) -> Node:
    return functools.reduce(lambda a, b: node("+", a, b), terms) if terms else ZERO


def _too_many(limit: int) -> str:
    return tr("The file has more than the limit of {limit} entries of this kind.").format(limit=limit)
