"""How a room answered: a folder of answers files, counted question by question."""

import itertools
import os
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from reefgui.base.errors import InputError
from reefgui.base.translation import tr, tr_plural
from reefgui.teaching.challenges import reader as challenge_reader
from reefgui.teaching.challenges.tally import Round, stream_rounds
from reefgui.teaching.lessons import answers as answers_file
from reefgui.teaching.lessons import reader
from reefgui.teaching.lessons.answers import Answers, read_answers
from reefgui.teaching.lessons.checking import Finding, stream_answer_key
from reefgui.teaching.lessons.lesson import Lesson, Step

MAX_FILES = 1000
# Mail programs and Notepad add endings of their own.
_ANSWERS_SUFFIXES = (answers_file.SUFFIX, ".json", ".txt", "")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")


@dataclass(frozen=True)
class Room:
    """Files go by their path within the folder. `remarks` names each that is not counted in full, with the reason."""

    trainees: Mapping[str, Answers]
    remarks: Sequence[tuple[str, str]]
    # Those in which someone answered a question.
    lessons: Sequence[Lesson]
    # What the engine finds at each step's solution, or why it finds nothing. They arrive a lesson at a time.
    keys: Mapping[Lesson, Sequence[Finding | str]] = field(default_factory=dict)
    rounds: Sequence[Round] = ()

    def predictions(self, lesson: Lesson, step: Step) -> dict[str, float]:
        attempts = {name: answers.attempt(lesson, step) for name, answers in self.trainees.items()}
        return {name: attempt.prediction for name, attempt in attempts.items() if attempt}


def stream_room(folder: Path, lessons: Sequence[Lesson]) -> Iterator[Room | None]:
    """The counts first, and then the right answers. Lesson files in the folder add to `lessons`, or replace them."""
    room = yield from _read_room(folder, lessons)
    yield room
    for lesson in room.lessons:
        key = yield from stream_answer_key(lesson)
        yield (room := replace(room, keys={**room.keys, lesson: key}))


def _read_room(folder: Path, lessons: Sequence[Lesson]) -> Generator[None, None, Room]:
    known = {lesson.id: lesson for lesson in lessons}
    challenges = {each.id: each for each in challenge_reader.built_in_challenges()}
    files: dict[str, Answers] = {}
    remarks: list[tuple[str, str]] = []
    for path in _paths(folder):
        name = path.relative_to(folder).as_posix()
        try:
            if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises where access is denied
                raise InputError(tr("This folder was not read. Move its files to the folder that you opened."))
            if path.suffix.lower() == reader.SUFFIX:
                lesson = reader.load_lesson(path)
                known[lesson.id] = lesson
            elif path.suffix.lower() == challenge_reader.SUFFIX:
                challenge = challenge_reader.load_challenge(path)
                challenges[challenge.id] = challenge
            elif path.suffix.lower() in _ANSWERS_SUFFIXES:
                files[name] = read_answers(path)
            else:
                raise InputError(tr("It is not an answers file."))
        except InputError as error:
            remarks.append((name, str(error)))
        yield None
    # Among copies, the shortest name is the likeliest original.
    latest = {files[name].trainee: name for name in sorted(files, key=lambda name: (files[name].changed, -len(name)))}
    trainees = {name: answers for name, answers in files.items() if latest[answers.trainee] == name}
    for name, answers in files.items():
        if name not in trainees:
            doubled = tr("It is from the same trainee as {file}, which is counted instead.")
            remarks.append((name, doubled.format(file=latest[answers.trainee])))
        else:
            remarks += [(name, remark) for remark in _unmatched(answers, known)]
    rounds, left_out = yield from stream_rounds({name: each.plays for name, each in trainees.items()}, challenges)
    room = Room(trainees, sorted([*remarks, *left_out]), (), rounds=rounds)
    answered = [each for each in known.values() if any(room.predictions(each, step) for step in each.steps)]
    return replace(room, lessons=answered)


def _paths(folder: Path) -> list[Path]:
    """What is in the folder and in the folders directly within it."""

    def entries(inside: Path) -> Iterator[Path]:
        with os.scandir(inside) as found:
            names = (each.name for each in found)
            yield from (inside / name for name in names if name[0] != "." and name.lower() not in _SYSTEM_FILES)

    def walk() -> Iterator[Path]:
        for path in entries(folder):
            try:
                yield from entries(path)
            except OSError:
                yield path

    try:
        paths = sorted(itertools.islice(walk(), MAX_FILES + 1))
    except OSError as error:
        raise InputError(tr("The folder {folder} cannot be read.").format(folder=folder)) from error
    if len(paths) > MAX_FILES:
        sentence = tr("That folder holds more than {limit:,} files. Put the answers files in a folder of their own.")
        raise InputError(sentence.format(limit=MAX_FILES))
    return paths


def _unmatched(answers: Answers, known: Mapping[str, Lesson]) -> Iterator[str]:
    if answers.is_empty:
        yield tr("It holds no answers.")
    for lesson_id, attempts in answers.lessons.items():
        lesson = known.get(lesson_id)
        if lesson is None:
            sentence = tr("It has answers to the lesson “{lesson}”. To see them, put that lesson’s file in the folder.")
            yield sentence.format(lesson=lesson_id[:80])
        elif count := len(attempts) - sum(answers.attempt(lesson, step) is not None for step in lesson.steps):
            yield tr_plural(
                "{count} answer is to a question that “{lesson}” no longer has, and is not counted.",
                "{count} answers are to questions that “{lesson}” no longer has, and are not counted.",
                count,
            ).format(count=count, lesson=lesson.title)
