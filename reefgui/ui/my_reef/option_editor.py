"""The sliders that set one option."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSlider, QWidget

from reefgui.base.translation import tr
from reefgui.forecast import sentences
from reefgui.forecast.heat import Sensitivity
from reefgui.forecast.options import Option
from reefgui.reports.options import about_grazing, how_often
from reefgui.ui.guard import called_by_qt
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import STRETCH, Choice, column, label, row

_INTERVALS = (0, 1, 2, 3, 5)


class _Notches(QSlider):
    """Stops at round values only, so that "as now" is easy to find again."""

    def __init__(self, name: str, hint: str, low: float, high: float, step: float):
        super().__init__(Qt.Orientation.Horizontal)
        self._step = step
        self.title = label(name)
        self.reading = label(tone="muted")
        self.setRange(round(low / step), round(high / step))
        self.setPageStep(2)
        self.setAccessibleName(name)
        self.setToolTip(tooltip(hint))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def amount(self) -> float:
        return round(self.value() * self._step, 6)

    def show_amount(self, amount: float, words: str) -> None:
        self.reading.setText(words)
        self.setAccessibleDescription(words)
        with QSignalBlocker(self):
            self.setValue(round(amount / self._step))

    @called_by_qt
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class OptionEditor(QWidget):
    """`edited` gives the changed option, and an object that is the same throughout one drag."""

    edited = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._option = Option()
        self._drag = object()
        # By the field of an Option that each sets.
        self.sliders = {
            "grazing": _Notches(tr("Grazing"), about_grazing(), 0.2, 3, 0.1),
            "clearing": _Notches(tr("Remove algae"), tr("The share of the macroalgae that is taken away."), 0, 1, 0.05),
            "planting": _Notches(
                tr("Plant coral"), tr("The share of the seabed that is newly covered by coral."), 0, 0.1, 0.005
            ),
            "loss": _Notches(tr("Storm"), tr("The share of the coral that is lost."), 0, 0.95, 0.05),
            "heat": _Notches(tr("Heat wave"), tr("The summer's highest degree heating weeks (DHW)."), 0, 24, 0.5),
        }
        self.sensitivity = Choice(tr("Sensitivity to heat"), 8)
        self.every = Choice(tr("How often"), 8)
        self.every.setToolTip(tooltip(tr("For all but grazing, which changes for good.")))
        layout = column()
        layout.setSpacing(2)
        for field, slider in self.sliders.items():
            layout.addLayout(row(slider.title, STRETCH, slider.reading))
            layout.addWidget(slider)
            slider.sliderPressed.connect(self._begin_drag)
            slider.valueChanged.connect(partial(self._slide, field))
        layout.addSpacing(4)
        layout.addWidget(self.sensitivity)
        layout.addSpacing(2)
        layout.addWidget(self.every)
        self.setLayout(layout)
        self.sensitivity.chosen.connect(self._choose_sensitivity)
        self.every.chosen.connect(self._choose_interval)

    def show_option(self, option: Option) -> None:
        self._option = option
        for field, words in _readings(option).items():
            self.sliders[field].show_amount(getattr(option, field), words)
        reefs = [(each.value, sentences.sensitivity_label(each)) for each in Sensitivity]
        self.sensitivity.offer(reefs, option.sensitivity.value)
        self.sensitivity.setEnabled(option.heat > 0)
        intervals = sorted({*_INTERVALS, option.every})
        self.every.offer([(years, how_often(years)) for years in intervals], option.every)
        self.every.setEnabled(any((option.clearing, option.planting, option.loss, option.heat)))

    def _begin_drag(self) -> None:
        self._drag = object()

    def _slide(self, field: str, _notch: int) -> None:
        slider = self.sliders[field]
        changed = replace(self._option, **{field: slider.amount})  # type: ignore[arg-type]
        self.edited.emit(changed, self._drag if slider.isSliderDown() else None)

    def _choose_sensitivity(self, name: str) -> None:
        self.edited.emit(replace(self._option, sensitivity=Sensitivity(name)), None)

    def _choose_interval(self, years: int) -> None:
        self.edited.emit(replace(self._option, every=years), None)


def _readings(option: Option) -> dict[str, str]:
    if option.grazing == 1:
        grazing = tr("as now")
    else:
        grazing = tr("{share:.0f} % more") if option.grazing > 1 else tr("{share:.0f} % less")
    amounts = {
        "clearing": tr("{percent} %").format(percent=round(100 * option.clearing)),
        "planting": tr("{share:.3g} % of the seabed").format(share=100 * option.planting),
        "loss": tr("{share:.0f} % of the coral").format(share=100 * option.loss),
        "heat": tr("{heat:g} DHW").format(heat=option.heat),
    }
    readings = {field: words if getattr(option, field) else "–" for field, words in amounts.items()}
    return {"grazing": grazing.format(share=100 * abs(option.grazing - 1)), **readings}
