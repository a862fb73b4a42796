import json
from pathlib import Path

import pytest

from reefgui.surveys.importer import read_observations

FOLDER = Path(__file__).parents[3] / "shared" / "surveys"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the real survey files are not beside the repository")
PLAIN = [
    "st-john.csv",
    "florida-cremp.csv",
    "aims-long.csv",
    "seychelles.xlsx",
    "mermaid.xlsx",
    "agrra.xlsx",
    "cpce.xlsx",
    "moorea-long.csv",
    "coralnet.csv",
]


def expected(name):
    return json.loads((FOLDER / "expected.json").read_text())[name]


def check(cli, name, *flags):
    case = expected(name)
    code, out, err = cli("survey", FOLDER / name, *["--site", case["site"]] * bool(case["site"]), *flags, "--json")
    assert code == 0, err
    found = [{key: year[key] for key in ("year", "coral", "macroalgae")} for year in out["years"]]
    assert found == [pytest.approx(year, abs=1e-4) for year in case["years"]]
    return out


@pytest.mark.parametrize("name", PLAIN)
def test_a_site_is_all_that_most_files_need(cli, name):
    assert not check(cli, name)["warnings"]


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("moorea-long.csv", ["--site-column", "Site", "Habitat"]),
        ("coralnet.csv", ["--site-column", "Image name", "--date-column", "Image name"]),
    ],
)
def test_files_of_species_once_their_labels_are_grouped(cli, name, flags):
    groups = expected(name)["columns"]
    check(cli, name, *flags, "--coral", *groups["coral"], "--macroalgae", *groups["macroalgae"])


def test_florida_keeps_what_describes_its_sites_and_names_its_stations():
    table = read_observations(FOLDER / "florida-cremp.csv")
    site = table.sites[table.units.site[0]]
    assert (site.name, site.attributes["Subregion"], site.attributes["Habitat"]) == ("Rattlesnake", "UK", "HB")
    assert (table.units.name[0], table.units.date[0]) == ("101", "1996-07-25")


def test_two_spellings_of_a_site_are_one_site(cli):
    assert len(check(cli, "seychelles.xlsx")["sites"]) == 21


def test_metres_of_tape_are_not_taken_for_percentages(cli):
    words = ["survey", FOLDER / "seychelles.xlsx", "--sheet", "Line intercept transects"]
    code, _, err = cli(*words, "--coral", "Acropora", "--macroalgae", "Sargassum")
    assert code == 2
    assert "add up to 'total', not to 100" in err


def test_the_tektite_fit(cli):
    code, out, _ = cli("fit", "coral", FOLDER / "st-john.csv", "--site", "Tektite", "--free", "g", "--json")
    assert code == 0
    assert out["parameters"]["g"] == pytest.approx(0.216, abs=1e-3)
    assert out["rmse"] == pytest.approx(0.0665, abs=1e-4)
    assert out["flat_rmse"] == pytest.approx(0.103, abs=1e-3)
