"""Translates a generated function straight to LLVM's intermediate representation, in its text form.

The function is `void f(double t, double *x, double *p, double *out)`. Its body is written in a small part of Python:

- assignments to names and to x[…], p[…] and out[…], and loops `for i in range(…)`, which do not nest;
- floats, 64-bit integers and booleans, with arithmetic, single comparisons, `&`, `|`, `not` and shifts;
- `a if condition else b`, of which both sides are computed, so that no branch keeps a loop from being vectorised;
- `abs`, `int`, the functions of `math`, and `bits_of` and `from_bits`, which reinterpret a float and an integer.

Arithmetic follows IEEE 754 as NumPy's does: nothing raises. Anything else in a body is a fault of its generator.
"""

import ast
import struct
from enum import StrEnum
from typing import NamedTuple


class Type(StrEnum):
    FLOAT = "double"
    INTEGER = "i64"
    BOOLEAN = "i1"


class Value(NamedTuple):
    """A register or a constant. Formatted, it is an operand with its type."""

    type: Type
    name: str

    def __str__(self) -> str:
        return f"{self.type} {self.name}"


_FLOAT_OPERATORS = {ast.Add: "fadd", ast.Sub: "fsub", ast.Mult: "fmul", ast.Div: "fdiv"}
_INTEGER_OPERATORS = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.BitAnd: "and",
    ast.BitOr: "or",
    ast.LShift: "shl",
    ast.RShift: "ashr",
}
# Only != holds where a side is NaN.
_COMPARISONS = {ast.Lt: "olt", ast.LtE: "ole", ast.Gt: "ogt", ast.GtE: "oge", ast.Eq: "oeq", ast.NotEq: "une"}
# Functions that LLVM knows as its own. Any other is the C library's.
_INTRINSICS = {"fabs", "copysign", "floor", "sqrt", "pow", "exp", "log", "log10", "sin", "cos"}
_CONSTANTS = {"inf": float("inf"), "nan": float("nan")}


def llvm_text(name: str, body: str, *, fused: bool) -> str:
    """A module that defines the function `name`. With `fused`, a multiplication and an addition may become one."""
    function = _Function(fused)
    for statement in ast.parse(body).body:
        function.add_statement(statement)
    header = f"define void @{name}(double %t, ptr %x, ptr %p, ptr %out) nounwind {{"
    return "\n".join([*sorted(function.declarations), header, "entry:", *function.lines, "ret void", "}"])


def _constant(value: object) -> Value:
    if isinstance(value, bool):
        return Value(Type.BOOLEAN, "true" if value else "false")
    if isinstance(value, int):
        return Value(Type.INTEGER, str(value))
    # In hexadecimal it is exact, and is read alike in every locale.
    return Value(Type.FLOAT, "0x" + struct.pack(">d", value).hex().upper())


_ZERO = _constant(0.0)


class _Function:
    """Collects instructions in static single assignment form: each of Python's names stands for its latest value."""

    def __init__(self, fused: bool):
        self.lines: list[str] = []
        self.declarations: set[str] = set()
        self._flags = "contract" if fused else ""
        self._values = {"t": Value(Type.FLOAT, "%t")}
        self._block = "entry"
        self._registers = 0

    def add_statement(self, statement: ast.stmt) -> None:
        match statement:
            case ast.Assign(targets=[ast.Tuple(elts=targets)], value=ast.Tuple(elts=sources)):
                values = [self._value(each) for each in sources]
                for target, value in zip(targets, values, strict=True):
                    self._assign(target, value)
            case ast.Assign(targets=[target], value=source):
                self._assign(target, self._value(source))
            case ast.AugAssign(target=target, op=operator, value=source):
                self._assign(target, self._binary(operator, self._value(target), self._value(source)))
            case ast.For(target=ast.Name(id=index), iter=ast.Call(func=ast.Name(id="range"), args=[count])):
                self._loop(index, self._value(count), statement.body)
            case _:
                raise RuntimeError(f"Generated code cannot hold: {ast.unparse(statement)}")

    def _assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Name):
            self._values[target.id] = value
        else:
            self.lines.append(f"store {value}, ptr {self._address(target)}")

    def _loop(self, index: str, count: Value, body: list[ast.stmt]) -> None:
        """A name that is set before the loop and again inside is carried from turn to turn by a phi node."""
        label = f"loop{len(self.lines)}"
        self._values[index] = _constant(0)
        changed = [index, *_assigned_names(body)]
        before = {name: self._values[name] for name in changed if name in self._values}
        carried = {name: self._register(value.type) for name, value in before.items()}
        at_head = self._values | carried
        self._values = dict(at_head)
        self.lines += [f"br label %{label}", f"{label}:"]
        place_of_phis = len(self.lines)
        goes_on = self._emit(Type.BOOLEAN, f"icmp slt {carried[index]}, {count.name}")
        self.lines += [f"br {goes_on}, label %{label}.body, label %{label}.end", f"{label}.body:"]
        for statement in body:
            self.add_statement(statement)
        self._values[index] = self._binary(ast.Add(), carried[index], _constant(1))
        self.lines += [f"br label %{label}", f"{label}.end:"]
        for name, phi in carried.items():
            sources = f"[{before[name].name}, %{self._block}], [{self._values[name].name}, %{label}.body]"
            self.lines.insert(place_of_phis, f"{phi.name} = phi {phi.type} {sources}")
        self._values = at_head
        self._block = f"{label}.end"

    def _value(self, expression: ast.expr) -> Value:
        match expression:
            case ast.Name(id=name):
                return self._values[name]
            case ast.BinOp(left=left, op=operator, right=right):
                return self._binary(operator, self._value(left), self._value(right))
            case ast.Constant(value=number):
                return _constant(number)
            case ast.Subscript():
                return self._emit(Type.FLOAT, f"load double, ptr {self._address(expression)}")
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return self._emit(Type.FLOAT, f"fneg {self._flags} {self._float(self._value(operand))}")
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return self._emit(Type.BOOLEAN, f"xor {self._value(operand)}, true")
            case ast.Compare(left=left, ops=[operator], comparators=[right]):
                return self._compare(type(operator), self._value(left), self._value(right))
            case ast.IfExp(test=condition, body=if_so, orelse=if_not):
                return self._select(self._value(condition), self._value(if_so), self._value(if_not))
            case ast.Attribute(value=ast.Name(id="math"), attr=name):
                return _constant(_CONSTANTS[name])
            case ast.Call(func=ast.Attribute(value=ast.Name(id="math"), attr=name), args=arguments):
                return self._call(name, *map(self._value, arguments))
            case ast.Call(func=ast.Name(id=name), args=[argument]):
                return self._built_in(name, self._value(argument))
        raise RuntimeError(f"Generated code cannot hold: {ast.unparse(expression)}")

    def _built_in(self, name: str, argument: Value) -> Value:
        match name:
            case "abs":
                return self._call("fabs", argument)
            case "int":
                return self._emit(Type.INTEGER, f"fptosi {argument} to i64")
            case "bits_of":
                return self._emit(Type.INTEGER, f"bitcast {argument} to i64")
            case "from_bits":
                return self._emit(Type.FLOAT, f"bitcast {argument} to double")
        raise RuntimeError(f"Generated code cannot call {name}.")

    def _binary(self, operator: ast.operator, left: Value, right: Value) -> Value:
        kind = type(operator)
        if kind in _INTEGER_OPERATORS and Type.FLOAT not in (left.type, right.type):
            return self._emit(left.type, f"{_INTEGER_OPERATORS[kind]} {left}, {right.name}")
        left = self._float(left)
        right = self._float(right)
        if kind is ast.Pow:
            return self._call("pow", left, right)
        if kind is ast.Mod:
            return self._modulo(left, right)
        return self._emit(Type.FLOAT, f"{_FLOAT_OPERATORS[kind]} {self._flags} {left}, {right.name}")

    def _modulo(self, dividend: Value, divisor: Value) -> Value:
        """C's remainder has the sign of the dividend, and Python's that of the divisor."""
        remainder = self._emit(Type.FLOAT, f"frem {dividend}, {divisor.name}")
        signs = [self._compare(ast.Lt, each, _ZERO) for each in (remainder, divisor)]
        signs_differ = self._emit(Type.BOOLEAN, f"xor {signs[0]}, {signs[1].name}")
        shifted = self._select(signs_differ, self._binary(ast.Add(), remainder, divisor), remainder)
        return self._select(self._compare(ast.Eq, remainder, _ZERO), self._call("copysign", _ZERO, divisor), shifted)

    def _compare(self, operator: type[ast.cmpop], left: Value, right: Value) -> Value:
        operands = f"{self._float(left)}, {self._float(right).name}"
        return self._emit(Type.BOOLEAN, f"fcmp {_COMPARISONS[operator]} {operands}")

    def _select(self, condition: Value, if_so: Value, if_not: Value) -> Value:
        return self._emit(if_so.type, f"select {condition}, {if_so}, {if_not}")

    def _call(self, name: str, *arguments: Value) -> Value:
        callee = f"llvm.{name}.f64" if name in _INTRINSICS else name
        types = ", ".join(Type.FLOAT for _ in arguments)
        self.declarations.add(f"declare double @{callee}({types}) nounwind willreturn memory(none)")
        return self._emit(Type.FLOAT, f"call double @{callee}({', '.join(map(str, arguments))})")

    def _float(self, value: Value) -> Value:
        return self._emit(Type.FLOAT, f"sitofp {value} to double") if value.type is Type.INTEGER else value

    def _address(self, element: ast.expr) -> str:
        match element:
            case ast.Subscript(value=ast.Name(id="x" | "p" | "out" as array), slice=index):
                offset = self._value(index)
                return self._emit(Type.INTEGER, f"getelementptr inbounds double, ptr %{array}, {offset}").name
        raise RuntimeError(f"Generated code cannot reach {ast.unparse(element)}.")

    def _register(self, kind: Type) -> Value:
        self._registers += 1
        return Value(kind, f"%r{self._registers}")

    def _emit(self, kind: Type, instruction: str) -> Value:
        result = self._register(kind)
        self.lines.append(f"{result.name} = {instruction}")
        return result


def _assigned_names(body: list[ast.stmt]) -> list[str]:
    parts = (part for statement in body for part in ast.walk(statement))
    return [part.id for part in parts if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)]
