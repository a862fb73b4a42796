"""Buttons, ready scenarios and surfaces in model files, and the two models that were built on them."""

from pathlib import Path

import numpy as np
import pytest

import reefgui
from reefgui.models.draft import Draft
from reefgui.models.identity import fingerprint
from reefgui.models.reader import read_model
from reefgui.project.setup import Setup

BUILT_IN = {model.id: model for model in reefgui.list_models()}
PLAIN = """format = 1
[variables]
a = { start = 0.3, cover = true, label = "Algae" }
b = { start = 0.4, cover = true }
n = 300
[parameters]
k = 1
[equations]
a = "0"
b = "0"
n = "-k * n"
"""


def played(model_id, name):
    model = BUILT_IN[model_id]
    ready = next(each for each in model.scenarios if each.name == name)
    return reefgui.simulate(model, ready.params, ready.start, until=ready.until, events=ready.events)


@pytest.mark.parametrize("model", BUILT_IN.values(), ids=BUILT_IN)
def test_every_built_in_model_has_buttons_and_scenarios_that_run(model):
    assert len(model.own_actions) >= 3
    assert len(model.scenarios) in (2, 3)
    for action in model.actions:
        run = reefgui.simulate(model, until=1, events=action.shocks_at(0))
        assert all(run[each.variable][0] != run.problem.start[each.variable] for each in action.shocks)
    for ready in model.scenarios:
        run = played(model.id, ready.name)
        assert (run.failure, run.warnings) == (None, [])


@pytest.mark.parametrize(
    ("model", "scenario", "coral", "algae", "begins_as_coral", "ends_as_coral"),
    [
        *((name, "too-late", "C", "M", True, False) for name in ("coral", "coral-delay", "turf-delay", "herbivores")),
        *((name, "rescue", "C", "M", False, True) for name in ("coral", "coral-delay", "turf-delay")),
        ("coral", "two-blows", "C", "M", True, False),
        ("coral-delay", "slower", "C", "M", False, True),
        ("herbivores", "closure", "C", "M", False, True),
        ("herbivores", "storms", "C", "M", True, False),
        ("two-reefs", "reserve", "C2", "M2", False, True),
        ("two-reefs", "dragged-down", "C1", "M1", True, False),
    ],
)
def test_a_scenario_tips_the_reef_as_it_says(model, scenario, coral, algae, begins_as_coral, ends_as_coral):
    run = played(model, scenario)
    left_alone = reefgui.simulate(model, run.problem.params, run.problem.start, until=run.t[-1])
    assert (left_alone[coral][-1] > left_alone[algae][-1]) == begins_as_coral
    assert (run[coral][-1] > run[algae][-1]) == ends_as_coral


def test_a_model_without_buttons_can_halve_and_add():
    actions = {action.name: action for action in read_model(PLAIN).actions}
    assert list(actions) == ["halve-a", "add-a", "halve-b", "add-b", "halve-n", "add-n"]
    assert actions["halve-a"].label == "Halve Algae"
    assert actions["add-a"].shocks_at(3) == (reefgui.Shock(3, "a", add=0.1),)
    assert actions["add-n"].shocks_at(3) == (reefgui.Shock(3, "n", add=150),)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ('[[actions]]\nname = "x"', "at least one shock"),
        ('[[actions]]\nname = "x"\nshocks = [{ variable = "z", add = 1 }]', "line 14.*Unknown variable"),
        ('[[actions]]\nname = "x"\nshocks = [{ variable = "a" }]', "scale is missing"),
        ('[[actions]]\nname = "x"\nicon = "../a"', "Lucide icon"),
        ('[[scenarios]]\nname = "x"\n[[scenarios]]\nname = "x"', "already taken"),
        ('[[scenarios]]\nname = "x"\nevents = [{ time = 1, parameter = "z", value = 1 }]', "Unknown parameter"),
        ('[[scenarios]]\nname = "x"\nstart = { a = 0.9 }', "more than 100 %"),
        ('[surfaces]\none = ["a"]', "b is a cover"),
        ('[surfaces]\none = ["a", "b", "n"]', "give it cover = true"),
        ('[surfaces]\none = ["a", "b"]\ntwo = ["a"]', "only once"),
    ],
)
def test_faults(more, cause):
    with pytest.raises(reefgui.InputError, match=cause):
        read_model(PLAIN + more)


def test_only_several_surfaces_change_the_mathematics():
    offered = '[surfaces]\none = ["a", "b"]\n[[actions]]\nname = "x"\nshocks = [{ variable = "a", add = 1 }]'
    plain = fingerprint(read_model(PLAIN))
    assert fingerprint(read_model(PLAIN + offered)) == plain
    assert fingerprint(read_model(PLAIN + '[surfaces]\none = ["a"]\ntwo = ["b"]')) != plain


def test_each_surface_is_full_by_itself():
    model = BUILT_IN["two-reefs"]
    assert [(each.covers, each.remainder) for each in model.surfaces] == [(("M1", "C1"), "T1"), (("M2", "C2"), "T2")]
    with pytest.raises(reefgui.InputError, match=r"M2 \+ C2 add up to 110 %"):
        reefgui.simulate(model, start={"C2": 0.6})
    assert Setup.of(model).with_start_near({"C1": 2, "C2": 0.3}).start == pytest.approx(
        {"M1": 0.05, "C1": 0.95, "M2": 0.5, "C2": 0.3}
    )


def test_noisy_paths_are_overfull_by_surface():
    text = PLAIN + '[surfaces]\none = ["a"]\ntwo = ["b"]\n[noise]\nb = "1e-9"'
    model = read_model(text.replace('b = "0"', 'b = "0.1"'))
    counts = [reefgui.ensemble(model, until=until, paths=3).left_triangle for until in (5, 7)]
    assert counts == [0, 3]


def test_the_editor_renames_within_buttons_scenarios_and_surfaces():
    draft = Draft(BUILT_IN["two-reefs"].text)
    draft.rename("C1", "reef")
    draft.rename("dg", "extra")
    model = read_model(draft.text)
    assert model.surfaces[0].covers == ("M1", "reef")
    assert model.actions[0].shocks[0].variable == "reef"
    assert (model.scenarios[0].events[0].parameter, model.scenarios[0].start["reef"]) == ("extra", 0.05)
    assert model.surfaces[0].label == "Reef 1"


def test_herbivores_against_independent_values():
    run = reefgui.simulate("herbivores", until=20)
    assert run.states[:, -1] == pytest.approx([0.671519, 0.055887, 0.482129], abs=1e-6)
    assert run["catch"] == pytest.approx(0.4 * run["H"])
    stable = sorted(each.point.tolist() for each in reefgui.equilibria("herbivores") if each.stable)
    assert np.array(stable) == pytest.approx(
        np.array([[0.086931, 0.732738, 0.271295], [0.666432, 0.058838, 0.479915]]), abs=1e-6
    )


def test_two_reefs_against_independent_values():
    stable = sorted(each.point.round(7).tolist() for each in reefgui.equilibria("two-reefs") if each.stable)
    mixed = [0.054129, 0.479987, 0.509662, 0.074492]
    expected = [[0, 0.563636, 0, 0.563636], mixed, mixed[2:] + mixed[:2], [0.623377, 0, 0.623377, 0]]
    assert np.array(stable) == pytest.approx(np.array(expected), abs=1e-6)


def test_states_with_the_same_species_are_told_apart_by_outcome():
    model, present = BUILT_IN["herbivores"], frozenset("CMH")
    coral, algae = (model.state_name(present, {"C": c, "M": 0.8 - c, "H": 0.4}) for c in (0.7, 0.1))
    assert (coral.label, algae.label, algae.colour) == ("coral reef", "macroalgal reef", "macroalgae")
    assert coral.name == algae.name == "coexistence"


def test_the_frozen_sample_reads_as_it_always_has():
    model = reefgui.load_model(Path(__file__).parents[1] / "data" / "model-steering.toml")
    assert [(each.label, each.remainder) for each in model.surfaces] == [("North plot", None), ("south", "bare")]
    assert (model.fish, model.landmarks[0].label, model.states[0].by_outcome) == (("fish",), "no loss", True)
    sown = reefgui.simulate(model, events=model.actions[0].shocks_at(1))
    assert (sown["a"][-1], sown["fish"][-1]) == pytest.approx((0.5, (8 / 2 / 2 + 1) / 2))
    care = model.scenarios[0]
    run = reefgui.simulate(model, care.params, care.start, until=care.until, events=care.events)
    assert (run["a"][-1], run["b"][-1]) == pytest.approx((0.7, 0.9 * np.exp(-2)))
