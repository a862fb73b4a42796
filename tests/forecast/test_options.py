import json
from pathlib import Path

import numpy as np
import pytest

import reefgui
from reefgui.base.errors import InputError
from reefgui.base.streams import final
from reefgui.forecast import comparison
from reefgui.forecast.comparison import stream_comparison
from reefgui.forecast.heat import Sensitivity
from reefgui.forecast.options import SUGGESTED, Option
from reefgui.forecast.pressures import site_scenario
from reefgui.models.library import load_model
from reefgui.project.options import SECTION, options_in, section_of
from reefgui.solvers.timeline import Change, Shock
from reefgui.surveys.survey import Survey, Year

SITE = tuple(Year(2015 + k, 0.2, 0.3) for k in range(6))


def compare(sites, *options):
    found = final(stream_comparison(sites, [each.events for each in options]))
    return found, *(found.courses[each.events] for each in options)


def test_one_site_gives_what_the_public_function_gives():
    found, course = compare({"Bay": SITE}, Option(grazing=1.5, loss=0.4, heat=9))
    for own, controls in ((found.nothing, {}), (course, {"grazing": 1.5, "loss": 0.4, "heat": 9})):
        (expected,) = reefgui.outlook(Survey("", {"Bay": SITE}), **controls).sites
        assert own.coral[1:] == pytest.approx(expected.coral[1:])


def test_paired_paths_give_a_gain_that_is_far_narrower_than_the_outlook():
    found, planted = compare({"Bay": SITE}, Option(planting=0.02))
    assert planted.coral_gain[1, 2] == pytest.approx(0.02, abs=0.001)
    assert planted.final_gain.low > 0
    assert np.ptp(planted.final_gain) < 0.2 * np.ptp(found.nothing.final_coral)


def test_a_repeated_measure_acts_in_its_years_only():
    _, once, again = compare({"Bay": SITE}, Option(loss=0.5), Option(loss=0.5, every=3))
    assert np.array_equal(once.coral[:4], again.coral[:4])
    assert again.coral[4, 2] == pytest.approx(once.coral[4, 2] / 2, rel=0.03)


def test_planting_takes_no_more_than_the_free_space():
    _, course = compare({"Bay": SITE}, Option(planting=1.0))
    assert course.coral[1, 2] + course.macroalgae[1, 2] == pytest.approx(1, abs=0.03)
    assert course.macroalgae[1, 2] > 0.2


@pytest.mark.parametrize("option", [*SUGGESTED, Option(grazing=0.5), Option(loss=0.3)], ids=repr)
@pytest.mark.parametrize("grazing", [0.15, 0.6])
def test_an_option_helps_or_harms_alike_in_the_outlook_and_in_a_scenario(option, grazing):
    def final_coral(events):
        return reefgui.simulate("coral", {"g": grazing}, {"C": 0.2, "M": 0.3}, until=10, events=events)["C"][-1]

    _, course = compare({"Bay": SITE}, option)
    assert np.sign(course.final_gain.middle) == np.sign(final_coral(option.scenario_events) - final_coral(()))
    if not option.heat:
        model = load_model("coral")
        assert site_scenario(model, model.defaults | {"g": grazing}, option.scenario_events).events == option.events


def test_relative_changes_compound_and_a_monthly_shock_is_declined():
    twice = (Change(0, "g", 2.0, relative=True), Change(0, "g", 1.5, relative=True))
    found = final(stream_comparison({"Bay": SITE}, [twice, Option(grazing=3).events]))
    assert np.array_equal(*(course.coral for events, course in found.courses.items() if events))
    model = load_model("coral")
    assert not site_scenario(model, model.defaults, [Shock(0, "M", 0.8, every=0.1)]).applies


def test_the_mean_of_correlated_normals_has_the_closed_form_spread():
    copula = comparison._Copula()
    draws = np.sort(np.random.default_rng(1).standard_normal(4096))
    mean = np.mean([draws[copula.next_order(len(draws))] for _ in range(20)], axis=0)
    assert mean.std() == pytest.approx(np.sqrt(0.3 + 0.7 / 20), rel=0.05)


def test_a_group_runs_from_its_latest_survey_and_its_sites_move_together():
    short = SITE[-1:]
    sites = {str(number): short for number in range(8)} | {"Earlier": SITE[2:3], "Algae": (Year(2024, None, 0.4),)}
    found, storm = compare(sites, Option(loss=0.5))
    alone, _ = compare({"0": short}, Option(loss=0.5))
    assert (found.since, len(found.sites)) == (2020, 9)
    assert storm.coral[:2, 2] == pytest.approx(found.nothing.coral[:2, 2] * [1, 0.5], rel=0.03)
    # Independent sites would give a third.
    assert 0.5 < np.ptp(found.nothing.final_coral) / np.ptp(alone.nothing.final_coral) < 0.75


def test_saved_options_are_read_and_damaged_ones_refused():
    saved = json.loads((Path(__file__).parents[1] / "data" / "my-reef-options-1.json").read_text())
    options = options_in({SECTION: saved})
    assert options == (Option("Reserve", 1.5, 0.5, 0.01, 0.2, 8, Sensitivity.HARDY, 3), Option(grazing=0.5))
    assert section_of(options) == saved
    entry = saved["options"][0]
    faults = ({"loss": 2}, {"name": 3}, {"every": 0.5}, {"sensitivity": "x"}, {"planting": "1"}, {"other": 1})
    for damaged in (3, {"format": 2}, *({"format": 1, "options": [entry | fault]} for fault in faults)):
        with pytest.raises(InputError):
            options_in({SECTION: damaged})
