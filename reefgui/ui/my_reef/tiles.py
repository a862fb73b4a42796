"""The row of figures at the top of the overview."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFrame, QLayout, QMenu, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr, tr_plural
from reefgui.monitoring.grades import GradeScale, built_in_scales, load_scale
from reefgui.monitoring.status import Status
from reefgui.monitoring.unit_table import COVERS
from reefgui.project.document import Document
from reefgui.reports import findings
from reefgui.reports import reef_summary as summary
from reefgui.reports.wording import graded_cover, group_name
from reefgui.ui.files.choose import choose_file, file_filter
from reefgui.ui.my_reef.grade_widgets import GradeBar, GradePill
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, ShortLabel, button, column, label, row
from reefgui.ui.widgets.cards import frame
from reefgui.ui.widgets.messages import tell


def _tile_layout(*parts: QWidget | QLayout) -> QLayout:
    layout = column(*parts)
    layout.setContentsMargins(GAP + 2, GAP - 3, GAP - 2, GAP - 5)
    layout.setSpacing(2)
    return layout


class Tile(QFrame):
    def __init__(self, title: str = ""):
        super().__init__()
        self.setProperty("look", "card")
        self.title = ShortLabel(title, tone="muted")
        self.figure = label(look="figure")
        self.pill = GradePill()
        self.unit = label(tone="muted")
        figure = row(self.figure, self.pill, self.unit, STRETCH)
        figure.setSpacing(GAP - 2)
        self.setLayout(_tile_layout(self.title, figure))
        self.pill.hide()


class Tiles(QWidget):
    def __init__(self, document: Document):
        super().__init__()
        self._document = document
        self.covers = {kind: Tile(group_name(kind)) for kind in COVERS}
        self.count = Tile()
        self.bar = GradeBar()
        self.scale_button = button("", bool, tr("Choose the scale of grades."), look="link")
        self.scale_button.setMenu(self._scale_menu())
        heading = row(ShortLabel(tr("Sites by coral grade"), tone="muted"), self.scale_button)
        heading.setStretch(0, 1)
        figures = row()
        figures.setSpacing(GAP - 2)
        for tile, width in zip((*self.covers.values(), self.count), (5, 5, 6), strict=True):
            figures.addWidget(tile, width)
        layout = row(figures, frame("card", _tile_layout(heading, self.bar)))
        layout.setSpacing(GAP - 2)
        layout.setStretch(0, 8)
        layout.setStretch(1, 5)
        self.setLayout(layout)

    def show_status(self, status: Status, *, editable: bool) -> None:
        for kind, tile in self.covers.items():
            cover = summary.cover_now(status, status.groups[0], kind)
            tile.figure.setText(graded_cover(cover, status.scale, kind))
            tile.pill.set_grade(status.scale, status.scale.grade(kind, cover))
        title, count, among = _counted(status)
        self.count.title.setText(title)
        self.count.figure.setText(tr("{count:,} of {among:,}").format(count=count, among=among))
        self.count.unit.setText(tr_plural("site", "sites", among))
        self.bar.set_counts(status.scale, summary.grade_counts(status))
        self.scale_button.setText(tr("{scale} scale").format(scale=status.scale.title[:24].replace("&", "&&")))
        self.scale_button.setEnabled(editable)

    def _scale_menu(self) -> QMenu:
        menu = QMenu(self)
        for scale in built_in_scales().values():
            menu.addAction(scale.title, partial(self._use_scale, scale))
        filters = [file_filter(tr("Scales"), [".toml"])]
        choose = partial(choose_file, self, tr("Open a scale"), filters, self._open_scale)
        menu.addAction(tr("Your programme's own…"), choose)
        return menu

    def _open_scale(self, path: Path) -> None:
        try:
            self._use_scale(load_scale(path))
        except InputError as error:
            tell(self, tr("{file} could not be opened.").format(file=path.name), str(error))

    def _use_scale(self, scale: GradeScale) -> None:
        self._document.set_record(replace(self._document.content.record, chosen_scale=scale))


def _counted(status: Status) -> tuple[str, int, int]:
    """The title of the third tile, and its count out of so many."""
    changed = summary.changed_sites(status)
    if changed:
        start = summary.common_start(changed)
        lower = len(summary.losses(status))
        higher = len(summary.gains(status))
        if higher > lower:
            title = tr("More coral than in {year}") if start else tr("More coral than before")
        else:
            title = tr("Less coral than in {year}") if start else tr("Less coral than before")
        return title.format(year=start), max(lower, higher), len(changed)
    both = findings.with_both_covers(status.current)
    if both:
        return tr("More algae than coral"), len(findings.more_macroalgae(both)), len(both)
    counts = summary.grade_counts(status)
    return tr("The lowest grade"), counts.get(status.scale.grades[0], 0), sum(counts.values())
