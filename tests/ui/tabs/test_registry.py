import json
from pathlib import Path

import pytest

from reefgui.models.library import load_model
from reefgui.teaching.gallery import papers
from reefgui.teaching.lessons.reader import built_in_lessons
from reefgui.ui.pages.entry import ModelSetting, Setting
from reefgui.ui.registry import TABS

DECLARED = {key: setting for entry in TABS.values() for key, setting in entry.stored_settings().items()}


def test_lessons_and_the_gallery_name_tabs_and_settings_that_exist():
    scenes = [entry.scene for paper in papers() for entry in paper.entries]
    scenes += [scene for lesson in built_in_lessons() for step in lesson.steps for scene in (step.scene, step.solution)]
    for scene in scenes:
        assert scene.tab in ("", *TABS)
        for key, value in scene.view.items():
            assert DECLARED[key].accepts(value), key


def test_the_settings_of_a_released_project_keep_their_spelling():
    view = json.loads((Path(__file__).parents[2] / "data" / "project-0.2.0.reef").read_text(encoding="utf-8"))["view"]
    assert view.pop("tab") in TABS
    assert view and all(DECLARED[key].accepts(value) for key, value in view.items())


@pytest.mark.parametrize("stored", [None, "2", True, [2], 10**400, float("nan"), -1])
def test_a_setting_that_does_not_fit_gives_the_default(stored):
    setting = Setting("a.b", float)
    assert setting.read({"a.b": stored}, 0.5, lambda value: value > 0) == 0.5
    assert setting.read({"a.b": 2}, 0.5, lambda value: value > 0) == 2.0


def test_a_setting_of_another_model_is_not_read():
    setting, view = ModelSetting("a.b"), {"a.b": ["coral", "g", 1]}
    assert setting.read(view, load_model("coral")) == ["g", 1]
    assert setting.read(view, load_model("harvest")) is None
