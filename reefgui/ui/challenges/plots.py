"""A game against time, and its scores against each other."""

from collections.abc import Mapping, Sequence

import numpy as np

from reefgui.base.translation import tr
from reefgui.teaching.challenges.challenge import Challenge
from reefgui.teaching.challenges.debrief import Constant, best_of
from reefgui.teaching.challenges.game import Scores, Standing
from reefgui.ui.models.explore.time_series import JoltMarks
from reefgui.ui.models.marks import span_with
from reefgui.ui.plots.callouts import Callouts, Caption
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.marks import Line, Mark, Points, Text
from reefgui.ui.plots.plot import Plot
from reefgui.ui.text import ShareTitle, time_title
from reefgui.ui.theme import series_colour

# Above the lines there is room for the icons of what happened.
_SHARES = (0.0, 1.08)
_MOST_NAMED_PLAYERS = 40


def show_game(plot: Plot, challenge: Challenge, standing: Standing) -> None:
    """Each variable up to now, named at its tip, with nothing of what follows."""
    model = challenge.setup.model
    run = standing.run
    # Amounts that are no covers share the axis, so they are shown as shares of their usual range.
    tops = {
        name: 1.0 if name in model.covers else model.plot_range(name, run.problem.params)[1] for name in model.variables
    }
    plot.set_axes(time_title(model), (0.0, challenge.years), ShareTitle(""), _SHARES, padding=0.01)
    lines: list[Mark] = []
    names: list[Mark] = []
    anchor = (-0.1, 0.5) if standing.year < 0.7 * challenge.years else (1.05, 1.1)
    for name, top in tops.items():
        colour = series_colour(model, name)
        label = model.variables[name].label
        lines.append(Line(run.t, run[name] / top, width=2.2, colour=colour, label=label, keyed=False))
        lines.append(Points(standing.year, float(run[name][-1]) / top, size=8, colour=colour, name=label))
        names.append(
            Text(standing.year, float(run[name][-1]) / top, label, anchor, backed=True, colour=colour, bold=True)
        )
    plot.set_marks((), [JoltMarks(standing.jolts, 0.0), *lines, *names])


def coral_against_time(challenge: Challenge, standing: Standing, best: Constant) -> Figure:
    """The player's coral beside that of the best constant level."""

    def coral(of: Standing) -> np.ndarray:
        return np.mean([of.run[name] for name in challenge.coral], axis=0)

    marks = [
        JoltMarks(standing.jolts, 0.0),
        Line(best.standing.run.t, coral(best.standing), "dash", 1.8, colour="muted", label=tr("Best steady level")),
        Line(standing.run.t, coral(standing), width=2.4, colour="coral", label=tr("You")),
    ]
    titles = (time_title(challenge.setup.model), ShareTitle(tr("Coral")))
    return Figure(tr("Coral over time"), titles, ((0.0, challenge.years), _SHARES), marks)


def scores_figure(challenge: Challenge, players: Mapping[str, Scores], constants: Sequence[Constant]) -> Figure:
    """Each player's two scores, over the line that steady levels of the control give."""
    steady = [each.standing.scores for each in constants]
    line = Line(
        [each.catch for each in steady],
        [each.coral for each in steady],
        "dash",
        1.5,
        colour="muted",
        label=tr("Steady levels"),
    )
    best = best_of(tuple(constants)).standing.scores
    markers = [
        Points(best.catch, best.coral, "diamond", 12, filled=False, colour="muted", label=tr("Best steady level"))
    ]
    markers += [Points(each.catch, each.coral, size=12, colour="accent", name=name) for name, each in players.items()]
    captions = [Caption(each.catch, each.coral, name, colour="accent") for name, each in players.items()]
    captions = captions if len(captions) <= _MOST_NAMED_PLAYERS else []
    catches = np.array([each.catch for each in (*steady, *players.values())])
    corals = np.array([each.coral for each in (*steady, *players.values())])
    spans = (span_with((0.0, 1.1 * float(catches.max()) or 1.0), catches), span_with((0.0, 0.7), corals + 0.05))
    marks = [line, *markers, Callouts([line], [], captions, markers=markers)]
    return Figure(challenge.title, (challenge.catch_label, ShareTitle(tr("Coral left"))), spans, marks)
