"""Resilience: sensitivity, recovery, response curves, the threshold from this start, and the biomass pyramid."""

from collections.abc import Iterator

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QTabBar

from reefgui.ui.session import Session
from reefgui.ui.text import tr
from reefgui.ui.views.resilience.page import Page
from reefgui.ui.views.resilience.pyramid import PyramidPage, trophic_levels
from reefgui.ui.views.resilience.recovery import RecoveryPage
from reefgui.ui.views.resilience.response import ResponsePage
from reefgui.ui.views.resilience.sensitivity import SensitivityPage
from reefgui.ui.views.resilience.threshold import ThresholdPage
from reefgui.ui.views.view import View
from reefgui.ui.widgets.basic import column


class Tab(View):
    """The open page is the view setting "resilience.page". Each is built when first opened."""

    def __init__(self, session: Session):
        super().__init__(session)
        self._kinds = {
            "threshold": (tr("Threshold"), ThresholdPage),
            "recovery": (tr("Recovery"), RecoveryPage),
            "sensitivity": (tr("Sensitivity"), SensitivityPage),
            "response": (tr("Response curves"), ResponsePage),
            "pyramid": (tr("Biomass pyramid"), PyramidPage),
        }
        self._pages: dict[str, Page] = {}
        self.bar = QTabBar(expanding=False)
        self.bar.setAccessibleName(tr("Resilience pages"))
        for title, _ in self._kinds.values():
            self.bar.addTab(title)
        self._layout = layout = column(self.bar)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.bar.currentChanged.connect(self._choose)

    def _keys(self) -> list[str]:
        return [key for key in self._kinds if key != "pyramid" or trophic_levels(self.session.setup.model)]

    def page(self, key: str) -> Page:
        if key not in self._pages:
            self._pages[key] = self._kinds[key][1](self.session)
            self._layout.addWidget(self._pages[key], 1)
        return self._pages[key]

    def refresh(self) -> None:
        keys = self._keys()
        chosen = self.setting("resilience.page", keys, keys[0])
        with QSignalBlocker(self.bar):
            for index, key in enumerate(self._kinds):
                if self.bar.isTabVisible(index) != (key in keys):
                    self.bar.setTabVisible(index, key in keys)
            self.bar.setCurrentIndex(list(self._kinds).index(chosen))
        for key, page in self._pages.items():
            if key != chosen:
                page.hide()
        self.page(chosen).show()

    def pages(self) -> Iterator[str]:
        for key in self._keys():
            self.document.set_view({"resilience.page": key})
            yield key

    def _choose(self, index: int) -> None:
        self.document.set_view({"resilience.page": list(self._kinds)[index]})
