"""Output that goes to a file, and output that cannot be written."""

import json
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

from reefgui.cli import _parser, commands
from reefgui.models.library import load_model

ROOT = Path(__file__).parents[2]
FULL_DISK = Path("/dev/full")


def test_every_command_takes_an_output(capsys):
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    parser = _parser(names)
    for name in names:
        with pytest.raises(SystemExit):
            parser.parse_args([name, "--help"])
        assert "--output" in capsys.readouterr().out


@pytest.mark.parametrize("words", ["models", "models --json", "simulate coral --until 1 --every 0.5"])
def test_the_file_holds_what_would_be_printed(cli, tmp_path, words):
    _, printed, _ = cli(*words.split())
    path = tmp_path / "out"
    assert cli(*words.split(), "--output", path)[:2] == (0, "")
    written = path.read_text(encoding="utf-8")
    assert (json.loads(written) if "--json" in words else written) == printed


def test_a_numerical_failure_keeps_its_partial_result(cli, tmp_path, make_model):
    model = tmp_path / "blow-up.toml"
    model.write_text(make_model({"x": "x^2"}).text)
    assert cli("simulate", model, "--until", 2, "--output", tmp_path / "out")[0] == 1
    assert (tmp_path / "out").read_text().startswith("t,x\n0,1\n")


def test_no_file_is_harmed_by_a_mistake(cli, tmp_path):
    model = tmp_path / "mine.toml"
    text = load_model("coral").text
    model.write_text(text, encoding="utf-8")
    mistakes = {
        "Unknown parameter": ("coral", "--set", "zz=1", "--output", model),
        "must go to another file": (model, "--output", model),
        "There is no folder": ("coral", "--output", tmp_path / "gone" / "out"),
        "a folder or a device": ("coral", "--output", tmp_path),
    }
    for cause, words in mistakes.items():
        code, out, message = cli("simulate", *words)
        assert (code, out) == (2, "")
        assert cause in message
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == [text]


def launch(words, **streams):
    return subprocess.run([sys.executable, "-m", "reefgui", *words.split()], cwd=ROOT, text=True, **streams)


# The first is short enough to fail only when flushed, and the last fails while it is being written.
@pytest.mark.skipif(not FULL_DISK.exists(), reason="Only Linux has a device that is always full.")
@pytest.mark.parametrize("words", ["--version", "models", "simulate coral"])
def test_a_full_disk_is_named_without_a_traceback(words):
    with FULL_DISK.open("w") as full:
        done = launch(words, stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2
    assert done.stderr == "reefgui: error: The output could not be written: No space left on device.\n"


@pytest.mark.skipif(not FULL_DISK.exists(), reason="Only Linux has a device that is always full.")
def test_a_warning_that_cannot_be_written_does_not_cost_the_result(cli):
    words = "simulate coral --set g=5 --until 1 --json"
    assert "do not apply" in cli(*words.split())[2]
    with FULL_DISK.open("w") as full:
        done = launch(words, stdout=subprocess.PIPE, stderr=full)
    assert done.returncode == 0
    assert json.loads(done.stdout)["t"][-1] == 1
