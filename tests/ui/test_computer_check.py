import json

import pytest

from reefgui.ui.computer_check import report


def test_the_quick_check_opens_every_tab_and_its_report_is_believed(cli, window):
    code, result, _ = cli("selfcheck", "--quick", "--json")
    assert (code, [each["view"] for each in result["checks"]]) == (0, [*window.tabs.keys, "exports"])
    box = report(window, json.dumps(result).encode())
    assert "works on this computer" in box.text()
    box.close()


@pytest.mark.parametrize(
    "output",
    [
        b"",
        b'{"checks": [{"view": "noise", "problem": "The plot is empty."}], "solvers": {}}',
        b'{"checks": [], "solvers": {"cycle": "TypeError()"}}',
    ],
)
def test_a_crash_or_a_problem_is_never_a_pass(window, output):
    box = report(window, output)
    assert "does not work" in box.text()
    box.close()
