import subprocess
import sys
from pathlib import Path

from tests import skips

EXAMPLE = """
import pytest

@pytest.mark.skipif(True, reason="the xppaut program is not installed")
def test_marked(): pass

def test_called(): pytest.skip("pdftotext is not installed")

def test_run(): pass
"""


def test_an_unexpected_skip_fails_the_run(tmp_path):
    (tmp_path / "test_example.py").write_text(EXAMPLE)
    (tmp_path / "test_module.py").write_text("import pytest\npytest.importorskip('absent')")
    options = ["-q", "--disable-plugin-autoload", "--continue-on-collection-errors", "-p", "tests.skips"]
    command = [sys.executable, "-m", "pytest", *options, "--rootdir", tmp_path, tmp_path]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 1
    assert "1 failed, 1 passed, 2 errors" in done.stdout


def test_real_data_may_be_skipped_only_where_there_is_none(tmp_path, monkeypatch):
    monkeypatch.setattr(skips, "SHARED", tmp_path / "shared")
    assert skips.is_expected("Skipped: the real series are not here")
    (tmp_path / "shared").mkdir()
    assert not skips.is_expected("Skipped: the real series are not here")
