"""The card with the picture of the reef, and its covers in per cent."""

import re
from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from reefgui.base.translation import number, tr
from reefgui.models.model import Model, Values
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.models.explore import portrayal
from reefgui.ui.plots.canvas import label_font
from reefgui.ui.plots.marks import Mark
from reefgui.ui.plots.seabed import seabed_plot
from reefgui.ui.widgets.cards import Card

_BETWEEN = 14


class _Readout(QWidget):
    """Coloured words, from the right. They change in every frame, so they take no part in the layout."""

    def __init__(self) -> None:
        super().__init__()
        self.words: list[tuple[str, str]] = []
        self.setAccessibleName(tr("Covers"))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def show_words(self, words: list[tuple[str, str]]) -> None:
        """(text, colour). The last go first where room is short."""
        if words != self.words:
            self.words = words
            self.setAccessibleDescription(", ".join(text for text, _ in words))
            self.update()

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        font = label_font(theme.small_font(self.font()))
        metrics = QFontMetrics(font)
        # As wide as with any two digits, so that the words keep still.
        widths = [metrics.horizontalAdvance(re.sub(r"\d+ %$", "00 %", text)) + _BETWEEN for text, _ in self.words]
        while sum(widths) > self.width() + _BETWEEN:
            widths.pop()
        left = self.width() + _BETWEEN - sum(widths)
        with QPainter(self) as painter:
            painter.setFont(font)
            for (text, colour), width in zip(self.words, widths, strict=False):
                painter.setPen(theme.current().colour(colour))
                painter.drawText(left, 0, width, self.height(), Qt.AlignmentFlag.AlignVCenter, text)
                left += width


class PictureCard(Card):
    def __init__(self) -> None:
        self.plot = seabed_plot(tr("The seabed"))
        self.readout = _Readout()
        super().__init__(tr("The seabed"), self.plot, beside=self.readout)
        self.heading.setStretch(0, 0)
        self.heading.setStretch(1, 1)
        self._model: Model | None = None
        self._seabed_key: object = None
        self._seabeds: list[Mark] = []

    def show_state(self, model: Model, values: Values, scales: Mapping[str, float], time: float, when: str) -> None:
        """`values` holds the variables and the outputs at `time`, which the title calls `when`, or else the present."""
        if model is not self._model:
            self._model = model
            self.plot.title = portrayal.picture_title(model)
            self.plot.graphics.setAccessibleName(self.plot.title)
            self.set_hint(portrayal.picture_hint(model))
        self.set_title(f"{self.plot.title} · {when}" if when else portrayal.present_title(model))
        self.readout.show_words(_cover_words(model, values))
        life = portrayal.life(model, values, scales, time)
        key = (model, portrayal.seabed_key(model, values))
        if key != self._seabed_key:
            self._seabed_key = key
            self._seabeds = portrayal.seabeds(model, values)
        elif not life and self.plot.marks:
            return
        self.plot.set_marks(self._seabeds, life)


def _cover_words(model: Model, values: Values) -> list[tuple[str, str]]:
    """Coral first, since it is the last to be left out where room is short. Several seabeds carry their own."""
    if len(model.surfaces) != 1:
        return []
    covers = list(portrayal.covers_of(model, model.surfaces[0], values))
    covers.sort(key=lambda name: model.series[name].colour != "coral")
    return [
        (f"{model.series[name].label} {number(100 * values[name], 'z.0f')} %", theme.series_colour(model, name))
        for name in covers
    ]
