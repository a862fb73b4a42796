from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reefgui.base.errors import InputError
from reefgui.base.streams import final
from reefgui.project.live_frames import Steering
from reefgui.teaching.lessons.checking import is_right, misplaced_value, stream_finding, view_is_set
from reefgui.teaching.lessons.lesson import Deed, Picture
from reefgui.teaching.lessons.played import meddles, played_until_now, solved_setup
from reefgui.teaching.lessons.reader import built_in_lessons, load_lesson

SAMPLE = Path(__file__).parent.parent / "data" / "format-1.lesson"
TEXT = SAMPLE.read_text(encoding="utf-8")
LIVE_SAMPLE = SAMPLE.with_name("format-2.lesson")
DECAY = 'format = 1\n[variables]\nx = 1\n[parameters]\nk = 1\n[equations]\nx = "-k * x"\n'
OWN_MODEL_LESSON = """format = 1
title = "Decay"
model_file = "decay.toml"
[[steps]]
title = "Faster"
question = "What is left at time 1?"
within = 0.01
task = "Set k to 2."
solution.set.k = 2
measure.answer = { kind = "run", of = "x", at = 1 }
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "mine.lesson").write_bytes(text.encode(encoding))
        return load_lesson(tmp_path / "mine.lesson", ["explore"])

    return read


def solved(step):
    return final(stream_finding(step, solved_setup(step)))


def test_the_frozen_sample_still_reads_and_plays():
    first, second = load_lesson(SAMPLE).steps
    assert first.text == "This reef is losing its coral.\n\nParrotfish are then protected."
    assert (first.sliders, first.scene.setup.until, second.scene.setup.until) == (("g",), 100, 200)
    assert first.scene.view == {"explore.basins": False, "explore.table": True}
    assert (solved(first).right, solved(first).values["cover"]) == (0, pytest.approx(56))
    finding = solved(second)
    assert finding.goal_met
    assert [is_right(second, finding, guess) for guess in (0.18, 0.19, 0.29, 0.3)] == [False, True, True, False]


def test_a_lesson_of_the_first_format_keeps_the_whole_page():
    assert all(step.details and step.may_peek and not step.live for step in load_lesson(SAMPLE).steps)


def test_the_frozen_sample_of_the_second_format_still_reads_and_plays():
    lesson = load_lesson(LIVE_SAMPLE)
    storm, table, imported, reported = lesson.steps
    assert (lesson.picture, table.picture, lesson.uses_sample) == (Picture(0.5, 0.1, 4), Picture(0.2, 0, 0), True)
    assert (storm.live, storm.sliders, [each.name for each in storm.actions]) == (True, ("g",), ["hurricane"])
    assert (storm.details, storm.may_peek, table.details, table.may_peek) == (False, False, True, True)
    assert (imported.deed, reported.deed) == (Deed.IMPORT, Deed.REPORT)
    assert (solved(storm).goal_met, solved(storm).right) == (True, 1)
    assert storm.key == "f92a5c6bb4d5"


@pytest.mark.parametrize("playing", [True, False])
@pytest.mark.parametrize("first_move", [0, 3])
def test_a_live_step_measures_the_very_run_that_was_played(playing, first_move):
    step = load_lesson(LIVE_SAMPLE).steps[0]
    steering = Steering(step.scene.setup)
    steering.advance_by(first_move)
    steering.steer({"g": 0.3}, playing)
    steering.advance_by(0.5)
    steering.act(step.actions[0])
    steering.advance_by(4)
    # So late that the run has not followed it yet.
    steering.steer({"g": 0.1}, playing)
    frame = steering.frame_after([])
    finding = final(stream_finding(step, played_until_now(step.scene.setup, frame, frame.params)))
    assert finding.values["coral"] == pytest.approx(frame.past["C"][-1], rel=1e-5)
    assert (finding.goal_met, finding.answer, finding.values["states"]) == (True, "macroalgae", 1)
    assert not meddles(step, frame.past.problem.timeline.events)
    steering.steer({"d": 0.9}, False)
    assert meddles(step, steering.frame_after([]).past.problem.timeline.events)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('["hurricane"]', '["huricane"]', "Did you mean 'hurricane'"),
        ("live = true", "", "Only a live step"),
        ("live = true", 'live = true\nsliders = ["C"]', "Unknown parameter"),
        ('goal = "(g < 0.15) * (storms == 1)"', "", "needs a goal"),
        ('deed = "import"', 'deed = "imports"', "Did you mean 'import'"),
        ("coral = 0.5", "coral = 50", "add up to 1"),
    ],
)
def test_a_mistake_in_a_key_of_the_second_format_is_named(tmp_path, old, new, cause):
    (tmp_path / "mine.lesson").write_text(LIVE_SAMPLE.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=cause):
        load_lesson(tmp_path / "mine.lesson")


def test_no_break_spaces_are_shown_but_leave_the_lesson_s_id_as_it_was(read):
    lesson = read(TEXT.replace("Grazing at Récif Sud", "Pêche\u00a0: 10 %"))
    assert (lesson.title, lesson.id) == ("Pêche\u00a0: 10\u00a0%", "Pêche : 10\u00a0%")


def test_the_answer_follows_the_engine_and_not_the_file(read):
    step = read(TEXT.replace("g = 0.5 }", "g = 0.15 }")).steps[0]
    assert solved(step).right == 1


def test_only_the_sliders_of_a_search_are_free():
    fixed, search = load_lesson(SAMPLE).steps
    assert misplaced_value(fixed, fixed.scene.setup) == "g"
    assert misplaced_value(fixed, fixed.scene.setup.with_params({"g": 0.503})) is None
    assert misplaced_value(search, search.scene.setup.with_params({"g": 0.7})) is None
    assert misplaced_value(search, search.solution.setup.with_start({"C": 0.3})) == "C"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_notepad_s_encodings(read, encoding):
    lesson = read(TEXT.replace("\n", "\r\n"), encoding)
    assert (lesson.title, lesson.text) == ("Grazing at Récif Sud", TEXT)


@pytest.mark.parametrize(("title", "encoding"), [("Коралловый риф", "cp1251"), ("珊瑚礁", "gbk"), ("ปะการัง", "cp874")])
def test_another_alphabet_is_read_as_unicode_or_refused(read, title, encoding):
    text = TEXT.replace("Grazing at Récif Sud", title)
    assert read(text).title == read(text, "utf-16").title == title
    with pytest.raises(InputError, match=r"line 2: .*UTF-8"):
        read(text, encoding)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 3", "newer ReefGUI"),
        ('model = "coral"', 'model = "corals"', "Did you mean 'coral'"),
        ('model = "coral"', 'model_file = "../secret.toml"', "own folder"),
        ('model = "coral"', 'model_file = "absent.toml"', "no file"),
        ("minutes = 5", "minutes = 0", "greater than zero"),
        ('task = "Find it."', 'tasks = "Find it."', "Did you mean 'task'"),
        ('task = "Find it."', "task = Find it.", "quotes"),
        ('task = "Find it."', 'task = " "', "empty"),
        ('is = "macroalgae"', 'is = "macroalga"', "Did you mean 'macroalgae'"),
        ('"cover < 1"', '"cove < 1"', "Did you mean 'cover'"),
        ("end at {algae}", "end at {alga}", "Did you mean 'algae'"),
        ('sliders = ["g"]', 'sliders = ["G"]', "Did you mean 'g'"),
        ('tab = "explore"', 'tab = "explorer"', "Did you mean 'explore'"),
        ("M = 0.6, C = 0.05", "M = 0.6, C = 0.5", "100 %"),
        ('sliders = ["g"]', 'needs = ["explore.basin"]', "Did you mean 'explore.basins'"),
        ('kind = "fate"', 'kind = "outlook", site = "Simulated Bai"', "Did you mean 'Simulated Bay'"),
        ('kind = "fate"', 'kind = "outlook", site = "Simulated Bay", loss = 40', "from 0 to 1"),
        ("within = 0.05", "within = -1", "negative"),
        ('kind = "fate"', 'kind = "fat"', "Did you mean 'fate'"),
        ('measure.answer = "g"', 'measure.answer = "answer"', "Unknown name"),
        ("measure.algae =", "measure.g =", "cannot name a measurement"),
        ("solution = { set = { g = 0.24 } }", 'solution = { model = "refuge" }', "keep the step's model"),
        ('"explore.basins" = false', '"explore.basins" = 2020-01-01', "view"),
    ],
)
def test_a_mistake_is_named_with_its_line(read, old, new, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(TEXT.replace(old, new))
    assert str(caught.value).startswith(f"mine.lesson, line {TEXT[: TEXT.index(old)].count(chr(10)) + 1},")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "format = 2"),
        (DECAY, "a model, not a lesson"),
        (TEXT.replace("within = 0.05", ""), "two or more choices"),
        (TEXT.replace('measure.answer = "g"', ""), "something to check"),
        (TEXT + 40 * TEXT[TEXT.rindex("[[steps]]") :], "limit is 40"),
        (TEXT + "#" * 200_000, "limit"),
    ],
    ids=["empty", "model", "no way to judge", "no answer", "too many steps", "too large"],
)
def test_what_is_no_lesson_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@given(st.data())
def test_no_wrong_value_gives_a_traceback(tmp_path_factory, data):
    lines = TEXT.splitlines()
    index = data.draw(st.sampled_from([index for index, line in enumerate(lines) if " = " in line]))
    value = data.draw(st.sampled_from(["3", "nan", '""', '"x"', "[]", "[1]", "[{}]", "{}", "{ a = 1 }", "true"]))
    lines[index] = f"{lines[index].partition(' = ')[0]} = {value}"
    path = tmp_path_factory.getbasetemp() / "damaged.lesson"
    path.write_text("\n".join(lines), encoding="utf-8")
    try:
        assert len(load_lesson(path).steps) == 2
    except InputError as error:
        assert str(error).startswith("damaged.lesson")


def test_a_lesson_can_bring_its_own_model(read, tmp_path):
    (tmp_path / "decay.toml").write_text(DECAY)
    assert solved(read(OWN_MODEL_LESSON).steps[0]).answer == pytest.approx(0.1353353)


@pytest.mark.parametrize(
    ("model", "measurement", "answer"),
    [
        ("coral", 'kind = "stable_states"', "coral, macroalgae"),
        ("harvest", 'kind = "bifurcation", vary = ["K1", 0.49, 0.52], of = "criticality"', "supercritical"),
    ],
)
def test_a_choice_can_name_whatever_a_measurement_answers(read, model, measurement, answer):
    lesson = read(f"""format = 1
        title = "Names"
        model = "{model}"
        [[steps]]
        title = "One"
        question = "Which?"
        task = "Look."
        choices = [{{ text = "Nothing", is = "none" }}, {{ text = "This", is = "{answer}" }}]
        measure.answer = {{ {measurement} }}""")
    assert solved(lesson.steps[0]).right == 1


def test_no_built_in_task_is_done_before_it_is_begun():
    for step in (step for lesson in built_in_lessons() for step in lesson.steps):
        first = step.scene.setup
        if step.goal:
            assert not final(stream_finding(step, first)).goal_met, step.title
        elif step.needs:
            assert view_is_set(step, step.solution.view) and not view_is_set(step, step.scene.view), step.title
        elif not step.deed:
            assert misplaced_value(step, first) or first.until != step.solution.setup.until, step.title


def test_the_example_in_the_manual_can_be_solved(read):
    manual = (SAMPLE.parents[2] / "docs" / "lessons.md").read_text(encoding="utf-8")
    first, second = map(solved, read(manual.split("```toml")[1].split("```")[0]).steps)
    assert (first.right, first.goal_met, second.goal_met) == (0, True, True)
