import datetime
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reefgui.base.errors import InputError
from reefgui.teaching.lessons import reader, room
from reefgui.teaching.lessons.answers import Answers, Attempt, Progress, answers_bytes, read_answers
from reefgui.teaching.lessons.checking import parse_prediction
from reefgui.teaching.lessons.reader import built_in_files, built_in_lessons, load_lesson
from reefgui.teaching.lessons.room import stream_room

DATA = Path(__file__).parents[1] / "data"
SAMPLE, LESSON = DATA / "answers-1.answers", load_lesson(DATA / "format-1.lesson")


def answered(*predictions, lesson=LESSON):
    answers = Answers()
    for step, prediction in zip(lesson.steps, predictions, strict=False):
        answers = answers.with_attempt(lesson, step, Attempt(prediction))
    return answers


def counted(folder, lessons=(LESSON,)):
    return next(filter(None, stream_room(folder, lessons)))


def test_the_frozen_sample_still_finds_its_questions():
    answers, built_in = read_answers(SAMPLE), built_in_lessons()[0]
    first, second = (answers.attempt(LESSON, step) for step in LESSON.steps)
    assert (first.prediction, first.is_right(LESSON.steps[0]), first.finding.answer) == (1, False, "coral")
    assert (second.prediction, answers.done(LESSON)) == (0.2, [True, False])
    assert answers.attempt(built_in, built_in.steps[1]).prediction == 56


def test_a_step_is_known_by_what_it_asks_and_not_by_its_language_or_place(tmp_path):
    original, path = built_in_lessons()[0], tmp_path / built_in_files()[0].name
    head, *steps = original.text.split("[[steps]]")
    path.write_text("[[steps]]".join([head, *reversed(steps)]).replace(" reef ", " arrecife "), "utf-8")
    other = load_lesson(path, built_in=True)
    assert other.steps[-1].question != original.steps[0].question
    assert (other.id, [step.key for step in other.steps[::-1]]) == (original.id, [step.key for step in original.steps])
    path.write_text(original.text.replace('goal = "coral > algae"', 'goal = "coral > 50"'), "utf-8")
    changed = zip(load_lesson(path, built_in=True).steps, original.steps, strict=True)
    assert [new.key == old.key for new, old in changed] == [True] * 4 + [False]


def test_an_instructor_s_reworded_choices_make_another_question(tmp_path):
    (tmp_path / "new.lesson").write_text(LESSON.text.replace("As coral", "Never as coral"), "utf-8")
    (tmp_path / "a.answers").write_bytes(answers_bytes(answered(0, 0.2)))
    found = counted(tmp_path)
    (lesson,) = found.lessons
    assert [found.predictions(lesson, step) for step in lesson.steps] == [{}, {"a.answers": 0.2}]
    assert "1 answer is to a question" in dict(found.remarks)["a.answers"]


def test_stray_damaged_and_doubled_files_are_named_and_the_rest_counted(tmp_path):
    early = answered(0)
    late = replace(answered(2, 0.3), trainee=early.trainee, changed=early.changed + datetime.timedelta(minutes=1))
    whole = answers_bytes(answered(1, 0.5))
    (tmp_path / "stick" / "deeper").mkdir(parents=True)
    files = {
        "ana.answers": answers_bytes(late),
        "ana (copy).answers": answers_bytes(late),
        "a.answers": answers_bytes(early),
        "stick/budi.ANSWERS.txt": whole.decode().replace("\n", "\r\n").encode("utf-16"),
        "cut.answers": whole[:120],
        "empty.answers": b"",
        "newer.answers": whole.replace(b'"format": 1', b'"format": 2'),
        "other.answers": answers_bytes(answered(0)).replace(b"Grazing at", b"Fishing at"),
        "photo.jpg": b"\xff\xd8",
        "notes.txt": b"bring chalk",
        "._ana.answers": b"\0",
        "Thumbs.db": b"\0",
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    found = counted(tmp_path)
    assert found.predictions(LESSON, LESSON.steps[0]) == {"ana.answers": 2, "stick/budi.ANSWERS.txt": 1}
    causes = {
        **dict.fromkeys(["a.answers", "ana (copy).answers"], "same trainee as ana.answers"),
        **dict.fromkeys(["cut.answers", "empty.answers"], "damaged"),
        **dict.fromkeys(["photo.jpg", "notes.txt"], "not an answers file"),
        **{"newer.answers": "newer version", "other.answers": "Fishing at", "stick/deeper": "folder was not read"},
    }
    assert {name: causes[name] in reason for name, reason in found.remarks} == dict.fromkeys(causes, True)


def test_a_folder_that_is_missing_or_vast_is_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="cannot be read"):
        counted(tmp_path / "gone")
    monkeypatch.setattr(room, "MAX_FILES", 1)
    for name in "ab":
        shutil.copy(SAMPLE, tmp_path / name)
    with pytest.raises(InputError, match="folder of their own"):
        counted(tmp_path)


@given(st.data())
def test_no_wrong_value_in_a_file_gives_a_traceback(tmp_path_factory, data):
    def places(part):
        for key, value in part.items():
            yield part, key
            yield from places(value) if isinstance(value, dict) else ()

    content = json.loads(SAMPLE.read_text())
    parent, key = data.draw(st.sampled_from(list(places(content))))
    parent[key] = data.draw(st.sampled_from([None, True, -1, 0.5, 99, 10**400, float("nan"), "x", [], {}, {"a": 1}]))
    folder = tmp_path_factory.mktemp("room")
    (folder / "a.answers").write_text(json.dumps(content))
    found = counted(folder)
    assert found.trainees or found.remarks
    assert set(found.predictions(LESSON, LESSON.steps[0]).values()) <= {0, 1, 2}


def test_progress_is_shared_between_windows_and_a_damaged_file_is_set_aside(state_folder):
    one, two = Progress(), Progress()
    one.keep(one.answers.with_attempt(LESSON, LESSON.steps[0], Attempt(2)))
    two.keep(two.answers.with_attempt(LESSON, LESSON.steps[1], Attempt(0.3)))
    assert [Progress().answers.attempt(LESSON, step).prediction for step in LESSON.steps] == [2, 0.3]
    (state_folder / "lessons-1.answers").write_text("{")
    assert not Progress().answers.lessons
    assert (state_folder / "lessons-1.unreadable").read_text() == "{"


@pytest.mark.parametrize(
    ("unit", "within", "typed", "meant"),
    [
        *(("%", 4, typed, 56) for typed in ("56", "56 %", "56%", "%56", "0.56", "0,56", ".56", "56\u202f%")),
        ("%", 4, "0.56 %", 0.56),
        ("%", 4, "1", 1),
        ("%", 0.1, "0.56", 0.56),
        ("% of paths", 4, "56 % of paths", 56),
        ("% of paths", 4, "0.56", 56),
        *(("", 0.05, typed, 0.56) for typed in ("0.56", "56 %", "56,0%")),
        ("per year", 0.05, "30 % per year", 0.3),
        ("years", 2, "0.5 years", 0.5),
    ],
)
def test_a_share_may_be_typed_either_way(unit, within, typed, meant):
    assert parse_prediction(replace(LESSON.steps[1], unit=unit, within=within), typed) == meant


def test_every_question_of_the_built_in_lessons_has_a_key_of_its_own():
    keys = [(lesson.id, step.key) for lesson in reader.built_in_lessons() for step in lesson.steps]
    assert len(set(keys)) == len(keys) and not any("-" in key for _, key in keys)
