"""With REEFGUI_REWRITE=1, these tests first rewrite the tables of docs/validation.md from the live values."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from reefgui.base import translation
from reefgui.base.errors import ModelError
from reefgui.base.languages import load_language
from reefgui.base.streams import final
from reefgui.teaching.gallery import papers, read_paper, stream_curves, stream_findings
from reefgui.teaching.gallery_figures import TabPanel

ROOT = Path(__file__).parents[2]
SAMPLE = (ROOT / "tests" / "data" / "gallery-1.toml").read_text(encoding="utf-8")
TABLES_BEGIN = "## Printed values and ours\n"
ENTRIES = {entry.id: entry for paper in papers() for entry in paper.entries}


@pytest.fixture(scope="module")
def values():
    return {key: [check.measurement.value() for check in entry.checks] for key, entry in ENTRIES.items()}


def curves_of(chart, entry):
    def stream():
        yield (yield from stream_curves(chart, entry.scene.setup))

    return final(stream())


def tables(values):
    lines = []
    for paper in papers():
        lines += ["", f"### {paper.title}", "", "| Where | Quantity | Printed | Ours | Agrees |", "|---" * 5 + "|"]
        for entry in paper.entries:
            for check, value in zip(entry.checks, values[entry.id], strict=True):
                verdict = {True: "yes", False: "**no**", None: "–"}[check.agrees(value)]
                cells = [entry.title.split(":")[0], check.label.replace("*", r"\*"), check.printed or "–"]
                lines.append(f"| {' | '.join([*cells, check.shown(value), verdict])} |")
    return lines


def test_the_validation_page_holds_the_live_values(values):
    page, live = ROOT / "docs" / "validation.md", tables(values)
    head, _, written = page.read_text(encoding="utf-8").partition(TABLES_BEGIN)
    if os.environ.get("REEFGUI_REWRITE"):
        written = "\n".join(live) + "\n"
        page.write_text(head + TABLES_BEGIN + written, encoding="utf-8")
    for old, new in zip(written.splitlines(), live, strict=True):
        if old != new:
            # Another processor may round our last digit the other way.
            (*old_rest, old_value, old_verdict), (*rest, value, verdict) = old.split(" | "), new.split(" | ")
            assert (old_rest, old_verdict) == (rest, verdict)
            assert float(old_value) == pytest.approx(float(value), abs=1.01 * 10.0 ** -len(value.partition(".")[2]))


def test_every_value_exists_and_every_difference_is_explained(values):
    for key, entry in ENTRIES.items():
        for check, value in zip(entry.checks, values[key], strict=True):
            assert value is not None, (key, check.label)
            if check.printed:
                assert check.agrees(value) != bool(check.note), (key, check.label, value)


def test_every_figure_and_example_is_there():
    assert len(ENTRIES) == sum(len(paper.entries) for paper in papers())
    titles = [" ".join(entry.title for entry in paper.entries) for paper in papers()]
    figures = [sorted(set(map(int, re.findall(r"Figure (\d)", each)))) for each in titles]
    assert figures == [list(range(1, 10)), list(range(1, 9)), list(range(1, 8)), [], [], [], []]
    assert re.findall(r"Theorem (\d)", titles[0]) == list("12456")
    assert re.findall(r"example 5\.(\d)", titles[1]) == list("123456")
    for entry in ENTRIES.values():
        assert entry.scene.tab or not any(isinstance(panel, TabPanel) for panel in entry.panels)


@pytest.mark.parametrize(
    ("key", "curve", "zeros"), [("li-7", 0, [0.222473, 0.352731]), ("sarkar-6", 2, [0.41684, 2.15687])]
)
def test_a_chart_crosses_zero_at_the_known_points(key, curve, zeros):
    entry = ENTRIES[key]
    chart = replace(entry.chart, curves=(entry.chart.curves[curve],))
    x, (y,) = chart.x, curves_of(chart, entry)
    crossings = np.flatnonzero(y[:-1] * y[1:] < 0)
    assert all(x[k] < zero < x[k + 1] for k, zero in zip(crossings, zeros, strict=True))


@pytest.mark.parametrize("code", ["es", "fr", "id"])
def test_another_language_changes_the_words_and_nothing_else(monkeypatch, code):
    citations = [paper.citation for paper in papers()]
    monkeypatch.setattr(translation, "_language", load_language(code))
    assert [paper.citation for paper in papers()] == citations
    entries = {entry.id: entry for paper in papers() for entry in paper.entries}
    assert list(entries) == list(ENTRIES)
    for key, own in entries.items():
        english = ENTRIES[key]
        assert own.title != english.title and own.text != english.text
        assert own.scene.setup.params == english.scene.setup.params
        assert [check.printed for check in own.checks] == [check.printed for check in english.checks]
    assert [case.label for case in entries["sarkar-2"].panels[0].cases] == ["h = 0", "h = 0,15"]


def test_format_1_still_reads_and_compares():
    (entry,) = read_paper(SAMPLE).entries
    findings = final(stream_findings(entry))
    rows = [
        (check.shown(value), check.agrees(value)) for check, value in zip(entry.checks, findings.values, strict=True)
    ]
    assert rows == [("0.5600", True), ("0.5600", False), ("stable", True), ("none", False), ("2.0", None)]
    assert curves_of(entry.chart, entry)[0] == pytest.approx(1 - entry.chart.x)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("format = 1", "format = 2", "newer"), ("text =", "txt =", "Did you mean 'text'"), ('["d"', '["z"', "name among")],
)
def test_a_newer_or_faulty_file_is_refused(old, new, message):
    with pytest.raises(ModelError, match=message):
        read_paper(SAMPLE.replace(old, new))
