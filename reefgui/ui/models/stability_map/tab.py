"""Stability map: which states are stable over two parameters. A click moves there."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reefgui.analysis.continuation.boundaries import MAX_CURVES
from reefgui.analysis.continuation.cycles_at import Trials, stream_trials
from reefgui.analysis.steady.map_values import RETURN_RATE
from reefgui.base.translation import labelled, tr
from reefgui.models.model import Model, Values
from reefgui.reports.amounts import rounded
from reefgui.reports.left_out import left_out
from reefgui.reports.stability_map import map_notes, nearest_changes, stream_headline
from reefgui.ui.models.controls import ParameterRange, control_row, grouped
from reefgui.ui.models.in_place import MOST_KEYS
from reefgui.ui.models.stability_map import Settings
from reefgui.ui.models.stability_map.curves import Layer, Overlay, stream_overlay
from reefgui.ui.models.stability_map.options import Curves, MapOptions, OptionsBar
from reefgui.ui.models.stability_map.picture import (
    HeatShading,
    MapPicture,
    clear_of_star,
    keys_of_unnamed,
    named_by_trials,
    quantity_title,
    stream_pictures,
    stream_shadings,
    trial_marks,
    with_trials,
)
from reefgui.ui.models.stability_map.roots import Roots
from reefgui.ui.models.totals import start_that_matters
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.callouts import Callouts, Caption
from reefgui.ui.plots.legend import keys_of
from reefgui.ui.plots.marks import Mark, Points
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import axis_title, tooltip
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import row
from reefgui.ui.widgets.cards import Card

# Cells along each axis. A delay moves no equilibrium, which makes a map over it far cheaper.
_CELLS, _CELLS_OVER_A_DELAY = 140, 300
_SHADED_CELLS = 110
# As a share of the plot.
_REACH_OF_A_NAME = 0.06
_HEADROOM = 0.07


class Tab(Page):
    def __init__(self, session: Session):
        super().__init__(session)
        self.plot = Plot(tr("Stability map"))
        self.across = ParameterRange(session, Settings.x, tr("Across"))
        self.up = ParameterRange(session, Settings.y, tr("Up"))
        self.options_bar = OptionsBar(session)
        self.roots = Roots(session)
        self.picture: MapPicture | None = None
        self.overlay: Overlay | None = None
        self.shading: HeatShading | None = None
        self.trials: Trials | None = None
        self._options = MapOptions()
        self._subject: object = None
        self._shaded_by: object = None
        self._finished = False
        self._sentence = ""
        self._sentence_of: Model | None = None
        self._channel = self.job(self._receive, self._fail)
        self._overlay_channel = self.job(self._receive_overlay, self._fail)
        self._shading_channel = self.job(self._receive_shading, self._fail)
        self._trials_channel = self.job(self._receive_trials, self._fail)
        self._sentence_channel = self.job(self._receive_sentence, self._receive_sentence)
        self._axes = grouped(control_row(self.across, self.up))
        self.card = Card("", self.plot, beside=self.options_bar)
        cards = row(self.card, self.roots)
        cards.setStretch(0, 7)
        cards.setStretch(1, 3)
        cards.setSpacing(GAP)
        self.lay_out(self._axes, cards)
        self.across.chosen.connect(partial(self._swap_if_taken, self.across, self.up))
        self.up.chosen.connect(partial(self._swap_if_taken, self.up, self.across))
        self.plot.picked.connect(self._move_to)
        self.plot.nudged.connect(self._nudge)
        self.plot.hovered.connect(self._describe)
        self.plot.hovered.connect(self._explain_name)

    def pages(self) -> Iterator[str]:
        yield ""
        model = self.session.setup.model
        # A second map of a larger model would slow the self-check and try nothing new.
        if len(model.map_axes) == 2 and len(model.variables) < 3:
            Settings.colour.write(self.document, RETURN_RATE)
            yield "return-rate"
            Settings.colour.write(self.document, "")

    def refresh(self) -> None:
        model = self.session.setup.model
        self._options = self.options_bar.current()
        self.roots.setVisible(self._options.roots or len(model.map_axes) < 2)
        for widget in (self._axes, self.options_bar):
            widget.setVisible(len(model.map_axes) == 2)
        # Beside the roots, the options need the whole heading.
        self.card.set_title("" if self._options.roots else tr("Which states can last"))
        self._request_sentence()
        if len(model.map_axes) < 2:
            self.card.set_hint("")
            self._channel.request(tuple)
            self._subject = None
            self._fail(tr("A map needs two parameters, and this model has fewer."))
            return
        x = self.across.refresh(model.map_axes[0])
        y = self.up.refresh(next(name for name in reversed(model.map_axes) if name != x[0]), taken=x[0])
        # The names of upright lines stand above the map.
        top = y[2] + _HEADROOM * (y[2] - y[1]) * any(each.parameter == x[0] for each in model.landmarks)
        self.plot.set_axes(axis_title(model.parameters[x[0]]), x[1:], axis_title(model.parameters[y[0]]), (y[1], top))
        cells = _CELLS_OVER_A_DELAY if {x[0], y[0]} & {delay.name for delay in model.delays} else _CELLS
        job = partial(stream_pictures, model, (*x, cells), (*y, cells), *self._others())
        if self._channel.request(job, key=(model, x, y, self._others())):
            self._finished = False
            self._overlay_channel.request(tuple)
            self._trials_channel.request(tuple)
            if self._subject != (model, x, y):
                self._subject = (model, x, y)
                self._fail(tr("Computing the map…"))
        self._request_shading()
        self._request_overlay()
        self._describe(None)
        self._draw()

    def _others(self) -> tuple[Values, Values]:
        """The other parameters, and the start."""
        axes = (self.across.span[0], self.up.span[0])
        setup = self.session.setup
        return {name: value for name, value in setup.params.items() if name not in axes}, start_that_matters(setup)

    def _request_sentence(self) -> None:
        setup = self.session.setup
        if self._sentence_of is not setup.model:
            self._sentence_of = setup.model
            self._sentence = ""
        key = (setup.model, setup.params, setup.at_zero, start_that_matters(setup))
        self._sentence_channel.request(partial(stream_headline, setup), key=key)

    def _request_shading(self) -> None:
        model = self.session.setup.model
        choice = (self._options.quantity, self._options.state)
        if choice != self._shaded_by:
            self._shaded_by = choice
            self.shading = None
        if not self._options.quantity:
            self._shading_channel.request(tuple, key=())
            return
        x, y = (*self.across.span, _SHADED_CELLS), (*self.up.span, _SHADED_CELLS)
        job = partial(stream_shadings, model, x, y, *self._others(), *choice)
        self._shading_channel.request(job, key=(model, x, y, self._others(), choice))

    def _request_overlay(self) -> None:
        """The curves and the runs wait for the colours, which they would slow down."""
        if self.picture and self._finished:
            job = partial(stream_trials, self.session.setup.model, self.picture.map, *self._others())
            self._trials_channel.request(job, key=self.picture.map)
        if self.picture and self._finished and self._options.curves is not Curves.NONE:
            subject = (self.session.setup.model, self.across.span, self.up.span, *self._others())
            self._overlay_channel.request(partial(stream_overlay, *subject, self.picture.map), key=subject)

    def _say(self) -> None:
        setup = self.session.setup
        warnings = left_out(setup)
        if self.overlay and not self.overlay.boundaries.complete:
            warnings.append(tr("Only the first {count} curves are drawn.").format(count=MAX_CURVES))
        changes = nearest_changes(setup, self.picture.map) if self.picture and self._finished else ""
        self.headline.say(self._sentence or tr("Computing the map…"), changes, *map_notes(setup), warnings=warnings)

    def _receive_sentence(self, sentence: str) -> None:
        self._sentence = sentence
        self._say()

    def _receive(self, picture: MapPicture) -> None:
        self.picture = picture
        self.overlay = None
        self.trials = None
        self._finished = picture.map.progress == 1
        self._request_overlay()
        self._draw()

    def _receive_overlay(self, overlay: Overlay) -> None:
        self.overlay = overlay
        self._draw()

    def _receive_trials(self, trials: Trials) -> None:
        if self.picture and len(trials.cycles):
            self.trials = trials
            self._draw()

    def _receive_shading(self, shading: HeatShading) -> None:
        self.shading = shading
        self._draw()

    def _fail(self, message: str) -> None:
        self.picture = self.overlay = self.shading = self.trials = None
        self.plot.show_message(message)
        self._say()

    def _here(self) -> tuple[float, float]:
        params = self.session.setup.params
        return params[self.across.span[0]], params[self.up.span[0]]

    def _layer(self) -> Layer | None:
        return self.overlay.layers.get(self._options.curves) if self.overlay else None

    def _draw(self) -> None:
        self._say()
        if not self.picture:
            return
        layer = self._layer() or Layer([], [], self.picture.labels)
        colours: list[Mark] = [self.picture.cells]
        if self.trials and self.session.details:
            colours += trial_marks(self.trials)
        names = [clear_of_star(name, self.picture.map, self._here()) for name in layer.region_names]
        if self._options.quantity:
            if not self.shading or not self.shading.heat:
                done = self.shading and self.shading.map.progress == 1
                self.plot.show_message(tr("No such state is stable on this map.") if done else tr("Computing the map…"))
                return
            colours = [self.shading.heat]
            names = []
        here = Points(
            *self._here(), "star", 18, colour="accent", label=tr("Current settings"), current=True, keyed=False
        )
        shown = [named_by_trials(name, self.picture, self.trials) for name in names if name]
        now = Caption(*self._here(), tr("Now"), colour="accent", bold=True, current=True)
        marks = [*colours, *layer.lines, *shown, *layer.labels]
        if not self._options.quantity:
            room = MOST_KEYS - len(keys_of([mark for mark in marks if mark.keyed]))
            marks += keys_of_unnamed(self.picture, shown)[: max(room, 0)]
        # Among many named curves the word would stray from its star.
        plain = self._options.curves in (Curves.PLAIN, Curves.NONE)
        callouts = Callouts(layer.lines, [], [now, *layer.labels] if plain else layer.labels, shown, [here])
        self.plot.set_marks([*marks, callouts, replace(callouts, current=True), here])

    def _hint(self) -> str:
        if self._options.quantity == RETURN_RATE:
            return tr("The lower the rate, the slower the recovery. Blank: no stable state.")
        if self._options.quantity:
            return tr("Colours show the value at rest. Blank: no stable state.")
        return tr("Colours show which states are stable. Click to move there.")

    def _explain_name(self, point: tuple[float, float] | None) -> None:
        layer = self._layer()
        reach = _REACH_OF_A_NAME * np.ptp(self.plot.spans, axis=1)
        names = layer.labels if layer and point else []
        gaps = {name: (abs(np.subtract((name.x, name.y), point or 0)) / reach).max() for name in names}
        nearest = min(gaps, key=gaps.__getitem__, default=None)
        meaning = nearest.meaning if nearest and gaps[nearest] < 1 else ""
        self.plot.box.setToolTip(tooltip(meaning))

    def _describe(self, point: tuple[float, float] | None) -> None:
        if point is None or self.picture is None:
            self.card.set_hint(self._hint())
            return
        result = self.picture.map
        parameters = self.session.setup.model.parameters
        picture = with_trials(self.picture, self.trials) if self.trials and self.session.details else self.picture
        cell = abs(result.y - point[1]).argmin(), abs(result.x - point[0]).argmin()
        region = picture.cells.kinds[result.cells[cell]]
        names = (result.x_name, result.y_name)
        place = ", ".join(
            f"{parameters[name].symbol} = {rounded(value)}" for name, value in zip(names, point, strict=True)
        )
        text = labelled(place, region.label)
        if self.shading:
            shaded = self.shading.map
            value = shaded.values[abs(shaded.y - point[1]).argmin(), abs(shaded.x - point[0]).argmin()]
            title = quantity_title(self.session.setup.model, self._options.quantity)
            text += ". " + labelled(title, rounded(value)) if np.isfinite(value) else ""
        self.card.set_hint(text)

    def _move_to(self, x: float, y: float, gesture: object = None) -> None:
        if self.picture:
            pairs = zip((self.across.span, self.up.span), (x, y), strict=True)
            values = {name: float(np.clip(float(f"{value:.4g}"), low, high)) for (name, low, high), value in pairs}
            self.session.change_setup(lambda setup: setup.with_params(values), gesture)

    def _nudge(self, dx: float, dy: float) -> None:
        if self.picture:
            x, y = self._here()
            self._move_to(x + dx, y + dy)

    def _swap_if_taken(self, chooser: ParameterRange, other: ParameterRange, name: str) -> None:
        if name == other.span[0]:
            self.document.set_view({other.setting.name.key: chooser.span[0], chooser.setting.name.key: name})
