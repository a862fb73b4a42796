"""Noise: many random paths from the current settings, and the study over ranges of them."""

from collections.abc import Iterator

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QTabBar, QWidget

from reefgui.models.expression import ZERO
from reefgui.models.library import list_models
from reefgui.models.model import Model
from reefgui.project.setup import Setup
from reefgui.ui.session import Session
from reefgui.ui.text import tr
from reefgui.ui.views.noise.paths_page import PathsPage
from reefgui.ui.views.noise.study_page import StudyPage
from reefgui.ui.views.view import View
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row

_KEY = "noise.page"


def has_noise(model: Model) -> bool:
    return any(term is not ZERO for term in model.noise)


class Tab(View):
    """Each page is built when first opened."""

    def __init__(self, session: Session):
        super().__init__(session)
        self._kinds = {"paths": (tr("Many paths"), PathsPage), "study": (tr("Study"), StudyPage)}
        self._pages: dict[str, View] = {}
        self.bar = QTabBar(expanding=False)
        self.bar.setAccessibleName(tr("Noise pages"))
        for title, _ in self._kinds.values():
            self.bar.addTab(title)
        self.open_example = button(tr("Open a model with noise"), self._open_example)
        self.without_noise = self._invitation()
        self._layout = layout = column(self.bar, self.without_noise)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.bar.currentChanged.connect(self._choose)

    def _invitation(self) -> QWidget:
        words = label(
            tr(
                "This model has no noise, so every run from one start is the same.\n"
                "Open one that has, or choose Model › Edit the equations and press Add noise."
            ),
            wrap=True,
        )
        words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout = column(STRETCH, words, row(STRETCH, self.open_example, STRETCH), STRETCH)
        layout.setSpacing(12)
        widget = QWidget()
        widget.setLayout(layout)
        return widget

    def page(self, key: str) -> View:
        if key not in self._pages:
            self._pages[key] = self._kinds[key][1](self.session)
            self._layout.addWidget(self._pages[key], 1)
        return self._pages[key]

    def refresh(self) -> None:
        noisy, chosen = has_noise(self.session.setup.model), self.setting(_KEY, self._kinds, "paths")
        with QSignalBlocker(self.bar):
            self.bar.setCurrentIndex(list(self._kinds).index(chosen))
        for key, page in self._pages.items():
            if key != chosen or not noisy:
                page.hide()
        self.bar.setVisible(noisy)
        self.without_noise.setVisible(not noisy)
        if noisy:
            self.page(chosen).show()

    def pages(self) -> Iterator[str]:
        for key in self._kinds if has_noise(self.session.setup.model) else ["paths"]:
            self.document.set_view({_KEY: key})
            yield key

    def _choose(self, index: int) -> None:
        self.document.set_view({_KEY: list(self._kinds)[index]})

    def _open_example(self) -> None:
        self.document.set_setup(Setup.of(next(filter(has_noise, list_models()))))
