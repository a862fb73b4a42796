"""The window's language: setting it, Qt's own texts in it, and the menu that chooses it."""

from functools import partial

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QProcess, QTranslator, QUrl
from PySide6.QtGui import QActionGroup, QDesktopServices
from PySide6.QtWidgets import QMenu

from reefgui.base import languages
from reefgui.base.errors import InputError
from reefgui.base.paths import RESOURCES, own_command
from reefgui.base.translation import ENGLISH, language, tr, tr_later, use_language
from reefgui.project.saving import save_bytes
from reefgui.ui.files.work import work_of
from reefgui.ui.guard import called_by_qt
from reefgui.ui.host import Host
from reefgui.ui.widgets.messages import ask, tell

# What Qt says in its buttons, text fields and file dialog. It brings its own translation for some languages only.
_QT_TEXTS = {
    *(tr_later("OK"), tr_later("Cancel"), tr_later("Close"), tr_later("Save"), tr_later("Open"), tr_later("&Yes")),
    *(tr_later("&No"), tr_later("&Undo"), tr_later("&Redo"), tr_later("Cu&t"), tr_later("&Copy"), tr_later("&Paste")),
    *(tr_later("Delete"), tr_later("Select All"), tr_later("Copy &Link Location"), tr_later("Show Details...")),
    *(tr_later("Hide Details..."), tr_later("&Open"), tr_later("&Save"), tr_later("&Choose"), tr_later("Look in:")),
    *(tr_later("&Look in:"), tr_later("File &name:"), tr_later("Files of type:"), tr_later("Files of &type:")),
    *(tr_later("Directory:"), tr_later("Directories"), tr_later("Back"), tr_later("Forward"), tr_later("Computer")),
    *(tr_later("Parent Directory"), tr_later("Create New Folder"), tr_later("List View"), tr_later("Detail View")),
    *(tr_later("My Computer"), tr_later("Name"), tr_later("Size"), tr_later("Type"), tr_later("Date Modified")),
    *(tr_later("Folder"), tr_later("File"), tr_later("&Rename"), tr_later("&Delete"), tr_later("&New Folder")),
    *(tr_later("New Folder"), tr_later("Show &hidden files"), tr_later("Remove")),
    tr_later("%1 already exists.\nDo you want to replace it?"),
    tr_later("%1\nFile not found.\nPlease verify the correct file name was given."),
    tr_later("%1\nDirectory not found.\nPlease verify the correct directory name was given."),
}


class _QtTexts(QTranslator):
    def isEmpty(self) -> bool:
        return False

    @called_by_qt
    def translate(self, context: str, text: str, disambiguation: str | None = None, n: int = -1) -> str | None:
        """None leaves the text to Qt. The names of keys stay, since shortcuts are parsed by them."""
        return str(tr(text)) if text in _QT_TEXTS and context != "QShortcut" else None


def speak(app: QCoreApplication, code: str) -> None:
    """Call this before any window is built."""
    region = languages.region_for(code, QLocale.system().name())
    use_language(languages.load_language(code, region))
    QLocale.setDefault(QLocale(f"{code}_{region}" if region else code))
    if code != ENGLISH.code:
        own = QTranslator(app)
        found = own.load(f"qtbase_{code}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath))
        app.installTranslator(own if found else _QtTexts(app))


def wanted_code() -> str:
    return languages.code_for_window(QLocale.system().uiLanguages())


def fill_menu(menu: QMenu, window: Host) -> None:
    """Each language under its own name, so that it can be found from any other."""
    if not menu.isEmpty():
        return
    group = QActionGroup(menu)
    for code in ("", *languages.language_codes()):
        action = group.addAction(menu.addAction(languages.own_name(code) if code else tr("As the system")))
        action.setCheckable(True)
        action.setChecked(code == languages.chosen_code())
        action.triggered.connect(partial(_choose, window, code))
    if language().code != ENGLISH.code:
        menu.addSeparator()
        menu.addAction(tr("This translation is model-made and unreviewed. Correct it…"), partial(_offer_copy, window))


def _choose(window: Host, code: str, _checked: bool = False) -> None:
    try:
        languages.choose_code(code)
    except InputError as error:
        tell(window, tr("The language could not be changed."), str(error))
        return
    if languages.code_from_environment():
        advice = tr("While REEFGUI_LANGUAGE is set on this computer, it decides the language.")
        tell(window, tr("The language could not be changed."), advice)
    elif wanted_code() != language().code:
        advice = tr("If you restart now, you will be asked to save any unsaved work.")
        restart = partial(work_of(window).close_then, partial(_start_again, window))
        ask(
            window,
            tr("The language changes when ReefGUI next starts."),
            advice,
            (tr("Restart now"), restart),
            cancel=tr("Later"),
        )


def _start_again(window: Host) -> None:
    path = work_of(window).path
    program, *arguments = own_command()
    QProcess.startDetached(program, [*arguments, *([str(path)] if path else [])], str(RESOURCES.parent))


def _offer_copy(window: Host) -> None:
    path = languages.corrected_catalogue(language().code)
    try:
        if not path.exists():
            save_bytes(path, (languages.LOCALES / path.name).read_bytes())
    except InputError as error:
        tell(window, tr("The file was not saved."), str(error))
        return
    advice = tr(
        "To correct it, open {path} in the free program Poedit, change the text, save, and start ReefGUI again. "
        "Keep each word in curly brackets as it is. To undo your corrections, delete the file."
    )
    show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(path.parent))
    headline = tr("A language model made this translation, and no speaker of the language has reviewed it.")
    ask(window, headline, advice.format(path=path), (tr("Show the folder"), show), cancel=tr("Close"))
