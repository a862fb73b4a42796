"""The packaged app among the system's other programs: the files that it opens, and the environment that it hands on."""

import contextlib
import ctypes
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import platformdirs

from reefgui.base.errors import InputError
from reefgui.base.files import write_atomically
from reefgui.base.paths import ICON
from reefgui.base.translation import tr

WINDOWS_PROGRAM = "ReefGUI.exe"


class FileType(NamedTuple):
    """A kind of file that a double-click opens. Systems store its identifiers, so `noun` is never respelt."""

    suffix: str
    noun: str

    @property
    def description(self) -> str:
        return f"ReefGUI {self.noun}"

    @property
    def mime_type(self) -> str:
        return f"application/x-reefgui-{self.noun}"


FILE_TYPES = (
    FileType(".reef", "project"),
    FileType(".lesson", "lesson"),
    FileType(".challenge", "challenge"),
    FileType(".answers", "answers"),
)


def restore_environment() -> None:
    """Undoes what PyInstaller set for this process, so that no program started from here loads the bundle's libraries.

    Call it once Qt has started, which then knows where its plugins are. See PyInstaller's manual, "Common Issues and
    Pitfalls": launching external programs, and processes that outlive the application.
    """
    if not getattr(sys, "frozen", False):
        return
    # Another copy of the app then sets itself up, rather than counting on what this one did.
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"
    if sys.platform == "linux":
        for name in ("LD_LIBRARY_PATH", "QT_PLUGIN_PATH", "QML2_IMPORT_PATH"):
            os.environ.pop(name, None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", ""):
            os.environ["LD_LIBRARY_PATH"] = original


def can_associate() -> bool:
    """macOS needs no help: it reads the .app's own description."""
    return getattr(sys, "frozen", False) and sys.platform != "darwin"


def associate(program: Path) -> None:
    """Makes a double-click on any of FILE_TYPES open this copy of the app, for this user only."""
    try:
        if sys.platform == "win32":
            import winreg

            # The window may have been opened by the console twin.
            for key, value in registry_entries(program.with_name(WINDOWS_PROGRAM)).items():
                winreg.SetValue(winreg.HKEY_CURRENT_USER, rf"Software\Classes\{key}", winreg.REG_SZ, value)
            # SHCNE_ASSOCCHANGED, so that Explorer notices at once.
            ctypes.windll.shell32.SHChangeNotify(0x08000000, 0, None, None)
        else:
            _install_desktop_files(program, platformdirs.user_data_path())
    except OSError as error:
        raise InputError(tr("The system did not allow it: {reason}.").format(reason=error.strerror)) from error


def registry_entries(program: Path) -> dict[str, str]:
    entries = {}
    for each in FILE_TYPES:
        identifier = f"ReefGUI.{each.noun.title()}"
        entries[each.suffix] = identifier
        entries[identifier] = each.description
        entries[rf"{identifier}\DefaultIcon"] = f'"{program}",0'
        entries[rf"{identifier}\shell\open\command"] = f'"{program}" "%1"'
    return entries


def _mime_info() -> str:
    lines = ['<?xml version="1.0" encoding="UTF-8"?>']
    lines.append('<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">')
    for each in FILE_TYPES:
        lines.append(f'  <mime-type type="{each.mime_type}">')
        lines.append(f'    <comment>{each.description}</comment><glob pattern="*{each.suffix}"/>')
        lines.append("  </mime-type>")
    return "\n".join([*lines, "</mime-info>\n"])


def _install_desktop_files(program: Path, data: Path) -> None:
    # The Desktop Entry format unescapes twice: once as a string, once as a quoted argument.
    argument = re.sub(r'(["`$\\])', r"\\\1", str(program)).replace("\\", "\\\\").replace("%", "%%")
    entry = {"Type": "Application", "Name": "ReefGUI", "Exec": f'"{argument}" %f', "Icon": "reefgui"}
    entry |= {"MimeType": "".join(f"{each.mime_type};" for each in FILE_TYPES), "Categories": "Education;Science;"}
    files = {
        "applications/reefgui.desktop": "[Desktop Entry]\n" + "".join(f"{k}={v}\n" for k, v in entry.items()),
        "mime/packages/reefgui.xml": _mime_info(),
        "icons/hicolor/scalable/apps/reefgui.svg": ICON.read_text(encoding="utf-8"),
    }
    for name, text in files.items():
        (data / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(data / name, text.encode())
    for tool, folder in (("update-mime-database", "mime"), ("update-desktop-database", "applications")):
        with contextlib.suppress(FileNotFoundError):
            subprocess.run([tool, data / folder], capture_output=True)
