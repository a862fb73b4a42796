"""A periodic orbit as a piecewise polynomial that obeys the equations at the Gauss points of each interval.

With the phase s = t / T the equations are u'(s) = T·f(u(s), u(s − τ₁/T), …), where u has period 1. The method is that
of Engelborghs, Luzyanina, in 't Hout and Roose (SIAM J. Sci. Comput. 22, 2001).
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.models.expression import evaluate
from reefgui.models.model import Model, Values
from reefgui.models.parts import StateEvent
from reefgui.solvers.periodic.coordinates import Coordinates
from reefgui.solvers.periodic.factors import Factors, factorised
from reefgui.solvers.periodic.mesh import DEGREE, INSTANT, Mesh
from reefgui.solvers.periodic.year import PULSE_LENGTH, Forcing, is_timed

GAUSS = (np.polynomial.legendre.leggauss(DEGREE)[0] + 1) / 2
GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(DEGREE)[1] / 2
# The error that a mesh is chosen for, and the most that is put up with, as shares of each coordinate's swing.
TOLERANCE, WORST_ERROR = 1e-7, 1e-4
_MOST_INTERVALS, _MOST_UNKNOWNS = 300, 8000
# Keeps the full rows and columns from being taken as pivots early, which would fill the sparse factors.
_BORDER = 2.0**-20
# As a share of the year: a corner that seems to move further than this at once is another one.
_MOST_CORNER_SHIFT = 0.15


@dataclass(frozen=True, eq=False)
class PeriodicOrbit:
    """`values` is (nodes, coordinates). `scales` is a usual size of each variable, for those that hardly move.

    `excess` is how far the conserved totals lie above the model's own. Under a `forcing` the period is a whole number
    of its years, and phase 0 is new year.
    """

    coordinates: Coordinates
    mesh: Mesh
    values: Floats
    period: float
    params: Values
    delays: Floats
    scales: Floats
    forcing: Forcing | None = None
    excess: Floats | float = 0.0

    @property
    def years(self) -> int:
        """How many periods of the forcing it takes; 0 without any."""
        return round(self.period / self.forcing(self.params).length) if self.forcing else 0

    @cached_property
    def pulses(self) -> dict[int, int] | None:
        """The event in each interval that holds a pulse, or None unless all the timed events have their intervals."""
        pulses = self.forcing(self.params).pulses if self.forcing else ()
        if not pulses:
            return None if pulses is None else {}
        phases = (np.arange(self.years)[:, None] + [pulse.phase for pulse in pulses]).ravel() / self.years
        intervals = np.searchsorted(self.mesh.edges, phases - PULSE_LENGTH / self.years / 2) - 1
        if (self.mesh.widths[intervals] > INSTANT).any():
            return None
        return dict(zip(intervals.tolist(), [pulse.event for pulse in pulses] * self.years, strict=True))

    def under(self, params: Values, delays: Floats) -> "PeriodicOrbit":
        """The same values under other parameters, which may change the length of a year and move its corners."""
        if self.forcing is None:
            return replace(self, params=params, delays=delays)
        year = self.forcing(params)
        mesh = self.mesh
        corners = year.corners_over(self.years)
        if len(corners) == len(mesh.corners) and self.years * abs(corners - mesh.corners).max() < _MOST_CORNER_SHIFT:
            mesh = mesh.stretched_to(corners)
        return replace(self, params=params, delays=delays, period=self.years * year.length, mesh=mesh)

    @cached_property
    def sizes(self) -> Floats:
        """What counts as a large change in each coordinate."""
        scales = self.scales[self.coordinates.free]
        logarithmic = self.coordinates.logarithmic
        # A population that is always rare may change by many factors before it matters.
        rarity = np.maximum(0.0, np.log(0.1 * scales) - self.values.max(axis=0))
        sizes = np.ptp(self.values, axis=0) + np.where(logarithmic, 1 + 2 * rarity, abs(self.values).max(axis=0) / 2)
        # One that is all but zero along the orbit is measured against the others.
        liveliest = min(1.0, (np.ptp(self.values, axis=0) / np.where(logarithmic, 1.0, scales)).max())
        # A forced one may not move at all.
        liveliest = 1.0 if self.forcing else liveliest
        return np.where(logarithmic, sizes, np.maximum(sizes, (0.05 * liveliest + 1e-12) * scales))

    @cached_property
    def _relative(self) -> Floats:
        swings = np.ptp(self.values, axis=0) / self.sizes
        least = 0.1 * swings.max() + (1e-3 if self.forcing else 1e-12)
        return np.asarray(self.values / self.sizes / np.maximum(swings, least))

    @property
    def error(self) -> float:
        return self.mesh.error(self._relative)

    def states(self, phases: Floats) -> Floats:
        return self.coordinates.states(self.mesh.at(self.values, phases))

    def on(self, mesh: Mesh) -> "PeriodicOrbit":
        return replace(self, mesh=mesh, values=self.mesh.at(self.values, mesh.nodes))

    @property
    def _most_intervals(self) -> int:
        return int(min(_MOST_INTERVALS, _MOST_UNKNOWNS // (DEGREE * self.values.shape[1])))

    def adapted(self, tolerance: float = TOLERANCE, kept: float = 0.0) -> "PeriodicOrbit":
        corners = self.forcing(self.params).corners_over(self.years) if self.forcing else None
        return self.on(self.mesh.adapted(self._relative, tolerance, self._most_intervals, kept, corners))

    def finer_mesh(self) -> Mesh | None:
        mesh = self.mesh.refined(self._relative, 10 * TOLERANCE)
        return mesh if len(mesh) <= self._most_intervals else None

    def doubled(self) -> "PeriodicOrbit":
        """Twice round."""
        return replace(self, mesh=self.mesh.doubled(), values=np.tile(self.values, (2, 1)), period=2 * self.period)

    def halved(self) -> "PeriodicOrbit":
        """Once round, for an orbit whose two halves are almost the same."""
        mesh = self.mesh.halved()
        values = (self.mesh.at(self.values, mesh.nodes / 2) + self.mesh.at(self.values, (1 + mesh.nodes) / 2)) / 2
        return replace(self, mesh=mesh, values=values, period=self.period / 2)

    def changed_to(self, coordinates: Coordinates, states: Floats) -> "PeriodicOrbit":
        """With these states at its nodes."""
        return replace(self, coordinates=coordinates, values=coordinates.of(states))

    def lagged(self, phases: Floats) -> Floats:
        """(phases, 1 + delays): each phase, and then that of each delay before it."""
        return phases[:, None] - np.append(0.0, self.delays) / self.period

    def extremes(self) -> Floats:
        """(2, series): the least and the greatest value of each variable, then of each output."""
        model = self.coordinates.model
        (phases, stencil) = self.mesh.samples
        series = self.coordinates.states(stencil.values(self.values))
        if model.outputs:
            states = dict(zip(model.variables, series.T, strict=True))
            outputs = model.output_values(self.params, states, self.period * phases)
            series = np.column_stack([series, *(each + 0 * phases for each in outputs.values())])
        # The vertex of the parabola through each extreme sample and its neighbours.
        around = np.array([series.argmin(axis=0), series.argmax(axis=0)]) + np.arange(-1, 2)[:, None, None]
        s = phases[around % len(phases)] + around // len(phases)
        y = series[around % len(phases), np.arange(series.shape[1])]
        with np.errstate(all="ignore"):
            left = (y[1] - y[0]) / (s[1] - s[0])
            right = (y[2] - y[1]) / (s[2] - s[1])
            curvature = (right - left) / (s[2] - s[0])
            shift = -((left + curvature * (s[1] - s[0])) ** 2) / (4 * curvature)
        # A trough that is too sharp for a parabola must not pass through zero, and a corner is a sample itself.
        rounded = (abs(shift) < abs(y[1])) & ~np.isin(s[1], self.mesh.corners)
        return np.where(rounded, y[1] + shift, y[1])

    def is_smooth(self) -> bool:
        """False if the equations jump along it, or an event is set off, so that it does not obey them throughout."""
        model = self.coordinates.model
        (phases, _) = self.mesh.samples
        if not (self.coordinates.can_switch or model.events):
            return True
        lagged = self.mesh.at(self.values, self.lagged(phases))
        times = self.period * phases
        if self.pulses is None or self.coordinates.switches(lagged, self.params, times):
            return False
        states = dict(zip(model.variables, self.coordinates.states(lagged[:, 0]).T, strict=True))
        events = [event for event in model.events if not is_timed(model, event)]
        return not any(_is_set_off(event, {**self.params, **states, "t": times}) for event in events)


def _is_set_off(event: StateEvent, known: Mapping[str, Any]) -> bool:
    """Whether its condition changes sign along the samples in `known`, or at a peak between two of them."""
    values = evaluate(event.condition, known) + 0 * known["t"]
    nearest = int(abs(values).argmin())
    before, least, after = values.take([nearest - 1, nearest, nearest + 1], mode="wrap")
    bend = before + after - 2 * least
    peak = least - (after - before) ** 2 / (8 * bend) if bend * least > 0 else least
    return bool(np.ptp(np.sign(np.append(values, peak))) > 0)


class Collocation:
    """The equations of an orbit at `shares` of each interval, times its width, and their slopes.

    `entries` (points, coordinates, 1 + delays, DEGREE + 1, coordinates) are the slopes by the values at
    `stencil.nodes` (points, 1 + delays, DEGREE + 1).
    """

    def __init__(self, orbit: PeriodicOrbit, shares: Floats = GAUSS):
        self.orbit = orbit
        phases = orbit.mesh.within_each(shares)
        self.stencil = stencil = orbit.mesh.stencil(orbit.lagged(phases))
        self._lagged = stencil.values(orbit.values)
        # The end of an interval must read the forcing before any jump there.
        self._times = orbit.period * orbit.mesh.within_each(np.minimum(shares, 1 - 1e-7))
        self._widths = orbit.mesh.widths.repeat(len(shares))[:, None]
        self.slopes = stencil.slopes(orbit.values)
        self.rates = orbit.coordinates.rates(self._lagged, orbit.params, self._times)
        self.residual = self._widths * (self.slopes[:, 0] - orbit.period * self.rates.values)
        pulls = -orbit.period * self._widths[..., None, None] * self.rates.slopes
        self.entries = pulls[:, :, :, None, :] * stencil.weights[:, None, :, :, None]
        for i in range(orbit.values.shape[1]):
            self.entries[:, i, 0, :, i] += self._widths * stencil.slope_weights[:, 0]
        for interval, event in (orbit.pulses or {}).items():
            self._add_pulse(interval, event, slice(interval * len(shares), (interval + 1) * len(shares)))

    def _add_pulse(self, interval: int, event: int, points: slice) -> None:
        """Across its brief interval the orbit goes straight from the state before the event to that after it."""
        orbit = self.orbit
        mesh = self.orbit.mesh
        time = orbit.period * mesh.edges[interval + 1]
        jump = orbit.coordinates.jump(event, orbit.values[DEGREE * interval], orbit.params, time)
        self.residual[points] -= jump.values
        self.entries[points, :, 0, 0, :] -= jump.slopes
        self.rates.growth[points] += jump.growth / (orbit.period * mesh.widths[interval])

    def _by_delays(self, change: Floats) -> Floats:
        if not change.any():
            return np.zeros(1)
        return np.asarray(
            self._widths * np.einsum("pidj,pdj,d->pi", self.rates.slopes[:, :, 1:], self.slopes[:, 1:], change)
        )

    @property
    def excess(self) -> Floats:
        """The mean of each conserved total's, which is the total itself even where that takes in a stretch of past."""
        return self._quadrature @ self.rates.excess - self.orbit.excess

    @property
    def _quadrature(self) -> Floats:
        return np.outer(self.orbit.mesh.widths, GAUSS_WEIGHTS).ravel()

    def _stacked(self, sizes: Floats, residual: Floats, excess: Floats | float) -> Floats:
        return np.append(residual / sizes, excess / sizes[self.orbit.coordinates.settled])

    def residuals(self, sizes: Floats) -> Floats:
        """Of the equations and then of the totals, in units of `sizes`, as the next two are."""
        return self._stacked(sizes, self.residual, self.excess)

    def by_log_period(self, sizes: Floats) -> Floats:
        if self.orbit.forcing:
            return self._stacked(sizes, 0 * self.residual, 0.0)
        change = -self._widths * self.orbit.period * self.rates.values - self._by_delays(self.orbit.delays)
        return self._stacked(sizes, change, 0.0)

    def change_under(self, sizes: Floats, params: Values, delays: Floats) -> Floats:
        """For a small change of the parameters."""
        if self.orbit.forcing:
            return Collocation(self.orbit.under(params, delays)).residuals(sizes) - self.residuals(sizes)
        orbit = self.orbit
        rates = self.orbit.coordinates.rates(self._lagged, params, self._times)
        change = self._by_delays(delays - orbit.delays) - self._widths * orbit.period * (
            rates.values - self.rates.values
        )
        return self._stacked(sizes, change, self._quadrature @ (rates.excess - self.rates.excess))

    def factorised(self, sizes: Floats, columns: Floats, rows: Sequence[Floats] = ()) -> Factors | None:
        """The Jacobian of `residuals` in units of `sizes`, or None if it is singular.

        Its unknowns are the values and one for each of `columns`. Below it come the condition that a move does not
        shift the phase, and `rows`. A conserved total makes one equation redundant, so its variable is given an inflow
        as a hidden unknown, which comes out as zero. A forcing sets the phase and the period, so under one the first
        condition is instead that the first of `columns`, which is the period's, does not move.
        """
        orbit = self.orbit
        settled = self.orbit.coordinates.settled
        inner = orbit.values.size
        size = len(sizes)
        totals = len(settled)
        shown = inner + len(columns)
        extra = len(columns) + totals
        entries = self.entries * (sizes / sizes[:, None])[:, None, None, :]
        places = (self.stencil.nodes % len(orbit.values))[:, None, :, :, None] * size + np.arange(size)
        inflows = (self._widths[:, :, None] * np.eye(size)[:, settled]).reshape(inner, totals)
        data = np.hstack([entries.reshape(inner, -1), _BORDER * columns[:, :inner].T, _BORDER * inflows])
        indices = np.empty(data.shape, np.int32)
        indices[:, :-extra] = np.broadcast_to(places, entries.shape).reshape(inner, -1)
        indices[:, -extra:] = inner + np.arange(extra)
        border = np.zeros((extra, inner + extra))
        for k, coordinate in enumerate(settled):
            slopes = self._quadrature[:, None] * self.rates.excess_slopes[:, k] * sizes / sizes[coordinate]
            parts = self.stencil.weights[:, 0, :, None] * slopes[:, None]
            border[k, :shown] = np.append(np.bincount(places[:, 0, 0].ravel(), parts.ravel()), columns[:, inner + k])
        if orbit.forcing:
            border[totals, inner] = 1.0
        else:
            phase = (orbit.mesh.at_nodes.slopes(orbit.values) / sizes).ravel()
            border[totals, :inner] = phase / (abs(phase).max() + 1e-300)
        border[totals + 1 :, :shown] = np.reshape(rows, (-1, shown))
        weights = np.append(np.ones(inner), np.full(extra, _BORDER))
        factors = factorised(
            np.append(data, _BORDER * border * weights),
            np.append(indices, np.tile(np.arange(inner + extra, dtype=np.int32), extra)),
            np.append(np.full(inner, data.shape[1]), np.full(extra, inner + extra)),
            weights[:, None],
        )
        return factors and factors._replace(solve=lambda right: factors.solve(right)[:shown])


def fitted(
    model: Model,
    params: Values,
    times: Floats,
    states_at: Callable[[Floats], Floats],
    scales: Floats,
    forcing: Forcing | None = None,
) -> PeriodicOrbit | None:
    """The orbit that a run went round once in the steps `times`, or None if it is no smooth one of the equations.

    Where it is isolated it is solved for; one of a continuum stays as the run had it. If the equations depend on
    time, it must begin and end at a new year of their `forcing`.
    """
    begin = float(times[0])
    period = float(times[-1] - times[0])
    if model.depends_on_time and not (forcing and _are_whole(np.array([begin, period]) / forcing(params).length)):
        return None
    states = states_at(times)
    delays = np.array(model.delay_values(params), dtype=float)
    signs = np.sign(states.sum(axis=0))
    # A population that is small and still falling is on its way out.
    fading = (abs(states).max(axis=0) < 1e-3 * scales) & (abs(states[-1]) < (1 - 1e-4) * abs(states[0]))
    coordinates = Coordinates(model, np.where(fading, 0.0, signs))
    if not len(coordinates.free):
        return None
    # Read this late, the run makes each jump in the middle of the interval that is meant for it.
    lateness = PULSE_LENGTH / 2 * forcing(params).length if forcing else 0.0
    # At an event two steps can begin at one time.
    mesh = Mesh(Mesh(np.unique(np.round((times - begin) / period, 12))).spread(101))
    with np.errstate(all="ignore"):
        for _ in range(4):
            values = coordinates.of(states_at(begin + lateness + period * mesh.nodes))
            run = PeriodicOrbit(coordinates, mesh, values, period, params, delays, scales, forcing)
            mesh = run.adapted(10 * TOLERANCE).mesh
        if not run.is_smooth():
            return None
        orbit = solved(replace(run, excess=Collocation(run).excess))
        if orbit is None:
            return run if abs(Collocation(run).residual / run.sizes).sum(axis=0).max() < 1e-3 else None
        # A run that is cut back by a small event lies close to the orbit that would have passed it.
        if not orbit.is_smooth():
            return None
    size = len(scales)
    swings = np.ptp(states, axis=0) + 1e-2 * scales * (np.ptp(states, axis=0) / scales).max() + 1e-3 * scales * fading
    sampled = coordinates.states(run.values)
    moved = abs(orbit.extremes()[:, :size] - [sampled.min(axis=0), sampled.max(axis=0)]) / swings
    return orbit if abs(orbit.period / period - 1) < 0.02 and (fading | (moved < 0.05)).all() else None


def _are_whole(numbers: Floats) -> bool:
    return bool((abs(numbers - numbers.round()) < 1e-7).all())


def solved(orbit: PeriodicOrbit, *, rough: bool = False) -> PeriodicOrbit | None:
    """Newton's method from a near guess, on ever better meshes. From a `rough` one, long steps are shortened."""
    for attempt in range(5):
        orbit = orbit.adapted() if attempt else orbit
        for _ in range(25 if rough else 10):
            equations = Collocation(orbit)
            factors = equations.factorised(orbit.sizes, equations.by_log_period(orbit.sizes)[None])
            if factors is None:
                return None
            move = factors.solve(np.append(equations.residuals(orbit.sizes), 0.0)[:, None])[:, 0]
            if rough and abs(move).max() > 0.5:
                move *= 0.5 / abs(move).max()
            if not abs(move).max() < 1:
                return None
            values = orbit.values - move[:-1].reshape(orbit.values.shape) * orbit.sizes
            orbit = replace(orbit, values=values, period=orbit.period * float(np.exp(-move[-1])))
            if abs(move).max() < 1e-7:
                break
        else:
            return None
        if attempt and orbit.error < 10 * TOLERANCE:
            break
    return orbit if orbit.error < WORST_ERROR else None
