"""The thresholds as a table, with the chosen one explained."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QPlainTextEdit, QSizePolicy, QWidget

from reefgui.analysis.continuation.results import CyclePoint, Diagram, Point
from reefgui.base.translation import number, tr
from reefgui.models.model import Model
from reefgui.ui.models.bifurcations.picture import kind_name, thresholds
from reefgui.ui.text import duration, rounded, state_heading
from reefgui.ui.widgets.basic import button, row
from reefgui.ui.widgets.table import TextTable


class PointsPage(QWidget):
    chosen = Signal()
    opened = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._diagram: Diagram | None = None
        self.table = TextTable(tr("Thresholds"), visible_rows=5)
        self.words = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.words.setAccessibleName(tr("What happens at this threshold"))
        self.words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.open = button(tr("Open in Explore"), self._open, tr("Start a run just beside this threshold"))
        layout = row(self.table, self.words)
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        layout.setContentsMargins(6, 6, 6, 6)
        self.setLayout(layout)
        self.table.itemSelectionChanged.connect(self._explain)
        self.table.activated.connect(self._open)

    @property
    def index(self) -> int | None:
        rows = self.table.selectionModel().selectedRows()
        return rows[0].row() if rows and self._diagram and rows[0].row() < len(thresholds(self._diagram)) else None

    def show_diagram(self, model: Model, diagram: Diagram | None) -> None:
        before = thresholds(self._diagram) if self._diagram else []
        index, points = self.index, thresholds(diagram) if diagram else []
        self._diagram = diagram
        # A choice stays while cycles stream in.
        kept = (
            index is not None
            and index < len(points)
            and (len(before) == len(points) or before[index].at == points[index].at)
        )
        if index is None or not kept:
            index = next((i for i, point in enumerate(points) if point.changes_stability), 0)
        symbol = model.parameters[diagram.parameter].symbol if diagram else ""
        rows = [
            [number(place, "d"), rounded(point.at, 7), kind_name(point), _affected(model, point)]
            for place, point in enumerate(points, 1)
        ]
        with QSignalBlocker(self.table):
            self.table.set_rows(["", symbol, tr("What happens"), tr("State affected")], rows)
            self.table.selectRow(index)
        self._explain()

    def _explain(self) -> None:
        diagram, index, lines = self._diagram, self.index, []
        if diagram and index is not None:
            lines = [thresholds(diagram)[index].explanation, *_details(thresholds(diagram)[index])]
        elif diagram and diagram.progress == 1 and diagram.branches and not thresholds(diagram):
            lines = [
                tr("No threshold was found in this range: no state or cycle in the diagram changes its stability.")
            ]
        if (text := "\n".join(lines)) != self.words.toPlainText():
            self.words.setPlainText(text)
        self.open.setEnabled(index is not None)
        self.chosen.emit()

    def _open(self) -> None:
        if self.index is not None:
            self.opened.emit(self.index)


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
