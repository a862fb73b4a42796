import os
import subprocess
import sys
from pathlib import Path

import docx
import pytest

SURVEY = "Site,Zone,Year,Hard coral (%),Macroalgae (%)\nA,Open,2020,42,5\nA,Open,2022,13,9\nB,Closed,2022,30,8\n"


@pytest.fixture
def survey(tmp_path):
    path = tmp_path / "cover.csv"
    path.write_text(SURVEY)
    return path


def test_it_needs_no_display_and_keeps_to_english_on_a_spanish_system(survey, tmp_path):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "REEFGUI_LANGUAGE")
    environment = {key: value for key, value in os.environ.items() if key not in unset} | {"LANG": "es_ES.UTF-8"}
    output = tmp_path / "report.docx"
    words = ["report", survey, "--by", "Zone", "--title", "Our reefs", "--site-pages", "all", "--output", output]
    subprocess.run(
        [sys.executable, "-m", "reefgui", *words], env=environment, cwd=Path(__file__).parents[2], check=True
    )
    document = docx.Document(output)
    texts = [each.text for each in document.paragraphs]
    assert texts[0] == "Our reefs" and {"Findings", "A", "B"} <= set(texts)
    assert "Zone" in [table.cell(0, 0).text for table in document.tables] and len(document.inline_shapes) >= 3


@pytest.mark.parametrize(
    ("output", "cause"), [("report.txt", ".pdf"), ("missing/report.pdf", "no folder"), ("cover.xlsx", "another file")]
)
def test_a_bad_output_is_refused_before_any_work(cli, tmp_path, output, cause):
    (tmp_path / "cover.xlsx").write_text("kept")
    code, _, error = cli("report", tmp_path / "cover.xlsx", "--output", tmp_path / output)
    assert code == 2 and cause in error and (tmp_path / "cover.xlsx").read_text() == "kept"
