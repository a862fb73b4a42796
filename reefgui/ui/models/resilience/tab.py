"""Resilience: sensitivity, recovery, response curves, the threshold from this start, and the biomass pyramid."""

from functools import partial

from reefgui.base.translation import tr
from reefgui.ui.models.paged_tab import PagedTab, PageKinds
from reefgui.ui.models.resilience import Settings
from reefgui.ui.models.resilience.pyramid import PyramidPage, trophic_levels
from reefgui.ui.models.resilience.recovery import RecoveryPage
from reefgui.ui.models.resilience.response import ResponsePage
from reefgui.ui.models.resilience.sensitivity import SensitivityPage
from reefgui.ui.models.resilience.threshold import ThresholdPage
from reefgui.ui.session import Session


class Tab(PagedTab):
    def __init__(self, session: Session):
        kinds: PageKinds = {
            "threshold": (tr("Threshold"), partial(ThresholdPage, session)),
            "recovery": (tr("Recovery"), partial(RecoveryPage, session)),
            "sensitivity": (tr("Sensitivity"), partial(SensitivityPage, session)),
            "response": (tr("Response curves"), partial(ResponsePage, session)),
            "pyramid": (tr("Biomass pyramid"), partial(PyramidPage, session)),
        }
        super().__init__(session, Settings.page, tr("Resilience pages"), kinds)

    def offered(self) -> list[str]:
        return [key for key in self.page.keys if key != "pyramid" or trophic_levels(self.session.setup.model)]
