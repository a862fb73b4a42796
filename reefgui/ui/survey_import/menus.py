"""The menus for what is true of the whole file: its sheets, and how its numbers and dates are written."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu

from reefgui.base.translation import tr
from reefgui.surveys.corrections import with_sheets
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.reading import Reading
from reefgui.surveys.roles.role import Role
from reefgui.ui.survey_import.titles import choice_titles

_ENCODINGS = (
    "utf-8",
    "cp1252",
    "mac_roman",
    "cp850",
    "cp1250",
    "cp1251",
    "gb18030",
    "big5",
    "shift_jis",
    "euc_kr",
    "cp874",
)
_YEARS_OFFERED = 60

Change = Callable[[SurveyMapping], None]


def _add_choice(menu: QMenu, title: str, is_chosen: bool, choose: Callable[[], None]) -> None:
    action = menu.addAction(title.replace("&", "&&"), choose)
    action.setCheckable(True)
    action.setChecked(is_chosen)


def sheets_read(reading: Reading) -> list[str]:
    return [block.sheet for block in reading.table.blocks] if reading.table else list(reading.mapping.sheets)


def fill_sheets_menu(menu: QMenu, reading: Reading, change: Change) -> None:
    """A click reads that sheet alone. The submenu adds one to those that are read, or takes one away."""
    menu.clear()
    mapping = reading.mapping
    read = sheets_read(reading)
    for name in reading.sheets:
        _add_choice(menu, name, name in read, partial(change, with_sheets(mapping, [name])))
    menu.addSeparator()
    several = menu.addMenu(tr("Several sheets"))
    for name in reading.sheets:
        toggled = [each for each in reading.sheets if (each in read) != (each == name)]
        _add_choice(several, name, name in read, partial(change, replace(mapping, sheets=tuple(toggled))))


def fill_settings_menu(menu: QMenu, reading: Reading, change: Change) -> None:
    menu.clear()
    mapping = reading.mapping
    titles = choice_titles()
    settings: list[tuple[str, str, dict[str, str] | dict[int, str]]] = [
        ("units", tr("Units"), titles["units"]),
        ("layout", tr("Layout"), titles["layout"]),
        ("gaps", tr("Blank cells"), titles["gaps"]),
        ("decimal", tr("Numbers"), titles["decimal"]),
        ("date_order", tr("Order of dates"), titles["date_order"]),
    ]
    if reading.roles and reading.roles.is_long:
        settings.append(("repeats", tr("Repeats"), titles["repeats"]))
    if reading.roles and not reading.roles.of(Role.DATE):
        latest = datetime.date.today().year
        settings.insert(
            0, ("year", tr("Year"), {year: str(year) for year in range(latest, latest - _YEARS_OFFERED, -1)})
        )
    if not reading.sheets:
        settings.append(("encoding", tr("Encoding"), {name: name for name in _ENCODINGS}))
    for setting, title, options in settings:
        submenu = menu.addMenu(title)
        for value, text in [(getattr(SurveyMapping(), setting), tr("automatic")), *options.items()]:
            changed = replace(mapping, **{setting: value})
            _add_choice(submenu, text, getattr(mapping, setting) == value, partial(change, changed))
