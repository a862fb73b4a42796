"""The fan chart, the cloud of end states and the times to tip."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reefgui.analysis.noise.tally import Ensemble
from reefgui.analysis.steady.equilibria import Equilibrium
from reefgui.base.arrays import Floats
from reefgui.base.translation import labelled, tr
from reefgui.models.time_units import unit_name
from reefgui.reports.amounts import capitalised, duration, per_cent
from reefgui.ui.models.in_place import named_in_place
from reefgui.ui.models.marks import beyond_the_reef, span_with
from reefgui.ui.models.noise.choices import colours
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.marks import Band, Bars, Line, Mark, Points, Rule, Text
from reefgui.ui.plots.plot import Plot
from reefgui.ui.text import ShareTitle, axis_title, percentage, time_title, with_unit
from reefgui.ui.theme import series_colour

_SHAPES = ("circle", "triangle", "square", "diamond")
_TIP_BINS = 25


def _span(result: Ensemble, name: str, values: Floats) -> Span:
    model = result.problem.model
    if name in model.variables:
        return span_with(model.plot_range(name, result.problem.params), values)
    finite = values[np.isfinite(values)]
    if model.series[name].cover or not len(finite):
        return span_with((0.0, 1.0), values)
    return float(finite.min()), float(finite.max())


def draw_fan(plot: Plot, result: Ensemble, name: str) -> None:
    model = result.problem.model
    t = result.t
    lowest, low, median, high, highest = result.bands[name]
    colour = series_colour(model, name)
    plot.set_axes(
        time_title(model), (0, t[-1]), axis_title(model.series[name]), _span(result, name, result.bands[name].ravel())
    )
    examples = [
        Line(
            t,
            path,
            width=1,
            colour="muted",
            opacity=0.45,
            keyed=False,
            label=tr("Examples"),
            name=tr("Path {number}").format(number=number),
        )
        for number, path in enumerate(result.examples[name].T, 1)
    ]
    plot.set_marks(
        [
            Band(t, lowest, highest, colour=colour, opacity=0.18, label=tr("90 % of paths"), keyed=False),
            Band(t, low, high, colour=colour, opacity=0.38, label=tr("50 %"), keyed=False),
            *examples,
            Line(t, median, width=2.6, colour=colour, label=tr("Median")),
        ]
    )


def draw_chances(plot: Plot, result: Ensemble) -> None:
    """One lying bar for each outcome, from the top down."""
    bars = [
        (result.kinds[name].label, result.outcomes[name].paths, colour)
        for name, colour in colours(result.kinds).items()
    ]
    others = ((tr("In no outcome"), result.unclassified), (tr("Failed"), result.failed))
    bars += [(title, paths, "muted") for title, paths in others if paths]
    marks: list[Mark] = []
    for index, (title, paths, colour) in enumerate(bars):
        share = paths / result.paths
        marks.append(Bars(share, -index, 0.62, lying=True, colour=colour, name=capitalised(title)))
        marks.append(Text(share, -index, per_cent(share), (-0.1, 0.5), bold=True))
    plot.set_axes(ShareTitle(tr("Chance")), (0, 1.2), "", (0.5 - len(bars), 0.5), padding=0)
    plot.set_ticks("left", [(-index, capitalised(title)) for index, (title, _, _) in enumerate(bars)])
    plot.set_ticks("bottom", [(share, per_cent(share)) for share in (0, 0.5, 1)])
    plot.set_marks(marks)


def draw_cloud(plot: Plot, result: Ensemble, axes: Sequence[str], equilibria: Sequence[Equilibrium]) -> None:
    """With one variable, the end states are spread out by the number of their path."""
    model = result.problem.model
    start = result.problem.start
    titles = [axis_title(model.variables[name]) for name in axes]
    spans = [_span(result, name, np.append(result.bands[name][:, -1], start[name])) for name in axes]
    x, *others = (result.ends[name] for name in axes)
    y = others[0] if others else np.arange(1.0, len(x) + 1)
    if not others:
        titles, spans = [*titles, tr("Path")], [*spans, (0, len(x) + 1)]
    plot.set_axes(titles[0], spans[0], titles[1], spans[1], padding=0.04)
    if result.failed == result.paths:
        plot.show_message(tr("Every path failed before the end of the run."))
        return
    marks = [replace(mark, keyed=False) for mark in beyond_the_reef(model, axes)]
    if others and (stable := [each.state for each in equilibria if each.stable]):
        across, up = ([state[name] for state in stable] for name in axes)
        marks.append(Points(across, up, "circle", 14, label=tr("Stable without noise")))
    # Many paths can end on one spot, so the key says how many each kind of dot stands for.
    looks = [
        (labelled(capitalised(result.kinds[name].label), percentage(result.outcomes[name].share)), colour)
        for name, colour in colours(result.kinds).items()
    ]
    for index, (text, colour) in enumerate([*looks, (tr("No outcome"), "muted")]):
        if (chosen := (result.end_kinds == index) & np.isfinite(x)).any():
            shape = _SHAPES[index % len(_SHAPES)]
            marks.append(Points(x[chosen], y[chosen], shape, 5, colour=colour, opacity=0.6, label=text))
    if others:
        marks.append(Points(start[axes[0]], start[axes[1]], "star", 13, colour="accent", label=tr("Start")))
    else:
        marks.append(Rule(x=start[axes[0]], colour="accent", label=tr("Start")))
    plot.set_marks(named_in_place(marks, (spans[0], spans[1]), leave=[text for text, _ in looks]))


def draw_tipping(plot: Plot, result: Ensemble) -> None:
    """A path has tipped if it ends in another outcome than it began in; its time is that of its last change."""
    model = result.problem.model
    t = result.t
    tipped = {name: counts for name, counts in result.tipped.items() if counts.any()}
    edges = np.unique(np.linspace(0, len(t) - 1, _TIP_BINS + 1).round().astype(int))
    heights = {name: 100 * np.add.reduceat(counts, edges[:-1]) / result.paths for name, counts in tipped.items()}
    top = max((float(each.max()) for each in heights.values()), default=1.0)
    unit = 10 ** np.floor(np.log10(top))
    title = with_unit(tr("Time to tip"), unit_name(model.time_unit))
    spans = ((0, t[-1]), (0, unit * np.ceil(1.15 * top / unit)))
    plot.set_axes(title, spans[0], tr("Paths (%)"), spans[1])
    if not tipped:
        plot.show_message(tr("No path has tipped: none ends in another outcome than it began in."))
        return
    width = t[-1] / (len(edges) - 1) / len(tipped)
    marks: list[Mark] = []
    for index, (name, height) in enumerate(heights.items()):
        text = tr("Tips to {outcome}").format(outcome=result.kinds[name].label)
        centres = t[edges[:-1]] + (index + 0.5) * width
        marks.append(Bars(centres, height, 0.9 * width, colour=colours(result.kinds)[name], label=text))
    so_far = np.append(0, np.sum(list(tipped.values()), axis=0).cumsum())
    median = float(np.interp(so_far[-1] / 2, so_far, t))
    marks.append(Rule(x=median, label=tr("Median {time}").format(time=duration(model, median))))
    plot.set_marks(named_in_place(marks, spans))
