"""Resilience: sensitivity, recovery, response curves, the threshold from this start, and the biomass pyramid."""

from collections.abc import Iterator
from functools import partial

from reefgui.base.translation import tr
from reefgui.ui.models.resilience import Settings
from reefgui.ui.models.resilience.pyramid import PyramidPage, trophic_levels
from reefgui.ui.models.resilience.question import QuestionPage
from reefgui.ui.models.resilience.recovery import RecoveryPage
from reefgui.ui.models.resilience.response import ResponsePage
from reefgui.ui.models.resilience.sensitivity import SensitivityPage
from reefgui.ui.models.resilience.threshold import ThresholdPage
from reefgui.ui.pages.subpages import Pages
from reefgui.ui.pages.view import View
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import column


class Tab(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.page = Pages[QuestionPage](
            self.document,
            Settings.page,
            tr("Resilience pages"),
            {
                "threshold": (tr("Threshold"), partial(ThresholdPage, session)),
                "recovery": (tr("Recovery"), partial(RecoveryPage, session)),
                "sensitivity": (tr("Sensitivity"), partial(SensitivityPage, session)),
                "response": (tr("Response curves"), partial(ResponsePage, session)),
                "pyramid": (tr("Biomass pyramid"), partial(PyramidPage, session)),
            },
        )
        layout = column(self.page.bar, self.page.stack)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.setSpacing(0)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _offered(self) -> list[str]:
        return [key for key in self.page.keys if key != "pyramid" or trophic_levels(self.session.setup.model)]

    def refresh(self) -> None:
        self.page.follow(self._offered())

    def pages(self) -> Iterator[str]:
        for key in self._offered():
            self.page.choose(key)
            yield key
