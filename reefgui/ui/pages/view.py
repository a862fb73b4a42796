"""What every tab, and every page of a tab, has in common."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QTabBar, QWidget

from reefgui.base.translation import tr
from reefgui.ui.engine import Channel
from reefgui.ui.guard import called_by_qt
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session


class View(QWidget):
    """Follows the document while it is on screen, and computes nothing while it is not."""

    def __init__(self, session: Session):
        super().__init__()
        self.session = session
        self.document = session.document
        self._channels: list[Channel] = []
        session.changed.connect(self._refresh_if_shown)
        session.snapshot_changed.connect(self._redraw_if_shown)

    def refresh(self) -> None:
        """The document has changed, or the view has come on screen: set the controls and ask for results."""

    def redraw(self) -> None:
        """There is a new `session.snapshot`. Also called after the view comes on screen."""

    def pages(self) -> Iterator[str]:
        """For the self-check: put each page on screen in turn, set it going, and yield a name for it."""
        yield ""

    def channel(self, replied: Callable[[Any], None], failed: Callable[[str], None], *, quick: bool = False) -> Channel:
        """A line to the engine whose request is cancelled when the view leaves the screen."""
        channel = self.session.engine.channel(self, quick=quick)
        channel.replied.connect(replied)
        channel.failed.connect(failed)
        self._channels.append(channel)
        return channel

    def side_panel(self) -> QWidget | None:
        """For a tab: what stands at the side in place of the model and its sliders. Asked after every change."""
        return None

    def page_bar(self) -> QTabBar | None:
        """For a tab that is a place by itself: the bar of its pages, which the header shows."""
        return None

    def header_controls(self) -> Sequence[QWidget]:
        """For a tab: its own buttons and choices, for the right of the header. Asked once."""
        return ()

    def other_exports(self) -> Mapping[str, Callable[[], object]]:
        """For a tab: what it can save besides its plots and tables, by the text of a menu's entry."""
        return {}

    def export_own_report(self) -> bool:
        """For a tab: make a report of its own in place of the general one, and say whether it did."""
        return False

    def problem(self) -> str:
        """For the self-check: what is wrong with the view once it is at rest, if anything."""
        for channel in self.findChildren(Channel):
            if channel.crash:
                return repr(channel.crash)
        for plot in self.findChildren(Plot):
            if plot.isVisible() and not plot.message and not any(mark.columns() for mark in plot.marks):
                return tr("The plot “{title}” is empty.").format(title=plot.title)
        return ""

    def _refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()

    def _redraw_if_shown(self) -> None:
        if self.isVisible():
            self.redraw()

    @called_by_qt
    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.refresh()
            self.redraw()

    @called_by_qt
    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            for channel in self._channels:
                channel.cancel()
