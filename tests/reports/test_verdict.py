from dataclasses import replace

import pytest

import reefgui
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.base.streams import final
from reefgui.project.setup import Setup
from reefgui.project.snapshot import stream_snapshot
from reefgui.reports.margin import stream_margin_sentence
from reefgui.reports.verdict import caveats


def notes(model, params=(), **changes):
    setup = Setup.of(model)
    setup = replace(setup, params={**setup.params, **dict(params)}, **changes)
    return " ".join(caveats(final(stream_snapshot(setup, (), None))))


def margin(model, start):
    landscape = Landscape(model, model.defaults, start=start)
    return final(stream_margin_sentence(landscape, start, model.variable_names))


def test_bare_turf_is_not_said_to_last():
    # The macroalgae swing to zero in year 159, and are held there.
    said = notes(reefgui.load_model("coral-delay"), {"g": 0.35, "tau": 5.8}, chosen_start={"M": 0.5, "C": 0}, until=200)
    assert "the state lasts" not in said
    assert "“bare turf” is unstable" in said and "Macroalgae and Coral would spread" in said


@pytest.mark.parametrize(("invasion", "lasts"), [(-1, True), (1, False)])
def test_a_held_state_lasts_only_if_nothing_else_upsets_it(make_model, invasion, lasts):
    # x swings through zero and is held there. Two absent populations make the count of unstable roots even.
    rates = {"x": "-2*x(t - 1)", "y": "y*(r - y - z - x)", "z": "z*(r - z - y/2)"}
    absent = "start = 0, min = 0, max = 2"
    model = make_model(rates, {"r": invasion}, x="start = 1, min = 0, max = 2, nonnegative = true", y=absent, z=absent)
    assert ("the state lasts" in notes(model)) is lasts


def test_a_tipping_amount_never_reads_like_the_start(make_model):
    said = margin(reefgui.load_model("coral-delay"), {"M": 0.0, "C": 0.0})
    assert said.startswith("A mere trace of “Coral” would tip") and "fall" not in said
    cover = "start = 0.5, min = 0, max = 1, cover = true"
    for edge, start, words in [
        (2e-5, 0.0, "(0.002 % instead of 0 %)"),
        (2e-5, 0.5, "(from 50 % to 0.002 %)"),
        (0.3, 0.29998, "(30 % instead of 29.998 %)"),
        (0.3, 0.3 + 1e-9, "The slightest fall"),
    ]:
        model = make_model({"x": "x*(x/A - 1)*(0.9 - x)"}, {"A": edge}, x=cover)
        assert words in margin(model, {"x": start}).replace("\xa0", " ")
