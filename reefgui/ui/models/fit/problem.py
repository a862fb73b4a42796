"""What is to be fitted, as the document has it, and the job that fits it."""

from dataclasses import dataclass
from functools import cached_property, partial

from PySide6.QtCore import QObject, Signal

from reefgui.base.errors import InputError
from reefgui.fitting.least_squares import stream_fit
from reefgui.fitting.result import Fit
from reefgui.fitting.subject import Subject, acting_parameters, subject_of, usual_lever
from reefgui.project import fits
from reefgui.project.document import Content, Document
from reefgui.surveys.survey import Year
from reefgui.surveys.vocabulary import GROUPS
from reefgui.ui.models.fit import Settings
from reefgui.ui.my_reef.reef import reef_in
from reefgui.ui.pages.entry import ViewSettings
from reefgui.ui.session import Session


@dataclass(frozen=True, eq=False)
class FitProblem:
    """The open model, and the site in view."""

    content: Content
    view: ViewSettings
    title: str
    years: tuple[Year, ...]

    @classmethod
    def of(cls, document: Document) -> "FitProblem | None":
        reef = reef_in(document)
        return cls(document.content, document.view, reef.title, reef.years) if reef else None

    @property
    def variables(self) -> dict[str, str]:
        """By group, those that the user has named."""
        model = self.content.setup.model
        pairs = zip(GROUPS, Settings.variables.read(self.view, model) or [], strict=False)
        return {group: name for group, name in pairs if name in model.variable_names}

    @cached_property
    def subject(self) -> Subject | None:
        """None if no variable is known as coral."""
        try:
            return subject_of(self.content.setup.model, self.variables)
        except InputError:
            return None

    @cached_property
    def fit(self) -> Fit | None:
        """None also for one that cannot be read, since fitting again mends that."""
        try:
            return fits.stored_fit(self.content.sections, self.subject, self.years) if self.subject else None
        except InputError:
            return None

    @property
    def free(self) -> list[str]:
        model = self.content.setup.model
        chosen = Settings.free.read(self.view, model)
        if chosen is None:
            chosen = list(self.fit.parameters) if self.fit else [usual_lever(model)]
        return [name for name in acting_parameters(model) if name in chosen]


class Fitter(QObject):
    """Runs a fit in the background, and files it in the project that it was started in, whichever tab is open."""

    changed = Signal()

    def __init__(self, session: Session, parent: QObject):
        super().__init__(parent)
        self._document = session.document
        self._project = self._document.opened
        self._asked: object = None
        self._failure = ""
        self.channel = session.engine.channel(self)
        self.channel.replied.connect(self._receive)
        self.channel.failed.connect(self._fail)
        self.channel.busy_changed.connect(self.changed)
        session.changed.connect(self._stop_if_closed)

    def start(self) -> None:
        problem = FitProblem.of(self._document)
        if problem and problem.subject:
            self._asked = (problem.subject, problem.years)
            self._failure = ""
            params = problem.content.setup.params
            self.channel.request(partial(stream_fit, problem.subject, problem.years, params, free=problem.free))

    def failure(self, problem: FitProblem) -> str:
        """Why the last fit failed, if it was of this model and site."""
        return self._failure if self._asked == (problem.subject, problem.years) else ""

    def _receive(self, result: float | Fit) -> None:
        if not isinstance(result, Fit):
            self.channel.report(result)
        elif result.failure:
            self._fail(result.failure)
        else:
            try:
                self._document.amend_section(fits.SECTION, fits.section_with(self._document.content.sections, result))
            except InputError as error:
                self._fail(str(error))

    def _fail(self, reason: str) -> None:
        self._failure = reason
        self.changed.emit()

    def _stop_if_closed(self) -> None:
        if self._project != self._document.opened:
            self._project = self._document.opened
            self._asked = None
            self.channel.cancel()
