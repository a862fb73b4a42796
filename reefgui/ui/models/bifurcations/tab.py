"""Bifurcations: every steady state and cycle over one parameter, and a ramp across them."""

from functools import partial

from reefgui.base.translation import tr
from reefgui.ui.models.bifurcations import Settings
from reefgui.ui.models.bifurcations.diagram_page import LastDiagram
from reefgui.ui.models.bifurcations.ramp_page import RampPage
from reefgui.ui.models.bifurcations.thresholds_page import ThresholdsPage
from reefgui.ui.models.paged_tab import PagedTab, PageKinds
from reefgui.ui.session import Session


class Tab(PagedTab):
    def __init__(self, session: Session):
        last = LastDiagram()
        kinds: PageKinds = {
            "points": (tr("Thresholds"), partial(ThresholdsPage, session, last)),
            "ramp": (tr("Hysteresis"), partial(RampPage, session, last)),
        }
        super().__init__(session, Settings.page, tr("Thresholds and hysteresis"), kinds)
