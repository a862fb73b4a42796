import json
from pathlib import Path

import pytest

from reefgui.fitting.result import text_fingerprint_of
from reefgui.fitting.subject import subject_of
from reefgui.models.library import list_models, load_model
from reefgui.models.reader import read_model
from reefgui.project import built_in_models
from reefgui.project.built_in_models import current_edition
from reefgui.project.fits import stored_fit
from reefgui.project.project_file import read_project

FROZEN = Path(__file__).parents[1] / "data" / "project-0.2.0.reef"


def edited(old, new):
    text = load_model("coral").text
    assert old in text
    return read_model(text.replace(old, new), "coral")


@pytest.mark.parametrize(
    "edit",
    [
        ('label = "Coral"', 'label = "Hard coral"'),
        ('label = "coral reef"', 'label = "healthy reef"'),
        ("max = 0.8", "max = 0.9"),
        ("r * T * C", "r*T*C"),
        ("Overfished", "Fished out"),
    ],
)
def test_other_wording_is_the_built_in_model(edit):
    assert current_edition(edited(*edit)) is load_model("coral")


@pytest.mark.parametrize(
    "edit",
    [
        ("- d * C", "- 2 * d * C"),
        ("value = 0.44", "value = 0.45"),
        ("start = 0.2", "start = 0.25"),
        ("nonnegative = true", "nonnegative = false"),
        ("C > M", "C > 2 * M"),
        ('name = "coexistence"', 'name = "mixed"'),
        ('time_unit = "years"', 'time_unit = "days"'),
    ],
)
def test_other_mathematics_is_the_projects_own(edit):
    model = edited(*edit)
    assert current_edition(model) is model


@pytest.mark.parametrize("reworded", [False, True])
def test_a_released_project_opens_whole(monkeypatch, reworded):
    model = load_model("coral-noise")
    if reworded:
        model = read_model(model.text.replace('label = "', 'label = "New '), model.id)
        monkeypatch.setattr(built_in_models, "list_models", lambda: [model, *list_models()])
    content, saved = read_project(FROZEN).content, json.loads(FROZEN.read_text(encoding="utf-8"))
    assert content.setup.model is model and content.pins[0].model is model
    assert ([each.name for each in content.scenarios], content.notes) == (["Storm", "Reserve"], saved["notes"])
    years = content.record.years["Simulated Lagoon"]
    fit = stored_fit(content.sections, subject_of(model), years)
    assert fit.fingerprint == text_fingerprint_of(subject_of(model), years)
    assert fit.parameters["g"] == pytest.approx(0.3113632267578383)
