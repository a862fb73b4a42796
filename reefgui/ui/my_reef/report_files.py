"""Makes the report's file, as PDF, for Word or as a workbook, for the window and for `reefgui report`."""

from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial
from pathlib import Path

from reefgui.base.streams import final
from reefgui.monitoring.status import Status
from reefgui.project.document import Content
from reefgui.project.project_file import Project
from reefgui.project.report_details import details_in
from reefgui.project.saving import save_bytes
from reefgui.reports.document import Chart, Picture
from reefgui.reports.manager_report import manager_report
from reefgui.reports.material import Material, ReportRequest, stream_material
from reefgui.reports.options import entries_in
from reefgui.reports.word import word_bytes
from reefgui.reports.workbook import workbook_of
from reefgui.ui.export.figure_sheet import FigureSheet
from reefgui.ui.export.paper import as_image, png_bytes
from reefgui.ui.my_reef import Settings, charts
from reefgui.ui.my_reef.outlook_charts import outlook_figure
from reefgui.ui.my_reef.reef import Reef
from reefgui.ui.my_reef.report_pdf import stream_pdf
from reefgui.ui.my_reef.trying import ALL_SITES, draft_in, scope_in
from reefgui.ui.pages.entry import ViewSettings
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.figure import Figure

# In pixels of 1/96 inch.
_PLOT_HEIGHT = 160
_TALL_PLOT_HEIGHT = 200
_PADDING = 0.02


def request_for(status: Status, content: Content, view: ViewSettings, *, is_example: bool = False) -> ReportRequest:
    """With the options as the Options page lists them, also for the sites chosen there. Raises InputError."""
    entries = entries_in(content, draft_in(view))
    focus = None
    if Settings.options_for.read(view, "") and len(status.sites) > 1:
        scope = scope_in(view, status, Reef(content, view, status).site)
        focus = None if scope.key == ALL_SITES else (scope.title, scope.sites)
    return ReportRequest(status, details_in(content.sections), entries, content.notes, focus, is_example)


def stream_encoder(material: Material, suffix: str) -> Generator[None, None, Callable[[], bytes]]:
    """Does in small steps what needs the GUI thread. Any thread may call the result, for the file's bytes."""
    if suffix == ".xlsx":
        return partial(workbook_of, material)
    report = manager_report(material)
    sheets = {}
    for picture in report.pictures:
        figure = _figure(material, picture)
        across, up = map(_padded, figure.spans)
        figure = replace(figure, title="", spans=(across, up))
        is_tall = picture.chart in (Chart.PLANE, Chart.MAP)
        sheets[picture] = FigureSheet(figure, _TALL_PLOT_HEIGHT if is_tall else _PLOT_HEIGHT)
        yield
    if suffix == ".pdf":
        return partial(bytes, (yield from stream_pdf(report, sheets)))
    pictures = {}
    for picture, sheet in sheets.items():
        pictures[picture] = png_bytes(as_image(sheet.draw, sheet.size))
        yield
    return partial(word_bytes, report, pictures)


def save_report(path: Path, status: Status, project: Project) -> None:
    """In one go, for a command."""
    material = final(stream_material(request_for(status, project.content, project.view)))
    assert isinstance(material, Material)
    steps = stream_encoder(material, path.suffix.lower())
    try:
        while True:
            next(steps)
    except StopIteration as done:
        save_bytes(path, done.value())


def _padded(span: Span) -> Span:
    """So that a dot at the edge is drawn whole."""
    low, high = span
    return low - _PADDING * (high - low), high + _PADDING * (high - low)


def _figure(material: Material, picture: Picture) -> Figure:
    status = material.request.status
    match picture.chart:
        case Chart.TREND:
            return charts.trend_figure(status)
        case Chart.RANKING:
            return charts.ranking_figure(status)
        case Chart.GROUPS:
            return charts.groups_figure(status)
        case Chart.PLANE:
            return charts.plane_figure(status)
        case Chart.MAP:
            figure = charts.map_figure(status)
            assert figure is not None
            return figure
        case Chart.SITE:
            return charts.site_figure(status.site(picture.site), status)
        case Chart.OUTLOOK:
            return outlook_figure(status.site(picture.site).years, material.outlooks[picture.site])
