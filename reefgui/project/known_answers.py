"""For the self-check: each solver works a small problem whose answer has a closed form."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from reefgui.analysis.continuation.bifurcations import bifurcations
from reefgui.analysis.noise.ensemble import ensemble
from reefgui.analysis.resilience.cycle import cycle
from reefgui.analysis.resilience.threshold import threshold
from reefgui.analysis.simulation import simulate
from reefgui.analysis.steady.equilibria import equilibria
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.models.reader import read_model


class KnownAnswer(NamedTuple):
    compute: Callable[[], float]
    answer: float
    tolerance: float = 1e-5


def check_solvers() -> dict[str, str | None]:
    """By the name of each solver: what is wrong with it, or None."""
    return {name: _problem(known) for name, known in KNOWN_ANSWERS.items()}


def _problem(known: KnownAnswer) -> str | None:
    try:
        found = known.compute()
    except Exception as error:
        return repr(error)
    if abs(found - known.answer) < known.tolerance:
        return None
    sentence = tr("A run gave {found:.7g}, where the known answer is {known:.7g}.")
    return sentence.format(found=found, known=known.answer)


def _model(rates: Mapping[str, str], noise: str = "") -> Model:
    """Each variable starts at ½, and the one parameter `a` is 1."""
    lines = ["format = 1", "[parameters]", "a = { value = 1, min = -2, max = 2 }", "[variables]"]
    lines += [f"{name} = {{ start = 0.5, min = -3, max = 3 }}" for name in rates]
    lines += ["[equations]", *(f'{name} = "{rate}"' for name, rate in rates.items())]
    if noise:
        lines += ["[noise]", f'x = "{noise}"']
    return read_model("\n".join(lines))


def _value_at_two(rate: str) -> float:
    return float(simulate(_model({"x": rate}), until=2, every=2)["x"][-1])


def _variance_of_ornstein_uhlenbeck() -> float:
    return ensemble(_model({"x": "-a * x"}, noise="1"), paths=4000, until=10).variance["x"]


def _stable_equilibrium() -> float:
    (stable,) = [each for each in equilibria(_model({"x": "2 * a - x^2"})) if each.stable]
    return float(stable.point[0])


def _hopf_point_of_hutchinson() -> float:
    diagram = bifurcations(_model({"x": "a * x * (1 - x(t - 1))"}), ("a", 1, 2), cycles=False)
    (hopf,) = diagram.points
    return hopf.at


def _floquet_exponent_of_hopf_normal_form() -> float:
    """The cycle has period 2π, and draws others in at the rate 2a."""
    model = _model({"x": "x * (a - x^2 - y^2) - y", "y": "y * (a - x^2 - y^2) + x"})
    found = cycle(model, {"a": 0.25})
    if found.period is None or found.multipliers is None:
        return math.nan
    return math.log(abs(found.multipliers[0])) / found.period


def _edge_of_basin() -> float:
    """The unstable equilibrium x = a passes the start."""
    found = threshold(_model({"x": "x * (x - a) * (1 - x)"}), vary=("a", 0.2, 0.9)).at
    return math.nan if found is None else found


KNOWN_ANSWERS = {
    "explicit": KnownAnswer(lambda: _value_at_two("a * x * (1 - x)"), 1 / (1 + math.exp(-2))),
    "stiff": KnownAnswer(lambda: _value_at_two("1e9 * (a * cos(t) - x) - sin(t)"), math.cos(2)),
    "delay": KnownAnswer(lambda: _value_at_two("a * x(t - 1)"), 1.75),
    "switch": KnownAnswer(lambda: _value_at_two("where(x < 1, a, -a)"), 1.0),
    # Over four standard errors of the sample.
    "noise": KnownAnswer(_variance_of_ornstein_uhlenbeck, 0.5, tolerance=0.05),
    "equilibria": KnownAnswer(_stable_equilibrium, math.sqrt(2)),
    "continuation": KnownAnswer(_hopf_point_of_hutchinson, math.pi / 2),
    "cycle": KnownAnswer(_floquet_exponent_of_hopf_normal_form, -0.5),
    "threshold": KnownAnswer(_edge_of_basin, 0.5, tolerance=1e-3),
}
