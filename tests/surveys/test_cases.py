"""Small invented files that were once misread, with their right answers."""

import json
import shlex
from pathlib import Path

import pytest

DATA = Path(__file__).parents[1] / "data"
REAL = Path(__file__).parents[3] / "shared" / "cases" / "surveys"


def cases(folder, real=False):
    listed = json.loads((folder / "cases.json").read_text(encoding="utf-8")) if folder.is_dir() else []
    own = [each for each in listed if each["args"][1].startswith("..") == real]
    return [pytest.param(folder, each, id=Path(each["args"][1]).stem) for each in own]


@pytest.mark.parametrize(("folder", "case"), cases(DATA / "surveys") + cases(DATA / "surveys-2") + cases(REAL, True))
def test_a_file_that_was_misread(cli, folder, case):
    code, out, err = cli("survey", folder / case["args"][1], *case["args"][2:], "--json")
    if code:
        assert code == 2 and all(word in err for word in case.get("or_refusal") or case["mention"])
    elif "mention" in case:
        assert all(word in " ".join(out["warnings"]) for word in case["mention"])
    elif "check" in case:
        assert eval(case["check"], {"r": out})
    else:
        found = [{key: year[key] for key in ("year", "coral", "macroalgae")} for year in out["years"]]
        assert found == [pytest.approx(year, abs=2e-5) for year in case["years"]]
        # This one has two columns of seabed whose headings are not known.
        assert len(out["warnings"]) == ("short_heading" in case["args"][1])


def offered(message):
    """The flags of a message, each as the arguments that a shell would make of it."""
    lines = [line.strip() for line in message.splitlines()]
    return [shlex.split(line.partition(": ")[0]) for line in lines if line.startswith("--")]


def test_labels_are_asked_about_one_by_one_and_the_suggestions_can_be_pasted(cli, tmp_path):
    (path := tmp_path / "a.csv").write_text("Year,Porites,-odd one,Pocill,Sarg,Padina\n2019,20,5,30,10,2\n")
    code, _, err = cli("survey", path)
    flags = offered(err)
    assert code == 2
    assert flags[:9:3] == [["--add-coral", "Pocill"], ["--add-macroalgae", "Sarg"], ["--other=-odd one"]]
    assert "'Pocill' covers up to 30 % of a site." in err
    _, out, _ = cli("survey", path, *flags[-1], "--json")
    assert (out["years"][0]["coral"], out["years"][0]["macroalgae"]) == pytest.approx((0.5, 0.12))


@pytest.mark.parametrize(
    "text",
    [
        "Date,Coral\n14/08/19,30\n15/08/20,20",
        "Year,Coral\n2019,30\nlast year,20",
        "Year,Coral\n2019,30\n2020,not done\n2021,-4\n2022,3",
        "Year,Coral (%)\n2019,0.3\n2020,0.2",
        "Year,Points,Coral,Macroalgae\n2019,40,10,10",
        "Year,Coral,% coral bleached\n2019,20,60",
        "Year,Total coral,Group,Cover\n2019,30,Coral,20",
        "Year,Group,Cover\n2019,Coral,30\n2019,Coral,20",
        "Year,Group,Much,More\n2019,Coral,30,1\n2019,Sand,20,2",
        "Year,Percent\n2019,30",
    ],
)
def test_the_first_flag_that_a_question_offers_settles_it(cli, tmp_path, text):
    (path := tmp_path / "a.csv").write_text(text)
    code, _, err = cli("survey", path)
    assert code == 2
    code, _, err = cli("survey", path, *offered(err)[0])
    assert code == 0, err
