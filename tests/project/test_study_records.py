import copy
import json
from dataclasses import replace
from pathlib import Path

import pytest

from reefgui.analysis.noise.sweep import Study, stream_sweep
from reefgui.base.streams import final
from reefgui.models.identity import fingerprint
from reefgui.models.library import load_model
from reefgui.models.reader import read_model
from reefgui.project.study_records import cells_held, stored_sweep, with_sweep
from reefgui.solvers.timeline import Shock

DATA = Path(__file__).parents[1] / "data"
STUDY = Study(load_model("coral-noise"), {"g": (0.2, 0.4, 3), "beta": (0.5, 1, 2)}, {"d": 0.44}, {}, 64, 20)
SOME = [(0, 0), (1, 1), (2, 0)]


@pytest.fixture(scope="module")
def sweep():
    return final(stream_sweep(STUDY, first=SOME, rest=False))


@pytest.fixture
def stored(sweep):
    return json.loads(json.dumps(with_sweep(None, sweep)))


def test_the_frozen_sample_holds_the_cells_that_the_seed_gives(sweep):
    assert stored_sweep(json.loads((DATA / "study-1.json").read_text()), STUDY).cells == sweep.cells


def test_a_study_goes_on_from_its_stored_cells(stored):
    earlier = stored_sweep(stored, replace(STUDY, until=20.0))
    assert final(stream_sweep(STUDY, earlier=earlier)).cells == final(stream_sweep(STUDY)).cells
    assert with_sweep(stored, earlier) is stored


def test_cells_belong_to_one_study_only(stored):
    model = STUDY.model
    changes = {
        "model": read_model(model.text.replace("beta * M", "2 * beta * M"), model.id),
        "over": dict(reversed(STUDY.over.items())),
        "params": {"d": 0.45},
        "start": {"M": 0.3},
        "events": (Shock(1, "C", 0.5),),
        **{"paths": 65, "until": 21, "radius": 0.5, "seed": 1, "at_zero": "stop", "refinement": 2, "chosen_dt": 0.01},
    }
    assert cells_held(stored, STUDY) == 3
    assert not [name for name, value in changes.items() if stored_sweep(stored, replace(STUDY, **{name: value}))]


@pytest.mark.parametrize("junk", [None, 3, "", "eJwDAAAAAAE=", "é", [], {}, {"coral": 1}])
def test_a_damaged_record_is_left_to_be_computed_again(stored, junk):
    for key in ("done", "outcome_counts", "incidents", "cleared"):
        damaged = copy.deepcopy(stored)
        next(iter(damaged["studies"].values()))[key] = junk
        assert stored_sweep(damaged, STUDY) is None
    assert stored_sweep(junk, STUDY) is None


def test_small_studies_do_not_push_out_a_large_one(stored):
    for seed in range(1, 5):
        stored = with_sweep(stored, final(stream_sweep(replace(STUDY, seed=seed), first=SOME[:1], rest=False)))
    assert (len(stored["studies"]), cells_held(stored, STUDY), cells_held(stored, replace(STUDY, seed=4))) == (3, 3, 1)


def test_released_models_keep_the_fingerprints_by_which_studies_and_fits_are_found():
    released = {"coral": "814ee7b0", "coral-delay": "c0a5a17f", "coral-noise": "868870f3", "turf-delay": "0f9cc84b"}
    released |= {"harvest": "b01f727a", "refuge": "b3a01c3d"}
    assert {name: fingerprint(load_model(name))[:8] for name in released} == released
