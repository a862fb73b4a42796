"""Whether a model's rates may turn within a layer too thin for the starts of a search to fall in."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from reefgui.models.expression import Evaluator, walk
from reefgui.models.model import Model, Values
from reefgui.models.native import native

_SIGMOIDS = ("exp", "tanh", "atan", "erf")
_KINKS = ("sqrt", "abs", "min", "max")
# How far the argument of a sigmoid may move across the box, and how high a power may be, for it to count as gentle.
_GENTLE_SPAN, _GENTLE_POWER = 50.0, 15.0


class _Parts(NamedTuple):
    """`values` gives the arguments of so many `sigmoids`, and then the exponents of the powers."""

    always_sharp: bool
    sigmoids: int
    values: Evaluator | None


def may_turn_sharply(model: Model, params: Values, ranges: Sequence[tuple[str, float, float]] = ()) -> bool:
    """At these parameters, or at the ends of any `ranges` of them, each a name with its lowest and highest value."""
    always_sharp, sigmoids, parts = _parts(model)
    if always_sharp or parts is None:
        return always_sharp
    for ends in itertools.product(*([(name, low), (name, high)] for name, low, high in ranges)):
        known: dict[str, Any] = {**params, **dict(ends)}
        if sigmoids:
            low, high = np.array(model.box_evaluator(known), dtype=float).reshape(2, -1, 1)
            # The lowest corner of the box, and the far end of each edge from it.
            known |= zip(model.variables, np.where(np.eye(len(low), len(low) + 1), high, low), strict=True)
        values = parts(known)
        with np.errstate(all="ignore"):
            gentle = all(np.ptp(each) < _GENTLE_SPAN for each in values[:sigmoids])
        if not gentle or any(abs(each) >= _GENTLE_POWER for each in values[sigmoids:]):
            return True
    return False


@functools.lru_cache(maxsize=32)
def _parts(model: Model) -> _Parts:
    moving = [each for each in walk(native(model).steady_equations) if not each.symbols.isdisjoint(model.variables)]
    arguments = [each.args[0] for each in moving if each.op in _SIGMOIDS]
    exponents = [each.args[1] for each in moving if each.op == "^"]
    unbounded = any(each.min_is_guess or each.max_is_guess for each in model.variables.values())
    always_sharp = (
        any(each.op in _KINKS for each in moving)
        or any(not each.symbols.isdisjoint(model.variables) for each in exponents)
        or (bool(arguments) and unbounded)
    )
    return _Parts(always_sharp, len(arguments), Evaluator(arguments + exponents) if arguments or exponents else None)
