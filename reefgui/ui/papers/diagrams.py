"""A paper's bifurcation diagrams and Hopf curves, with its own labels. Built off the GUI thread."""

from collections.abc import Generator

import numpy as np

from reefgui.analysis.continuation.bifurcations import stream_diagram
from reefgui.analysis.continuation.boundaries import stream_boundaries
from reefgui.analysis.continuation.results import Branch, CyclePoint, Point
from reefgui.base.streams import last_of
from reefgui.base.translation import tr
from reefgui.reports.amounts import rounded
from reefgui.teaching.gallery_figures import DiagramPanel, HopfPanel
from reefgui.ui.models.bifurcations.picture import DiagramPicture, segments_of
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.marks import Line, Mark, Rule
from reefgui.ui.text import axis_title
from reefgui.ui.theme import COMPARISON_COLOURS


class _PaperPicture(DiagramPicture):
    """Branches go by the paper's names, and thresholds by their values."""

    def title_of(self, branch: Branch) -> str:
        state = next((each for each in self.model.states if each.name == branch.name), None)
        if state is None:
            return super().title_of(branch)
        return f"{state.symbol}: {branch.label}" if state.symbol else state.name

    def words_at(self, index: int, point: Point | CyclePoint) -> str:
        if isinstance(point, CyclePoint):
            return ""
        value = rounded(point.at, 5)
        return f"H {value}" if point.kind == "hopf" else value


def stream_diagram_figure(panel: DiagramPanel) -> Generator[None, None, Figure]:
    model = panel.setup.model
    name, low, high = panel.vary
    titles = (axis_title(model.parameters[name]), axis_title(model.series[panel.series]))
    if panel.cases:
        lines = yield from _lines_of_cases(panel)
        top = max(float(np.nanmax(line.y)) for line in lines)
        return Figure(panel.title, titles, ((low, high), (0.0, 1.1 * top)), lines)
    diagram = yield from last_of(stream_diagram(model, panel.vary, panel.setup.params))
    picture = _PaperPicture(model, panel.setup.params, diagram, panel.series)
    bottom, top = picture.span() or (0.0, 1.0)
    return Figure(panel.title, titles, ((low, high), (bottom, panel.top or top)), picture.marks())


def _lines_of_cases(panel: DiagramPanel) -> Generator[None, None, list[Line]]:
    """Solid where stable, and dashed elsewhere."""
    lines = []
    for index, case in enumerate(panel.cases):
        colour = COMPARISON_COLOURS[index % len(COMPARISON_COLOURS)]
        diagram = yield from last_of(stream_diagram(case.setup.model, panel.vary, case.setup.params, cycles=False))
        for branch in diagram.branches:
            if branch.name != panel.state:
                continue
            stable = branch.stable[:-1] | branch.stable[1:]
            if part := segments_of(branch.at, branch.values[panel.series], stable):
                lines.append(Line(*part, width=2.6, colour=colour, label=case.label))
            if part := segments_of(branch.at, branch.values[panel.series], ~stable):
                lines.append(
                    Line(*part, "dash", 1.5, colour=colour, name=tr("{state}, unstable").format(state=case.label))
                )
    return lines


def stream_hopf_figure(panel: HopfPanel) -> Generator[None, None, Figure]:
    setup = panel.setup
    model = setup.model
    found = yield from last_of(stream_boundaries(model, panel.x, panel.y, setup.params))
    marks: list[Mark] = [
        Rule(x=value, style="dot", colour="muted", label=landmark.name)
        for landmark in model.landmarks
        if landmark.name in panel.landmarks
        for value in landmark.at(setup.params, *panel.x[1:])
    ]
    for curve in found.curves:
        if curve.kind != "hopf" or curve.state.name != panel.state or curve.family:
            continue
        colour = curve.state.colour or "accent"
        turn = next((y for _, y in curve.turning_points()), np.inf)
        parts = (curve.y <= turn, curve.y >= turn)
        for label, part, style in zip(panel.arms, parts, ("solid", "dot"), strict=False):
            # One more point at each end, so that the arms meet.
            shown = np.convolve(part, [1, 1, 1])[1:-1] > 0
            marks.append(Line(np.where(shown, curve.x, np.nan), curve.y, style, 2.6, colour=colour, label=label))
    titles = (axis_title(model.parameters[panel.x[0]]), axis_title(model.parameters[panel.y[0]]))
    return Figure(panel.title, titles, (panel.x[1:], panel.y[1:]), marks)
