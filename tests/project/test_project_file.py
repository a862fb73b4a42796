import errno
import json
import math
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reefgui.base.errors import InputError
from reefgui.models.library import list_models, load_model
from reefgui.models.reader import read_model
from reefgui.project import project_file
from reefgui.project.document import Content
from reefgui.project.project_file import Project, read_project, write_project
from reefgui.project.running import simulate_project
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.solvers.timeline import Change, Shock, Trigger

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "tests" / "data" / "project-v1.reef"


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("projects") / "work.reef"


def coral(**more):
    return Project(Content(Setup.of(load_model("coral")), **more))


def test_the_frozen_sample_reads_as_it_always_has():
    project = read_project(SAMPLE)
    content, setup = project.content, project.content.setup
    assert (setup.model.name, setup.params, setup.start) == (
        "Grazed algae",
        {"k": 0.25, "tau": 0, "sigma": 0},
        {"x": 2},
    )
    assert (setup.until, setup.at_zero, setup.seed) == (10, "stop", 2**63 - 1)
    assert content.scenario == Scenario("Storm, then a ban", (Shock(2, "x", 0.5), Change(4, "k", 0)))
    assert content.scenarios[1] == Scenario("Slow ban", (Change(0, "k", 0, 8),))
    assert [(pin.seed, pin.params["k"], pin.model is setup.model) for pin in content.pins] == [(7, 0.1, True)]
    assert content.notes == "Récif nord, τ = 0.\n=1+1 <b>stays text</b>"
    assert content.sections == {"sample": {"years": [2001, 2002], "coral": [0.31, None]}}
    assert project.view == {"tab": "scenarios", "scenarios.show": "x"}


def test_the_frozen_sample_of_triggers_reads_saves_and_runs(scratch):
    path = SAMPLE.with_name("project-triggers.reef")
    project = read_project(path)
    events = (Trigger(2, "S", 0.5, "S", 0.25), Trigger(0, "dose", 0, "warming", 100, rising=False))
    assert project.content.scenario == Scenario("Early cull", events)
    write_project(scratch, project)
    assert read_project(scratch).content.scenarios == project.content.scenarios
    # S passes 0.25 before the trigger is armed. The model's own cull follows, then four halvings.
    assert simulate_project(path)["S"][-1] == pytest.approx(0.1 * math.exp(5) / 5 / 2**4, rel=1e-5)


@given(st.sampled_from(list_models()), st.text(), st.floats(0.5, 1), st.integers(0, 2**63 - 1))
def test_what_is_saved_comes_back_exactly(scratch, model, text, number, seed):
    name = next(iter(model.parameters))
    scenario = Scenario(f"x{text[:70]}", (Shock(number, model.variable_names[0], number), Change(1, name, number, 2)))
    setup = replace(Setup.of(model).with_params({name: number}), seed=seed, events=scenario.events)
    content = Content(setup, (Setup.of(model),), {text: [text, number]}, (scenario,), scenario.name, text)
    write_project(scratch, Project(content, {"tab": text}))
    assert read_project(scratch) == Project(content, {"tab": text})


def test_odd_values_do_not_prevent_a_save(scratch):
    write_project(scratch, coral(sections={"fit": (np.float32(0.5), np.arange(2), math.nan)}, notes="\ud83d"))
    content = read_project(scratch).content
    assert (content.sections, content.notes) == ({"fit": [0.5, [0, 1], None]}, "\ud83d")


def test_the_projects_own_model_rules_over_the_built_in_one(scratch):
    older = read_model(load_model("coral").text.replace("- d * C", "- 2 * d * C"), "coral")
    write_project(scratch, Project(Content(Setup.of(older))))
    assert "2 * d * C" in read_project(scratch).content.setup.model.written["equations"]["C"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_project_saved_again_by_notepad(scratch, encoding):
    scratch.write_bytes(SAMPLE.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    again, sample = read_project(scratch).content, read_project(SAMPLE).content
    assert (again.notes, again.setup.model.text) == (sample.notes, sample.setup.model.text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 3, "novelty": 0', "newer version of ReefGUI"),
        ('"format": 1', '"format": true', "format must be 2"),
        ("ReefGUI project", "Something else", "not a ReefGUI project"),
        ('"k": 0.25', '"k": NaN', "not a finite number"),
        ('"k": 0.25', '"k": 1e999', "not a finite number"),
        ('"k": 0.25', '"k": ' + "9" * 5000, "too long"),
        ('"k": 0.25', '"k": "0.25"', "setup.parameters.k must be a number"),
        ('"k": 0.25', '"k": 0.25, "k": 3', "given twice"),
        ('"k": 0.25', '"kk": 0.25', "Did you mean 'k'"),
        ('"until": 10.0', '"untill": 10.0', "Did you mean 'until'"),
        ('"shock"', '"quake"', "kind of event"),
        ("Slow ban", "Storm, then a ban", "both be named"),
        ("[2001, 2002]", "[" * 100 + "]" * 100, "nested too deeply"),
        ("[2001, 2002]", "[" * 100_000, "nested too deeply"),
        ("-k * x(t - tau)", "__import__('os').getcwd()", "Its model, line 15"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_file_is_refused_with_its_cause(scratch, old, new, message):
    scratch.write_text(SAMPLE.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        read_project(scratch)


@pytest.mark.parametrize(("old", "new"), [('"shock"', '"quake"'), ('"until"', '"novelty"'), ("-k * x(", "-k * novel(")])
@pytest.mark.parametrize(("writer", "message"), [("0.100.0", "Update ReefGUI"), ("0.2.0", "damaged"), (7, "damaged")])
def test_what_a_newer_release_added_is_not_called_damage(scratch, old, new, writer, message):
    data = json.loads(SAMPLE.read_text("utf-8").replace(old, new))
    scratch.write_text(json.dumps({**data, "written_by": writer}), "utf-8")
    with pytest.raises(InputError, match=message) as caught:
        read_project(scratch)
    assert ("damaged" in str(caught.value)) == (message == "damaged")


def test_a_file_cut_anywhere_is_refused(scratch):
    data = SAMPLE.read_bytes().rstrip()
    for length in range(0, len(data), 13):
        for tail in (b"", bytes(50)):
            scratch.write_bytes(data[:length] + tail)
            with pytest.raises(InputError, match=r"empty|cut short|not a"):
                read_project(scratch)


def places(data):
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list) and key != "lines":
            yield from places(data[key])


def test_no_wrong_value_anywhere_causes_anything_but_a_message(scratch):
    data, refused = json.loads(SAMPLE.read_text("utf-8")), 0
    for holder, key in places(data):
        right = holder[key]
        for holder[key] in (None, "", -1, 10**400, [[]], {"a": 1}):
            scratch.write_text(json.dumps(data))
            try:
                read_project(scratch)
            except InputError:
                refused += 1
        holder[key] = right
    assert refused > 200


@pytest.mark.parametrize(("code", "message"), [(errno.ENOSPC, "disk is full"), (errno.EROFS, "disk is read-only")])
def test_a_failed_save_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch, code, message):
    def fail(descriptor):
        raise OSError(code, os.strerror(code))

    write_project(tmp_path / "work.reef", coral(notes="old"))
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match=message):
        write_project(tmp_path / "work.reef", coral(notes="new"))
    assert [read_project(path).content.notes for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(not hasattr(os, "getuid") or os.getuid() == 0, reason="needs permissions that bind this user")
@pytest.mark.parametrize("locked", ["folder", "file"])
def test_what_is_read_only_stays_as_it_is(tmp_path, locked):
    path = tmp_path / "work.reef"
    write_project(path, coral(notes="old"))
    (tmp_path if locked == "folder" else path).chmod(0o500)
    try:
        with pytest.raises(InputError, match=f"{locked} is read-only"):
            write_project(path, coral(notes="new"))
    finally:
        tmp_path.chmod(0o700)
    assert read_project(path).content.notes == "old"


def test_a_project_too_large_to_open_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(project_file, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        write_project(tmp_path / "work.reef", coral())
    assert not list(tmp_path.iterdir())


SAVING_FOR_EVER = """
import sys, pathlib
from reefgui.project.project_file import *
path, setup = pathlib.Path(sys.argv[1]), read_project(pathlib.Path(sys.argv[1])).content.setup
for letter in "ab" * 10_000:
    write_project(path, Project(Content(setup, sections={"bulk": letter * 8_000_000}, notes=letter)))
"""


def test_a_kill_in_the_middle_of_a_save_leaves_a_whole_file(tmp_path):
    path = tmp_path / "work.reef"
    write_project(path, coral(sections={"bulk": "z" * 8_000_000}, notes="z"))
    for _ in range(10):
        with subprocess.Popen([sys.executable, "-c", SAVING_FOR_EVER, path], cwd=ROOT) as saver:
            while not list(tmp_path.glob(".*.part")) and saver.poll() is None:
                time.sleep(0.001)
            saver.kill()
        content = read_project(path).content
        assert content.sections["bulk"] == content.notes * 8_000_000
        if drafts := list(tmp_path.glob(".*.part")):
            break
    # The draft proves that the kill came mid-save. A later save clears it away.
    os.utime(drafts[0], (0, 0))
    write_project(path, coral())
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("words", "end", "name"),
    [
        ([], math.exp(-1), "Storm, then a ban"),
        (["--scenario", "Slow ban"], 2 * math.exp(-1), "Slow ban"),
        (["--no-events"], 2 * math.exp(-2.5), None),
        (["--set", "k=0.5", "--start", "x=1", "--until", 3], 0.5 * math.exp(-1.5), "Storm, then a ban"),
    ],
)
def test_the_command_runs_a_project(cli, words, end, name):
    code, result, _ = cli("simulate", SAMPLE, *words, "--json")
    assert (code, result["scenario"], result["values"]["x"][-1]) == (0, name, pytest.approx(end, rel=1e-6))


def test_the_command_names_what_it_cannot_run(cli, scratch):
    write_project(scratch, coral(scenarios=(Scenario("Fleet", (Shock(1, "y", 0.5),)),)))
    for words, message in (
        ([SAMPLE, "--scenario", "slow ban"], "Did you mean 'Slow ban'"),
        ([scratch, "--scenario", "Fleet"], "does not fit"),
        (["coral", "--scenario", "Fleet"], "Only a project"),
        ([scratch.with_name("missing.reef")], "There is no file"),
    ):
        code, _, error = cli("simulate", *words)
        assert code == 2
        assert message in error


def test_a_noisy_project_repeats_its_path_unless_given_another_seed():
    first, again, other = (simulate_project(SAMPLE, {"sigma": 0.2}, seed=seed) for seed in (None, None, 0))
    assert first.seed == 2**63 - 1
    assert first["x"][-1] == again["x"][-1] != other["x"][-1]
