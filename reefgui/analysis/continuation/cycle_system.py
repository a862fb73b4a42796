"""The cycles of a model over one parameter as a system for the continuation, and the ways onto a family of them."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reefgui.analysis.continuation.arclength import Solution, Step, System
from reefgui.analysis.continuation.family import Family
from reefgui.analysis.continuation.normal_form import NormalForm
from reefgui.analysis.continuation.stability import Hopf
from reefgui.base.arrays import Floats
from reefgui.solvers.periodic.collocation import GAUSS_WEIGHTS, WORST_ERROR, Collocation, PeriodicOrbit, solved
from reefgui.solvers.periodic.coordinates import Coordinates
from reefgui.solvers.periodic.factors import Factors
from reefgui.solvers.periodic.floquet import Floquet, floquet
from reefgui.solvers.periodic.mesh import DEGREE, Mesh

# Newton's method may move a step by this share of its length, and steps grow while it moves them much less.
_MOST_BEND, _USUAL_BEND = 0.35, 0.12
# The cosine of the most that a step may turn, and the usual and least length in which a multiplier passes 1.
_STRAIGHT_ENOUGH, _CROSSING_STEP, _SHORTEST_CROSSING = 0.7, 0.03, 1e-3
# The first cycle beside a Hopf point: by what share of its frequency it attracts or repels, how far from the point it
# may lie in the parameter's unit, and its largest swing as a share of a variable's scale.
_FIRST_PULL, _FIRST_OFFSET, _FIRST_SWING = 1e-4, 1e-4, 5e-3
# The first cycle beside another: how far it differs, as a share of the swing, or an invader's peak as one of its scale.
_FIRST_SPLIT, _FIRST_INVADERS = 1e-2, 1e-3
# As a share of the swing.
_HALVED = 4e-3
# A forced cycle may not move at all. Its swing counts as at least this, in units, and that of each variable as at
# least this share of its scale.
_LEAST_FORCED_SWING = 0.1


class Member(NamedTuple):
    """What is kept of one cycle."""

    at: float
    period: float
    # (2, series): the least and the greatest value of each variable, then of each output.
    extremes: Floats
    state: Floats
    # None at a Hopf point, and for a cycle that comes from runs alone.
    orbit: PeriodicOrbit | None = None


class CycleSystem(System):
    """A point is the values at the nodes of one mesh, the logarithm of the period, and the parameter.

    Under seasons the period follows from the parameter, and its entry stays as it is. A step's `facts` are its
    multipliers.
    """

    first_step, longest_step, most_steps, iterations = 0.03, 0.2, 400, 7

    def __init__(self, family: Family, orbit: PeriodicOrbit):
        self.family = family
        self._orbit = orbit
        self._sizes = orbit.sizes
        value = orbit.params[family.name]
        (nodes, size) = orbit.values.shape
        self.start = np.append(orbit.values, [math.log(orbit.period), value])
        self.parameter_unit = family.parameter_unit(value)
        # So that a length is the root mean square of the change along the cycle.
        self._spread = math.sqrt(nodes * max(1.0, size / 2))
        self._units = np.append(np.tile(self._sizes * self._spread, nodes), [1.0, family.coarse_unit(value) / 5])
        self._bounds = np.full((2, len(self.start)), [[-np.inf], [np.inf]])
        self._bounds[:, -1] = family.low, family.high
        self._opposite = orbit.mesh.stencil(orbit.mesh.nodes + 0.5)
        self.swing = self.norm(self._from_mean(self.start))
        if orbit.forcing:
            self.swing = max(self.swing, _LEAST_FORCED_SWING)
        self._tolerance, self.shortest_step = min(1.0, 10 * self.swing) * np.array([3e-5, 2e-6])
        self.converged = self._tolerance
        self.first_step = min(self.first_step, 0.5 * self.swing)
        self.met_a_jump = False
        self._finer: Mesh | None = None
        # How far it seems to be until a multiplier reaches the unit circle, from this step and from the one before.
        self._to_go = self._was_to_go = math.inf

    def units(self, point: Floats) -> Floats:
        return self._units

    def bounds(self, point: Floats) -> tuple[Floats, Floats]:
        return self._bounds[0], self._bounds[1]

    def values(self, point: Floats) -> Floats:
        return point[:-2].reshape(self._orbit.values.shape)

    def orbit(self, point: Floats) -> PeriodicOrbit:
        family = self.family
        value = float(point[-1])
        orbit = self._orbit.under(family.params_at(value), family.delays(value))
        period = orbit.period if orbit.forcing else math.exp(min(point[-2], 700))
        return replace(orbit, values=self.values(point), period=period)

    def member(self, point: Floats) -> Member:
        orbit = self.orbit(point)
        return Member(
            float(point[-1]), orbit.period, orbit.extremes(), orbit.coordinates.states(orbit.values[0]), orbit
        )

    def _from_mean(self, point: Floats) -> Floats:
        values = self.values(point) / (self._sizes * self._spread)
        return (values - values.mean(axis=0)).ravel()

    def deviations(self, point: Floats) -> tuple[Floats, Floats]:
        """In units: from the mean, which vanishes at a Hopf point, and from half a period later, which vanishes
        where a doubled cycle joins the single one. Both are linear in the point.

        A forced cycle has no Hopf point to end in, and no half unless its years are even; those are then zero.
        """
        values = self.values(point) / (self._sizes * self._spread)
        halves = (values - self._opposite.values(values)).ravel() / 2
        if not self._orbit.forcing:
            return self._from_mean(point), halves
        return 0 * halves, 0 * halves if self._orbit.years % 2 else halves

    def repeats_itself(self, point: Floats | None = None) -> bool:
        """Whether the cycle is all but one of half its period, gone round twice."""
        whole, halves = self.deviations(self.start if point is None else point)
        if self._orbit.forcing:
            return self._orbit.years % 2 == 0 and self.norm(halves) < _HALVED * self.swing
        return self.norm(halves) < _HALVED * self.norm(whole)

    def _linearised(self, point: Floats, normal: Floats) -> tuple[Factors, Floats] | None:
        """The Jacobian and the residual, in units of the sizes."""
        family = self.family
        orbit = self.orbit(point)
        if not (orbit.delays >= 0).all() or not orbit.delays.max(initial=0.0) < 1e4 * orbit.period:
            return None
        nudge = math.copysign(1e-7, family.low + family.high - 2 * point[-1]) * max(
            self._units[-1], 1e-2 * abs(point[-1])
        )
        with np.errstate(all="ignore"):
            equations = Collocation(orbit)
            change = equations.change_under(
                self._sizes, family.params_at(point[-1] + nudge), family.delays(point[-1] + nudge)
            )
            columns = (
                np.array([equations.by_log_period(self._sizes), change * (self._units[-1] / nudge)]) / self._spread
            )
            factors = equations.factorised(self._sizes, columns, [normal])
        return factors and (factors, equations.residuals(self._sizes) / self._spread)

    def solve(self, point: Floats, normal: Floats, units: Floats) -> Solution | None:
        if (found := self._linearised(point, normal)) is None:
            return None
        right = np.zeros((len(found[1]) + 2, 2))
        right[:-2, 0] = found[1]
        right[-1, 1] = 1.0
        solution = Solution(*found[0].solve(right).T)
        return solution if self.norm(solution.error) < 1 else None

    def step_from(self, last: Step, guess: Floats, across: Floats) -> Step | None:
        # Round a sharp fold steps are tiny, and their tangents must be all the more exact.
        self.converged = min(self._tolerance, max(1e-3 * self.distance(last.point, guess), 1e-4 * self._tolerance))
        return self.step_to(guess, across)

    def crosses(self, last: Step, step: Step) -> bool:
        """Whether another family crosses between two steps. At a fold the bordered determinant keeps its sign."""
        ends = [self._linearised(each.point, each.tangent / self._units) for each in (last, step)]
        return bool(ends[0] and ends[1] and ends[0][0].sign() != ends[1][0].sign())

    def multipliers(self, step: Step) -> Floquet | None:
        if step.facts is None:
            step.facts = floquet(self.orbit(step.point))
        return step.facts

    def accepts(self, last: Step, step: Step, length: float, bend: float) -> bool:
        orbit = self.orbit(step.point)
        if bend > _MOST_BEND and length * bend > 0.3 * self._tolerance:
            return False
        if (last.tangent / self._units) @ (step.tangent / self._units) < _STRAIGHT_ENOUGH:
            return False
        # Past either of these zeros the family would go back over itself.
        pairs = zip(self.deviations(last.point), self.deviations(step.point), strict=True)
        if any(old @ new < 0.05 * (old @ old) for old, new in pairs):
            return False
        if orbit.error > WORST_ERROR:
            self._finer = orbit.finer_mesh()
            return False
        if not orbit.is_smooth():
            self.met_a_jump = True
            return False
        old = self.multipliers(last)
        new = self.multipliers(step)
        if old is None or new is None:
            return True
        # A multiplier must not have time to reach the unit circle and come back, so steps shorten as it draws near.
        count = min(len(old.exponents), len(new.exponents))
        before, after = (each.exponents[:count].clip(-2, 2) for each in (old, new))
        passes = (before * after < 0).any() or last.tangent[-1] * step.tangent[-1] < 0
        if length > _SHORTEST_CROSSING and length > 1.5 * self._was_to_go and not passes:
            return False
        nearing = (before * after > 0) & (abs(after) < abs(before) - 10 * new.margin)
        self._to_go = (length * abs(after[nearing] / (before - after)[nearing])).min(initial=math.inf)
        return length <= _CROSSING_STEP or bool((abs(before - after) < 0.7 + np.minimum(abs(before), abs(after))).all())

    def next_length(self, step: Step, length: float, bend: float) -> float:
        length *= min(2.0, max(0.6, _USUAL_BEND / (bend + 1e-9)))
        for size, change in zip(self.deviations(step.point), self.deviations(step.tangent), strict=True):
            growth = float(size @ change / (size @ size + 1e-300))
            length = min(length, (1.0 if growth > 0 else 0.6) / (abs(growth) + 1e-9))
        # A step either stops well short of the circle, or goes well past it.
        across = max(1.7 * self._to_go, _SHORTEST_CROSSING)
        return (
            across
            if across <= min(length, 2 * _CROSSING_STEP)
            else min(length, max(0.8 * self._to_go, _SHORTEST_CROSSING))
        )

    def rebased(self, step: Step) -> Step:
        # A kink seems resolved whenever it lies on an edge, so a mesh is thinned only by degrees.
        return self._moved(step, self.orbit(step.point).adapted(kept=0.9), self._to_go)

    def retried(self, last: Step) -> Step:
        return self._moved(last, self.orbit(last.point).on(self._finer), self._was_to_go) if self._finer else last

    def _moved(self, step: Step, orbit: PeriodicOrbit, to_go: float) -> Step:
        system = CycleSystem(self.family, orbit)
        system._was_to_go = to_go
        tangent = np.append(self._orbit.mesh.at(self.values(step.tangent), orbit.mesh.nodes), step.tangent[-2:])
        return Step(system, system.start, tangent / system.norm(tangent / system._units), facts=step.facts)

    def closes(self, first: Step, last: Step, step: Step) -> bool:
        move = step.point[-2:] - last.point[-2:]
        share = (first.point[-1] - last.point[-1]) / move[1] if move[1] * first.tangent[-1] > 0 else -1.0
        if not 0 < share <= 1 or abs(last.point[-2] + share * move[0] - first.point[-2]) > 0.02:
            return False
        here = self.correct(last.point + share * (step.point - last.point), self._along_parameter)
        return here is not None and gap(self.family, self.member(here), first.system.member(first.point)) < 1e-3

    @property
    def _along_parameter(self) -> Floats:
        return np.append(np.zeros(len(self.start) - 1), self._units[-1])

    def first_at_same_value(self) -> Step | None:
        """The cycle that is near the system's own orbit."""
        return self.step_to(self.start, self._along_parameter)

    def first_beside(self, direction: Floats, length: float) -> Step | None:
        """The cycle that lies so far from the system's own orbit in a direction, or nearer if the range ends first."""
        direction = direction / self.norm(direction / self._units)
        for shorter in (1, 0.2, 0.03):
            system = CycleSystem(self.family, self.orbit(self.start + shorter * length * direction))
            step = system.step_to(system.start, direction * (system._units / self._units) ** 2)
            if step and self.family.low <= step.point[-1] <= self.family.high:
                return step
        return None

    def crossing_direction(self, own: Floats) -> Floats | None:
        """Where another family crosses: the second direction that changes no equation, by inverse iteration."""
        if (found := self._linearised(self.start, own / self._units)) is None:
            return None
        direction = np.cos(np.arange(len(own)) ** 2.0)
        for _ in range(3):
            direction = found[0].solve(np.append(direction[:-2], np.zeros(len(found[1]) + 4 - len(own)))[:, None])[:, 0]
            direction /= self.norm(direction)
        return direction * self._units if np.isfinite(direction).all() else None


def gap(family: Family, first: Member, second: Member) -> float:
    """How much two cycles differ in period and in their extremes, as a share of their swings."""
    ends = np.array([first.extremes, second.extremes])[:, :, : family.size]
    swings = np.ptp(ends, axis=(0, 1)) / family.scale[:-1]
    scale = (swings + 0.1 * swings.max() + (_LEAST_FORCED_SWING if family.seasons else 1e-12)) * family.scale[:-1]
    return max(float((abs(ends[0] - ends[1]) / scale).max()), abs(math.log(first.period / second.period)))


def from_orbit(family: Family, orbit: PeriodicOrbit) -> Step | None:
    return CycleSystem(family, orbit).first_at_same_value()


def around_mean_state(family: Family, point: Floats) -> PeriodicOrbit | None:
    """The yearly cycle that Newton's method finds from an equilibrium under the mean season, with its parameter."""
    state = point[:-1]
    params = family.params_at(point[-1])
    year = family.required_seasons(params)
    coordinates = Coordinates(family.model, np.sign(state))
    if not len(coordinates.free):
        return None
    mesh = Mesh.between(year.corners, 20)
    values = np.tile(coordinates.of(state), (len(mesh.nodes), 1))
    delays = family.delays(point[-1])
    scales = family.scale[:-1]
    with np.errstate(all="ignore"):
        guess = PeriodicOrbit(coordinates, mesh, values, year.length, params, delays, scales, family.seasons)
        orbit = solved(guess, rough=True)
    return orbit if orbit and orbit.is_smooth() else None


def from_hopf(family: Family, hopf: Hopf, state: Floats, form: NormalForm) -> Step | None:
    """The small cycle that the normal form foretells."""
    value = float(hopf.point[-1])
    scales = family.scale[:-1]
    coordinates = Coordinates(family.model, np.sign(state))
    mesh = Mesh.uniform()
    free = coordinates.free
    mode = form.mode[free] / np.where(coordinates.logarithmic, state[free], 1.0)
    if not mode.any():
        return None
    radius = _FIRST_SWING / abs(mode / np.where(coordinates.logarithmic, 2.0, scales[free])).max()
    if abs(form.lyapunov) > 0:
        pull = min(_FIRST_PULL, _FIRST_OFFSET * family.parameter_unit(value) * abs(hopf.speed) / hopf.omega)
        radius = min(radius, math.sqrt(max(pull, 1e-8) / abs(form.lyapunov)))
    wave = (radius * mode * np.exp(2j * np.pi * mesh.nodes[:, None])).real
    params = family.params_at(value)
    delays = family.delays(value)
    for shrink in (1, 0.1):
        values = coordinates.of(state) + shrink * wave
        system = CycleSystem(
            family, PeriodicOrbit(coordinates, mesh, values, 2 * math.pi / hopf.omega, params, delays, scales)
        )
        step = system.step_to(system.start, np.append(wave / radius, [0.0, 0.0]))
        if step and family.low <= step.point[-1] <= family.high:
            return step
    return None


def from_doubling(step: Step) -> Step | None:
    old: CycleSystem = step.system
    system = CycleSystem(old.family, old.orbit(step.point).doubled())
    direction = system.crossing_direction(np.append(np.tile(old.values(step.tangent), (2, 1)), step.tangent[-2:]))
    return None if direction is None else system.first_beside(direction, _FIRST_SPLIT * system.swing)


def from_crossing(step: Step, way: int) -> Step | None:
    system = CycleSystem(step.system.family, step.system.orbit(step.point))
    direction = system.crossing_direction(step.tangent)
    return None if direction is None else system.first_beside(way * direction, _FIRST_SPLIT * system.swing)


def from_invasion(step: Step, invader: int) -> Step | None:
    """With a few of a population that was absent, rising and falling as its growth per head along the cycle has it."""
    family = step.system.family
    orbit = step.system.orbit(step.point)
    mesh = orbit.mesh
    (low, high) = family.bounds(step.point[-1])
    growth = Collocation(orbit).rates.growth[:, list(orbit.coordinates.absent).index(invader)].reshape(-1, DEGREE)
    gains = np.cumsum(np.append(0.0, orbit.period * mesh.widths * (growth @ GAUSS_WEIGHTS)))
    logarithm = np.interp(mesh.nodes, mesh.edges, gains)
    coordinates = orbit.coordinates.with_sign(invader, 1.0 if high[invader] > 0 or low[invader] >= 0 else -1.0)
    column = list(coordinates.free).index(invader)
    rising = np.zeros((len(mesh.nodes), len(coordinates.free)))
    rising[:, column] = 1.0
    for peak in _FIRST_INVADERS * family.scale[invader] * np.array([1, 0.03]):
        values = np.insert(orbit.values, column, logarithm - logarithm.max() + math.log(peak), axis=1)
        system = CycleSystem(family, replace(orbit, coordinates=coordinates, values=values))
        first = system.step_to(system.start, np.append(rising, [0.0, 0.0]))
        if first and family.low <= first.point[-1] <= family.high:
            return first
    return None
