"""Help > Check this computer: the quick self-check, in a second copy of the app so that the open work is untouched."""

import json
from contextlib import suppress

from PySide6.QtCore import QProcess, QProcessEnvironment, QTemporaryDir
from PySide6.QtWidgets import QMessageBox, QProgressDialog, QWidget

from reefgui.base.paths import RESOURCES, own_command
from reefgui.base.translation import labelled, language, tr
from reefgui.ui.widgets.messages import tell


class ComputerCheck(QProgressDialog):
    def __init__(self, window: QWidget):
        super().__init__(
            tr("Checking this computer. A second window opens and closes by itself."), tr("Cancel"), 0, 0, window
        )
        self.setWindowTitle("ReefGUI")
        self._window = window
        self._state = QTemporaryDir()
        environment = QProcessEnvironment.systemEnvironment()
        environment.insert("REEFGUI_LANGUAGE", language().code)
        environment.insert("REEFGUI_STATE", self._state.path())
        self._process = QProcess(self)
        self._process.setProcessEnvironment(environment)
        self._process.setWorkingDirectory(str(RESOURCES.parent))
        self._process.stateChanged.connect(self._report_once_ended)
        self.canceled.connect(self._process.kill)
        self.show()
        program, *arguments = own_command()
        self._process.start(program, [*arguments, "selfcheck", "--quick", "--json"])

    def _report_once_ended(self, state: QProcess.ProcessState) -> None:
        if state != QProcess.ProcessState.NotRunning:
            return
        if not self.wasCanceled():
            report(self._window, bytes(self._process.readAllStandardOutput().data()))
        self.hide()
        self.deleteLater()


def report(window: QWidget, output: bytes) -> QMessageBox:
    """`output` is what `selfcheck --json` printed."""
    problems = [tr("The check stopped before its end.")]
    with suppress(ValueError, LookupError):
        result = json.loads(output)
        found = [*((each["view"], each["problem"]) for each in result["checks"]), *result["solvers"].items()]
        problems = [labelled(name, problem) for name, problem in found if problem]
    if problems:
        return tell(window, tr("ReefGUI does not work rightly on this computer."), " ".join(problems))
    advice = tr("Every page computed and drew, and every solver gave its known answer.")
    box = tell(window, tr("ReefGUI works on this computer."), advice)
    box.setIcon(QMessageBox.Icon.Information)
    return box
