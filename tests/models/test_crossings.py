"""Events happen at the moments that their file names, however that is written."""

import math

import numpy as np
import pytest

import reefgui
from reefgui.analysis.steady.structure import forcing_period
from reefgui.models.draft import Draft
from reefgui.models.reader import read_model

HEAD = """format = 1
[variables]
z = 0
age = 0
flag = 0
n = 0
[parameters]
p = 2
c = 0.5
s = 0
[equations]
z = "0"
age = "1"
flag = "0"
n = "0"
[noise]
z = "s"
[[events]]
when = "t > 2.25"
set = { flag = "1" }
"""
HALVES = [0.5, 1.5, 2.5, 3.5, 4.5]
TIMES = {
    'when = "mod(t, 1) == 0.5"': HALVES,
    'when = "c == mod(t, 1)"': HALVES,
    'when = "12 * (t - floor(t)) - 6 == 0"': HALVES,
    'when = "mod(-t, 1) == 0.25"': [0.75, 1.75, 2.75, 3.75, 4.75],
    'when = "mod(t, 1) == 0"': [1, 2, 3, 4, 5],
    'when = "t == floor(t)"': [1, 2, 3, 4, 5],
    'when = "mod(t + 0.5, p) <= 0"': [1.5, 3.5],
    'when = "mod(age + 0.125, p) == 0"': [1.875, 3.875],
    'when = "mod(t, 1)^2 == 0.1"': [k + 0.1**0.5 for k in range(5)],
    'when = "mod(floor(t + 0.125), 2) == 0"': [1.875, 3.875],
    'when = "floor(t + 0.125) >= 3"': [2.875],
    'when = "flag == 1"': [2.25],
    'when = "mod(t, 1) == 1.5"': [],
    "every = 1": [1, 2, 3, 4, 5],
    'every = "p"\noffset = "c"': [0.5, 2.5, 4.5],
}


def counting(*timings):
    """A model in which the k-th octal digit of n counts how often the k-th of the events has happened."""
    text = HEAD
    for index, timing in enumerate(timings):
        text += f'[[events]]\n{timing}\nset = {{ n = "n + {8**index}" }}\n'
    return read_model(text)


@pytest.mark.parametrize("params", [{}, {"s": 1e-9}], ids=["adaptive", "noisy"])
def test_when_events_happen(params):
    run = reefgui.simulate(counting(*TIMES), params, until=5, every=0.1, dt=0.01)
    counts = {timing: (run["n"].round() // 8**index % 8).tolist() for index, timing in enumerate(TIMES)}
    assert counts == {timing: np.searchsorted(times, run.t, "right").tolist() for timing, times in TIMES.items()}
    assert [warning.split("”")[0] for warning in run.warnings] == ["The event “mod(t, 1) == 1.5"]


def test_a_yearly_harvest_follows_its_closed_form_for_a_long_run():
    model = read_model(
        'format = 1\n[variables]\nx = 0.5\n[equations]\nx = "x * (1 - x)"\n'
        '[[events]]\nevery = 1\nset = { x = "0.6 * x" }'
    )
    after_harvest = (0.6 * math.e - 1) / (math.e - 1)
    assert reefgui.simulate(model, until=3000, every=1)["x"][100:] == pytest.approx(after_harvest, rel=1e-6)


@pytest.mark.parametrize("timing", ['every = "p"\noffset = 0.5', 'when = "mod(t, p) == c"'])
def test_the_period_can_be_read_off(timing):
    model = read_model(
        f'format = 1\n[variables]\nx = 1\n[parameters]\np = 3\nc = 1\n[equations]\nx = "1"\n'
        f'[[events]]\n{timing}\nset = {{ x = "0" }}'
    )
    assert forcing_period(model, model.defaults) == pytest.approx(3)


@pytest.mark.parametrize(
    ("when", "warns"),
    [
        *((when, True) for when in ("cos(2 * pi * t) == 1", "sin(t)^2 >= 1", "(age - 1)^2 == 0", "abs(age - p) <= 0")),
        *((when, True) for when in ("mod(t, 1) > 1", "t == 0", "max(age, 1) == 1", "mod(t, 1) == p")),
        *((when, False) for when in ("cos(t) == c", "sin(pi * t) == 0", "abs(age - 1) < 0.1", "mod(t, 1) < 0.01")),
    ],
)
def test_a_condition_that_can_only_touch_is_warned_of(when, warns):
    model = counting(f'when = "{when}"')
    assert bool(model.event_warnings(model.defaults)) == warns


@pytest.mark.parametrize(
    ("timing", "cause"),
    [
        ("every = 0", "greater than zero"),
        ('every = "age"', "cannot depend on age"),
        ("every = 1\noffset = 1", "within each interval"),
        ('every = 1\nwhen = "t > 1"', "not both"),
        ('offset = 1\nwhen = "t > 1"', "needs the interval"),
    ],
)
def test_faults(timing, cause):
    with pytest.raises(reefgui.InputError, match=cause):
        counting(timing)


def test_the_editor_swaps_a_condition_for_an_interval():
    draft = Draft(counting('when = "age > 1"').text)
    draft.set_timing(1, "every", "p")
    draft.set(("events", 1, "offset"), 0.5)
    draft.rename("p", "gap")
    assert read_model(draft.text).events[1].written[""] == "mod(t, gap) == 0.5"
    draft.set_timing(1, "when", "age > 2")
    assert draft.get(("events", 1)) == {"when": "age > 2", "set": {"n": "n + 1"}}
