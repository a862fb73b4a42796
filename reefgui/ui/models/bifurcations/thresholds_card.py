"""One threshold explained, chosen from a list or, with Details, from the table of all."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from reefgui.analysis.continuation.results import CyclePoint, Diagram, Point
from reefgui.base.translation import labelled, number, tr
from reefgui.models.model import Model
from reefgui.reports.amounts import duration, rounded, state_heading
from reefgui.reports.bifurcations import kind_name, landmark_at, thresholds
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import Choice, button, column, label, row
from reefgui.ui.widgets.cards import Card
from reefgui.ui.widgets.scrolling import scrolling
from reefgui.ui.widgets.table import TextTable

# The explanations differ in length, and must not move the diagram.
_LINES_OF_WORDS = 3


class ThresholdsCard(QWidget):
    """`beside` is one more control for its heading."""

    chosen = Signal()
    opened = Signal()

    def __init__(self, session: Session, beside: QWidget):
        super().__init__()
        self._session = session
        self._points: list[Point | CyclePoint] = []
        self._index: int | None = None
        self._options: list[tuple[int, str]] = []
        self.list = Choice(tr("Thresholds"), 6)
        self.table = TextTable(tr("Thresholds"), visible_rows=4)
        # The numbers need less than the least width that Qt gives a column.
        self.table.horizontalHeader().setMinimumSectionSize(1)
        self.words = label(wrap=True)
        self.words.setAccessibleName(tr("What happens at this threshold"))
        self.words.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.open = button(tr("Open in Explore"), self.opened.emit, tr("Start a run just beside this threshold"))
        self._words = scrolling(column(self.words))
        self._words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        content = row(self.table, self._words)
        content.setStretch(0, 4)
        content.setStretch(1, 2)
        content.setSpacing(GAP)
        controls = row(beside, self.list, self.open)
        self.setLayout(column(Card(tr("What happens at this threshold"), content, beside=controls)))
        self.list.chosen.connect(self.choose)
        self.table.itemSelectionChanged.connect(self._choose_row)
        self.table.activated.connect(self.opened)

    @property
    def point(self) -> Point | CyclePoint | None:
        return None if self._index is None else self._points[self._index]

    def show_diagram(self, diagram: Diagram | None) -> None:
        details = self._session.details
        points = thresholds(diagram, every=details) if diagram else []
        self._index = self._index_among(points)
        self._points = points
        self.setVisible(bool(points))
        self.table.setVisible(details)
        self.list.setVisible(not details)
        self._words.setMinimumHeight(_LINES_OF_WORDS * self.fontMetrics().lineSpacing())
        if diagram:
            self._list(diagram)
        self._explain()

    def _index_among(self, points: list[Point | CyclePoint]) -> int | None:
        """A choice stays under a slider and while cycles stream in."""
        if points and len(points) == len(self._points):
            return self._index
        if self.point in points:
            return points.index(self.point)
        return next((index for index, point in enumerate(points) if point.changes_stability), 0 if points else None)

    def _list(self, diagram: Diagram) -> None:
        setup = self._session.setup
        symbol = setup.model.parameters[diagram.parameter].symbol
        rows = []
        options = []
        for index, point in enumerate(self._points):
            place = number(index + 1, "d")
            rows.append([place, rounded(point.at, 7), kind_name(point), _affected(setup.model, point)])
            name = landmark_at(setup.model, setup.params, diagram, point) or place
            options.append((index, labelled(name, f"{symbol} = {rounded(point.at, 4)}")))
        self._options = options
        with QSignalBlocker(self.table):
            self.table.set_rows(["", symbol, tr("What happens"), tr("State affected")], rows)

    def choose(self, index: int | None) -> None:
        self._index = index
        self._explain()
        self.chosen.emit()

    def _choose_row(self) -> None:
        rows = self.table.selectionModel().selectedRows()
        self.choose(rows[0].row() if rows else None)

    def _explain(self) -> None:
        self.list.offer(self._options, self._index)
        with QSignalBlocker(self.table):
            if self._index is None:
                self.table.clearSelection()
            else:
                self.table.selectRow(self._index)
        lines = []
        if self.point:
            lines = [self.point.explanation, *(_details(self.point) if self._session.details else [])]
        self.words.setText("\n".join(lines))
        self.open.setEnabled(self.point is not None)


def _affected(model: Model, point: Point | CyclePoint) -> str:
    if isinstance(point, Point):
        return state_heading(model, point.label)
    if point.kind == "homoclinic":
        return tr("A cycle")
    return tr("Cycle of {time}").format(time=duration(model, point.period, 3))


def _details(point: Point | CyclePoint) -> list[str]:
    if isinstance(point, CyclePoint) or point.period is None:
        return []
    if point.lyapunov is None:
        kind = tr("Degenerate: the first Lyapunov coefficient is undefined.")
    else:
        kind = {
            "supercritical": tr("Supercritical: first Lyapunov coefficient {value}."),
            "subcritical": tr("Subcritical: first Lyapunov coefficient {value}."),
            "degenerate": tr("Degenerate: first Lyapunov coefficient {value}."),
        }[str(point.criticality)].format(value=rounded(point.lyapunov))
    if point.direction == 1:
        return [" ".join([kind, tr("The roots cross to the right as the parameter rises.")])]
    return [" ".join([kind, tr("The roots cross to the left as the parameter rises.")])]
