import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reefgui.models.expression import evaluate, node, number, symbol
from reefgui.models.operations import OPERATIONS
from reefgui.models.parser import ExpressionError, parse
from reefgui.models.spelling import spell


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7),
        ("8 - 3 - 2", 3),
        ("8 / 4 / 2", 1),
        ("6 / 2 * 3", 9),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1 * 4", 2),
        ("2 * -3", -6),
        ("- -3", 3),
        ("1 + 2 < 2 + 3", 1),
        ("1 < 3 < 2", 0),
        ("1 <= 1 != 2", 1),
        ("1.5e2 + .5 + 2.", 152.5),
        ("6 − 2 × 2 · 1", 2),
        ("max(1, 5, 3) + min(4, 2)", 7),
        ("step(0) + heaviside(-1e-300)", 1),
        ("mod(-1, 3)", 2),
        ("safediv(0, 0) + where(0, 1, 2)", 2),
        ("ln(exp(2))", 2),
        ("arctan(1)", math.pi / 4),
        ("1 +\n 2", 3),
    ],
)
def test_precedence_and_spellings(text, value):
    assert evaluate(parse(text), {}) == pytest.approx(value, abs=1e-15)


@pytest.mark.parametrize(
    ("text", "offset", "words"),
    [
        ("", 0, "empty"),
        ("a +", 3, "ends"),
        ("a * (b + c", 4, "never closed"),
        ("a + b)", 5, "Unexpected ')'"),
        ("2 x", 2, "operator is missing"),
        ("0,5 * x", 1, "decimals with a point"),
        ("exp(1, 2)", 0, "takes 1 argument"),
        ("1e999", 0, "too large"),
        ("x^1e9", 1, "limit of an exponent"),
        ("9^9^9^9", 3, "too large"),
        ("(-8)^0.5", 4, "not a real number"),
        ("__import__('os')", 11, "not allowed"),
        ("x.real", 1, "not allowed"),
        ("x if x else 0", 2, "operator is missing"),
        ("(" * 4000 + "x" + ")" * 4000, 60, "nested"),
        ("-" * 4000 + "x", 60, "nested"),
        ("x+" * 6000 + "x", 0, "longer than the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_faults_are_placed_and_named(text, offset, words):
    with pytest.raises(ExpressionError) as caught:
        parse(text)
    assert caught.value.offset == offset
    assert words in str(caught.value)


def test_a_long_sum_does_not_exhaust_the_stack():
    assert evaluate(parse("+".join(["x"] * 4000)), {"x": 1.0}) == 4000


def _operations(parts):
    return st.sampled_from(sorted(OPERATIONS)).flatmap(
        lambda op: st.tuples(*[parts] * OPERATIONS[op].arity).map(lambda args: node(op, *args))
    )


def _arithmetic(parts):
    return st.builds(node, st.sampled_from("+-*/^<"), parts, parts) | st.builds(node, st.just("neg"), parts)


@given(st.recursive(st.sampled_from("abc").map(symbol), lambda parts: _arithmetic(parts) | _operations(parts)))
def test_spelling_reads_back_as_the_same_graph(expression):
    assert parse(spell(expression)) is expression


def test_negative_numbers_are_spelt_with_the_brackets_they_need():
    minus_two, x = number(-2), symbol("x")
    assert spell(node("^", minus_two, x)) == "(-2)^x"
    assert spell(node("-", x, node("*", minus_two, x))) == "x - (-2 * x)"


@given(st.text("xt01.e+-*/^(),<= _é", max_size=25))
def test_any_text_parses_or_is_refused_at_a_place_within_it(text):
    try:
        assert parse(text).symbols <= {word for size in range(26) for word in _pieces(text, size)}
    except ExpressionError as error:
        assert 0 <= error.offset <= len(text)


def _pieces(text, size):
    return (text[start : start + size] for start in range(len(text)))
