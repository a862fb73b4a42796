"""Where bifurcation curves cross a line in a plane of two parameters."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reefgui.analysis.continuation.boundary_system import BoundarySystem
from reefgui.analysis.steady.roots import members_of
from reefgui.base.arrays import Floats, Ints
from reefgui.models.model import Model, Values
from reefgui.solvers.steady.characteristic import new_scratch, polish, split_blocks, typical_rate
from reefgui.solvers.steady.conditions import BORDER, HOPF, INVASION, SINGULAR, Condition
from reefgui.solvers.steady.plane import FACE, FACT_COUNT, INVADERS, UNSTABLE, Side, new_plane, survey, visit
from reefgui.solvers.steady.search import MOST_SEEDS, SURVEY_EFFORT, line_effort, new_search
from reefgui.solvers.steady.sharpness import may_turn_sharply

_CELLS = 80
# The very edge is left out: models are often degenerate where a parameter is zero.
_INSET = 1e-3
# The most Hopf curves sought between two cells.
_MOST_PAIRS = 4
# What to solve, from which place and frequency.
_Attempt = tuple[Condition, Floats, float]


@dataclass(frozen=True, eq=False)
class CellDifference:
    """The equilibria on one face in two neighbouring cells that differ, the cell with more of them first."""

    along: int
    face: int
    places: tuple[Floats, Floats]
    facts: tuple[Ints, Ints]

    @property
    def fewest_unstable(self) -> int:
        return int(np.concatenate(self.facts)[:, UNSTABLE].min())


@dataclass(frozen=True, eq=False)
class Seed:
    """A point of a curve, on a line at right angles to `normal`."""

    kind: str
    system: BoundarySystem
    point: Floats
    normal: Floats
    scales: Floats


class Surveyor:
    """Compares neighbouring cells, guesses what kind of curve lies between two that differ, and solves for it."""

    def __init__(self, model: Model, x: Side, y: Side, params: Values):
        self.model = model
        self._size = len(model.variables)
        self._search = new_search(model, sharp=may_turn_sharply(model, params, [x, y]))
        self.scratch = new_scratch(self._size)
        self.plane = new_plane(model, x, y, params)

    def scales(self, place: Floats) -> Floats:
        """What counts as a large change in each coordinate near this place."""
        visit(self.plane, place)
        widths = self.plane.box[self._size :] - self.plane.box[: self._size]
        return np.concatenate([[1.0, 1.0], abs(place[2:]) + 0.5 * np.fmin(abs(widths), 1.0)])

    def changes_along(self, along: int, position: float) -> list[CellDifference]:
        """On the line parallel to axis `along`, at a share `position` of the other axis."""
        places = np.zeros((_CELLS, MOST_SEEDS, 2 + self._size))
        # Each line has its cells elsewhere, so that some line looks inside a band narrower than a cell.
        steps = (np.arange(_CELLS) - position) / (_CELLS - 2)
        places[..., along] = steps.clip(_INSET, 1 - _INSET)[:, None]
        places[..., 1 - along] = position
        facts = np.full((_CELLS, MOST_SEEDS, FACT_COUNT), -1, np.int64)
        efforts = line_effort(self._search), SURVEY_EFFORT
        survey(self.plane, self._search, self.scratch, efforts, places, facts)
        # One number for each equilibrium, so that two cells compare equal whatever the order of theirs.
        digests = np.sort(facts @ np.array([1_000_003**2, 1_000_003, 1]), axis=1)
        changes = []
        for cell in np.flatnonzero((digests[1:] != digests[:-1]).any(axis=1)).tolist():
            for face in sorted(set(facts[cell : cell + 2, :, FACE].ravel().tolist()) - {-1}):
                sides = [(k, np.flatnonzero(facts[k, :, FACE] == face)) for k in (cell, cell + 1)]
                richer, poorer = sorted(sides, key=lambda side: -len(side[1]))
                if sorted(facts[richer].tolist()) != sorted(facts[poorer].tolist()):
                    changes.append(
                        CellDifference(along, face, (places[richer], places[poorer]), (facts[richer], facts[poorer]))
                    )
        return changes

    def seeds(self, change: CellDifference) -> Iterator[Seed]:
        """The points of curves near a change. Some attempts fail, as they should."""
        if not all(self._isolated(change.face, place) for place in change.places[0]):
            return
        normal = np.eye(3 + self._size)[1 - change.along]
        for condition, start, guess in self._attempts(change):
            scales = self.scales(start)
            system = BoundarySystem(self.plane, self.scratch, condition, scales, guess)
            if (point := system.correct(np.append(start, guess), normal)) is None:
                continue
            visit(self.plane, place := point[:-1])
            near = abs(place - start)[change.along] < 3 / _CELLS
            if not (near and self._inside(place, scales) and self._at_rest(condition, change.face)):
                continue
            # The first face pins every variable that can stay at zero.
            vanishing = members_of(int(self._search.faces[0]) & ~condition[1])
            # If a further variable has vanished, this is the curve of a state on that smaller face.
            if condition[0] in (HOPF, INVASION) or (abs(place / scales)[2:][vanishing] > 1e-9).all():
                yield Seed(self._kind(condition, place, scales), system, point, normal, scales)

    def _jacobian(self, face: int, place: Floats) -> Floats:
        free = members_of(self._free(face))
        scales = self.scales(place)[2:]
        return np.nan_to_num(self.plane.values[1:] * scales, posinf=0, neginf=0)[np.ix_(free, free)]

    def _isolated(self, face: int, place: Floats) -> bool:
        """On a whole line of equilibria, every point would pass for a fold."""
        jacobian = self._jacobian(face, place)
        return abs(np.linalg.det(jacobian / (abs(jacobian).sum(axis=1, keepdims=True) + 1e-300))) > 1e-12

    def _kind(self, condition: Condition, place: Floats, scales: Floats) -> str:
        test, face, index = condition
        if test != SINGULAR or face & index:
            return {HOPF: "hopf", BORDER: "border"}.get(test, "transcritical")
        # At a fold the parameters push the rates in the one direction that no change of state can offset.
        free = np.array(members_of(self._free(face)))
        left, _, right = np.linalg.svd(self._jacobian(face, place))
        moves = np.zeros((3, len(place)))
        origin = self.plane.corners[0]
        spans = self.plane.corners[1:]
        # A small move of each parameter, and a large one of the state along its null direction.
        moves[[0, 1], [0, 1]] = 1e-4 * (1 + abs(spans @ origin) / (spans**2).sum(axis=1))
        moves[2, 2 + free] = 0.3 * right[-1] * scales[2 + free]
        pushes = []
        for move in (*moves, *-moves):
            visit(self.plane, place + move)
            pushes.append(abs(np.nan_to_num(self.plane.values[0, free] @ left[:, -1])))
        by_u, by_v, by_state = np.reshape(pushes, (2, 3)).max(axis=0)
        return "fold" if max(by_u, by_v) > 3e-6 * by_state else "transcritical"

    def _inside(self, place: Floats, scales: Floats) -> bool:
        low, high = self.plane.box.reshape(2, -1) + np.outer([-1e-7, 1e-7], scales[2:])
        return bool((abs(place[:2] - 0.5) < 0.5 - 1e-6).all() and ((low <= place[2:]) & (place[2:] <= high)).all())

    def _at_rest(self, condition: Condition, face: int) -> bool:
        """Whether variables pinned beyond the face stay at zero by themselves, at the place last visited."""
        return not self.plane.values[0, members_of(condition[1] & ~face)].any()

    def _attempts(self, change: CellDifference) -> Iterator[_Attempt]:
        (places, others) = change.places
        (facts, other_facts) = change.facts
        face = change.face
        if len(places) > len(others):
            yield from self._births(change)
        for other, other_fact in zip(others, other_facts, strict=True):
            nearest = np.linalg.norm((places - other) / self.scales(other), axis=1).argmin()
            place = places[nearest]
            fact = facts[nearest]
            invaders = members_of(int(fact[INVADERS] ^ other_fact[INVADERS]))
            yield from (((INVASION, face, i), place, 0.0) for i in invaders)
            crossed = abs(int(fact[UNSTABLE] - other_fact[UNSTABLE]))
            if crossed % 2 and not invaders:
                # Variables that are absent only together, such as the young and the adults of one species.
                absent = sum(1 << i for i in range(self._size) if place[2 + i] == other[2 + i] == 0) & ~face
                yield (SINGULAR, face | absent, absent or self._free(face)), place, 0.0
            if crossed > 1 or (crossed and invaders):
                yield from self._oscillations(face, place, min(_MOST_PAIRS, crossed // 2 + 1))

    def _free(self, face: int) -> int:
        return (1 << self._size) - 1 & ~face

    def _births(self, change: CellDifference) -> Iterator[_Attempt]:
        """Equilibria come in pairs at a fold, or singly over a border. Those from another face are its business."""
        (places, others) = change.places
        face = change.face
        if len(places) - len(others) > 1 or not len(others):
            yield from (((SINGULAR, face, self._free(face)), place, 0.0) for place in places)
        states = np.vstack(change.places)[:, 2:]
        for place in places:
            scales = self.scales(place)
            for index, wall in enumerate(self.plane.box.tolist()):
                i = index % self._size
                shared = wall == 0 and (self._search.faces[0] >> i & 1 or (states[:, i] == 0).any())
                if not shared and not face >> i & 1 and 0 < abs(place[2 + i] - wall) < 0.3 * scales[2 + i]:
                    yield (BORDER, face, index), place, 0.0

    def _oscillations(self, face: int, place: Floats, count: int) -> Iterator[_Attempt]:
        """From the complex roots nearest to the imaginary axis."""
        visit(self.plane, place)
        matrices = self.plane.matrices
        delays = self.plane.delays
        found = {}
        reach = self._size * typical_rate(matrices)
        heights = np.linspace(0, reach, int(min(2000, 12 + 2 * reach * delays.max(initial=0.0))))
        undelayed = np.linalg.eigvals(np.nan_to_num(matrices.sum(axis=0), posinf=0, neginf=0))
        guesses = np.concatenate([1j * heights[1:], undelayed])
        for block in self.scratch.blocks[: split_blocks(matrices, self.scratch)].tolist():
            roots = guesses.copy()
            polish(matrices, delays, block, roots, self.scratch)
            for root in roots[abs(roots.imag) > 1e-6 * abs(roots)].tolist():
                found[block, f"{abs(root.imag):.6g}"] = (abs(root.real), block, abs(root.imag))
        return (((HOPF, face, block), place, omega) for _, block, omega in sorted(found.values())[:count])
