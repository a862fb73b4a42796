"""The panel beside the rail: the place's own controls, and a lesson's steps while one is being taken."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QFrame, QStackedWidget, QTabBar, QWidget

from reefgui.base.translation import tr
from reefgui.ui.widgets.basic import column

_CONTROLS, _GUIDE = 0, 1


class Side(QFrame):
    """With both, a bar chooses between them. With neither, it takes no room."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("look", "side")
        self.wanted = True
        self._controls: QWidget | None = None
        self._guide: QWidget | None = None
        self.bar = QTabBar()
        self.bar.setAccessibleName(tr("Side panel"))
        self.bar.addTab("")
        self.bar.addTab(tr("Lesson"))
        self._bar_holder = QWidget()
        bar_layout = column(self.bar)
        bar_layout.setContentsMargins(12, 10, 12, 0)
        self._bar_holder.setLayout(bar_layout)
        self._stack = QStackedWidget()
        layout = column(self._bar_holder, self._stack)
        layout.setContentsMargins(0, 0, 1, 0)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.bar.currentChanged.connect(self._arrange)

    def show_controls(self, controls: QWidget | None) -> None:
        self._controls = controls
        if controls and self.bar.tabText(_CONTROLS) != controls.accessibleName():
            self.bar.setTabText(_CONTROLS, controls.accessibleName())
        self._arrange()

    def show_guide(self, guide: QWidget | None) -> None:
        self._guide = guide
        self.wanted = self.wanted or guide is not None
        with QSignalBlocker(self.bar):
            self.bar.setCurrentIndex(_GUIDE if guide else _CONTROLS)
        self._arrange()

    def set_wanted(self, wanted: bool) -> None:
        self.wanted = wanted
        self._arrange()

    def _arrange(self) -> None:
        both = self._controls is not None and self._guide is not None
        shown = self._guide or self._controls
        if both and self.bar.currentIndex() == _CONTROLS:
            shown = self._controls
        if shown:
            if self._stack.indexOf(shown) < 0:
                self._stack.addWidget(shown)
            self._stack.setCurrentWidget(shown)
        self._bar_holder.setVisible(both)
        self.setVisible(self.wanted and shown is not None)
