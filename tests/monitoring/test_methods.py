import numpy as np
import pytest
from scipy import stats

from reefgui.base.errors import InputError
from reefgui.monitoring.batch import Batch, Origin
from reefgui.monitoring.change import change_at
from reefgui.monitoring.grades import load_scale
from reefgui.monitoring.places import distance_km
from reefgui.monitoring.status import status_of
from reefgui.monitoring.summaries import observations_of
from reefgui.monitoring.trend import trend_of
from reefgui.surveys.means import Year
from reefgui.surveys.observations import Group, Site
from tests.monitoring.records import batch, record, visit


@pytest.mark.parametrize(
    ("scale", "group", "cover", "grade"),
    [
        ("healthy-reefs", Group.CORAL, 0.0499, "critical"),
        ("healthy-reefs", Group.CORAL, 0.15 - 0.1, "poor"),
        ("healthy-reefs", Group.CORAL, 0.4, "very good"),
        ("healthy-reefs", Group.MACROALGAE, 0.25, "poor"),
        ("healthy-reefs", Group.MACROALGAE, 0.2501, "critical"),
        ("healthy-reefs", Group.MACROALGAE, 0.02, "very good"),
        ("indo-pacific", Group.CORAL, 0.75, "excellent"),
        ("indo-pacific", Group.MACROALGAE, 0.3, None),
    ],
)
def test_a_value_on_a_border_takes_the_better_grade(scale, group, cover, grade):
    assert load_scale(scale).grade(group, cover) == grade


def test_a_programmes_own_scale(tmp_path):
    path = tmp_path / "ours.toml"
    path.write_text('format = 1\ngrades = ["low", "mid", "high"]\ncoral = [10, 30]\n')
    assert load_scale(path).grade(Group.CORAL, 0.2) == "mid"
    for borders, cause in (("[30, 10]", "must rise"), ("[10]", "2 borders"), ("[10, 300]", "per cent")):
        path.write_text(f'format = 1\ngrades = ["low", "mid", "high"]\ncoral = {borders}\n')
        with pytest.raises(InputError, match=cause):
            load_scale(path)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("later_units", "named"), [(5, True), (7, True), (5, False)])
def test_the_interval_is_scipys(seed, later_units, named):
    random = np.random.default_rng(seed)
    before, after = random.uniform(10, 50, 5), random.uniform(5, 30, later_units)
    change = change_at(record(batch(visit("A", 2010, before, named=named), visit("A", 2015, after, named=named))), "A")
    assert change.paired == (named and later_units == 5)
    test = stats.ttest_rel(after, before) if change.paired else stats.ttest_ind(after, before, equal_var=False)
    assert (100 * change.low, 100 * change.high) == pytest.approx(tuple(test.confidence_interval()))
    assert change.clear == (test.pvalue < 0.05)


def test_summaries_give_the_interval_of_their_transects():
    before, after = np.array([30, 35, 41, 28.0]), np.array([12, 19, 25, 14, 9.0])
    years = [
        ("A", Year(year, own.mean() / 100, None, len(own), stats.sem(own) / 100))
        for year, own in ((2010, before), (2015, after))
    ]
    change = change_at(record(Batch(observations_of("old", years), Origin.SUMMARY)), "A")
    expected = stats.ttest_ind(after, before, equal_var=False).confidence_interval()
    assert (100 * change.low, 100 * change.high) == pytest.approx(tuple(expected))


def test_where_a_change_starts_and_when_it_has_no_interval():
    whole = record(batch(visit("A", 2010, [40, 42]), visit("A", 2012, [30]), visit("A", 2015, [20, 22])))
    assert change_at(whole, "A").since == 2010
    later = change_at(whole, "A", 2011)
    assert (later.since, later.coral, later.low, later.clear) == (2012, pytest.approx(-0.09), None, False)
    assert change_at(whole, "A", 2013) is None


def test_no_change_at_all_is_not_clear():
    assert not change_at(record(batch(visit("A", 2010, [10.1, 20.2]), visit("A", 2011, [10.1, 20.2]))), "A").clear


@pytest.mark.parametrize("seed", range(5))
def test_the_trend_is_that_of_a_full_least_squares_fit(seed):
    random = np.random.default_rng(seed)
    covers = random.uniform(0, 0.6, (9, 1)) ** 2 + random.uniform(0, 0.3, (9, 7))
    covers[1:, :-1][random.random((8, 6)) < 0.5] = np.nan
    current = np.arange(9) < 6
    sites, years = np.nonzero(np.isfinite(covers))
    effects = np.linalg.lstsq(np.hstack([np.eye(9)[sites], np.eye(7)[years]]), covers[sites, years])[0]
    complete = np.where(np.isnan(covers), (effects[:9, None] + effects[9:]).clip(0, 1), covers)
    trend = trend_of(covers, current)
    assert trend.mean == pytest.approx(complete[:6].mean(axis=0))
    assert trend.filled == pytest.approx(np.isnan(covers[:6]).mean(axis=0))


def test_years_that_share_no_site_are_not_joined():
    early = [visit(site, year, [50]) for site in "AB" for year in (2000, 2001)]
    late = [visit(site, year, [10]) for site in "CD" for year in (2010, 2011)]
    status = status_of(record(batch(*early, *late)))
    assert status.groups[0].years == (2010, 2011)
    assert "2000 and 2001" in status.warnings[0]
    linked = status_of(record(batch(*early, *late, visit("A", 2010, [40]))))
    assert linked.groups[0].coral[0] == pytest.approx(0.3)


def test_sites_are_current_for_five_years_and_grouped_whatever_the_spelling():
    sites = [Site("A", {"Zone": "Lagoon"}), Site("B", {"Zone": "lagoon "}), Site("C", {"Zone": "Crest"})]
    visits = visit("A", 2020, [10]), visit("B", 2016, [20]), visit("C", 2015, [30]), visit("D", 2020, [5])
    status = status_of(record(batch(*visits, sites=sites)), by="zone")
    assert [(group.name, group.sites) for group in status.groups] == [("all", 3), ("Crest", 0), ("Lagoon", 2)]
    assert "no value for Zone" in status.warnings[-1]
    with pytest.raises(InputError, match="Zone"):
        status_of(status.record, by="Zones")


def test_distances_hold_across_the_date_line():
    assert distance_km((-60, 179.5), (-60, -179.5)) == pytest.approx(55.6, abs=0.1)
