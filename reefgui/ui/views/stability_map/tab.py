"""Stability map: which states are stable over two parameters. A click moves there."""

from functools import partial

import numpy as np

from reefgui.ui.plots.marks import Points
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import axis_title, capitalised, rounded, tr
from reefgui.ui.views.parameter_range import ParameterRange
from reefgui.ui.views.stability_map.picture import Picture, stream_pictures
from reefgui.ui.views.view import View
from reefgui.ui.widgets.basic import STRETCH, column, label, row
from reefgui.ui.widgets.progress import Progress

# Cells along each axis. A delay moves no equilibrium, which makes a map over it far cheaper.
_CELLS, _CELLS_OVER_A_DELAY = 140, 300


class Tab(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.plot = Plot(tr("Stability map"))
        self.across = ParameterRange(session, "map.x", tr("Across"))
        self.up = ParameterRange(session, "map.y", tr("Up"))
        self.picture: Picture | None = None
        self._subject: object = None
        self._pointer, self._note = label(), label(wrap=True, tone="muted")
        self._channel = self.channel(self._receive, self._fail)
        self.progress = Progress(self._channel, self.refresh)
        layout = column(
            row(self.across, STRETCH, self.up),
            self.plot,
            row(self._pointer, STRETCH, self.progress),
            self._note,
        )
        layout.setContentsMargins(9, 9, 9, 9)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.across.chosen.connect(partial(self._swap_if_taken, self.across, self.up, "map.y"))
        self.up.chosen.connect(partial(self._swap_if_taken, self.up, self.across, "map.x"))
        self.plot.picked.connect(self._move_to)
        self.plot.nudged.connect(self._nudge)
        self.plot.hovered.connect(self._describe)

    def refresh(self) -> None:
        model, params = self.session.setup.model, self.session.setup.params
        for widget in (self.across, self.up, self._pointer, self._note):
            widget.setVisible(len(model.map_axes) == 2)
        if len(model.map_axes) < 2:
            self._channel.request(tuple)
            self._fail(tr("A map needs two parameters, and this model has fewer."))
            return
        x = self.across.refresh(model.map_axes[0])
        y = self.up.refresh(next(name for name in reversed(model.map_axes) if name != x[0]), taken=x[0])
        self.plot.set_axes(axis_title(model.parameters[x[0]]), x[1:], axis_title(model.parameters[y[0]]), y[1:])
        others = {name: value for name, value in params.items() if name not in (x[0], y[0])}
        cells = _CELLS_OVER_A_DELAY if {x[0], y[0]} & {delay.name for delay in model.delays} else _CELLS
        job = partial(stream_pictures, model, (*x, cells), (*y, cells), others)
        if self._channel.request(job, key=(model, x, y, others)) and self._subject != (model, x, y):
            self._subject = (model, x, y)
            self._fail(tr("Computing the map…"))
        self._note.setText(self._caveats())
        self._describe(None)
        self._draw()

    def _caveats(self) -> str:
        setup = self.session.setup
        notes = []
        if setup.model.delays and any(each.nonnegative for each in setup.model.variables.values()):
            notes.append(
                tr(
                    "Stability is that of the bare equations. A long delay can make a state unstable by swinging a "
                    "cover below zero; a run that holds it at zero may still end in that state."
                )
            )
        if setup.model.is_noisy(setup.params):
            notes.append(tr("The map ignores the noise."))
        return " ".join(notes)

    def _receive(self, picture: Picture) -> None:
        self.picture = picture
        self.progress.set_share(picture.map.progress)
        self._draw()

    def _fail(self, message: str) -> None:
        self.picture = None
        self.plot.show_message(message)

    def _here(self) -> tuple[float, float]:
        params = self.session.setup.params
        return params[self.across.span[0]], params[self.up.span[0]]

    def _draw(self) -> None:
        if self.picture:
            here = Points(*self._here(), "star", 16, label=tr("Current settings"))
            self.plot.set_marks([self.picture.cells, here, *self.picture.labels])

    def _describe(self, point: tuple[float, float] | None) -> None:
        if point is None or self.picture is None:
            self._pointer.setText(tr("Colours show which states are stable. Click to move there."))
            return
        result, parameters = self.picture.map, self.session.setup.model.parameters
        region = result.regions[result.cells[abs(result.y - point[1]).argmin(), abs(result.x - point[0]).argmin()]]
        names = (result.x_name, result.y_name)
        place = ", ".join(
            f"{parameters[name].symbol} = {rounded(value)}" for name, value in zip(names, point, strict=True)
        )
        self._pointer.setText(f"{place}: {capitalised(region.label)}")

    def _move_to(self, x: float, y: float, gesture: object = None) -> None:
        if self.picture:
            pairs = zip((self.across.span, self.up.span), (x, y), strict=True)
            values = {name: float(np.clip(float(f"{value:.4g}"), low, high)) for (name, low, high), value in pairs}
            self.session.change_setup(lambda setup: setup.with_params(values), gesture)

    def _nudge(self, dx: float, dy: float) -> None:
        if self.picture:
            x, y = self._here()
            self._move_to(x + dx, y + dy)

    def _swap_if_taken(self, chooser: ParameterRange, other: ParameterRange, other_key: str, name: str) -> None:
        if name == other.span[0]:
            own_key = "map.x" if other_key == "map.y" else "map.y"
            self.document.set_view({other_key: chooser.span[0], own_key: name})
