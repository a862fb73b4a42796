"""What a tab gives the report: see `TabEntry.report`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from reefgui.project.document import Content
from reefgui.project.snapshot import Snapshot
from reefgui.ui.export.layout import LayoutBlock
from reefgui.ui.pages.entry import ViewSettings


@dataclass(frozen=True)
class Reported:
    """The work as it was when the report was asked for."""

    content: Content
    view: ViewSettings
    snapshot: Snapshot


# A tab's `stream_section(reported)` runs on the engine, yields None while it works, and last of all a Section.
# That is called on the GUI thread, and so gives its blocks a few at a time.
Section = Callable[[], Iterator[list[LayoutBlock]]]
