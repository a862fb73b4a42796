"""A card for each challenge, and the room's code."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import labelled, tr, tr_plural
from reefgui.teaching.challenges.challenge import MAX_CODE, Challenge, new_code, tidy_code
from reefgui.teaching.challenges.reader import built_in_challenges
from reefgui.ui.models.explore import portrayal
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.seabed import seabed_plot
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, button, clear, column, label, row
from reefgui.ui.widgets.cards import frame

_COLUMNS = 3
_PICTURE_LINES = 11


class Chooser(Page):
    # A Challenge, and the code to play it with.
    chosen = Signal(object, str)

    def __init__(self, session: Session):
        super().__init__(session)
        self.challenges = list(built_in_challenges())
        self.code = QLineEdit(new_code(), maxLength=2 * MAX_CODE)
        self.code.setAccessibleName(tr("The room’s code"))
        self.code.setMaximumWidth(self.fontMetrics().horizontalAdvance("W" * MAX_CODE))
        hint = label(tr("Everyone who types the same code meets the same storms."), wrap=True, tone="muted")
        code_row = row(label(tr("The room’s code")), self.code, hint)
        code_row.setContentsMargins(4, 0, 0, 0)
        code_row.setStretch(2, 1)
        self._cards = QGridLayout()
        self._cards.setSpacing(GAP)
        self.headline.say(
            tr("Can you feed a village and keep its reef?"),
            tr("A game takes about five minutes. The reef is a simple model, not a real place."),
        )
        self.lay_out(code_row, column(self._cards, STRETCH))
        self._list()

    def add(self, challenge: Challenge) -> None:
        """A newer version of an instructor's challenge replaces the older."""
        self.challenges = [*(each for each in self.challenges if each.id != challenge.id), challenge]
        self._list()

    def _list(self) -> None:
        clear(self._cards)
        for index, challenge in enumerate(self.challenges):
            self._cards.addWidget(self._card(challenge), *divmod(index, _COLUMNS))
            self._cards.setColumnStretch(index % _COLUMNS, 1)

    def _card(self, challenge: Challenge) -> QWidget:
        setup = challenge.setup
        values = {**setup.start, **setup.model.output_values(setup.params, setup.start)}
        picture = seabed_plot(challenge.title)
        picture.set_marks(portrayal.seabeds(setup.model, {name: float(value) for name, value in values.items()}))
        picture.setFixedHeight(_PICTURE_LINES * self.fontMetrics().height())
        start = button(tr("Play"), partial(self._choose, challenge), icon="play", look="primary")
        start.setAccessibleName(labelled(tr("Play"), challenge.title))
        years = round(challenge.years)
        length = label(tr_plural("{count} year", "{count} years", years).format(count=years), tone="muted")
        title = label(challenge.title, wrap=True, look="title")
        layout = column(
            picture, title, label(challenge.summary, wrap=True, tone="muted"), STRETCH, row(length, STRETCH, start)
        )
        layout.setContentsMargins(GAP, GAP, GAP, GAP)
        return frame("card", layout)

    def _choose(self, challenge: Challenge) -> None:
        try:
            code = tidy_code(self.code.text())
        except InputError as error:
            self.session.refused.emit(str(error))
        else:
            self.chosen.emit(challenge, code)
