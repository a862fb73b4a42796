"""A slice of a study as a heat map, and a line through it as curves."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from reefgui.analysis.noise.outcomes import wilson
from reefgui.analysis.noise.sweep import Cell, Study, Sweep
from reefgui.base.arrays import Floats
from reefgui.base.translation import number, tr, tr_plural
from reefgui.reports.amounts import capitalised, per_cent, rounded
from reefgui.ui.models.in_place import show_named
from reefgui.ui.models.noise.choices import colours, interval
from reefgui.ui.models.noise.study_ranges import quantity
from reefgui.ui.plots.grids import Heat
from reefgui.ui.plots.marks import Band, Line, Mark, Points, Text
from reefgui.ui.plots.plot import Plot
from reefgui.ui.text import axis_title, percent
from reefgui.ui.theme import LINE_STYLES

# Up to this many values along each axis, every cell shows its number and every value has its tick.
_MOST_LABELLED = 11


@dataclass(frozen=True)
class Slice:
    """The plane and the line on screen, which meet at `cell`. A study of one quantity has no plane."""

    names: tuple[str, ...]
    cell: Cell
    plane: tuple[str, ...]
    along: str

    def through(self, values: Any, free: tuple[str, ...]) -> Any:
        """An array over the study, cut down to the quantities in `free`, in that order."""
        cut = values[tuple(slice(None) if name in free else at for name, at in zip(self.names, self.cell, strict=True))]
        kept = [name for name in self.names if name in free]
        return cut.transpose([kept.index(name) for name in free])

    def cells(self, study: Study) -> list[Cell]:
        numbers = np.arange(math.prod(study.shape)).reshape(study.shape)
        shown = np.append(self.through(numbers, self.plane), self.through(numbers, (self.along,)))
        return list(dict.fromkeys(zip(*(each.tolist() for each in np.unravel_index(shown, study.shape)), strict=True)))


def draw_map(plot: Plot, result: Sweep, view: Slice, outcome: str, boundary: Floats | None) -> None:
    study = result.study
    if not view.plane:
        plot.show_message(tr("A map needs two quantities to sweep."))
        return
    x, y = (study.axes[name] for name in view.plane)
    spans = [(v[0] - (v[1] - v[0]) / 2, v[-1] + (v[1] - v[0]) / 2) for v in (x, y)]
    titles = [axis_title(quantity(study.model, name)) for name in view.plane]
    plot.set_axes(titles[0], spans[0], titles[1], spans[1], padding=0)
    for side, values in (("bottom", x), ("left", y)):
        plot.set_ticks(side, [(v, rounded(v)) for v in values] if len(values) <= _MOST_LABELLED else None)
    chances = 100 * view.through(result.shares[outcome], view.plane[::-1])
    palette = colours(study.kinds)
    rival = [colour for name, colour in palette.items() if name != outcome] if len(palette) == 2 else []
    text = tr("% {outcome}").format(outcome=study.kinds[outcome].label)
    numbered = max(len(x), len(y)) <= _MOST_LABELLED
    ramp = (*rival, "paper", palette[outcome])
    marks: list[Mark] = [Heat(x, y, chances, 0, 100, ramp, opacity=0.45, label=text, keyed=not numbered)]
    if boundary is not None and boundary.size:
        marks.append(Line(boundary[0], boundary[1], width=2.4, label=tr("Boundary without noise")))
    if numbered:
        marks += [Text(float(x[i]), float(y[j]), _short(v)) for (j, i), v in np.ndenumerate(chances) if not np.isnan(v)]
    here = study.place(view.cell)
    half = [(v[1] - v[0]) * 0.47 for v in (x, y)]
    corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) * np.c_[half] + [[here[name]] for name in view.plane]
    plot.set_marks(
        [
            *marks,
            Line(
                corners[0], corners[1], width=2.4, colour="accent", label=tr("Chosen cell"), current=True, keyed=False
            ),
        ]
    )


def _short(percentage: float) -> str:
    return "<1" if 0 < percentage < 1 else ">99" if 99 < percentage < 100 else f"{percentage:.0f}"


def draw_curves(plot: Plot, result: Sweep, view: Slice) -> None:
    study = result.study
    line = (view.along,)
    done = view.through(result.done, line)
    x = study.axes[view.along]
    plot.set_axes(
        axis_title(quantity(study.model, view.along)), (x[0], x[-1]), tr("Chance (%)"), (0, 100), padding=0.05
    )
    marks: list[Mark] = []
    for index, (name, colour) in enumerate(colours(study.kinds).items()):
        counts = view.through(result.outcome_counts[name], line).tolist()
        share, low, high = np.where(done, 100 * np.array([wilson(n, study.paths)[1:] for n in counts]).T, np.nan)
        text = capitalised(study.kinds[name].label)
        marks += [
            Band(x, low, high, colour=colour, opacity=0.25, name=tr("{outcome}: 95 % interval").format(outcome=text)),
            Line(x, share, LINE_STYLES[index % len(LINE_STYLES)], colour=colour, label=text),
            Points(x, share, size=6, colour=colour, name=tr("{outcome}: cells").format(outcome=text)),
        ]
    show_named(plot, marks, ((x[0], x[-1]), (0, 100)))


def cell_headline(result: Sweep, cell: Cell, outcome: str) -> str:
    study = result.study
    if not result.done[cell]:
        return tr("The chosen cell has not been computed yet.")
    return tr("In the chosen cell, {share} of the runs end as “{outcome}”.").format(
        share=per_cent(int(result.outcome_counts[outcome][cell]) / study.paths),
        outcome=study.kinds[outcome].label,
    )


def describe_cell(result: Sweep, cell: Cell, outcome: str, *, details: bool) -> str:
    study = result.study
    model = result.study.model
    place = ", ".join(f"{quantity(model, name).symbol} = {rounded(v)}" for name, v in study.place(cell).items())
    if not result.done[cell]:
        return tr("{place}: not computed yet.").format(place=place)
    share = wilson(int(result.outcome_counts[outcome][cell]), study.paths)
    if not details:
        text = tr("{place}: {chance} % {outcome} ({interval}).")
        return text.format(
            place=place, chance=percent(share.share), outcome=study.kinds[outcome].label, interval=interval(share)
        )
    counts = [(model.variables[name].zero_label, n[cell]) for name, n in result.cleared.items() if n[cell]]
    counts += [(tr("impossible cover"), result.incidents["left_triangle"][cell])] if model.covers else []
    counts += [(tr("in no outcome"), n)] if (n := result.incidents["unclassified"][cell]) else []
    counts += [(tr("failed"), result.incidents["failed"][cell])]
    sentence = tr_plural(
        "{place}: {chance} % {outcome} ({interval}). Of {paths:,} path: {counts}.",
        "{place}: {chance} % {outcome} ({interval}). Of {paths:,} paths: {counts}.",
        study.paths,
    )
    return sentence.format(
        place=place,
        chance=percent(share.share),
        outcome=study.kinds[outcome].label,
        interval=interval(share),
        paths=study.paths,
        counts=", ".join(f"{text} {number(int(count), ',')}" for text, count in counts),
    )
