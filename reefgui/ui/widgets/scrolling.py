"""A frameless area that scrolls only when its content cannot be squeezed into it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLayout, QScrollArea, QWidget


class _Content(QWidget):
    def heightForWidth(self, width: int) -> int:
        """With a wrapped label inside, Qt would ask for the preferred height, and scroll where plots could shrink."""
        layout = self.layout()
        return layout.minimumHeightForWidth(width) if layout else -1


def scrolling(layout: QLayout, *, squeeze: bool = False) -> QScrollArea:
    content = _Content() if squeeze else QWidget()
    content.setLayout(layout)
    area = QScrollArea(widgetResizable=True)
    area.setWidget(content)
    content.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area
