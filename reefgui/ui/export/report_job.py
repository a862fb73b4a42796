"""Makes the report without freezing the window: the numbers on the engine, the pages between events."""

import time
from collections.abc import Generator
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressDialog

from reefgui.base.translation import tr
from reefgui.ui.engine import Channel
from reefgui.ui.export.actions import choose_export, export, shown_plots, shown_tables
from reefgui.ui.export.layout import A4, LayoutBlock, draw_pages
from reefgui.ui.export.paper import Pdf
from reefgui.ui.export.report import Extract, ReportFindings, report_parts, stream_findings
from reefgui.ui.files.work import work_of
from reefgui.ui.host import Host
from reefgui.ui.registry import open_tab
from reefgui.ui.widgets.messages import tell
from reefgui.version import __version__

_TURN_SECONDS = 0.02


def choose_for_report(window: Host) -> None:
    name = tr("{name} report").format(name=_title(window))
    choose_export(window, name, ".pdf", partial(ReportJob, window))


def _title(window: Host) -> str:
    work = work_of(window)
    return work.name if work.path else window.session.setup.model.name


def _extract(window: Host) -> Extract | None:
    view = window.open_view
    tab = open_tab(window.session.document.view)
    figures = [plot.figure() for plot in shown_plots(view)]
    tables = [(table.header, table.rows) for table in shown_tables(view)]
    if tab.report or not (figures or tables):
        return None
    busy = any(channel.busy for channel in view.findChildren(Channel))
    remark = tr("This was still being computed when the report was made.") if busy else ""
    return Extract(tr(tab.title), figures, tables, remark)


class ReportJob(QProgressDialog):
    """Reports the work as it is now, and then deletes itself."""

    ended = Signal()

    def __init__(self, window: Host, path: Path):
        super().__init__(tr("Preparing the report…"), tr("Cancel"), 0, 0, window)
        self._window = window
        self._path = path
        self._title = _title(window)
        self._extract = _extract(window)
        self._steps: Generator[None, None, None] | None = None
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._take_turn)
        self._channel = window.session.engine.channel(self)
        self._channel.replied.connect(self._begin_drawing)
        self._channel.failed.connect(self._fail)
        self.canceled.connect(self._end)
        self.rejected.connect(self._end)
        window.closed.connect(self._end)
        document = window.session.document
        self._channel.request(partial(stream_findings, document.content, document.view, window.session.snapshot))
        self.setWindowTitle("ReefGUI")
        self.show()

    def _begin_drawing(self, findings: ReportFindings) -> None:
        self._steps = self._write(findings)
        self._timer.start()

    def _write(self, findings: ReportFindings) -> Generator[None, None, None]:
        blocks: list[LayoutBlock] = []
        for part in report_parts(self._title, findings, self._extract):
            blocks += part
            yield
        with Pdf(A4, self._title) as pdf:
            yield from draw_pages(pdf, blocks, f"{self._title} – ReefGUI {__version__}")
        export(self._window, self._path, partial(bytes, pdf.data))

    def _take_turn(self) -> None:
        deadline = time.monotonic() + _TURN_SECONDS
        for _ in self._steps or ():
            if time.monotonic() > deadline:
                return
        self._end()

    def _fail(self, reason: str) -> None:
        tell(self._window, tr("The report could not be made."), reason)
        self._end()

    def _end(self) -> None:
        self._timer.stop()
        self._channel.cancel()
        if self._steps:
            self._steps.close()
        self.hide()
        self.ended.emit()
        self.deleteLater()
