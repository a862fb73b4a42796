"""Every operation: its derivative against SymPy, and its machine code against NumPy."""

import itertools

import numpy as np
import pytest
import sympy

from reefgui.jit import compile_native
from reefgui.models.codegen import function_body
from reefgui.models.derivative import PIECEWISE_CONSTANT, derivative
from reefgui.models.expression import Evaluator, evaluate, node, number, symbol, walk
from reefgui.models.library import list_models
from reefgui.models.native import call, native
from reefgui.models.operations import OPERATIONS
from reefgui.models.parser import parse

IN_SYMPY = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "safediv": lambda a, b: a / b,
    "^": lambda a, b: a**b,
    "neg": lambda a: -a,
    "log10": lambda a: sympy.log(a, 10),
    "abs": lambda a: sympy.sqrt(a**2),
    "min": sympy.Min,
    "max": sympy.Max,
    "where": lambda c, a, b: sympy.Piecewise((a, sympy.Ne(c, 0)), (b, True)),
}


def in_sympy(root):
    known = {}
    for each in walk([root]):
        if each.args:
            known[each] = (IN_SYMPY.get(each.op) or getattr(sympy, each.op))(*(known[arg] for arg in each.args))
        else:
            known[each] = sympy.Symbol(each.name, real=True) if each.name else sympy.Float(each.value)
    return known[root]


def assert_slope(expression, name, point):
    theirs = in_sympy(expression).diff(sympy.Symbol(name, real=True))
    expected = theirs.xreplace({sympy.Symbol(key, real=True): sympy.Float(value) for key, value in point.items()})
    assert evaluate(derivative(expression, name), point) == pytest.approx(float(expected), rel=1e-11, abs=1e-14)


@pytest.mark.parametrize("op", sorted(set(OPERATIONS) - {*PIECEWISE_CONSTANT, "mod"}))
def test_each_derivative_matches_sympy(op):
    args = [parse(text) for text in ("x * y + 0.1", "x^2 / y", "x - y")]
    for x, y in ((0.3, 0.8), (0.9, 0.2)):
        assert_slope(node(op, *args[: OPERATIONS[op].arity]), "x", {"x": x, "y": y})


@pytest.mark.parametrize("model", list_models(), ids=lambda model: model.id)
def test_the_built_in_jacobians_match_sympy(model):
    random = np.random.default_rng(1)
    for rate in model.rates:
        point = {
            name: model.defaults.get(name.partition("@")[0], random.uniform(0.1, 0.4)) for name in sorted(rate.symbols)
        }
        for name in rate.symbols:
            if name.partition("@")[0] in model.variables:
                assert_slope(rate, name, point)


@pytest.mark.parametrize(
    ("text", "x", "slope"),
    [
        ("mod(x^2, x + 1)", 2.5, 4),
        ("step(x) + floor(x) + sign(x) + (x > 0)", 0.5, 0),
        ("x^(2 + 0 * n)", 0, 0),
        ("x^n", 0, 1),
        ("safediv(3 * x, 2 + x)", 0, 1.5),
        ("1 / (1 + exp(-2000 * x))", -1, 0),
    ],
)
def test_slopes_at_awkward_points(text, x, slope):
    assert evaluate(derivative(parse(text), "x"), {"x": np.float64(x), "n": 1.0}) == slope


def test_machine_code_matches_numpy_for_every_operation():
    names = ("a", "b", "c")
    roots = [node(op, *map(symbol, names[: each.arity])) for op, each in OPERATIONS.items()]
    roots += [node("^", symbol("a"), number(power)) for power in (-2, 0.5, 1, 2, 3, 7, 12, 64, 65)]
    address = compile_native(function_body(roots, {name: f"x[{index}]" for index, name in enumerate(names)}))
    for point in itertools.product((-2.5, -1.0, 0.0, 0.3, 1.0, 3.0, 800.0, np.nan), repeat=2):
        values = np.array([*point, 0.7])
        expected = Evaluator(roots)(dict(zip(names, values, strict=True)))
        found = call(address, values, np.zeros(1), (len(roots),))
        for root, ours, theirs in zip(roots, found, expected, strict=True):
            assert ours == pytest.approx(float(theirs), rel=1e-13, nan_ok=True), (root.op, point)


def test_no_name_from_a_file_reaches_generated_code(make_model):
    model = make_model({"exec": "-import_os * exec"}, {"import_os": 2})
    compiled = native(model)
    body = function_body(model.rates, {"exec": "x[0]", "import_os": "p[0]"})
    assert "exec" not in body and "import" not in body
    assert call(compiled.rates, np.array([3.0]), compiled.pack(model.defaults), (1,)) == [-6]
