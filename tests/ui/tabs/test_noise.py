import csv
from dataclasses import replace

import numpy as np
import pytest

from reefgui.analysis.noise.ensemble import ensemble
from reefgui.analysis.noise.sweep import sweep
from reefgui.models.library import load_model
from reefgui.project.setup import Setup
from reefgui.ui.files.work import work_of
from reefgui.ui.plots.grids import Heat
from reefgui.ui.text import percent

SMALL = [["g", 0.2, 0.4, 3], ["tau", 0.5, 1, 2], ["beta", 0, 1, 3], ["theta", 0.3, 1.2, 2]]


@pytest.fixture
def show(window, settle):
    def open_page(page, model=None, **view):
        window.session.document.set_setup(Setup.of(model or load_model("coral-noise")))
        settings = {"tab": "noise", "noise.page": page, "noise.paths": 1000, "noise.study.paths": 100}
        window.session.document.set_view(settings | {f"noise.study.{key}": value for key, value in view.items()})
        settle()
        return window.tabs.current.page[page]

    return open_page


def heat(page):
    return next(mark for mark in page.map.marks if isinstance(mark, Heat)).values


def test_a_model_without_noise_offers_one_that_has(window, settle):
    window.session.document.set_view({"tab": "noise", "noise.paths": 100})
    tab = window.tabs.current
    assert tab.without_noise.isVisible()
    tab.without_noise.open_example.click()
    settle()
    assert not tab.without_noise.isVisible()
    assert tab.page["paths"].result.paths == 100


def test_paths_follow_the_sliders_and_can_be_checked_at_half_the_step(window, show, settle):
    page = show("paths")
    assert not page.table.isVisible() and page.chances.marks[0].x == page.result.outcomes["coral"].share
    assert f"{100 * page.result.outcomes['coral'].share:.0f} % of the random runs end as “coral" in page.headline.text()
    window.session.set_details(True)
    page.check.click()
    settle()
    assert (page.halved.dt, page.table.header[-1]) == (0.005, "Half step")
    assert "less than their margin" in " ".join(page.headline.notes)
    window.session.change_setup(lambda setup: setup.with_params({"beta": 0.8}))
    settle()
    expected = ensemble("coral-noise", {"beta": 0.8}, paths=1000)
    assert sum(row[1].value for row in page.table.rows) == 1000
    assert "more than one" not in " ".join(page.headline.notes)
    counts = {row[0]: row[1] for row in page.table.rows + page.incidents.rows}
    assert counts["Coral reef"] == str(expected.outcomes["coral"].paths)
    assert counts["Macroalgae cleared"] == str(expected.cleared["M"])
    assert (counts["Had an impossible cover"], counts["Failed"]) == (str(expected.left_triangle), "0")
    assert "Half step" not in page.table.header
    assert {"Median", "50 %", "90 % of paths"} <= {mark.label for mark in page.fan.marks}
    assert page.tipping.marks[0].y.sum() == pytest.approx(100 * expected.outcomes["coral"].share)
    assert window.tabs.current.minimumSizeHint().width() <= 1000
    assert window.tabs.current.minimumSizeHint().height() <= 650


def test_outcomes_that_overlap_are_said_to(show, make_model):
    more = '[noise]\nx = "0.1"\n[outcomes]\nsome = { when = "x > -5" }\nmany = { when = "x > 1" }'
    page = show("paths", make_model({"x": "1 - x"}, more=more))
    assert sum(row[1].value for row in page.table.rows) > 1000
    assert "more than one of the model's outcomes" in " ".join(page.headline.notes)
    assert "more than one of the model's outcomes" in page.result.warnings[-1]


def test_the_study_shows_a_slice_runs_the_rest_and_exports(window, show, settle, qtbot, tmp_path):
    page = show("study", over=["coral-noise", SMALL], x="theta", y="g", at={"tau": 1, "beta": 0.5})
    expected = sweep("coral-noise", {name: tuple(span) for name, *span in SMALL}, paths=100).shares["coral"]
    assert page.runner.status.text() == "8 of 36 cells"
    assert np.array_equal(heat(page), 100 * expected[:, 1, 1, :])
    assert "Boundary without noise" in {mark.label for mark in page.map.marks}
    page.runner.button.click()
    settle()
    assert np.array_equal(page.runner.result.shares["coral"], expected)
    page.sliders.sliders[1].setValue(2)
    page.map.picked.emit(1.1, 0.21, None)
    assert np.array_equal(heat(page), 100 * expected[:, 1, 2, :])
    assert next(m for m in page.curves.marks if m.label == "Coral reef").y == pytest.approx(100 * expected[0, 1, :, 1])
    page.runner.save(tmp_path / "study.csv")
    qtbot.waitUntil((tmp_path / "study.csv").exists)
    with (tmp_path / "study.csv").open(encoding="utf-8-sig") as file:
        shares = [float(row["share"]) for row in csv.DictReader(file) if row["outcome"] == "coral"]
    assert shares == expected.ravel().tolist()
    assert window.tabs.current.minimumSizeHint().width() <= 1000
    assert window.tabs.current.minimumSizeHint().height() <= 650


def test_cancelling_or_changing_a_setting_keeps_the_finished_cells(window, show, settle, qtbot):
    page = show("study", paths=500)
    runner, shown = page.runner, page.runner.result.done.sum()
    runner.button.click()
    qtbot.waitUntil(lambda: "left" in runner.status.text(), timeout=30_000)
    page.progress.button.click()
    settle()
    kept = runner.result
    assert shown < kept.done.sum() < kept.done.size
    for params, same in (({"g": 0.5}, True), ({"d": 0.3}, False), ({"d": 0.44, "g": 0.3}, True)):
        window.session.change_setup(lambda setup, params=params: setup.with_params(params))
        settle()
        assert (runner.result.done.sum() >= kept.done.sum()) == same


def test_bad_ranges_are_refused_and_damaged_settings_ignored(window, show, settle):
    junk = {"over": ["coral-noise", [["g", 0.2, 0.4, 2], ["tau", 0, 1, 2], ["no", 0, 1, 2], 7]], "at": {"g": "x"}}
    page = show("study", **junk, x=[], radius="big", outcome=3)
    reasons = []
    window.session.refused.connect(reasons.append)
    low, _, count = page.ranges.slots[1].fields
    low.entered.emit(-1)
    count.entered.emit(2.5)
    assert ["negative" in reasons[0], "whole number" in reasons[1]] == [True, True]
    assert heat(page).shape == (2, 2)
    page.ranges.slots[1].names.chosen.emit("")
    settle()
    assert "two quantities" in page.map.message
    assert page.runner.result.done.all()


@pytest.mark.parametrize(("rate", "params"), [("sin(t) - x", {}), ("x^2", {"k": 1.0})])
def test_a_users_model_of_one_variable(window, show, make_model, rate, params):
    model = make_model({"x": rate}, params, f'[noise]\nx = "0.3{" * k" * len(params)}"')
    model = replace(model, until=5.0)
    for key in ("paths", "study"):
        show(key, model)
        window.grab()
        assert window.tabs.current.problem() == ""
    page = window.tabs.current.page["paths"]
    assert [row[1] for row in page.table.rows if row[0] == "Failed"] == ["1,000" if params else "0"]


def test_rare_events_are_not_rounded_away():
    assert [percent(share) for share in (0, 1e-5, 0.364, 0.99999, 1)] == ["0", "0.001", "36.4", "99.999", "100"]


def test_one_click_adds_noise_to_the_current_model(window, settle):
    document = window.session.document
    window.session.change_setup(lambda setup: setup.with_params({"g": 0.34}))
    before = document.content
    document.set_view({"tab": "noise", "noise.paths": 1000})
    window.tabs.current.without_noise.add_noise.click()
    settle()
    assert 0.05 < window.tabs.current.page["paths"].result.outcomes["coral"].share < 0.95
    assert document.setup.params["g"] == 0.34 and window.model_side.values_panel.rows["sigma"].isVisible()
    document.undo()
    assert document.content is before and window.tabs.current.without_noise.isVisible()


def test_a_saved_study_comes_back_with_all_its_cells(window, show, settle, tmp_path, monkeypatch):
    work, page = work_of(window), show("study", over=["coral-noise", SMALL])
    look = page.runner.result
    work.save_to(tmp_path / "study.reef")
    page.sliders.sliders[0].setValue(0)
    settle()
    assert work.modified and page.runner.result.done.sum() > look.done.sum(), "slices that were visited are kept too"
    page.runner.button.click()
    settle()
    cells = page.runner.result.cells
    assert work.modified and len(cells) == 36
    # As after Cancel, which is what a project must not depend on.
    window.session.document.set_view({"noise.study.started": False})
    work.save()
    work.new()
    monkeypatch.setattr("reefgui.analysis.noise.ensemble._Job", None)
    for remembered in ([], [look]):
        page.runner._kept = remembered
        work.open(tmp_path / "study.reef")
        settle()
        assert (page.runner.result.cells, page.runner.status.text(), work.modified) == (cells, "36 of 36 cells", False)
