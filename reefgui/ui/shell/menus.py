"""The menus. What an action needs is imported when it is first used, which keeps the start quick."""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QWidget

from reefgui.base.desktop import associate, can_associate
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.project.recent import recent_files, set_recent_files
from reefgui.ui import challenges, theme
from reefgui.ui.computer_check import ComputerCheck
from reefgui.ui.editor.menu import ModelMenu
from reefgui.ui.export.menu import add_export
from reefgui.ui.files.choose import SURVEY_SUFFIXES
from reefgui.ui.files.drops import Drops
from reefgui.ui.files.notes import Notes
from reefgui.ui.files.work import Work, work_of
from reefgui.ui.guard import called_by_qt
from reefgui.ui.language import fill_menu
from reefgui.ui.learn.menu import LessonsMenu
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.preferences import Preference, prefer
from reefgui.ui.registry import TABS
from reefgui.ui.shell.presenter import Presenter
from reefgui.ui.shell.window import MainWindow
from reefgui.ui.widgets.messages import tell


def new_window() -> MainWindow:
    window = MainWindow()
    for add in (
        _add_file,
        _add_export,
        _add_edit,
        _add_model,
        _add_view,
        Presenter,
        _add_languages,
        LessonsMenu,
        _add_help,
    ):
        add(window)
    return window


def _add_file(window: MainWindow) -> None:
    work, menu, keys = work_of(window), window.menus["file"], QKeySequence.StandardKey
    window.add_action("file", tr("&New project"), work.new, keys.New)
    window.add_action("file", tr("&Open…"), work.choose_and_open, keys.Open)
    recent = menu.addMenu(tr("Open &recent"))
    recent.aboutToShow.connect(partial(_list_recent, recent, work))
    window.add_action("file", tr("Re&cover unsaved work…"), work.recovery.offer)
    menu.addSeparator()
    window.add_action("file", tr("&Save"), work.save, keys.Save)
    window.add_action("file", tr("Save &as…"), work.save_as, "Ctrl+Shift+S")
    menu.addSeparator()
    window.add_action("file", tr("&Quit"), window.close, "Ctrl+Q")
    work.add_opener(tr("Surveys"), SURVEY_SUFFIXES, partial(_open_survey, window))
    work.add_opener(tr("Challenges"), (challenges.SUFFIX,), partial(_open_challenge, window))
    Drops(window)


def _add_export(window: MainWindow) -> None:
    window.header.set_export_menu(add_export(window))


def _add_model(window: MainWindow) -> None:
    ModelMenu(window)
    panel = window.model_side.model_panel
    panel.menu_button.setMenu(window.menus["model"])
    panel.about.clicked.connect(lambda: show_help(window, None))


def _list_recent(menu: QMenu, work: Work) -> None:
    menu.clear()
    paths = recent_files()
    for path in paths:
        text = f"{path.name}   ({path.parent})".replace("&", "&&").replace("\t", " ")
        menu.addAction(text).triggered.connect(lambda _=False, path=path: work.open(path))
    menu.addSeparator()
    clear = menu.addAction(tr("&Clear this list") if paths else tr("No files yet"))
    clear.setEnabled(bool(paths))
    clear.triggered.connect(lambda: set_recent_files([]))


def _open_survey(window: MainWindow, path: Path) -> None:
    OPEN_TAB.write(window.session.document, "my_reef")
    window.tabs.view("my_reef").open_file(path)  # type: ignore[attr-defined]


def _open_challenge(window: MainWindow, path: Path) -> None:
    window.tabs.view(challenges.TAB.key).open_file(path)  # type: ignore[attr-defined]
    OPEN_TAB.write(window.session.document, challenges.TAB.key)


def _add_edit(window: MainWindow) -> None:
    document = window.session.document
    undo = window.add_action("edit", tr("&Undo"), document.undo, QKeySequence.StandardKey.Undo)
    redo = window.add_action("edit", tr("&Redo"), document.redo)
    redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
    window.menus["edit"].addSeparator()
    window.add_action("edit", tr("&Notes…"), partial(_show_notes, window), "Ctrl+Shift+N")

    def follow() -> None:
        undo.setEnabled(document.can_undo)
        redo.setEnabled(document.can_redo)

    window.session.changed.connect(follow)
    follow()
    _UndoPastFields(window, [*undo.shortcuts(), *redo.shortcuts()])


class _UndoPastFields(QObject):
    """A text field claims the undo keys even with nothing to undo. It may keep them only while being typed in."""

    def __init__(self, window: MainWindow, keys: list[QKeySequence]):
        super().__init__(window)
        self._keys = keys
        if isinstance(app := QApplication.instance(), QApplication):
            app.focusChanged.connect(self._watch)

    def _watch(self, _: QWidget | None, focused: QWidget | None) -> None:
        if isinstance(focused, QLineEdit) and focused.window() is self.parent():
            focused.installEventFilter(self)

    @called_by_qt
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and QKeySequence(event.keyCombination()) in self._keys
            and isinstance(watched, QLineEdit)
            and not watched.isModified()
        )


def _show_notes(window: MainWindow) -> None:
    notes = window.findChild(Notes) or Notes(window)
    notes.show()
    notes.raise_()
    notes.activateWindow()


def _add_view(window: MainWindow) -> None:
    for number, entry in enumerate(TABS.values(), 1):
        go = partial(OPEN_TAB.write, window.session.document, entry.key)
        window.add_action("view", tr(entry.title), go, f"Ctrl+{number}" if number < 10 else "")
    window.menus["view"].addSeparator()
    details = window.add_action("view", tr("Details"), window.header.details.click, "Ctrl+E")
    details.setCheckable(True)
    window.menus["view"].aboutToShow.connect(lambda: details.setChecked(window.session.details))
    side = window.add_action("view", tr("&Side panel"), lambda: window.side.set_wanted(not window.side.wanted), "F9")
    side.setCheckable(True)
    window.menus["view"].aboutToShow.connect(lambda: side.setChecked(window.side.wanted))
    dark = window.add_action("view", tr("&Dark theme"), _switch_theme, "Ctrl+D")
    dark.setCheckable(True)
    dark.setChecked(theme.current().dark)


def _add_languages(window: MainWindow) -> None:
    # The English word stays in the title, for someone who cannot read the present language.
    title = " / ".join(dict.fromkeys([tr("Language"), "Language"]))
    menu = window.menus["view"].addMenu(title)
    menu.aboutToShow.connect(partial(fill_menu, menu, window))


def _switch_theme() -> None:
    theme.apply(replace(theme.current(), dark=not theme.current().dark))
    prefer(Preference.DARK, theme.current().dark)


def _add_help(window: MainWindow) -> None:
    window.add_action("help", tr("&Help"), partial(show_help, window, "start"), "F1")
    window.add_action("help", tr("This &model"), partial(show_help, window, None), "Shift+F1")
    window.add_action("help", tr("&Glossary"), partial(show_help, window, "glossary"))
    window.add_action("help", tr("&Differences from the papers"), partial(show_help, window, "differences"))
    window.add_action("help", tr("&Keyboard shortcuts"), partial(show_help, window, "shortcuts"))
    window.menus["help"].addSeparator()
    window.add_action("help", tr("&Check this computer"), partial(ComputerCheck, window))
    window.add_action("help", tr("&About ReefGUI"), partial(show_help, window, "about"))
    if can_associate():
        window.add_action("help", tr("Open ReefGUI files with this copy"), partial(_associate, window))


def show_help(window: MainWindow, key: str | None) -> None:
    """None is the page of the open model."""
    from reefgui.ui.help.browser import HelpBrowser
    from reefgui.ui.help.contents import open_model_key

    browser = window.findChild(HelpBrowser) or HelpBrowser(window)
    browser.open_page(key or open_model_key(window))


def _associate(window: MainWindow) -> None:
    try:
        associate(Path(sys.executable))
    except InputError as error:
        tell(window, tr("The files could not be linked to ReefGUI."), str(error))
    else:
        tell(
            window,
            tr("A double-click on a project, a lesson or a challenge now opens ReefGUI."),
            tr("If you move the app, do this again."),
        )
