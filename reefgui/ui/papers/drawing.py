"""An entry's panel as a figure, with everything named where it lies."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from reefgui.teaching.gallery import Chart, stream_curves
from reefgui.teaching.gallery_figures import CoursePanel, DiagramPanel, FlowsPanel, HopfPanel, Panel, PlanePanel
from reefgui.ui.models.in_place import named_in_place
from reefgui.ui.papers.diagrams import stream_diagram_figure, stream_hopf_figure
from reefgui.ui.papers.flow_chart import flow_chart
from reefgui.ui.papers.runs import stream_course, stream_plane
from reefgui.ui.plots.callouts import Caption
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.line_labels import line_labels
from reefgui.ui.plots.marks import Line, Mark, Rule
from reefgui.ui.text import axis_title
from reefgui.ui.theme import comparison_look


def stream_figure(panel: Panel, chart: Chart | None) -> Iterator[Figure | None]:
    """None while it works. A panel of the scene's tab is not drawn here."""
    match panel:
        case PlanePanel():
            figure = yield from stream_plane(panel)
        case CoursePanel():
            figure = yield from stream_course(panel)
        case DiagramPanel():
            figure = yield from stream_diagram_figure(panel)
        case HopfPanel():
            figure = yield from stream_hopf_figure(panel)
        case FlowsPanel():
            figure = flow_chart(panel)
        case _:
            assert chart is not None
            figure = yield from _stream_chart(panel, chart)
    marks = [*figure.marks, *(Caption(each.x, each.y, each.text) for each in panel.words)]
    at_the_edge = line_labels(marks, figure.spans[0]) if isinstance(panel, CoursePanel) else []
    yield replace(figure, marks=named_in_place(marks, figure.spans, leave=[each.text for each in at_the_edge]))


def _stream_chart(panel: Panel, chart: Chart) -> Generator[None, None, Figure]:
    model = panel.setup.model
    name, low, high = chart.over
    curves = yield from stream_curves(chart, panel.setup)
    marks: list[Mark] = [Rule(y=0.0, style="solid", colour="faint")]
    for index, (curve, values) in enumerate(zip(chart.curves, curves, strict=True)):
        colour, style = comparison_look(index)
        marks.append(Line(chart.x, values, curve.style or style, colour=curve.colour or colour, label=curve.label))
    known = np.concatenate([[0.0], *curves])
    room = 0.06 * float(np.nanmax(known) - np.nanmin(known))
    span = (float(np.nanmin(known)), float(np.nanmax(known)) + room)
    titles = (axis_title({**model.parameters, **model.variables}[name]), chart.title)
    return Figure(panel.title, titles, ((low, high), span), marks)
