import sys

from reefgui.project import known_answers
from reefgui.project.known_answers import KnownAnswer, check_solvers


def test_every_solver_gives_its_known_answer():
    assert check_solvers() == dict.fromkeys(known_answers.KNOWN_ANSWERS)


def test_a_crash_a_wrong_answer_and_no_answer_are_problems(monkeypatch):
    faulty = {"crash": lambda: sys.nothing, "wrong": lambda: 1.001, "none": lambda: float("nan")}
    monkeypatch.setattr(known_answers, "KNOWN_ANSWERS", {name: KnownAnswer(each, 1) for name, each in faulty.items()})
    found = check_solvers()
    assert "AttributeError" in found["crash"]
    assert "1.001" in found["wrong"]
    assert "nan" in found["none"]
