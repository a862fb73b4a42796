"""Sliders that step through the values of the quantities that are not on the map."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QSlider, QWidget

from reefgui.analysis.noise.sweep import MAX_AXES, Cell, Study
from reefgui.models.model import Values
from reefgui.reports.amounts import rounded
from reefgui.ui.models.noise import Settings
from reefgui.ui.models.noise.study_plots import Slice
from reefgui.ui.models.noise.study_ranges import quantity
from reefgui.ui.session import Session
from reefgui.ui.text import named, tooltip
from reefgui.ui.widgets.basic import ShortLabel


class StudySliders(QWidget):
    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self._axes: list[tuple[str, list[float]]] = []
        self.sliders = [QSlider(Qt.Orientation.Horizontal) for _ in range(MAX_AXES - 2)]
        self._labels = [ShortLabel(tone="muted") for _ in self.sliders]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        for index, slider in enumerate(self.sliders):
            grid.addWidget(self._labels[index], 0, index)
            grid.addWidget(slider, 1, index)
            self._labels[index].setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            slider.setPageStep(1)
            slider.setTickPosition(QSlider.TickPosition.TicksBelow)
            slider.valueChanged.connect(partial(self._slide, index))

    def _stored(self) -> dict[str, float]:
        pairs = Settings.study_at.read(self._session.document.view, {}).items()
        return {name: float(value) for name, value in pairs if isinstance(value, int | float) and abs(value) < 1e300}

    def chosen_cell(self, study: Study) -> Cell:
        """Until the user chooses, it is the cell nearest to the current settings."""
        setup = self._session.setup
        first, second, *_ = (*setup.start.values(), 0.0)
        return nearest_cell(
            study, {"theta": math.atan2(second, first), **setup.start, **setup.params, **self._stored()}
        )

    def move_to(self, place: Values) -> None:
        Settings.study_at.write(self._session.document, {**self._stored(), **place})

    def refresh(self, study: Study, view: Slice) -> None:
        names = [name for name in view.names if name not in view.plane]
        self._axes = [(name, study.axes[name].tolist()) for name in names]
        for index, (text, slider) in enumerate(zip(self._labels, self.sliders, strict=True)):
            for widget in (text, slider):
                widget.setVisible(index < len(names))
            if index < len(names):
                (name, values) = self._axes[index]
                at = view.cell[view.names.index(names[index])]
                what = quantity(study.model, name)
                text.setText(f"{named(what)} = {rounded(values[at])}")
                slider.setAccessibleName(named(what))
                slider.setToolTip(tooltip(what.description))
                with QSignalBlocker(slider):
                    slider.setRange(0, len(values) - 1)
                    slider.setValue(at)

    def _slide(self, index: int, position: int) -> None:
        name, values = self._axes[index]
        self.move_to({name: values[position]})


def nearest_cell(study: Study, place: Values) -> Cell:
    return tuple(int(np.abs(values - place[name]).argmin()) for name, values in study.axes.items())
