import re
from dataclasses import astuple, replace

import numpy as np
import pytest

from reefgui.base.languages import load_language
from reefgui.base.streams import final
from reefgui.base.translation import ENGLISH, use_language
from reefgui.fitting.subject import usual_lever
from reefgui.forecast import sentences
from reefgui.forecast.assessment import assess
from reefgui.forecast.heat import HeatWave, Sensitivity
from reefgui.forecast.particle_filter import prior_draws
from reefgui.forecast.pressures import site_scenario
from reefgui.forecast.simulated import EXAMPLE
from reefgui.forecast.site_outlook import outlook
from reefgui.forecast.tipping import stream_fates
from reefgui.forecast.track_record import Check, TrackRecord, quantile_loss
from reefgui.models.library import list_models, load_model
from reefgui.models.reader import read_model
from reefgui.solvers.timeline import Change, Shock, Trigger
from reefgui.surveys.importer import survey
from reefgui.surveys.survey import Survey, Year

CORAL = [33, 31, 30, 25, 21, 22, 26, 27, 24, 3.2, 2.0, 2.5, 2.8, 2.6]
ALGAE = [2, 4, 6, 5, 8, 2, 6, 5, 7, 25, 19, 10, 12, 11.2]
CRASHED = tuple(Year(2010 + k, c / 100, m / 100) for k, (c, m) in enumerate(zip(CORAL, ALGAE, strict=True)))


@pytest.fixture(scope="module")
def crashed():
    return assess("Crashed", CRASHED)


@pytest.fixture(scope="module")
def example():
    return {name.split()[-1]: assess(name, years) for name, years in survey(EXAMPLE).by_site.items()}


def all_said(site):
    tried = site.project(grazing=1.5, loss=0.3)
    said = [
        sentences.headline(site),
        sentences.headline(site, tried),
        sentences.effect(site, tried),
    ]
    said += [*sentences.tipping(site), sentences.remedy(site), *sentences.trust(site), *sentences.what_would_help(site)]
    return " ".join([*said, *sentences.limits()])


def test_the_survey_year_is_the_survey(crashed):
    found = crashed.project(grazing=2, loss=0.5)
    assert found.years == list(range(2023, 2034))
    assert (found.coral[0, 2], found.macroalgae[0, 2], found.coral_leads[0]) == (*astuple(CRASHED[-1])[1:3], 0)
    assert found.coral_leads[1] < 0.1


def test_a_loss_removes_its_share_and_grazing_helps(crashed):
    usual, lost = crashed.outlook, crashed.project(loss=0.4)
    assert lost.coral[1, 2] == pytest.approx(0.6 * usual.coral[1, 2], rel=0.05)
    assert (lost.coral <= usual.coral + 1e-3).all()
    less, more = (crashed.project(grazing=multiple) for multiple in (0.7, 1.3))
    assert less.macroalgae[-1, 2] > usual.macroalgae[-1, 2] > more.macroalgae[-1, 2]
    assert less.coral[-1, 2] < usual.coral[-1, 2] < more.coral[-1, 2]
    assert np.array_equal(crashed.project(3).coral, usual.coral[:4])


def test_a_site_does_not_depend_on_the_others(crashed):
    both = Survey("", {"Other": CRASHED[:2], "Crashed": CRASHED})
    assert np.array_equal(outlook(both).sites[1].coral, crashed.outlook.coral)
    assert not np.array_equal(outlook(both, site="crashed", seed=1).sites[0].coral, crashed.outlook.coral)


def test_the_track_record_sees_no_later_survey(crashed):
    otherwise = assess("", (*CRASHED[:9], *(replace(each, coral=0.3) for each in CRASHED[9:])))
    pairs = list(zip(crashed.record.checks, otherwise.record.checks, strict=True))
    assert all(np.array_equal(a.outlook, b.outlook) == (a.since < 2019) for a, b in pairs)
    missed = next(each for each in crashed.record.checks if (each.since, each.year) == (2018, 2019))
    assert (missed.last, missed.found, missed.held) == (0.24, 0.032, False)
    step = np.sqrt(np.mean(np.diff(CORAL[:9]) ** 2)) / 100
    assert missed.no_change[-1] == pytest.approx(0.24 + 1.6449 * step, abs=1e-5)
    assert quantile_loss(np.full(5, 0.3), 0.1) == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("band", "last", "verdict", "trusted"),
    [
        ((0.1, 0.2, 0.29, 0.4, 0.5), 0.2, "better", True),
        ((0.1, 0.2, 0.25, 0.4, 0.5), 0.255, "same", True),
        ((0.1, 0.15, 0.2, 0.4, 0.5), 0.29, "worse", False),
        ((0.27, 0.28, 0.285, 0.288, 0.29), 0.1, "unreliable", False),
    ],
)
def test_the_track_record_decides_the_headline(crashed, band, last, verdict, trusted):
    checks = [Check(2000, year, 0.3, np.array(band), np.array(band), last) for year in range(2001, 2006)]
    site = replace(crashed, record=TrackRecord(checks))
    assert (site.record.verdict, site.verdict() != "cannot_tell") == (verdict, trusted)
    assert (", but " in sentences.headline(site)) != trusted
    assert trusted or (sentences.what_would_help(site) and site.side == "cannot_tell")


def test_a_survey_with_a_large_standard_error_counts_for_less():
    steady = [Year(2000 + k, 0.3, None, 10, 0.01) for k in range(6)]
    sure, unsure = (assess("", [*steady, Year(2006, 0.15, None, 2, se)]).outlook.coral[1, 2] for se in (0.005, 0.14))
    assert sure < 0.2 < unsure


def test_the_example_is_placed_as_the_model_that_made_it(example):
    assert [example[name].side for name in ("Cay", "Point", "Lagoon")] == ["coral", "coral", "not_coral"]
    assert example["Bay"].tipping.two_states > 0.7
    assert re.search(r"about \d+ to \d+ % more", sentences.remedy(example["Lagoon"]))


def test_chances_like_those_of_any_reef_are_not_told(example):
    site = example["Cay"]
    site = replace(site, fates=final(stream_fates(prior_draws(site.posterior.dynamics, 512, seed=1))))
    assert site.trusted and not site.tipping_told and sentences.what_would_help(site)
    assert all("cannot tell" in each for each in (*sentences.tipping(site), sentences.remedy(site)))


def test_a_reef_with_almost_no_coral_is_not_said_to_fall_or_rise():
    site = assess("", [Year(2000 + k, 0.002 * (k % 3), 0.4) for k in range(13)])
    assert site.verdict() == "scarce"
    assert "0 % in 2012, is likely to stay scarce" in sentences.headline(site)


def test_no_sentence_has_jargon_or_a_chance_in_per_cent(crashed, example):
    for site in (crashed, *example.values(), assess("", CRASHED[:1])):
        assert not re.search(
            r"basin|hindcast|rmse|residual|[{}]|% chance|chance (of|is) [\d.]+ %", all_said(site), re.I
        )
    assert [sentences.chance(p) for p in (0.01, 0.06, 0.68, 0.94, 0.99)] == [
        "less than 1 in 10",
        "about 1 in 10",
        "about 7 in 10",
        "about 9 in 10",
        "more than 9 in 10",
    ]
    assert [sentences.cover(c) for c in (0, 0.0003, 0.026, 0.0996, 0.31)] == ["0 %", "0 %", "2.6 %", "10 %", "31 %"]


@pytest.mark.parametrize(
    "years",
    [
        [Year(None, 0.35, 0.1)],
        [Year(2020, 0.0, 0.0)],
        [Year(2020, 1.0, None)],
        [Year(1900, 0.5, 0.1), Year(1975, 0.5, 0.1), Year(2020, 0.0, 1.0)],
        [Year(2018, None, 0.3), Year(2019, 0.2, None), Year(2020, None, 0.9)],
        [Year(2000 + k, float(k % 2), 1.0 - k % 2, 2, 0.5, 0.0) for k in range(8)],
        [Year(2000 + k, 0.0, 0.0) for k in range(8)],
        [Year(2000 + k, 0.7, 0.6) for k in range(6)],
    ],
)
@pytest.mark.filterwarnings("error")
def test_odd_series_give_ordered_covers_and_no_claim(years):
    site = assess("", years)
    found = site.project(50, loss=1.0)
    for bands in (found.coral, *([] if found.macroalgae is None else [found.macroalgae])):
        assert (np.diff(bands) >= 0).all() and bands.min() >= 0 and bands.max() <= 1
    assert all_said(site) and all(value > 0 for value in site.typical.params.values())
    if len(years) < 5:
        assert site.verdict() in ("either", "scarce") and not site.tipping_told
        assert sentences.cover(site.outlook.coral[-1, -1]) in sentences.headline(site)
        assert "cannot tell" not in sentences.headline(site) and "Survey the same transects" in all_said(site)


@pytest.mark.parametrize(
    ("heat", "mean", "low", "high"), [(4, 0, 0, 0), (8, 22, 1, 57), (12, 36, 3, 81), (16, 46, 4, 92)]
)
def test_heat_takes_what_the_real_pairs_of_surveys_lost(heat, mean, low, high):
    wave = HeatWave(0, heat)
    losses = [100 * wave.loss(level) for level in (np.arange(2000) + 0.5) / 2000]
    assert [np.mean(losses), losses[100], losses[1900]] == pytest.approx([mean, low, high], abs=0.6)


def test_the_spread_of_heat_reaches_the_band():
    steady = Survey("", {"": tuple(Year(2000 + k, 0.4, 0.05) for k in range(12))})
    usual = outlook(steady).sites[0].coral[1]
    hardy, typical, sensitive = (outlook(steady, heat=12, sensitivity=each).sites[0].coral[1] for each in Sensitivity)
    assert hardy[2] > typical[2] > sensitive[2]
    assert typical[2] / usual[2] == pytest.approx(0.5**0.56, abs=0.05)
    assert typical[0] < 0.25 * usual[2] and typical[-1] > 0.9 * usual[2]
    assert np.array_equal(outlook(steady, heat=4).sites[0].coral[1].round(5), usual.round(5))
    assert outlook(steady, heat=12, loss=0.5).sites[0].coral[1, 2] == pytest.approx(typical[2] / 2, rel=0.05)


def test_scarce_coral_is_given_no_ceiling_that_its_range_passes():
    site = assess("", [Year(2000 + k, 0.028 + 0.002 * (k % 3), 0.2) for k in range(13)])
    assert site.verdict() == "scarce" and site.outlook.coral[-1, -1] > 0.05
    assert "under" not in sentences.headline(site)


def test_a_scenario_is_read_from_the_equations_and_not_from_labels():
    text = load_model("turf-delay").text
    spanish_copy = read_model(text.replace("Parrotfish grazing", "Pastoreo de los peces loro"))
    assert site_scenario(spanish_copy, spanish_copy.defaults, [Change(0, "g", 0.9)]).applies
    backwards = read_model(load_model("coral").text.replace("- g * M", "+ g * M").replace("- safediv(g", "+ safediv(g"))
    assert not site_scenario(backwards, backwards.defaults, [Change(0, "g", 0.9)]).applies


@pytest.mark.parametrize("model_id", ["coral", "coral-noise", "turf-delay"])
def test_a_fishing_ban_is_a_multiple_of_the_sites_own_grazing(crashed, model_id):
    model = load_model(model_id)
    ban = site_scenario(model, model.defaults | {"g": 0.3}, [Change(0, "g", 0.45), Shock(0, "C", 0.6)])
    assert ban.applies and "1.5 times" in ban.explanation and "40 %" in ban.explanation
    assert crashed.project(events=ban.events).coral == pytest.approx(crashed.project(grazing=1.5, loss=0.4).coral)


def test_a_ramp_lies_between_a_step_now_and_one_at_its_end(crashed):
    now, ramp, late = (
        crashed.project(events=[Change(*each)]).macroalgae[:, 2] for each in ((2, "g", 2), (2, "g", 2, 4), (6, "g", 2))
    )
    assert np.array_equal(ramp[:3], crashed.outlook.macroalgae[:3, 2])
    assert (now[3:] < ramp[3:]).all() and (ramp[3:] < late[3:]).all()


@pytest.mark.parametrize(
    ("model_id", "params", "event", "reason"),
    [
        ("coral", {"g": 0.414}, Change(0, "g", 0.4), "could mean more or less"),
        ("coral", {"g": 0.0}, Change(0, "g", 0.4), "no multiple"),
        ("coral", {}, Shock(30, "C", 0.5), "within the years"),
        ("coral", {}, Trigger(0, "M", 0.5, "M", 0.4), "whenever a level"),
        ("coral-delay", {}, Change(0, "tau", 2), "does not follow"),
        ("turf-delay", {}, Shock(1, "T", 0.5), "does not follow"),
    ],
)
def test_a_scenario_that_does_not_apply_says_why(model_id, params, event, reason):
    model = load_model(model_id)
    found = site_scenario(model, model.defaults | params, [event])
    assert (found.applies, found.events) == (False, ()) and reason in found.explanation


def test_the_command(cli, tmp_path):
    path = tmp_path / "survey.csv"
    path.write_text("Site,Year,Hard coral (%),Macroalgae (%)\nA,2019,30,5\nA,2021,25,9\nB,2015,12,\nC,2020,,40\n")
    code, found, _ = cli("outlook", path, "--years", "4", "--json")
    first, second = found["sites"]
    assert (code, found["levels"]) == (0, [0.05, 0.25, 0.5, 0.75, 0.95])
    assert (first["since"], first["years"], np.shape(first["macroalgae"])) == (2021, [*range(2021, 2026)], (5, 5))
    assert second["macroalgae"] is second["coral_leads"] is second["tipping"]["coral_side"] is None
    assert any("C has no coral" in each for each in found["warnings"])
    assert any(each.startswith("B: The last survey was") for each in found["warnings"])
    heated = cli("outlook", path, "--site", "A", "--heat", "12", "--sensitivity", "hardy", "--json")[1]["sites"][0]
    assert heated["coral"] == outlook(path, site="A", heat=12, sensitivity="hardy").sites[0].coral.tolist()
    assert "Going by other reefs, expect" in cli("outlook", path, "--site", "A")[1]
    for words, cause in (
        ("--loss 40", "0.4"),
        ("--grazing -1", "multiple"),
        ("--grazing nan", "finite"),
        ("--heat -1", "degree heating weeks"),
        ("--years 0", "1 to 50"),
        ("--site C", "no coral"),
        ("--seed -1", "seed"),
    ):
        code, _, error = cli("outlook", path, *words.split())
        assert code == 2 and cause in error


@pytest.mark.parametrize("code", ["es", "fr", "id"])
def test_no_reading_of_a_model_changes_with_the_language(code):
    def readings():
        own_copy = read_model(load_model("turf-delay").text)
        applies = site_scenario(own_copy, own_copy.defaults, [Change(0, "g", 0.9)]).applies
        return applies, [usual_lever(model) for model in list_models()]

    in_english = readings()
    use_language(load_language(code))
    try:
        assert readings() == in_english
    finally:
        use_language(ENGLISH)
