"""Where a live run ends if nothing changes."""

import pytest

import reefgui
from reefgui.analysis.attractors.destination import Ending
from reefgui.analysis.attractors.fate import stream_fate
from reefgui.base.streams import final
from reefgui.project.live_run import LiveRun
from reefgui.project.setup import Setup


def fate_of(live):
    return final(stream_fate(live.ahead()))


def test_a_collapsed_reef_stays_so_when_the_grazing_is_put_back():
    setup = Setup.of(reefgui.load_model("coral"))
    live = LiveRun(setup)
    live.steer("g", 0.6, playing=False)
    live.advance_to(60)
    live.steer("g", setup.params["g"], playing=False)
    healthy = fate_of(live)
    assert healthy.end.state.name == "coral" and healthy.time < 20
    live.steer("g", 0.05, playing=False)
    live.advance_to(400)
    live.steer("g", setup.params["g"], playing=False)
    assert fate_of(live).end.state.name == "macroalgae"


@pytest.mark.parametrize(("stood_at", "ends_at"), [(1.0, 1.0), (-1.0, -1.0)])
def test_with_a_delay_the_real_past_decides(make_model, stood_at, ends_at):
    model = make_model({"x": "tanh(20*x(t - 5)) - x"}, x=f"start = {stood_at}, min = -2, max = 2")
    live = LiveRun(Setup.of(model))
    live.advance_to(20)
    live.add([reefgui.Shock(20, "x", add=-1.1 * stood_at)])
    end = fate_of(live).end
    assert (end.kind, end.point[0]) == (Ending.SETTLES, pytest.approx(ends_at))
