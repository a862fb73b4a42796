"""Presenter mode: large type and thick lines, as large as the screen has room for."""

from dataclasses import replace

from PySide6.QtCore import QObject
from PySide6.QtGui import QFontInfo

from reefgui.base.translation import tr
from reefgui.ui import theme
from reefgui.ui.shell.window import MainWindow

# The room that the window needs, in heights of its type.
_EMS_ACROSS, _EMS_DOWN = 84, 43
_LEAST_TYPE_SCALE, _MOST_TYPE_SCALE = 1.15, 3.0
_LINES_OVER_TYPE = 1.2


class Presenter(QObject):
    def __init__(self, window: MainWindow):
        super().__init__(window)
        self._window = window
        self._maximised = False
        self.action = window.add_action("view", tr("&Presenter mode"), self._switch, "F5")
        self.action.setCheckable(True)
        self.action.setChecked(theme.current().type_scale > 1)

    def _switch(self) -> None:
        if self.action.isChecked():
            self._enter()
            return
        theme.apply(replace(theme.current(), scale=1.0, type_scale=1.0))
        if self._maximised and self._window.isMaximized():
            self._window.showNormal()

    def _enter(self) -> None:
        window = self._window
        room, screen = window.size(), window.screen().availableSize()
        self._maximised = not (window.isMaximized() or window.isFullScreen()) and screen.width() >= room.width()
        if self._maximised:
            room = screen
            window.showMaximized()
        em = min(room.width() / _EMS_ACROSS, room.height() / _EMS_DOWN)
        factor = min(max(int(em) / QFontInfo(theme.usual_font()).pixelSize(), _LEAST_TYPE_SCALE), _MOST_TYPE_SCALE)
        theme.apply(replace(theme.current(), scale=_LINES_OVER_TYPE * factor, type_scale=factor))
