"""A plot as frozen data, apart from any widget, and the table of its numbers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reefgui.base.translation import tr
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.grids import Grid
from reefgui.ui.plots.marks import Line, Mark, Rule
from reefgui.ui.plots.ticks import Ticks


@dataclass(frozen=True, eq=False)
class Figure:
    """Pairs are (x, y). Ticks are given only where names stand in place of numbers."""

    title: str
    axis_titles: tuple[str, str]
    spans: tuple[Span, Span]
    marks: Sequence[Mark]
    x_ticks: Ticks | None = None
    y_ticks: Ticks | None = None
    # False for a picture that is no graph, and so has no axes.
    framed: bool = True

    def table(self) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
        """The header, and a row for each point of each mark, whether in view or not."""
        blocks = [(mark, block) for mark in self.marks if (block := self._columns(mark))]
        # A grid's many rows would bury the rest.
        blocks.sort(key=lambda pair: isinstance(pair[0], Grid))
        keys = list(dict.fromkeys(["x", "y", *(key for _, block in blocks for key in block)]))
        x = self.axis_titles[0] or "x"
        y = self.axis_titles[1] or "y"
        titles = {
            "x": x,
            "y": y,
            "x name": tr("{axis}: name").format(axis=x),
            "y name": tr("{axis}: name").format(axis=y),
        }
        names = _distinct([mark.name or mark.label or self.title for mark, _ in blocks])

        def rows() -> Iterator[tuple[Any, ...]]:
            for name, (_, block) in zip(names, blocks, strict=True):
                count = len(next(iter(block.values())))
                yield from zip([name] * count, *(block.get(key, [None] * count) for key in keys), strict=True)

        return [tr("Series"), *(titles.get(key, key) for key in keys)], rows()

    def _columns(self, mark: Mark) -> dict[str, list[Any]]:
        given = mark.columns()
        if isinstance(mark, Rule) and mark.label and not given:
            given = {"y": mark.y} if mark.x is None else {"x": mark.x}
        arrays = np.broadcast_arrays(*map(np.atleast_1d, given.values()))
        columns = {key: values.ravel() for key, values in zip(given, arrays, strict=True)}
        if isinstance(mark, Line) and "x" in columns:
            # A break in a line is no data. Its pieces are numbered instead.
            drawn = ~np.isnan(columns["x"].astype(float))
            pieces = np.cumsum(drawn & ~np.append(False, drawn[:-1]))
            columns |= {"piece": pieces} if pieces.max(initial=0) > 1 else {}
            columns = {key: values[drawn] for key, values in columns.items()}
        for axis, ticks in (("x", self.x_ticks), ("y", self.y_ticks)):
            factor = _factor(ticks or ())
            if factor is None and axis in columns:
                columns[f"{axis} name"] = np.array(list(map(dict(ticks or ()).get, columns[axis].tolist())), object)
            elif factor not in (None, 1):
                along = [axis] if axis == "x" else [axis, "low", "high"]
                columns |= {key: columns[key] * factor for key in along if key in columns}
        lists = {key: values.tolist() for key, values in columns.items()}
        return lists if any(lists.values()) else {}


def _factor(ticks: Ticks) -> float | None:
    """What the labels multiply the values by, as 100 on an axis in per cent. None if they are names."""
    try:
        pairs = [(value, float(getattr(text, "value", text))) for value, text in ticks]
    except (TypeError, ValueError):
        return None
    fitting = (f for f in (1.0, 100.0) if all(math.isclose(f * value, shown, rel_tol=0.01) for value, shown in pairs))
    return next(fitting, None)


def _distinct(names: list[str]) -> list[str]:
    """Marks that share a name are numbered, so that their rows can be told apart."""
    seen: dict[str, int] = {}
    numbered = []
    for name in names:
        seen[name] = seen.get(name, 0) + 1
        numbered.append(f"{name} {seen[name]}" if names.count(name) > 1 else name)
    return numbered
