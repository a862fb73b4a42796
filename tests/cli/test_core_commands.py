import subprocess
import sys
from pathlib import Path

import pytest

import reefgui

ROOT = Path(__file__).parents[2]


def test_models(cli):
    code, result, _ = cli("models", "--json")
    assert code == 0
    assert [each["id"] for each in result["models"]] == [
        *("coral", "coral-delay", "coral-noise", "turf-delay", "harvest", "refuge", "herbivores", "two-reefs")
    ]


def test_simulate_as_json_and_csv(cli):
    words = "simulate coral-delay --set g=0.5 tau=0.75 --start M=0.3 C=0.3 --until 12 --every 1.5"
    code, result, _ = cli(*words.split(), "--json")
    assert code == 0
    assert result["t"][:2] == [0, 1.5]
    assert result["values"]["M"][1] == pytest.approx(0.1341552353)
    assert result["reached_zero"] == {"M": pytest.approx(4.9932055624)}
    _, text, notes = cli(*words.split())
    assert text.splitlines()[:2] == ["t,M,C,T", "0,0.3,0.3,0.4"]
    assert "macroalgae cleared" in notes


def test_a_failure_exits_with_1_and_keeps_the_partial_result(cli, tmp_path, make_model):
    path = tmp_path / "boom.toml"
    path.write_text(make_model({"x": "x^2"}).text)
    code, result, notes = cli("simulate", path, "--until", 2, "--every", 0.5, "--json")
    assert code == 1
    assert result["values"]["x"][:2] == pytest.approx([1, 2])
    assert "blows up" in notes


def test_equilibria(cli):
    _, result, _ = cli("equilibria", "coral-delay", "--set", "tau=3", "--json")
    by_name = {each["name"]: each for each in result["equilibria"]}
    assert {name: each["stable"] for name, each in by_name.items()} == {
        **{"turf": False, "coral": False, "macroalgae": True, "coexistence": False}
    }
    assert by_name["coral"]["roots"][1] == pytest.approx([0.1851261448, -0.32158264201])
    assert all(len(each["roots"]) >= 6 for each in by_name.values())
    assert "coexistence" in cli("equilibria", "refuge")[1]
    assert cli("equilibria", "refuge", "--json")[0] == 0


def test_map(cli):
    words = ("map", "coral-delay", "--x", "g=0.1:0.5:3", "--y", "tau=0:3:2")
    _, result, _ = cli(*words, "--json")
    stable = [[result["regions"][cell]["stable"] for cell in row] for row in result["cells"]]
    assert stable == [[["macroalgae"], ["coral", "macroalgae"], ["coral"]], [["macroalgae"], ["macroalgae"], []]]
    assert cli(*words)[1].splitlines()[2] == "0.3,0,coral & macroalgae"


def test_outside_the_theorems_it_computes_and_says_so(cli):
    code, _, notes = cli("equilibria", "coral", "--set", "g=0.9")
    assert code == 0
    assert "do not apply" in notes


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("simulate corall", "Did you mean 'coral'"),
        ("simulate missing.toml", "no file"),
        ("simulat coral", "Did you mean 'simulate'"),
        ("missing.reef", "no file"),
        ("simulate coral --set gg=1", "Unknown parameter 'gg'"),
        ("simulate coral --set M=1", "is a variable"),
        ("simulate coral --set g", "NAME=VALUE"),
        ("simulate coral --set g=nan", "finite"),
        ("simulate coral --set g=lots", "must be a number"),
        ("simulate coral --start X=1", "Unknown variable"),
        ("simulate coral --start M=0.8 C=0.8", "100 %"),
        ("simulate turf-delay --start M=0.9", "100 %"),
        ("simulate coral --start M=-0.1", "negative"),
        ("simulate coral-delay --set tau=-1", "delay cannot be negative"),
        ("simulate coral --until 1e15 --every 1", "limit"),
        ("simulate coral --until 1e300 --every 1e-300", "limit"),
        ("simulate coral --until nan", "finite"),
        ("simulate coral --until -1", "greater than zero"),
        ("simulate coral --every 0", "greater than zero"),
        ("simulate coral --rtol 0", "rtol"),
        ("simulate coral-noise --seed -1", "seed"),
        ("equilibria harvest --set K1=0", "no usable range"),
        ("map coral --x g=0:1:5 --y g=0:1:5", "different parameters"),
        ("map coral --x g=1:0:5 --y d=0:1:5", "low to high"),
        ("map coral --x g=0:1 --y d=0:1:5", "LOW:HIGH:COUNT"),
        ("map coral --x g=0:1:1e15 --y d=0:1:5", "whole number"),
        ("map coral --x g=0:1:5000 --y d=0:1:5000", "limit"),
        ("map coral-delay --x g=0:1:5 --y tau=-1:1:5", "delay cannot be negative"),
    ],
)
def test_bad_input_names_its_cause(cli, words, cause):
    code, out, message = cli(*words.split())
    assert (code, out) == (2, "")
    assert cause in message


def test_commands_never_import_qt():
    script = (
        "import sys, contextlib; from reefgui.cli import main\n"
        "with contextlib.suppress(SystemExit): main(['--help'])\n"
        "sys.exit('PySide6' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0
    assert "simulate" in done.stdout


def test_every_public_name_is_there_and_explained():
    assert {"load_model", "simulate", "equilibria", "stability_map"} <= set(reefgui.__all__)
    assert all(getattr(reefgui, name).__doc__ for name in reefgui.__all__)
