"""Random small communities: equilibria, map, verdict and threshold must agree with one another and with SciPy.

Set REEFGUI_RANDOM_MODELS to a larger count for a longer trial.
"""

import os
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import odeint

import reefgui
from reefgui.analysis.attractors.destination import Ending
from reefgui.base.streams import final
from reefgui.project.setup import Setup
from reefgui.project.snapshot import stream_snapshot
from reefgui.reports.verdict import verdict

SEEDS = range(int(os.environ.get("REEFGUI_RANDOM_MODELS", "4")))
HARVESTS = (0.02, 0.92)
LONG_RUN = 3000


class Community:
    """One or two competitors, perhaps with an Allee effect, and their predators. `h` harvests the last species."""

    def __init__(self, seed, make_model):
        rng = np.random.default_rng(seed)
        self.params = {"h": rng.uniform(*HARVESTS)}

        def parameter(low, high):
            name = f"p{len(self.params)}"
            self.params[name] = rng.uniform(low, high)
            return name

        prey = ["u", "v"][: rng.integers(1, 3)]
        predators = ["y", "z"][: rng.integers(2 - len(prey), 4 - len(prey))]
        self.per_head = {}
        for name in prey:
            rivals = "".join(f" - {parameter(0.2, 1.4)}*{other}" for other in prey if other != name)
            allee = f" - {parameter(0.8, 1.6)}/(1 + 8*{name})" if rng.random() < 0.4 else ""
            self.per_head[name] = f"1 - {name}/{parameter(1, 4)}{rivals}{allee}"
        for name in predators:
            self.per_head[name] = f"-{parameter(0.05, 0.3)} - {parameter(0.005, 0.05)}*{name}"
            for food in prey:
                attack = f"{parameter(0.6, 2)}/(1 + {parameter(0.1, 1.5)}*{food})"
                self.per_head[food] += f" - {attack}*{name}"
                self.per_head[name] += f" + 0.7*{attack}*{food}"
        self.names = list(self.per_head)
        self.per_head[self.names[-1]] += " - h"
        self.start = rng.uniform(0.1, 1.5, len(self.names))
        ranges = {name: f"start = {x}, min = 0, max = 20" for name, x in zip(self.names, self.start, strict=True)}
        rates = {name: f"{name}*({rate})" for name, rate in self.per_head.items()}
        self.model = make_model(rates, {name: float(value) for name, value in self.params.items()}, **ranges)
        self._code = compile(f"[{', '.join(self.per_head.values())}]", "rates", "eval")

    def growth(self, state, h):
        """Python reads the same text, so none of ReefGUI's code is involved."""
        return np.array(eval(self._code, {**self.params, "h": h}, dict(zip(self.names, state, strict=True))))

    def is_stable(self, point, h):
        """None where it is too close to call."""
        shifts = 1e-20j * np.eye(len(point))
        jacobian = [((point + shift) * self.growth(point + shift, h)).imag / 1e-20 for shift in shifts]
        rightmost = np.linalg.eigvals(jacobian).real.max()
        return None if abs(rightmost) < 1e-6 else rightmost < 0

    def long_run(self, h):
        """The species that remain, and the state if they are at rest. None if even this run has not made that plain."""
        times = np.linspace(0, LONG_RUN, 3001)
        logs = odeint(lambda u, _: self.growth(np.exp(u), h), np.log(self.start), times, rtol=1e-7, mxstep=5000)
        earlier, later = logs[1000:2000], logs[2000:]
        gone = (later.max(axis=0) < -25) & (later.max(axis=0) < earlier.max(axis=0) - 5)
        present = {name for name, lost in zip(self.names, gone, strict=True) if not lost}
        swing, before = np.ptp(later[:, ~gone], axis=0), np.ptp(earlier[:, ~gone], axis=0)
        if (swing < 1e-5).all():
            return present, np.where(gone, 0.0, np.exp(logs[-1]))
        shift = abs(later.max(axis=0) - earlier.max(axis=0))[~gone]
        repeats = (swing > 1e-2).all() and (abs(swing - before) < 1e-2 * swing).all() and (shift < 1e-2 * swing).all()
        return (present, None) if repeats else None


def agrees(end, seen):
    present, point = seen
    if point is None:
        return end.kind is Ending.SWINGS and end.state.present == present
    return end.steady is not None and end.point == pytest.approx(point, rel=1e-3, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_analysis_tells_the_same_story(seed, make_model):
    community = Community(seed, make_model)
    model, p1 = community.model, community.params["p1"]
    chart = reefgui.stability_map(model, ("h", *HARVESTS, 3), ("p1", p1, p1, 1))
    compared = 0
    for column, h in enumerate(np.linspace(*HARVESTS, 3).tolist()):
        found = reefgui.equilibria(model, {"h": h})
        for each in found:
            assert each.point * community.growth(each.point, h) == pytest.approx(0, abs=1e-8)
            assert community.is_stable(each.point, h) in (None, each.stable)
        stable = [each for each in found if each.stable]
        assert sorted(chart.regions[chart.cells[0, column]].stable) == sorted(each.name for each in stable)

        setup = replace(Setup.of(model), params={**model.defaults, "h": h})
        snapshot = final(stream_snapshot(setup, (), None))
        end, said = snapshot.fate.end, verdict(snapshot)
        if seen := community.long_run(h):
            compared += 1
            assert agrees(end, seen)
            assert ("keeps swinging" in said) is (seen[1] is None)
            assert seen[1] is None or any(each.point == pytest.approx(end.point) for each in stable)

    result = reefgui.threshold(model, vary=("h", *HARVESTS))
    edges = [HARVESTS[0], *(change.at for change in result.changes), HARVESTS[1]]
    for index, change in enumerate(result.changes):
        # A little way to each side, SciPy must find the end that the threshold names there.
        for probe, neighbour in ((change.below, edges[index]), (change.above, edges[index + 2])):
            h = change.at + np.clip((neighbour - change.at) / 2, -0.01, 0.01)
            if seen := community.long_run(h):
                compared += 1
                assert (probe.end.state.present, probe.end.kind.at_rest) == (seen[0], seen[1] is not None)
    assert compared
