import json
import math

import pytest

from reefgui.base.errors import InputError
from reefgui.monitoring.addition import addition_of
from reefgui.monitoring.batch import Batch, Keep, Origin
from reefgui.monitoring.change import change_at
from reefgui.monitoring.places import Twins, probable_twins
from reefgui.monitoring.provenance import Standing, composition, unit_entries
from reefgui.monitoring.record import SiteDetails
from reefgui.monitoring.status import status_of
from reefgui.monitoring.storage import read_record, record_data
from reefgui.monitoring.summaries import observations_of
from reefgui.surveys.means import Year
from reefgui.surveys.observations import Group, Site
from tests.monitoring.records import batch, record, visit

SPRING = visit("A", 2019, [30, 32], date="2019-04-02")
AUTUMN = visit("A", 2019, [20, 22], date="2019-10-02")


def figures(whole, site="A"):
    return [(each.year, round(100 * each.coral, 6), each.units) for each in whole.years[site]]


def test_a_second_file_of_the_same_name_is_kept_too():
    whole = record(batch(visit("A", 2019, [30])), batch(visit("a ", 2020, [20])))
    assert [each.title for each in whole.batches] == ["survey.csv", "survey.csv (2)"]
    assert figures(whole) == [(2019, 30, 1), (2020, 20, 1)]


@pytest.mark.parametrize(
    ("first", "second", "units"),
    [
        ([SPRING], [SPRING[::-1]], 2),
        ([SPRING], [AUTUMN], 4),
        ([SPRING], [SPRING, AUTUMN], 4),
        ([SPRING], [visit("A", 2019, [30.04, 32])], 2),
        ([SPRING], [visit("A", 2019, [30, 32], date="2/4/2019")], 2),
        ([SPRING], [visit("A", 2019, [30, 32], date="2019-05-02")], 4),
        ([SPRING, AUTUMN], [visit("A", 2019, [30, 32, 20, 22])], 4),
        ([SPRING, AUTUMN], [visit("A", 2019, [20, 22])], 4),
        ([SPRING, AUTUMN], [visit("A", 2019, [26])], 4),
        ([SPRING], [visit("A", 2019, [30, 32], math.nan, date="2019-04-02")], 2),
    ],
)
def test_a_survey_counts_once_in_either_order(first, second, units):
    for whole in (record(batch(*first), batch(*second)), record(batch(*second), batch(*first))):
        assert not whole.open_conflicts
        assert whole.years["A"][0].units == units
        assert whole.years["A"][0].macroalgae == pytest.approx(0.15)


@pytest.mark.parametrize(
    "other",
    [
        visit("A", 2019, [30, 33], date="2019-04-02"),
        visit("A", 2019, [30, 32], 16, date="2019-04-02"),
        visit("A", 2019, [30, 32, 31], date="2019-04-02"),
        visit("A", 2019, [40, 42]),
        visit("A", 2019, [40, 42], date="2/4/19"),
        visit("A", 2019, [35]),
    ],
)
def test_files_that_disagree_are_in_conflict(other):
    whole = record(batch(SPRING, name="a.csv"), batch(other, name="b.csv"))
    assert figures(whole) == [(2019, 31, 2)]
    assert status_of(whole).warnings == ["a.csv and b.csv disagree about the survey of 'A' in 2019."]


def test_a_settled_conflict_and_what_removing_a_file_brings_back():
    whole = record(batch(visit("A", 2019, [30, 32])), batch(visit("A", 2019, [40, 42])))
    (conflict,) = whole.open_conflicts
    later = whole.settled([(conflict, Keep.LATER)])
    assert (figures(later), later.open_conflicts) == ([(2019, 41, 2)], [])
    assert figures(later.renamed("A", "B"), "B") == [(2019, 41, 2)]
    assert figures(later.without_batch(1)) == [(2019, 31, 2)]
    assert figures(whole.settled([(conflict, Keep.BOTH)])) == [(2019, 36, 4)]


def test_a_summary_gives_way_to_its_original():
    years = [("A", Year(2019, 0.31, 0.15, 2, 0.01, 0.0)), ("A", Year(2020, 0.21, 0.15, 2, 0.01, 0.0))]
    old = record(Batch(observations_of("survey.csv", years), Origin.SUMMARY))
    whole = old.with_batch(batch(SPRING, visit("A", 2020, [20, 22]), visit("B", 2021, [5])))
    assert figures(whole) == figures(old)
    assert change_at(whole, "A").paired and not change_at(old, "A").paired
    added = addition_of(whole, 1)
    assert (added.fuller, added.repeats, added.new_surveys, added.new_sites) == (2, 0, 1, ("B",))


def test_a_merge_is_offered_for_a_renamed_site_only_and_holds_for_later_files():
    sites = [Site(name, {}, 17.1, -61.8) for name in ("Old", "New")]
    sites += [Site(name, {}, 17.2, -61.8) for name in ("Shallow", "Deep")]
    visits = visit("New", 2022, [20]), visit("Old", 2019, [10]), visit("Shallow", 2022, [9]), visit("Deep", 2022, [8])
    whole = record(batch(*visits, sites=sites))
    assert probable_twins(whole) == [Twins("Old", "New")]
    assert not probable_twins(whole.keeping_apart("New", "Old"))
    merged = whole.renamed("old", "NEW").with_batch(batch(visit("Old", 2023, [30])))
    assert figures(merged, "New") == [(2019, 10, 1), (2022, 20, 1), (2023, 30, 1)]
    assert list(merged.renamed("New", "Newest").years) == ["Newest", "Shallow", "Deep"]


def test_two_sites_can_swap_names():
    whole = record(batch(visit("A", 2019, [10]), visit("B", 2019, [20])))
    swapped = whole.renamed("A", "X").renamed("B", "A").renamed("X", "B")
    assert (figures(swapped, "A"), figures(swapped, "B")) == ([(2019, 20, 1)], [(2019, 10, 1)])


def test_edits_change_the_figures_and_each_unit_is_traced():
    whole = record(batch(visit("A", 2019, [30, 32, 90], 5), sites=[Site("A", {"Zone": "Crest", "Depth": "3"})]))
    edited = whole.leaving_out([2], "Wrong tape").regrouped(["seaweed"], Group.CORAL)
    edited = edited.described("A", SiteDetails({"Zone": "", "Park": "Yes"}))
    assert figures(edited) == [(2019, 36, 2)] and edited.years["A"][0].macroalgae is None
    assert edited.details["A"].attributes == {"Depth": "3", "Park": "Yes"}
    assert [(each.name, each.cover) for each in composition(edited, "A", 2019)] == [
        ("Hard coral", pytest.approx(0.31)),
        ("Seaweed", pytest.approx(0.05)),
    ]
    last = list(unit_entries(edited, "A"))[-1]
    assert (last.file, last.first_row, last.standing, last.reason) == ("survey.csv", 4, Standing.LEFT_OUT, "Wrong tape")
    assert figures(edited.leaving_out([2], None))[0][2] == 3


def test_a_record_with_any_part_damaged_is_refused_or_still_usable():
    whole = (
        record(batch(SPRING, sites=[Site("A", {"Zone": "Crest"}, 1.0, 2.0)])).leaving_out([0], "Why").renamed("A", "B")
    )
    data = json.loads(json.dumps(record_data(whole)))
    assert read_record(data).years == whole.years

    def places(part):
        for key in part if isinstance(part, dict) else range(len(part)):
            yield part, key
            if isinstance(part[key], dict | list):
                yield from places(part[key])

    refused = 0
    for part, key in list(places(data)):
        kept = part[key]
        for part[key] in (None, -1, 10**12, "x", [], {}):
            try:
                assert isinstance(status_of(read_record(data)).warnings, list)
            except InputError:
                refused += 1
        part[key] = kept
    assert refused > 200
