import csv
import io
import sys

import pytest

from reefgui.cli.progress import follow

SHORT = ("coral-noise", "--paths", 300, "--until", 10)


def test_ensemble_as_json(cli):
    code, result, err = cli("ensemble", *SHORT, "--every", 5, "--check", "--json")
    coral = result["outcomes"]["coral"]
    assert (code, result["failed"], result["dt"], result["half_step"]["dt"], err) == (0, 0, 0.01, 0.005, "")
    assert 0 < coral["low"] < coral["share"] < coral["high"] < 1
    assert result["half_step"]["mean"] == pytest.approx(result["mean"], abs=1e-3)
    assert result["half_step"]["variance"] == pytest.approx(result["variance"], rel=0.01)
    assert (result["t"], result["shares"]["coral"][-1]) == ([0, 5, 10], coral["share"])


def test_ensemble_as_a_table_warns_of_an_overfull_start(cli):
    code, out, err = cli("ensemble", *SHORT, "--start", "M=0.7", "C=0.7")
    assert code == 0
    assert "300 paths by Milstein at step 0.01, seed 0: 0 failed, 300 left the feasible triangle." in out
    assert "The start covers 140 %" in err


@pytest.mark.parametrize("words", [["ensemble"], ["sweep", "--over", "low=0.1:0.2:2"]])
def test_failed_paths_exit_with_1_and_keep_the_result(cli, make_model, tmp_path, words):
    path = tmp_path / "runaway.toml"
    path.write_text(make_model({"x": "x^2"}, {"low": 0.1}, '[noise]\nx = "low"').text)
    code, result, err = cli(words[0], path, *words[1:], "--paths", 20, "--until", 5, "--dt", 0.01, "--json")
    assert (code, result["failed"]) == (1, 20 * len(result.get("cells", [0])))
    assert "blows up" in err
    header = cli(words[0], path, *words[1:], "--paths", 20, "--until", 5, "--dt", 0.01)[1].splitlines()[0].split(",")
    assert len(set(header)) == len(header)


def test_sweep_as_json_and_as_tidy_csv(cli):
    words = ("sweep", *SHORT, "--over", "g=0.2:0.4:3", "theta=0.2:1.5:2", "tau=1:1:1", "--radius", 0.5, "--seed", 12)
    code, result, _ = cli(*words, "--json")
    rows = list(csv.DictReader(io.StringIO(cli(*words)[1])))
    assert (code, len(result["cells"]), len(rows)) == (0, 6, 12)
    for cell, row in zip(result["cells"], rows[::2], strict=True):
        assert (float(row["g"]), float(row["theta"]), row["outcome"]) == (cell["g"], cell["theta"], "coral")
        assert float(row["low"]) == pytest.approx(cell["outcomes"]["coral"]["low"])
    settings = {"seed": "12", "dt": "0.01", "until": "10", "paths": "300", "radius": "0.5", "beta": "0.3", "tau": "1"}
    assert settings.items() <= rows[0].items()


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("ensemble coral-noise --paths 0", "number of paths"),
        ("ensemble coral-noise --paths 1000000000000000", "number of paths"),
        ("ensemble coral-noise --paths 10000000 --until 5000 --dt 0.01", "steps in all"),
        ("ensemble coral-noise --until 1e15", "the limit is"),
        ("ensemble coral-noise --until 0", "run length"),
        ("ensemble coral-noise --dt -1", "step"),
        ("ensemble coral-noise --threads 0", "threads"),
        ("ensemble coral-noise --seed -1", "seed"),
        ("ensemble coral-noise --theta 45", "radians"),
        ("ensemble coral-noise --radius 1", "needs a starting angle"),
        ("ensemble coral-noise --theta 1 --start M=0.2", "also given"),
        ("ensemble coral-noise --every 0.001 --json", "Sample less often"),
        ("ensemble coral-noise --every 1", "--json"),
        ("sweep coral-noise --paths 0", "number of paths"),
        ("sweep coral-noise --paths 1000000", "steps in all"),
        ("sweep coral-noise --over g=0:1:1000 tau=0:1:1000", "1,000,000 cells"),
        ("sweep coral-noise --over g=0:1:1e15", "number of values"),
        ("sweep coral-noise --over g=0:1:2 a=0:1:2 d=0:1:2 r=0:1:2 tau=0:1:2", "1 to 4"),
        ("sweep coral-noise --over g=0:1:2 g=0:1:3", "twice"),
        ("sweep coral-noise --over g=1:0:3", "low to high"),
        ("sweep coral-noise --over g=0:1:1", "two or more"),
        ("sweep coral-noise --over tau=-1:1:3", "negative"),
        ("sweep coral-noise --over thetta=0:1:3", "Did you mean 'theta'"),
        ("sweep coral-noise --radius 0", "radius"),
        ("sweep refuge", "no [study]"),
    ],
)
def test_bad_input_is_refused_with_the_reason(cli, words, reason):
    code, out, err = cli(*words.split())
    assert (code, out) == (2, "")
    assert reason in err


def test_a_terminal_gets_a_progress_bar(cli, monkeypatch):
    monkeypatch.setattr(type(sys.stderr), "isatty", lambda self: True, raising=False)
    for command in (["ensemble"], ["sweep", "--over", "g=0.2:0.3:2"]):
        assert f"[{'#' * 30}] 100 %" in cli(command[0], *SHORT, *command[1:])[2]


def test_an_interruption_keeps_what_is_finished():
    def stream():
        yield from (0.1, 0.2)
        raise KeyboardInterrupt

    assert follow(stream(), float) == (0.2, True)
