import numpy as np
import pytest

from reefgui.models.expression import evaluate
from reefgui.models.flows import flows
from reefgui.models.library import list_models, load_model
from reefgui.models.model import at_rest
from reefgui.models.parser import parse
from reefgui.models.scope import ModelScope
from reefgui.models.spelling import spell


def arrows(model):
    return {(flow.source, flow.target, flow.parameter) for flow in flows(model)}


def value_at_rest(model, term, values):
    scope = ModelScope(model.variables, model.parameters)
    scope.definitions = {name: at_rest(node) for name, node in model.definitions.items()}
    return evaluate(at_rest(parse(spell(term), scope)), values)


def assert_flows_add_up_to_the_rates(model):
    names = [*model.variables, *model.parameters, "t"]
    values = dict(zip(names, np.random.default_rng(1).uniform(0.1, 0.3, len(names)), strict=True))
    for name, rate in zip(model.variables, model.resting_rates, strict=True):
        gains = sum(value_at_rest(model, flow.given, values) for flow in flows(model) if flow.target == name)
        losses = sum(value_at_rest(model, flow.taken, values) for flow in flows(model) if flow.source == name)
        assert gains - losses == pytest.approx(evaluate(rate, values), abs=1e-12)


@pytest.mark.parametrize("model", list_models(), ids=lambda model: model.id)
def test_the_flows_of_a_built_in_model_add_up(model):
    assert_flows_add_up_to_the_rates(model)


@pytest.mark.parametrize(
    "rate", ["-(a - b * y) * (x - y) / (1 + x)", "-a * (1 - x)", "0", "-3", "sin(t) - -x", "(x + y + a)^2 - x / -b"]
)
def test_odd_equations_add_up(make_model, rate):
    assert_flows_add_up_to_the_rates(make_model({"x": rate, "y": "a * x * y - y"}, {"a": 1, "b": 2}))


def test_covers_trade_with_the_surface_they_leave():
    shared = {("C", "M", "a"), ("T", "M", "gamma"), ("T", "C", "r"), ("C", "T", "d")}
    assert arrows(load_model("coral")) == shared | {("M", "T", "g")}
    assert arrows(load_model("turf-delay")) == shared | {("M", "G", "g"), ("G", "T", "g")}


def test_an_epidemic_is_a_chain(make_model):
    model = make_model({"S": "-b * S * I", "I": "I * (S * b - k)", "R": "k * I"}, {"b": 1, "k": 1})
    assert arrows(model) == {("S", "I", "b"), ("I", "R", "k")}


def test_predation_is_one_flow_and_logistic_growth_another(make_model):
    equations = {"x": "r * x * (1 - x / K) - a * x * y", "y": "c * x * y - m * y"}
    model = make_model(equations, dict.fromkeys("rKacm", 1))
    assert arrows(model) == {(None, "x", "r"), ("x", "y", "a"), ("y", None, "m")}


def test_a_mere_influence_is_no_transfer(make_model):
    model = make_model({"x": "-a * x", "y": "b * x"}, {"a": 1, "b": 1})
    assert arrows(model) == {("x", None, "a"), (None, "y", "b")}


def test_a_variable_may_be_named_like_a_function(make_model):
    assert arrows(make_model({"min": "-a * min(t - 1)"}, {"a": 1})) == {("min", None, "a")}
