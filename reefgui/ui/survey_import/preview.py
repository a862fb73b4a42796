"""Hands an imported survey to My reef as yearly means."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from reefgui.project.reef_records import StoredSurvey
from reefgui.surveys.observations import Observations
from reefgui.surveys.reading import Source
from reefgui.surveys.recipes import Recipe
from reefgui.surveys.survey import Survey
from reefgui.ui.session import Session
from reefgui.ui.survey_import.dialog import ImportDialog


class Preview(QObject):
    imported = Signal(object)

    def __init__(self, session: Session, parent: QWidget, source: Source, known: Sequence[Recipe]):
        self.dialog = ImportDialog(parent, session.engine, source, known)
        super().__init__(self.dialog)
        self.dialog.imported.connect(self._summarise)

    def open(self) -> None:
        self.dialog.open()

    def _summarise(self, observations: Observations, recipe: Recipe) -> None:
        self.imported.emit(StoredSurvey(Survey.of(observations), recipe))
