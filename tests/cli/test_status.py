import json
from pathlib import Path

import pytest

import reefgui
from reefgui.cli import main
from reefgui.monitoring.status import status_of
from reefgui.monitoring.tidy import tidy_bytes
from reefgui.surveys.observations import Site
from tests.monitoring.records import batch, record, visit

DATA = Path(__file__).parents[1] / "data"
REAL = Path(__file__).parents[3] / "shared" / "surveys"
CASES = json.loads((DATA / "status" / "cases.json").read_text())
real = pytest.mark.skipif(not REAL.exists(), reason="the real surveys are not here")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["kind"])
def test_case(case, monkeypatch, capsys):
    monkeypatch.chdir(DATA / "status")
    code = main([*case["args"], "--json"])
    printed = capsys.readouterr()
    if "mention" in case:
        assert all(word in printed.err for word in case["mention"])
        assert (code == 2) == ("disagree" in case["kind"])
    else:
        assert eval(case["check"], {"r": json.loads(printed.out)})


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--by", "Zoen"], "Did you mean 'Zone'"),
        (["--merge", "Site 07"], "OLD=NEW"),
        (["--merge", "Site 70=Gull Ledge"], "Did you mean 'Site 07'"),
        (["--merge", "Site 07="], "needs a name"),
        (["--scale", "healthy"], "healthy-reefs"),
        (["--since", "13"], "whole number"),
        (["--site", "Nowhere"], "Unknown site"),
        ([str(DATA / "project-triggers.reef")], "holds no surveys"),
    ],
)
def test_bad_input_names_its_cause(flags, cause, capsys):
    assert main(["status", str(DATA / "status" / "renamed.csv"), *flags]) == 2
    assert cause in capsys.readouterr().err


def figures(status):
    numbers = [[each.coral, each.macroalgae, each.coral_se, each.units] for site in status.sites for each in site.years]
    numbers += [[site.change.coral, site.change.low] for site in status.sites if site.change]
    described = [(site.site, site.year, site.position, site.attributes) for site in status.sites]
    return described, [number and round(number, 9) for each in numbers for number in each]


def test_the_tidy_table_reads_back_the_same(tmp_path):
    visits = [visit("=A", 2019, [30, 35, 90], 5), visit("=A", 2021, [10, 12.5], float("nan"), date="2021-03-04")]
    visits += [visit("B", year, [20, 25, 21], named=False) for year in (2019, 2021)]
    sites = [Site("=A", {"Zone": "Crest"}, -8.1, 119.4), Site("B", {"Zone": "Lagoon"})]
    whole = (
        record(batch(*visits, sites=sites), batch(visit("C", 2021, [5]))).leaving_out([2], "Wrong").renamed("C", "D")
    )
    (tmp_path / "tidy.csv").write_bytes(tidy_bytes(whole))
    assert figures(reefgui.status(tmp_path / "tidy.csv")) == figures(status_of(whole))


@real
def test_florida():
    status = reefgui.status(REAL / "florida-cremp.csv", by="Subregion", since=2013)
    changes = [site.change for site in status.current]
    assert (sum(each.fell for each in changes), sum(each.fell and each.clear for each in changes)) == (31, 4)
    ends = {group.name: (round(100 * group.coral[0], 1), round(100 * group.coral[-1], 1)) for group in status.groups}
    assert (ends["all"], ends["MK"]) == ((13.5, 6.0), (8.9, 6.5))
