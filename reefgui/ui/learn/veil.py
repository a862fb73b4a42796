"""What stands in place of the page until the trainee has predicted: the question, and the reef as it starts."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from reefgui.base.translation import tr
from reefgui.teaching.lessons.lesson import Lesson, Step
from reefgui.ui.learn.pictures import marks_at_start, marks_of
from reefgui.ui.pages.entry import Place
from reefgui.ui.plots.seabed import seabed_plot
from reefgui.ui.registry import TABS
from reefgui.ui.theme import GAP, MARGIN
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row
from reefgui.ui.widgets.cards import Card


class Veil(QWidget):
    # The trainee wants to see the page first.
    lifted = Signal()

    def __init__(self, parent: QWidget):
        super().__init__(parent)
        self.place = Place.MODELS
        self.question = label(wrap=True, look="headline")
        self.peek = button(tr("Show the plots first"), self.lifted.emit, look="link")
        self.picture = seabed_plot(tr("The seabed"))
        self._card = Card("", self.picture)
        advice = label(tr("The plots appear when you have made your prediction."), tone="muted")
        layout = column(self.question, row(advice, self.peek, STRETCH), self._card)
        layout.setContentsMargins(MARGIN, GAP, MARGIN - 4, GAP)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.hide()

    def show_step(self, lesson: Lesson, step: Step) -> None:
        self.place = TABS[step.scene.tab].place
        self.question.setText(step.question)
        self.peek.setVisible(step.may_peek)
        if self.place is Place.MODELS and not step.picture:
            self._card.set_title(tr("At the start"))
            self.picture.set_marks(marks_at_start(step.scene.setup))
        else:
            self._card.set_title(tr("An illustration"))
            self.picture.set_marks(marks_of(step.picture or lesson.picture))
