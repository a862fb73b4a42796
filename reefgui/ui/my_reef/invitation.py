"""What My reef shows before it has any survey."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from reefgui.base.translation import tr
from reefgui.ui.my_reef.adding import Adding
from reefgui.ui.plots.seabed import Fish, Seabed, seabed_plot
from reefgui.ui.theme import GAP, MARGIN
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row
from reefgui.ui.widgets.cards import frame

_WIDTH = 640


class Invitation(QWidget):
    def __init__(self, adding: Adding, open_example: Callable[[], object]):
        super().__init__()
        picture = seabed_plot(tr("The seabed"))
        covers = [("coral", 0.42), ("macroalgae", 0.16), ("turf", 0.42)]
        picture.set_marks([Seabed(covers, keyed=False), Fish(7, colour="fish", keyed=False)])
        picture.setFixedHeight(150)
        title = label(tr("How is your reef?"), look="figure")
        words = label(
            tr(
                "Add your surveys of what covers the seabed. You get each site's grade, what has changed, an outlook "
                "and a report. One season is enough to begin."
            ),
            wrap=True,
        )
        self.problem = label(wrap=True, tone="warning")
        self.open_button = button(tr("Open a survey…"), adding.choose_file, icon="folder-open", look="primary")
        self.paste_button = button(tr("Paste cells"), adding.paste, icon="clipboard")
        self.type_button = button(tr("Type in covers…"), adding.type_in, icon="pencil")
        self.example_button = button(tr("Try an example"), open_example, look="link")
        formats = label(
            tr("Or drop a CSV or Excel file here, such as an export of MERMAID, AGRRA, CoralNet or CPCe."),
            wrap=True,
            tone="muted",
            look="small",
        )
        for each in (title, words, self.problem, formats):
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        ways = row(STRETCH, self.open_button, self.paste_button, self.type_button, STRETCH)
        inside = column(picture, title, words, self.problem, ways, formats, row(STRETCH, self.example_button, STRETCH))
        inside.setContentsMargins(MARGIN, MARGIN, MARGIN, MARGIN)
        inside.setSpacing(GAP)
        card = frame("card", inside)
        card.setFixedWidth(max(_WIDTH, ways.sizeHint().width() + 4 * MARGIN))
        self.setLayout(column(STRETCH, row(STRETCH, card, STRETCH), STRETCH))

    def show_problem(self, problem: str) -> None:
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))
