"""The only way from the command line to Qt, which is imported no sooner than here."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from reefgui.base.errors import InputError
from reefgui.base.translation import tr

if TYPE_CHECKING:
    from reefgui.monitoring.status import Status
    from reefgui.project.project_file import Project


def _lacks_display() -> bool:
    return sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))


def open_window(file: str | None) -> int:
    # Where there is no console to print to, the window says so instead.
    if file is not None and sys.__stderr__ and not os.path.lexists(file):
        raise InputError(tr("There is no file {path}.").format(path=file))
    if _lacks_display():
        raise InputError(tr("There is no display to open the window on. For the commands, see reefgui --help."))
    from reefgui.ui.shell.application import run

    return run(Path(file) if file else None)


def check_window(screenshots: Path | None, quick: bool) -> list[dict[str, object]]:
    if _lacks_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from reefgui.ui.shell.selfcheck import check_every_view

    return check_every_view(screenshots, quick)


def write_report(path: Path, status: "Status", project: "Project") -> None:
    from reefgui.ui.my_reef.report_files import save_report
    from reefgui.ui.shell.headless import start_drawing

    start_drawing()
    save_report(path, status, project)
