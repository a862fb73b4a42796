"""A frameless area that scrolls when its content lacks room."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtWidgets import QFrame, QLayout, QScrollArea, QSizePolicy, QWidget

from reefgui.ui.guard import called_by_qt


class _Content(QWidget):
    def heightForWidth(self, width: int) -> int:
        """With a wrapped label inside, Qt would ask for the preferred height, and scroll where plots could shrink."""
        layout = self.layout()
        return layout.minimumHeightForWidth(width) if layout else -1


class _SnugArea(QScrollArea):
    """No higher than its content, so that what follows it stays close."""

    def sizeHint(self) -> QSize:
        # High enough even beside a scroll bar, or one that has once appeared would never go.
        content = self.widget()
        width = self.width() - self.verticalScrollBar().sizeHint().width()
        return QSize(100, content.heightForWidth(width) if content else 0)

    @called_by_qt
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            self.updateGeometry()
        return super().eventFilter(watched, event)


def scrolling(layout: QLayout, *, squeeze: bool = False, snug: bool = False) -> QScrollArea:
    content = _Content() if squeeze else QWidget()
    content.setLayout(layout)
    area = _SnugArea() if snug else QScrollArea()
    if snug:
        area.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)
    area.setWidgetResizable(True)
    area.setWidget(content)
    content.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area
