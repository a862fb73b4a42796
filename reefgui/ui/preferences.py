"""How this user likes the window, whichever project is open."""

from enum import StrEnum

from PySide6.QtCore import QSettings

from reefgui.base.paths import state_folder


class Preference(StrEnum):
    """The values are stored, so they are never respelt."""

    DARK = "dark"
    DETAILS = "details"
    WELCOMED = "welcomed"


def _settings() -> QSettings:
    return QSettings(str(state_folder() / "window-1.ini"), QSettings.Format.IniFormat)


def preferred(preference: Preference, default: bool) -> bool:
    return bool(_settings().value(preference.value, default, bool))


def prefer(preference: Preference, value: bool) -> None:
    _settings().setValue(preference.value, value)
