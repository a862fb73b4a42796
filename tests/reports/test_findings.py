import random

import pytest

from reefgui.monitoring.grades import load_scale
from reefgui.monitoring.status import status_of
from reefgui.reports import findings, site_findings, survey_limits
from reefgui.reports.tables import status_sheets
from reefgui.reports.wording import graded_cover
from reefgui.surveys.observations import Group, Site
from tests.monitoring.records import batch, record, visit


def status(*visits, sites=(), **options):
    return status_of(record(batch(*visits, sites=sites)), **options)


def course(site, *covers, start=2020):
    return [row for k, cover in enumerate(covers) if cover for row in visit(site, start + k, [cover - 1, cover + 1])]


def test_a_mean_is_called_down_only_where_most_sites_fell():
    assert "down from 30 %" in findings.headline(status(course("A", 30, 20), course("B", 30, 26)))
    one_crash = status(course("A", 60, 6), course("B", 15, 16), course("C", 15, 17))
    assert findings.headline(one_crash) == "Coral covered 13 % of these reefs in 2021, against 30 % in 2020."


def test_one_site_surveyed_early_in_a_season_does_not_speak_for_all():
    found = status(course("A", 30, 30, 3), *(course(name, 30, 30) for name in "BCDE"))
    assert findings.headline(found) == "Coral covered 30 % of these reefs in 2021, as in 2020."
    assert any("Too few sites were surveyed after 2021" in each for each in findings.cautions(found))


def test_sites_that_no_year_links_still_count_in_the_present_mean():
    found = status(course("A", 10, 20), course("B", 10, 20), course("C", 50, start=2019))
    assert findings.findings(found)[0].startswith("Coral covered 30 % of these reefs when last surveyed.")
    assert "2 of the sites. Their mean went from 10 % in 2020 to 20 % in 2021" in findings.findings(found)[2]


def test_a_crash_and_a_recovery_do_not_hide_between_equal_ends():
    said = findings.findings(status(course("A", 30, 8, 20, 30), course("B", 30, 8, 20, 30)))
    assert any("lowest in 2021, at 8.0 %" in each for each in said)


def test_an_unclear_change_is_not_called_a_fall():
    found = status(visit("A", 2020, [10, 50], named=False), visit("A", 2021, [5, 35], named=False))
    assert "against 30 %" in findings.headline(found) and findings.findings(found)[1].startswith("Not clear")
    assert site_findings.change_words(found.sites[0]) == "Not clear"


def test_attention_goes_to_falls_before_bare_sites_and_never_to_old_ones():
    visits = course("Bare", 2, 2), course("Slid", 30, 22), course("Fell", 42, 13), course("Fine", 30, 31)
    found = status(*visits, course("Old", 50, 2, start=2000))
    assert [site.site for site in findings.attention(found)] == ["Fell", "Slid", "Bare"]


def test_a_cover_never_reads_as_lying_in_another_grade():
    scale = load_scale("healthy-reefs")
    assert [graded_cover(each, scale, Group.CORAL) for each in (0.196, 0.204, 0.0497)] == ["19.6 %", "20 %", "4.97 %"]


def test_the_caribbean_scale_is_questioned_elsewhere():
    assert survey_limits.scale_misfit(status(course("A", 30), sites=[Site("A", {}, -4.6, 55.5)]))
    assert not survey_limits.scale_misfit(status(course("A", 30), sites=[Site("A", {}, 17.0, -61.8)]))


@pytest.mark.parametrize("seed", range(40))
def test_any_ragged_record_can_be_put_in_words(seed):
    chance = random.Random(seed)
    nan = float("nan")
    visits = [visit("A", 2020, [10])]
    for _ in range(chance.randrange(12)):
        covers = [chance.choice([0, nan, chance.uniform(0, 60)]) for _ in range(chance.randint(1, 3))]
        year = chance.choice([0, 2005, 2019, 2020, 2021, 2026])
        visits.append(visit(chance.choice("ABCD"), year, covers, chance.choice([nan, 20])))
    sites = [Site(name, {"Zone": chance.choice("XY")}) for name in "ABC"]
    found = status(*visits, sites=sites, by="Zone", since=chance.choice([None, 2020, 2030]))
    said = [
        *findings.findings(found),
        findings.basis(found),
        *findings.cautions(found),
        *findings.about_the_sites(found),
    ]
    said += [site_findings.site_headline(site, found) + site_findings.certainty(site) for site in found.sites]
    assert not [each for each in said if not each or "None" in each or "nan " in each or "{" in each]
    assert all(len(row) == len(sheet.header) for sheet in status_sheets(found) for row in sheet.rows)


def test_groups_are_described_and_their_losses_compared_only_over_the_same_years():
    sites = [Site("A", {"Park": "In"}), Site("B", {"Park": "Out"})]
    same_years = findings.findings(status(course("A", 30, 28), course("B", 40, 10), sites=sites, by="Park"))[2]
    assert same_years.endswith("“Out” lost most, from 40 % in 2020 to 10 % in 2021. The surveys do not show why.")
    longer = course("B", 40, 20, 10, start=2019)
    assert "lost most" not in findings.findings(status(course("A", 30, 28), longer, sites=sites, by="Park"))[2]
