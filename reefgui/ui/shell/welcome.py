"""Three ways in, offered once. They lie above the running example, so nothing waits for an answer."""

import contextlib

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QSizePolicy, QToolBar

from reefgui.base.paths import state_folder
from reefgui.base.translation import tr
from reefgui.ui.learn.menu import LessonsMenu
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.registry import open_tab
from reefgui.ui.shell.window import MainWindow
from reefgui.ui.widgets.basic import bold_font, button, column, label, row


def welcome_once(window: MainWindow) -> None:
    marker = state_folder() / "welcomed"
    if not marker.exists():
        window.addToolBar(Welcome(window))
        with contextlib.suppress(OSError):
            marker.touch()


class Welcome(QToolBar):
    """It leaves when a way is chosen, or when the user finds another tab without it."""

    def __init__(self, window: MainWindow):
        super().__init__(tr("Welcome"), window, movable=False)
        self._window, self._document = window, window.session.document
        self._tab = open_tab(self._document.view)
        self.toggleViewAction().setVisible(False)
        ways = row()
        ways.setSpacing(18)
        for title, hint, action in (
            (tr("Explore a model"), tr("Move the sliders below, and see where a reef tips."), self._leave),
            (tr("Look at my reef"), tr("Open your surveys for a ten-year outlook and a report."), self._open_my_reef),
            (tr("Take a lesson"), tr("Learn the ideas step by step, with questions to answer."), self._open_lessons),
        ):
            way = button(title, action)
            way.setFont(bold_font())
            words = label(hint, wrap=True, tone="muted")
            words.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
            ways.addLayout(column(way, words), 1)
        layout = column(label(tr("Welcome to ReefGUI. Where would you like to begin?"), bold=True), ways)
        layout.setContentsMargins(12, 6, 12, 2)
        card = QFrame(frameShape=QFrame.Shape.StyledPanel)
        card.setAutoFillBackground(True)
        card.setBackgroundRole(QPalette.ColorRole.Base)
        card.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        card.setLayout(layout)
        self.addWidget(card)
        window.session.changed.connect(self._follow)

    def _follow(self) -> None:
        if open_tab(self._document.view) is not self._tab:
            self._leave()

    def _open_my_reef(self) -> None:
        OPEN_TAB.write(self._document, "my_reef")

    def _open_lessons(self) -> None:
        self._leave()
        (lessons,) = self._window.findChildren(LessonsMenu)
        if not lessons.shown.isChecked():
            lessons.shown.trigger()

    def _leave(self) -> None:
        self._window.removeToolBar(self)
        self.deleteLater()
