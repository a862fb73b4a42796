import json
from dataclasses import replace

import numpy as np
import pytest

from reefgui.surveys.means import pooled, unit_covers, yearly_covers
from reefgui.surveys.observations import Group, Label, Observations, Scale, Site, Texts, Units
from reefgui.surveys.remarks import Remark, remark

LABELS = (Label("Porites", Group.CORAL), Label("Sand", Group.OTHER), Label("Tape", Group.NOT_SEABED))


def table(amounts, scale):
    amounts = np.array(amounts, float)
    count = len(amounts)
    blank = Texts.of([""] * count)
    units = Units(
        np.zeros(count, np.int32), np.full(count, 2019), blank, blank, np.ones(count), np.full(count, np.nan), blank
    )
    unit, label = np.indices(amounts.shape).reshape(2, -1)
    return Observations("", scale, (Site("A"),), LABELS, units, unit, label, amounts.ravel(), unit + 2)


def test_tape_leaves_a_count_but_percentages_are_never_rescaled():
    assert unit_covers(table([[10, 30, 10]], Scale.POINTS), Group.CORAL) == [0.25]
    assert unit_covers(table([[10, 30, 10]], Scale.PERCENT), Group.CORAL) == [0.1]
    counts = table([[10, 30, 10]], Scale.POINTS)
    stated = replace(counts, units=replace(counts.units, total=np.array([60.0])))
    assert unit_covers(stated, Group.CORAL) == [0.2]


def test_a_gap_is_skipped_and_a_group_without_labels_is_unknown():
    (year,) = yearly_covers(table([[10, 0, 0], [np.nan, 5, 0], [30, 0, 0]], Scale.PERCENT))["A"]
    assert (year.coral, year.coral_se, year.units) == pytest.approx((0.2, 0.1, 2))
    assert year.macroalgae is None


def test_labels_can_be_regrouped_without_the_file():
    regrouped = table([[10, 30, 10]], Scale.POINTS).regrouped({"Tape": Group.MACROALGAE})
    assert unit_covers(regrouped, Group.MACROALGAE) == [0.2]


def test_means_with_their_errors_pool_as_their_transects_would():
    events = [np.random.default_rng(size).random(size) for size in (2, 5, 9)]
    means = np.array([each.mean() for each in events])
    errors = np.array([each.std(ddof=1) / np.sqrt(len(each)) for each in events])
    mean, error = pooled(np.zeros(3, int), means, np.array([2.0, 5, 9]), errors)
    transects = np.concatenate(events)
    assert (mean[0], error[0]) == pytest.approx((transects.mean(), transects.std(ddof=1) / 4))


def test_a_remark_is_stored_with_its_slots_and_old_text_as_it_is():
    said = remark("{names} in {place}: {share:.2g}", names=("a", "b"), place=remark("row {n:,}", n=1200), share=1.234)
    assert Remark.from_json(json.loads(json.dumps(said.to_json()))).text == "'a' and 'b' in row 1,200: 1.2"
    assert Remark.from_json({"text": "Viejo {texto}", "sites": ["A"]}).text == "Viejo {texto}"
    with pytest.raises(ValueError, match="absent"):
        Remark.from_json({"sentence": "{absent}", "slots": {}, "sites": []})
