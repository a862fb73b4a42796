"""Noise: many random paths from the current settings, and the study over ranges of them."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from reefgui.base.translation import tr
from reefgui.models.expression import ZERO
from reefgui.models.library import list_models
from reefgui.models.model import Model
from reefgui.project.added_noise import with_noise
from reefgui.project.setup import Setup
from reefgui.ui.models.noise import Settings
from reefgui.ui.models.noise.paths_page import PathsPage
from reefgui.ui.models.noise.study_page import StudyPage
from reefgui.ui.pages.subpages import Pages
from reefgui.ui.pages.view import View
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row


def has_noise(model: Model) -> bool:
    return any(term is not ZERO for term in model.noise)


class Tab(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.page = Pages[View](
            self.document,
            Settings.page,
            tr("Noise pages"),
            {
                "paths": (tr("Many paths"), partial(PathsPage, session)),
                "study": (tr("Study"), partial(StudyPage, session)),
            },
        )
        self.add_noise = button(tr("Add environmental noise"), self._add_noise, tr("Undo takes it away again."))
        self.open_example = button(tr("Open the published model with noise"), self._open_example)
        self.without_noise = self._invitation()
        self.page.stack.addWidget(self.without_noise)
        layout = column(self.page.bar, self.page.stack)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.setSpacing(0)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _invitation(self) -> QWidget:
        headline = label(tr("This model has no noise, so every run from one start is the same."), wrap=True, bold=True)
        words = label(
            tr(
                "Add good and bad spells to the growth of each variable, and see the chance of each outcome. "
                "Your settings stay, and a new slider sets the strength of the noise."
            ),
            wrap=True,
        )
        for each in (headline, words):
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout = column(STRETCH, headline, words, row(STRETCH, self.add_noise, self.open_example, STRETCH), STRETCH)
        layout.setContentsMargins(80, 0, 80, 0)
        layout.setSpacing(12)
        widget = QWidget()
        widget.setLayout(layout)
        return widget

    def refresh(self) -> None:
        noisy = has_noise(self.session.setup.model)
        self.without_noise.setVisible(not noisy)
        self.page.follow(self.page.keys if noisy else ())

    def pages(self) -> Iterator[str]:
        for key in self.page.keys if has_noise(self.session.setup.model) else ["paths"]:
            self.page.choose(key)
            yield key

    def _add_noise(self) -> None:
        self.session.change_setup(with_noise)

    def _open_example(self) -> None:
        self.document.set_setup(Setup.of(next(filter(has_noise, list_models()))))
