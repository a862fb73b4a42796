"""Models as users type them, each with an independent answer. `check` is an expression over the command's JSON, `r`."""

import json
from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).parents[1] / "data" / "textbook"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))


def periods(families, at):
    """Those of the families of cycles that pass this value of the parameter."""
    return [np.interp(at, each["at"], each["period"]) for each in families if each["at"][0] <= at <= each["at"][-1]]


@pytest.mark.parametrize("case", CASES, ids=[" ".join(case["args"][:2]) for case in CASES])
def test_the_command_gives_the_right_answer(cli, case):
    command, file, *rest = case["args"]
    code, result, _ = cli(command, FOLDER / file, *rest, "--json")
    assert code == 0
    assert eval(case["check"], {"r": result, "periods": periods}), case["right"]
