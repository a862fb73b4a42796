"""Whether two models are the same but for how they are described and offered."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from reefgui.models.expression import Node, walk
from reefgui.models.model import Model
from reefgui.models.parts import Parameter, StateEvent, StateName

# Any field that is not listed counts, so a new one errs on the side of keeping a project's own copy.
_WORDING = {"label", "symbol", "unit", "description", "colour", "own_zero_label", "plot_min", "plot_max", "by_outcome"}
_OFFERED = {
    Model: {
        *("id", "text", "name", "summary", "citation", "assumptions", "definitions", "written"),
        *("conditions", "landmarks", "presets", "map_axes", "own_actions", "scenarios"),
        # These count only where there are several; see `_mathematics`.
        "surfaces",
    },
    StateEvent: {"name", "written", "schedule"},
    StateName: {"outcome"},
    # These only bound and order the sliders.
    Parameter: {"min", "max", "main"},
}


def same_mathematics(one: Model, other: Model) -> bool:
    """If so, every computation gives the same numbers under the same names."""
    return bool(_mathematics(one) == _mathematics(other))


def fingerprint(model: Model) -> str:
    """Equal for models with the same mathematics, in any run of the app."""
    digests: dict[Node, str] = {}

    def plain(part: Node | frozenset[str]) -> object:
        if not isinstance(part, Node):
            return sorted(part)
        for each in walk([part], skip=digests):
            digests[each] = _digest([each.op, each.name, each.value, [digests[arg] for arg in each.args]])
        return digests[part]

    return _digest(json.dumps(_mathematics(model), default=plain))


def _digest(data: object) -> str:
    return hashlib.sha256(ascii(data).encode()).hexdigest()


def _mathematics(part: Any) -> Any:
    if isinstance(part, Node):
        return part
    if is_dataclass(part):
        left_out = _WORDING | _OFFERED.get(type(part), set())
        counted = [_mathematics(getattr(part, each.name)) for each in fields(part) if each.name not in left_out]
        # Stored studies are found by their fingerprint, so a model with one surface must keep the one that it had.
        if isinstance(part, Model) and len(part.surfaces) > 1:
            counted.append([list(surface.covers) for surface in part.surfaces])
        return counted
    if isinstance(part, Mapping):
        return [(key, _mathematics(value)) for key, value in part.items()]
    return list(map(_mathematics, part)) if isinstance(part, tuple) else part
