"""The diagram with its thresholds explained. A click opens that point in Explore."""

from reefgui.analysis.continuation.results import CyclePoint
from reefgui.base.translation import tr
from reefgui.reports.bifurcations import diagram_headline
from reefgui.ui.models.bifurcations import Settings
from reefgui.ui.models.bifurcations.diagram_page import DiagramPage, LastDiagram
from reefgui.ui.models.bifurcations.multipliers import Multipliers
from reefgui.ui.models.bifurcations.picture import DiagramPicture, DiagramPlace
from reefgui.ui.models.bifurcations.thresholds_card import ThresholdsCard
from reefgui.ui.models.controls import SettingBox, first_series
from reefgui.ui.models.in_place import named_in_place
from reefgui.ui.plots.marks import Rule
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import row


class ThresholdsPage(DiagramPage):
    def __init__(self, session: Session, last: LastDiagram):
        hint = tr("Click a line, or a threshold, to explore it")
        super().__init__(session, last, tr("Where the reef can rest"), hint)
        hint = tr("A cycle is stable when all its Floquet multipliers lie inside the unit circle")
        self.with_multipliers = SettingBox(self.document, Settings.multipliers, tr("Multipliers"), hint)
        self.multipliers = Multipliers(session)
        self.points = ThresholdsCard(session, self.with_multipliers)
        cards = row(self.card, self.multipliers)
        cards.setStretch(0, 7)
        cards.setStretch(1, 3)
        cards.setSpacing(GAP)
        self.lay_out(cards, self.points, main=cards)
        self.points.chosen.connect(self._follow_choice)
        self.points.opened.connect(self._open_threshold)

    def refresh(self) -> None:
        wanted = self.with_multipliers.follow(False)
        self.with_multipliers.setVisible(wanted or self.session.details)
        self.multipliers.setVisible(wanted and bool(self.session.setup.model.parameters))
        super().refresh()

    def draw(self) -> None:
        setup = self.session.setup
        self.points.show_diagram(self.diagram)
        self._follow_choice()
        if self.diagram is None:
            return
        now = setup.params[self.diagram.parameter]
        headline = diagram_headline(setup.model, self.diagram, now)
        advice = tr("Solid lines and bands last, and dashed ones do not.")
        self.headline.say(headline, *self.diagram.notes, advice, warnings=self.warnings())
        if self.picture:
            here = Rule(x=now, colour="accent", style="solid", width=1.2, label=tr("Now"), current=True)
            self.plot.set_marks(named_in_place([here, *self.picture.marks()], self.spans))

    def chosen_place(self) -> DiagramPlace | None:
        point = self.points.point
        return self.picture.place_of(point) if self.picture and point else None

    def move_to(self, value: float, gesture: object) -> None:
        # The multipliers go back to the current value.
        if self.multipliers.isVisible():
            self.points.choose(None)
        super().move_to(value, gesture)

    def _follow_choice(self) -> None:
        point = self.points.point
        self.multipliers.follow(self.diagram, point if isinstance(point, CyclePoint) else None)
        self.light_up()

    def _open_threshold(self) -> None:
        setup = self.session.setup
        if self.diagram and self.points.point:
            picture = DiagramPicture(setup.model, setup.params, self.diagram, first_series(setup.model))
            self.open_in_explore(picture.place_of(self.points.point))
