"""What a diagram needs where the equations follow seasons: their year, and guesses at the cycles that keep step."""

import functools
import math
from collections.abc import Iterator, Mapping

import numpy as np

from reefgui.analysis.steady.reduction import Range, System, variant
from reefgui.analysis.steady.search_range import find_roots
from reefgui.analysis.steady.structure import forcing_period
from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.expression import ZERO, Evaluator, Node, apply, substitute, symbol, walk
from reefgui.models.factors import divide_out
from reefgui.models.model import Model, Values
from reefgui.solvers.periodic.collocation import GAUSS, GAUSS_WEIGHTS
from reefgui.solvers.periodic.mesh import Mesh
from reefgui.solvers.periodic.year import Year, is_timed, year_of
from reefgui.solvers.steady.newton import FLAT

# Where along the range the year is looked at. Round shares could meet a forcing of zero, or two periods that agree.
_SHARES = (0.0113, 0.4737, 0.9871)
_INTERVALS_OF_A_MEAN = 100


class Seasons:
    """The forcing of a reduced model over the range of one parameter. Called with parameters, it gives their year."""

    def __init__(self, system: System, vary: Range):
        self._model, self._params = system
        self._name, low, high = vary
        self._year_at = functools.lru_cache(maxsize=8)(self._measured_year)
        samples = [{**self._params, self._name: low + share * (high - low)} for share in _SHARES]
        lengths = [forcing_period(self._model, each) or math.nan for each in samples]
        if any(map(math.isnan, lengths)):
            reason = tr(
                "The equations of this model depend on time and do not repeat, so it has no bifurcation diagram over "
                "{name}. Seasons of one fixed period can be followed."
            )
            raise InputError(reason.format(name=self._name))
        self._length = lengths[0] if np.allclose(lengths, lengths[0], rtol=1e-12, atol=0) else None
        first, *others = (year_of(self._model, *each) for each in zip(samples, lengths, strict=True))
        self._usual = first
        self._is_fixed = self._length is not None and all(
            np.array_equal(first.corners, each.corners) for each in others
        )

    def __call__(self, params: Values) -> Year:
        return self._usual if self._is_fixed else self._year_at(params[self._name])

    def _measured_year(self, value: float) -> Year:
        params = {**self._params, self._name: value}
        length = self._length or forcing_period(self._model, params)
        return year_of(self._model, params, length) if length else self._usual

    def means(self, roots: Evaluator, values: Values) -> Floats:
        """Of some expressions over one year, with every symbol but time as in `values`."""
        year = self(values)
        mesh = Mesh.between(year.corners, _INTERVALS_OF_A_MEAN)
        weights = np.outer(mesh.widths, GAUSS_WEIGHTS).ravel()
        series = roots({**values, "t": year.length * mesh.within_each(GAUSS)})
        with np.errstate(all="ignore"):
            return np.array([np.sum(weights * each) for each in series])

    def mean_states(self, values: Floats) -> Iterator[Floats]:
        """At each value of the parameter, the equilibria under the mean season, as rows of the state and that value.

        A cycle that keeps step with mild seasons lies around each of them, whether it is stable or not.
        """
        model, names, seasonal_parts = _averaged(self._model)
        for value in values.tolist():
            params = {**self._params, self._name: value}
            params |= zip(names, self.means(seasonal_parts, params).tolist(), strict=True)
            year = self(params)
            events = [pulse.event for pulse in year.pulses or ()]
            params |= {_frequency(index): events.count(index) / year.length for index in range(len(self._model.events))}
            roots = find_roots(System(model, params))
            states = roots.points[roots.kinds != FLAT]
            yield np.column_stack([states, np.full(len(states), value)])


@functools.lru_cache(maxsize=8)
def _averaged(model: Model) -> tuple[Model, list[str], Evaluator]:
    """The model with a parameter in place of each largest part that depends on time alone; their names; the parts."""
    rates = [
        rate + _spread_pulses(model, name) for name, rate in zip(model.variables, model.resting_rates, strict=True)
    ]
    names: dict[Node, str] = {}
    rewritten: dict[Node, Node] = {}

    def averaged(part: Node, known: Mapping[Node, Node]) -> Node:
        if "t" in part.symbols and part.symbols.isdisjoint(model.variables):
            return symbol(names.setdefault(part, f"mean of season {len(names)}"))
        return known.get(part, part)

    for each in walk(rates):
        if each.args and not each.symbols.isdisjoint(model.variables):
            rewritten[each] = apply(each.op, *(averaged(arg, rewritten) for arg in each.args))
    steady_rates = tuple(averaged(rate, rewritten) for rate in rates)
    extra = [*names.values(), *map(_frequency, range(len(model.events)))]
    steady = variant(model, dict.fromkeys(extra, 0.0), rates=steady_rates, events=())
    return steady, list(names.values()), Evaluator(list(names))


def _frequency(event: int) -> str:
    return f"frequency of event {event}"


def _spread_pulses(model: Model, name: str) -> Node:
    """A steady rate that does to a variable about what the timed events do."""
    rate = ZERO
    for index, event in enumerate(model.events):
        if name in event.assignments and is_timed(model, event):
            after = substitute(event.assignments[name], {"t": ZERO})
            factor = divide_out(after, name)
            change = symbol(name) * apply("log", factor) if factor else after - symbol(name)
            rate = rate + symbol(_frequency(index)) * change
    return rate
