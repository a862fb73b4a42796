"""All sites in one table, each from its own surveys."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import QModelIndex, QObject, QPersistentModelIndex, QRectF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from reefgui.base.translation import tr
from reefgui.base.valued import Valued
from reefgui.forecast import sentences
from reefgui.surveys.survey import Survey
from reefgui.ui import theme
from reefgui.ui.engine import Channel
from reefgui.ui.guard import called_by_qt
from reefgui.ui.my_reef import Settings, outlooks, pictures
from reefgui.ui.my_reef.outlooks import SiteRow, cover_cell
from reefgui.ui.my_reef.reef import reef_in
from reefgui.ui.my_reef.widgets import Cautions
from reefgui.ui.pages.entry import ViewSettings
from reefgui.ui.pages.view import View
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import STRETCH, column, label
from reefgui.ui.widgets.scrolling import scrolling
from reefgui.ui.widgets.table import TextTable

_VERDICTS = ("lower", "scarce", "either", "higher", "cannot_tell")
_TRENDS = ("falling", "unclear", "rising")
_MARKS = {"lower": "▼", "falling": "▼", "higher": "▲", "rising": "▲"}
# In pixels, around the text of a cell.
_PADDING = 14
_ROWS_MEASURED = 50


class Overview(QObject):
    """Works through a survey's sites in the background, and goes on where it left off after a cancellation."""

    changed = Signal()

    def __init__(self, tab: View):
        super().__init__(tab)
        self.rows: list[SiteRow] = []
        self.failure = ""
        self._survey: Survey | None = None
        self._tab, self._giving_way = tab, False
        self.channel: Channel = tab.channel(self._receive, self._fail)

    @property
    def done(self) -> int:
        return sum(row.done for row in self.rows)

    @property
    def complete(self) -> bool:
        return self.done == len(self.rows)

    def follow(self, survey: Survey | None) -> None:
        if survey != self._survey:
            self._survey, self.rows, self.failure = survey, outlooks.waiting_rows(survey) if survey else [], ""
        if not self._giving_way:
            self.channel.request(partial(outlooks.stream_rows, self.rows), key=(survey,))

    def give_way(self, wanted: bool) -> None:
        """While the site in view is being worked out."""
        self._giving_way = wanted
        if wanted:
            self.channel.cancel()
        elif self._tab.isVisible():
            self.follow(self._survey)

    def _receive(self, rows: list[SiteRow]) -> None:
        self.rows = rows
        self.changed.emit()

    def _fail(self, reason: str) -> None:
        self.failure = reason
        self.changed.emit()


@dataclass(frozen=True)
class Column:
    title: str
    cell: Callable[[SiteRow], str]
    # None sorts last, whichever the direction.
    rank: Callable[[SiteRow], Any]


def columns(rows: Sequence[SiteRow]) -> dict[str, Column]:
    """Those that say something about these sites, by key."""
    found = {
        "site": Column(tr("Site"), lambda row: row.title, _name_rank),
        "history": Column(tr("Coral over time"), _span_cell, lambda row: len(row.years)),
        "year": Column(tr("Last survey"), _year_cell, lambda row: row.latest.year),
        "coral": Column(tr("Coral"), lambda row: cover_cell(row.latest.coral), lambda row: row.latest.coral),
        "macroalgae": Column(
            tr("Macroalgae"), lambda row: cover_cell(row.latest.macroalgae), lambda row: row.latest.macroalgae
        ),
        "trend": Column(tr("Recent trend"), _trend_cell, _trend_rank),
        "outlook": Column(tr("Ten-year outlook"), _outlook_cell, urgency),
        "range": Column(
            tr("Coral in ten years"), _range_cell, lambda row: row.summary and row.summary.outlook.coral[-1, 2]
        ),
    }
    if all(len(row.years) == 1 for row in rows):
        del found["history"], found["trend"]
    if all(row.latest.macroalgae is None for row in rows):
        del found["macroalgae"]
    return found


def least_widths(
    shown: Mapping[str, Column], rows: Sequence[SiteRow], width: Callable[[str], float]
) -> dict[str, float]:
    """Of the text in each column, with its title broken between words."""
    return {key: max(map(width, [*each.title.split(), *map(each.cell, rows)])) for key, each in shown.items()}


def in_order(rows: Sequence[SiteRow], view: ViewSettings) -> list[SiteRow]:
    offered = columns(rows)
    rank = offered[Settings.sort.read(view, "site", offered)].rank
    by_name = sorted(rows, key=_name_rank)
    ranked = sorted(
        (row for row in by_name if rank(row) is not None), key=rank, reverse=Settings.descending.read(view, False)
    )
    return [*ranked, *(row for row in by_name if rank(row) is None)]


def table_notes(rows: Sequence[SiteRow]) -> str:
    notes = [tr("Each site's outlook comes from its own surveys, and runs ten years from the last one.")]
    if "history" in columns(rows):
        notes.append(tr("Each small line has a scale of its own."))
        notes.append(
            tr("The trend looks back ten years, and three surveys at least, so it can differ from the outlook.")
        )
    if any(outlooks.is_old(row.latest) for row in rows):
        notes.append(tr("An old survey lies {years} or more years back.").format(years=outlooks.OLD_YEARS))
    return " ".join(notes)


def _name_rank(row: SiteRow) -> list[str]:
    """Site 2 comes before Site 10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", row.title.casefold())]


def _span_cell(row: SiteRow) -> str:
    """What stands for the sparkline in an export, and for a screen reader."""
    first, last = row.years[0].year, row.years[-1].year
    return str(first or "–") if first == last else f"{first}–{last}"


def _year_cell(row: SiteRow) -> str:
    year = row.latest.year
    if year is None:
        return Valued(tr("Undated"))
    return Valued(tr("{year} (old)").format(year=year) if outlooks.is_old(row.latest) else str(year), year)


def _marked(key: str, text: str) -> str:
    return Valued(f"{_MARKS[key]} {text}", text) if key in _MARKS else text


def _trend_cell(row: SiteRow) -> str:
    if row.summary is None:
        return "–" if row.refusal else "…"
    return _marked(row.summary.trend.direction if row.summary.trend else "", row.summary.trend_label)


def _trend_rank(row: SiteRow) -> tuple[int, float] | None:
    trend = row.summary and row.summary.trend
    return (_TRENDS.index(trend.direction), trend.slope) if trend else None


def _outlook_cell(row: SiteRow) -> str:
    if row.summary is None:
        return tr("No coral recorded") if row.refusal else "…"
    return _marked(row.summary.verdict, row.summary.verdict_label)


def urgency(row: SiteRow) -> tuple[int, float] | None:
    """Least for the worst outlook. Sites whose surveys cannot tell are not ranked among themselves."""
    if row.summary is None:
        return None
    verdict = row.summary.verdict
    return _VERDICTS.index(verdict), 0.0 if verdict == "cannot_tell" else row.summary.outlook.coral_higher[-1]


def _range_cell(row: SiteRow) -> str:
    if row.summary is None:
        return "–" if row.refusal else "…"
    low, _, middle, _, high = row.summary.outlook.coral[-1].tolist()
    text = tr("{low} to {high}").format(low=sentences.cover(low), high=sentences.cover(high))
    return Valued(text, middle, low=low, high=high, share=True)


class _Sparklines(QStyledItemDelegate):
    """Draws the column `place` of `rows`, and leaves the others to Qt."""

    def __init__(self, parent: QObject):
        super().__init__(parent)
        self.rows: Sequence[SiteRow] = ()
        self.place = -1
        self.span = (0.0, 1.0)

    @called_by_qt
    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        if index.column() != self.place:
            super().paint(painter, option, index)
            return
        self.initStyleOption(option, index)
        option.text = ""
        option.widget.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, option, painter, option.widget)
        colour = "paper" if option.state & QStyle.StateFlag.State_Selected else "coral"
        box = QRectF(option.rect).adjusted(4, 4, -10, -3)
        pictures.draw_sparkline(painter, box, self.rows[index.row()].years, self.span, theme.current(), colour)


class SitesPage(View):
    def __init__(self, session: Session, overview: Overview):
        super().__init__(session)
        self._overview = overview
        self._survey: Survey | None = None
        self._keys: list[str] = []
        self.table = TextTable(tr("All sites"))
        self.headline, self._note = label(wrap=True, bold=True), label(wrap=True, tone="muted")
        self.trends = label(wrap=True)
        self.cautions = Cautions()
        self._caution_area = scrolling(column(self.cautions, STRETCH), snug=True)
        self._caution_area.setMaximumHeight(5 * self.fontMetrics().lineSpacing())
        self._sparklines = _Sparklines(self.table)
        self.table.setItemDelegate(self._sparklines)
        self.table.setAlternatingRowColors(True)
        self.table.horizontalHeader().setSortIndicatorShown(True)
        layout = column(self.headline, self.trends, self._caution_area, self.table, self._note)
        layout.setStretch(3, 1)
        self.setLayout(layout)
        # Qt does not lay the columns out while the click is still under way.
        self.table.horizontalHeader().sectionClicked.connect(self._sort_by, Qt.ConnectionType.QueuedConnection)
        self.table.itemSelectionChanged.connect(self._choose_site)
        self.table.activated.connect(lambda: Settings.page.write(self.document, "survey"))
        overview.changed.connect(self._refresh_if_shown)

    def refresh(self) -> None:
        reef, overview, view = reef_in(self.document), self._overview, self.document.view
        if reef is None:
            return
        overview.follow(reef.survey)
        if reef.survey is not self._survey:
            # Or the columns would keep the widths of the last one.
            self._survey = reef.survey
            with QSignalBlocker(self.table):
                self.table.set_rows([], [])
        waiting = tr("Working out each site's outlook: {done} of {count}…")
        self.headline.setText(
            outlooks.overview(overview.rows)
            if overview.complete
            else overview.failure or waiting.format(done=overview.done, count=len(overview.rows))
        )
        self.trends.setText(outlooks.trends(overview.rows) if overview.complete else "")
        self.trends.setVisible("trend" in columns(overview.rows))
        self.cautions.say(outlooks.survey_warnings(reef.survey))
        self._caution_area.setVisible(bool(reef.survey.warnings))
        self._note.setText(" ".join([table_notes(overview.rows), tr("Click a title to sort, or double-click a site.")]))
        rows, shown = in_order(overview.rows, view), columns(overview.rows)
        sort = Settings.sort.read(view, "site", shown)
        widths = least_widths(shown, rows[:_ROWS_MEASURED], self.fontMetrics().horizontalAdvance)
        if sort != "macroalgae" and sum(widths.values()) + _PADDING * (len(shown) + 2) > self.width():
            shown.pop("macroalgae", None)
        self._keys = list(shown)
        self._sparklines.rows, self._sparklines.span = rows, pictures.shared_years([row.years for row in rows])
        self._sparklines.place = self._keys.index("history") if "history" in shown else -1
        order = Qt.SortOrder.DescendingOrder if Settings.descending.read(view, False) else Qt.SortOrder.AscendingOrder
        self.table.verticalHeader().setDefaultSectionSize(round(1.7 * self.fontMetrics().height()))
        with QSignalBlocker(self.table):
            cells = [[each.cell(row) for each in shown.values()] for row in rows]
            self.table.set_rows([each.title for each in shown.values()], cells)
            self.table.horizontalHeader().setSortIndicator(self._keys.index(sort), order)
            chosen = [row.site for row in rows].index(reef.site)
            if not self.table.selectionModel().isRowSelected(chosen):
                # Sorting must not scroll away from the top, where the eye is.
                scrolled = self.table.verticalScrollBar().value()
                self.table.selectRow(chosen)
                self.table.verticalScrollBar().setValue(scrolled)
        self.table.viewport().update()

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._refresh_if_shown()

    def _sort_by(self, index: int) -> None:
        view, key = self.document.view, self._keys[index]
        again = Settings.sort.read(view, "site") == key and not Settings.descending.read(view, False)
        self.document.set_view({Settings.sort.key: key, Settings.descending.key: again})
        self.table.scrollToTop()

    def _choose_site(self) -> None:
        for index in self.table.selectionModel().selectedRows():
            Settings.site.write(self.document, self._sparklines.rows[index.row()].site)
