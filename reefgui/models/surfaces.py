"""Surfaces: the sets of covers that share one seabed each, and so add up to 1 at most."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reefgui.base.errors import unknown_name
from reefgui.base.translation import tr
from reefgui.models.expression import evaluate
from reefgui.models.parts import Output, Variable
from reefgui.models.table import Table


@dataclass(frozen=True)
class Surface:
    """`remainder` is the output, if any, that is whatever the covers leave. A model's only surface needs no name."""

    name: str
    label: str
    covers: tuple[str, ...]
    remainder: str | None


def read_surfaces(
    file: Table, variables: Mapping[str, Variable], outputs: Mapping[str, Output], defaults: Mapping[str, float]
) -> tuple[Surface, ...]:
    """Without [surfaces], all the covers share one."""
    surfaces = file.table("surfaces")
    unplaced = [name for name, variable in variables.items() if variable.cover]
    if not surfaces:
        covers = tuple(unplaced)
        return (Surface("", "", covers, _remainder(covers, variables, outputs, defaults)),) if covers else ()
    result = []
    for name in surfaces:
        table = surfaces.entry(name, "covers").allow("label", "covers")
        covers = table.texts("covers")
        if not covers:
            raise table.error("covers", tr("{key} is missing.").format(key=table.title("covers")))
        for cover in covers:
            if cover not in variables:
                raise table.error("covers", unknown_name(tr("Unknown variable {name}."), cover, variables))
            if not variables[cover].cover:
                reason = tr("{name} is listed in a surface, so give it cover = true.")
                raise table.error("covers", reason.format(name=cover))
            if cover not in unplaced:
                raise table.error("covers", tr("The cover {name} can be listed only once.").format(name=cover))
            unplaced.remove(cover)
        remainder = _remainder(covers, variables, outputs, defaults)
        result.append(Surface(name, table.text("label", name), covers, remainder))
    if unplaced:
        reason = tr("{name} is a cover, so list it in one of the surfaces.")
        raise file.error("surfaces", reason.format(name=unplaced[0]))
    return tuple(result)


def _remainder(
    covers: tuple[str, ...],
    variables: Mapping[str, Variable],
    outputs: Mapping[str, Output],
    defaults: Mapping[str, float],
) -> str | None:
    # Two arbitrary states tell it from any other output.
    state = {name: np.array([0.03, 0.11]) / (index + 1) ** 0.5 for index, name in enumerate(variables)}
    left = 1 - sum(state[name] for name in covers)
    for name, output in outputs.items():
        if output.cover and np.allclose(evaluate(output.value, {**defaults, **state, "t": 0.0}), left):
            return name
    return None
