import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit
from scipy.stats import t as student

from reefgui.analysis.simulation import simulate
from reefgui.base.errors import InputError
from reefgui.base.streams import final
from reefgui.fitting.least_squares import fit, stream_fit
from reefgui.fitting.result import Fit
from reefgui.fitting.subject import subject_of
from reefgui.fitting.verdict import current_notes, judge
from reefgui.forecast.simulated import EXAMPLE, example_rows
from reefgui.models.library import load_model
from reefgui.surveys.importer import survey
from reefgui.surveys.survey import Survey, Year

T = np.arange(20.0)
COVER = "start = 0.2, min = 0, max = 1, cover = true"


def by_scipy(t, g, m, c):
    def rates(_, state):
        m, c = state
        turf = 1 - m - c
        return [0.1 * m * c - g * m / (1 - c) + 0.8 * m * turf, turf * c - 0.44 * c - 0.1 * m * c]

    return solve_ivp(rates, (0, t[-1]), [m, c], t_eval=t, rtol=1e-10, atol=1e-12).y


def surveyed(macroalgae, coral, t=T):
    rows = zip(t, coral, macroalgae, strict=True)
    return Survey("", {"": tuple(Year(2000 + int(year), float(c), m and float(m)) for year, c, m in rows)})


def noisy(seed, g=0.22, size=0.015):
    return by_scipy(T, g, 0.15, 0.3) + np.random.default_rng(seed).normal(0, size, (2, len(T)))


def test_exact_data_at_uneven_years_give_back_the_truth():
    t = np.array([0.0, 1, 2, 5, 9, 10, 17])
    found = fit("coral", surveyed(*by_scipy(t, 0.19, 0.1, 0.4), t), free="g")
    assert found.parameters["g"] == pytest.approx(0.19, abs=1e-5)
    assert found.start == pytest.approx({"M": 0.1, "C": 0.4}, abs=1e-5)
    assert found.hindcast.rmse < 1e-4 < found.hindcast.no_change_rmse
    assert sum("beats “no change”" in note for note in found.notes) == 2


def test_a_bare_seabed_says_nothing_about_grazing():
    found = fit("coral", surveyed(np.zeros(8), np.zeros(8), T[:8]), free="g")
    assert found.unpinned == ["g"]
    assert not any("same side" in note for note in found.notes)


def test_the_minimum_and_its_interval_agree_with_scipy():
    data = noisy(2)
    best, covariance = curve_fit(lambda _, *x: by_scipy(T, *x).ravel(), np.tile(T, 2), data.ravel(), [0.22, 0.15, 0.3])
    found = fit("coral", surveyed(*data), free=["g"])
    assert found.parameters["g"] == pytest.approx(best[0], abs=1e-5)
    gaps = data - by_scipy(T, *best)
    assert found.residuals["coral"] == pytest.approx(gaps[1], abs=1e-4)
    assert found.rmse == pytest.approx(np.sqrt(np.mean(gaps**2)), rel=1e-5)
    assert np.ptp(found.intervals["g"]) == pytest.approx(2 * student.ppf(0.975, 37) * covariance[0, 0] ** 0.5, rel=0.3)
    assert found.hindcast.no_change_rmse == pytest.approx(np.sqrt(np.mean((data[:, 15:] - data[:, 14:15]) ** 2)))


def test_intervals_mostly_hold_the_truth():
    intervals = [fit("coral", surveyed(*noisy(seed)[:, :5], T[:5]), free="g").intervals["g"] for seed in range(40)]
    assert sum(low <= 0.22 <= high for low, high in intervals) >= 34
    assert np.median(np.ptp(intervals, axis=1)) < 0.2


def test_a_delay_is_recovered():
    run = simulate("coral-delay", {"g": 0.27, "tau": 2}, {"M": 0.5, "C": 0.3}, until=19, every=1)
    found = fit("coral-delay", surveyed(run["M"], run["C"]), free={"g": None, "tau": (0.5, 4)})
    assert found.parameters == pytest.approx({"g": 0.27, "tau": 2}, abs=2e-3)


def test_a_parameter_that_the_data_leave_open_is_called_so():
    """Without macroalgae, grazing has nothing to act on."""
    coral = by_scipy(T, 0.3, 0, 0.1)[1] + np.random.default_rng(0).normal(0, 0.01, 20)
    found = fit("coral", surveyed(np.zeros(20), coral), start={"M": 0}, free="g")
    assert found.unpinned == ["g"]
    assert found.intervals["g"] == [0, 0.8]
    assert any("cannot pin down g" in note for note in found.notes)


def test_a_model_that_is_no_better_than_a_flat_line_is_called_so():
    found = fit("coral", surveyed(np.full(20, 0.05), 0.05 + 0.01 * (-1) ** T), free="g")
    assert "a bad fit" in found.notes[0] and "a flat line" in found.warnings[0]


def test_coral_alone_can_be_fitted():
    found = fit("coral", surveyed([None] * 20, by_scipy(T, 0.3, 0, 0.1)[1]), free="d")
    assert found.parameters["d"] == pytest.approx(0.44, abs=5e-3)
    assert any("no macroalgae" in note for note in found.notes)


@pytest.mark.parametrize(("unit", "a_year"), [("hours", 8766), (" h", 8766), ("Días", 365.25), ("minutes", 525960)])
def test_a_rate_is_fitted_in_the_models_own_unit_of_time(make_model, unit, a_year):
    model = replace(make_model({"x": "-k * x"}, {"k": 0.001}, x=COVER), time_unit=unit)
    falling = Survey("", {"": tuple(Year(2000 + k, 0.5 * np.exp(-0.1 * k), None) for k in range(5))})
    found = fit(model, falling, {"k": 0.5 / a_year}, free={"k": (0, 1 / a_year)}, variables={"coral": "x"})
    assert found.parameters["k"] == pytest.approx(0.1 / a_year, rel=1e-3)


def test_a_users_model_in_days(make_model):
    model = replace(make_model({"x": "-k * x"}, {"k": 0.001}, x=COVER), time_unit="days")
    data = surveyed([None] * 20, 0.5 * np.exp(-0.1 * T))
    with pytest.raises(InputError, match="--variables"):
        fit(model, data, free="k")
    found = fit(model, data, free={"k": (0, 0.01)}, variables={"coral": "x"})
    assert found.parameters["k"] == pytest.approx(0.1 / 365.25, rel=1e-4)
    assert subject_of(make_model({"coral": "0", "seaweed": "0"})).variables["macroalgae"] == "seaweed"


def test_a_model_that_cannot_run_is_a_numerical_failure(cli, tmp_path):
    text = (
        "format = 1\n[variables]\nC = { start = 0.2 }\n[parameters]\nk = { value = 1 }\n[equations]\nC = 'k + 9 + C^2'"
    )
    (tmp_path / "m.toml").write_text(text)
    code, out, _ = cli("fit", tmp_path / "m.toml", EXAMPLE, "--site", "Simulated Bay", "--free", "k=0:1", "--json")
    assert code == 1
    assert "could not be run" in out["failure"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["coral", "--free", "g"], "Choose one with --site"),
        (["coral", "--site", "Simulated Bay", "--free", "gg"], "Unknown parameter"),
        (["coral", "--site", "Simulated Bay", "--free", "g=0.5:0.1"], "low to high"),
        (["coral-noise", "--site", "Simulated Bay", "--free", "beta"], "no effect"),
        (["refuge", "--site", "Simulated Bay", "--free", "r"], "known as coral"),
        (["coral", "--site", "Simulated Bay", "--free", "g", "--year", "2020"], "at least 3"),
        (["coral", "--site", "Simulated Bay", "--free", "g", "--date-column", "none"], "no dates"),
    ],
)
def test_bad_input(cli, words, cause):
    code, _, err = cli("fit", words[0], EXAMPLE, *words[1:])
    assert code == 2
    assert cause in err


def test_the_example_is_what_the_app_simulates_and_says_so(cli):
    lines = EXAMPLE.read_text().splitlines()
    assert "SIMULATED" in lines[0]
    assert len(lines) - 2 == len(list(example_rows()))
    assert all(site.startswith("Simulated") for site in survey(EXAMPLE).sites)
    code, out, _ = cli("fit", "coral", EXAMPLE, "--site", "Simulated Bay", "--free", "g")
    assert code == 0
    assert float(out.splitlines()[1].split()[1]) == pytest.approx(0.3, abs=0.02)


@pytest.fixture(scope="module")
def declining():
    subject = subject_of(load_model("coral"))
    years = surveyed(*noisy(3, g=0.15)[:, :12], T[:12]).by_site[""]
    return subject, years, final(stream_fit(subject, years, free="g"))


def test_following_the_macroalgae_does_not_make_up_for_missing_the_coral():
    macroalgae, _ = by_scipy(T, 0.15, 0.02, 0.01)
    coral = np.where(T < 8, 0.17, 0.1)
    data = surveyed(macroalgae, coral)
    found = fit("coral", data, start={"C": 0.01}, free="g")
    assert found.rmse < 0.9 * found.flat_rmse
    verdicts = judge(found, data.by_site[""])
    assert (verdicts["coral"].grade, verdicts["macroalgae"].grade) == ("bad", "good")
    assert verdicts["coral"].flat_rmse == pytest.approx(coral.std())
    assert found.notes[0] == "This is a bad fit: it misses the coral." and "misses the coral" in found.warnings[0]
    as_saved_before = replace(found, warnings=None, notes=["The model beats a flat line.", "It beats.", "A caution."])
    notes = current_notes(as_saved_before, data.by_site[""])
    assert (notes[0], notes[-1]) == (found.notes[0], "A caution.") and "The model beats a flat line." not in notes


def test_a_fit_passes_on_the_warnings_of_its_survey():
    data = replace(surveyed(*noisy(1)), warnings=("The covers look odd.",))
    assert fit("coral", data, free="g").warnings[0] == "The covers look odd."


def test_stored_fits(declining):
    data = json.loads(json.dumps(declining[2].to_json()))
    assert Fit.from_json(data) == declining[2]
    for change, cause in (({"format": 2}, "newer"), ({"intervals": {}}, "damaged"), ({"rmse": "x"}, "damaged")):
        with pytest.raises(InputError, match=cause):
            Fit.from_json(data | change)
    frozen = json.loads((Path(__file__).parents[1] / "data" / "my-reef-1.json").read_text())
    assert Survey.from_json(frozen["surveys"][0]).by_site["A"][0] == Year(2000, 0.4, 0.1)
    assert list(Fit.from_json(frozen["fits"][0]).parameters) == ["g"]
