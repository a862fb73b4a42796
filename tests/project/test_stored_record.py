import json
from dataclasses import replace
from pathlib import Path

import pytest

import reefgui
from reefgui.base import translation
from reefgui.base.languages import load_language
from reefgui.forecast.simulated import EXAMPLE
from reefgui.models.library import load_model
from reefgui.monitoring.batch import Origin
from reefgui.monitoring.record import Event
from reefgui.monitoring.storage import record_data
from reefgui.project.document import Content
from reefgui.project.old_surveys import unread_surveys, with_old_surveys
from reefgui.project.project_file import read_project, write_project
from reefgui.project.setup import Setup
from reefgui.surveys.survey import Survey, Year

DATA = Path(__file__).parents[1] / "data"


def test_the_frozen_record_opens_whole_and_saves_the_same(tmp_path, monkeypatch):
    project = read_project(DATA / "project-v2.reef")
    record = project.content.record
    ledge = [(each.year, round(100 * each.coral, 6), each.macroalgae) for each in record.years["Gull Ledge"]]
    assert ledge == [(2012, 37.5, None), (2013, 33, None), (2014, 46, None), (2015, 19, None)]
    assert record.years["Tern Bank"][-1] == Year(2016, 0.125, 0.3) and "Old ledge" in record.years
    assert (record.details["Tern Bank"].attributes["Park"], record.details["Tern Bank"].position) == (
        "Yes",
        (-8.2, 119.5),
    )
    assert (record.events, record.scale.title) == ((Event(2014, "Storm"),), "Indo-Pacific")
    assert record.batches[0].recipe.mapping.units == "percent" and record.batches[-1].typed.startswith("2016")
    write_project(tmp_path / "again.reef", project)
    assert record_data(read_project(tmp_path / "again.reef").content.record) == record_data(record)
    assert reefgui.status(tmp_path / "again.reef").warnings == ["early.csv: 'x' is empty."]
    monkeypatch.setattr(translation, "_language", load_language("es"))
    assert "vacío" in record.warnings_for("Gull Ledge")[0]


def test_a_released_project_keeps_every_digit_and_its_fit(tmp_path):
    saved = json.loads((DATA / "project-0.2.0.reef").read_text("utf-8"))["sections"]["my_reef"]
    write_project(tmp_path / "again.reef", read_project(DATA / "project-0.2.0.reef"))
    content = read_project(tmp_path / "again.reef").content
    assert content.record.years == Survey.from_json(saved["surveys"][0]).by_site
    assert [fit["parameters"] for fit in content.sections["my_reef"]["fits"]] == [saved["fits"][0]["parameters"]]
    assert not unread_surveys(content.sections)


def migrated(*surveys, typed=""):
    entries = [{**each.to_json(), "mapping": {"format": 1}, "headings": [], "typed": typed} for each in surveys]
    section = {"format": 1, "surveys": entries, "fits": []}
    return with_old_surveys(Content(Setup.of(load_model("coral")), sections={"my_reef": section})).record


def test_old_surveys_that_stood_side_by_side_all_keep_their_figures():
    first = Survey("a.csv", {"A": (Year(2019, 0.3, 0.1),), "B": (Year(2019, 0.2, None, 4, 0.02),)})
    second = Survey("b.csv", {"A": (Year(2019, 0.5, 0.1),), "B": (Year(2020, 0.1, None),)}, warnings=("Doubt.",))
    second = replace(second, warned_sites={"Doubt.": ("A",)})
    unnamed = [Survey(name, {"": (Year(year, 0.4, 0.1),)}) for name, year in (("north", 2018), ("south", None))]
    record = migrated(first, second, *unnamed)
    assert list(record.years) == ["A", "B", "A (b.csv)", "north", "south"] and not record.open_conflicts
    assert record.years["B"] == first.by_site["B"] + second.by_site["B"]
    assert (record.warnings_for("A (b.csv)"), record.warnings_for("B")) == (["b.csv: Doubt."], [])


def test_old_typed_covers_can_still_be_edited():
    (batch,) = migrated(Survey("Coberturas", {"": (Year(2019, 0.3, None),)}), typed="2019\t\t30").batches
    assert (batch.origin, batch.typed, batch.title) == (Origin.TYPED, "2019\t\t30", "Typed covers")


@pytest.mark.parametrize("section", [{"format": 99}, {"format": 1, "surveys": [3]}, "text"])
def test_old_surveys_that_cannot_be_read_stay_in_the_project(section):
    content = Content(Setup.of(load_model("coral")), sections={"my_reef": section})
    assert with_old_surveys(content) == content and unread_surveys(content.sections)


def test_a_released_projects_means_give_way_to_their_file():
    both = reefgui.status(DATA / "project-0.2.0.reef", EXAMPLE)
    assert both.sites == reefgui.status(EXAMPLE).sites and both.sites[0].change.paired
