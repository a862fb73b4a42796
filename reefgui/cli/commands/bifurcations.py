"""Follow every equilibrium over one parameter, and list the folds, transcritical and Hopf points."""

import textwrap
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from reefgui.analysis.continuation.bifurcations import bifurcations
from reefgui.analysis.continuation.results import Diagram
from reefgui.base.translation import number, tr
from reefgui.cli import options
from reefgui.cli.output import picked, print_json, print_table, warn

_BRANCH_KEYS = ("name", "label", "at", "values", "stable", "stability", "unstable_roots")
_CYCLE_KEYS = ("at", "period", "low", "high")
_CYCLE_POINT_KEYS = ("kind", *_CYCLE_KEYS, "state", "changes_stability", "below_zero", "explanation")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser, start=True)
    parser.add_argument("--vary", required=True, metavar="NAME=LOW:HIGH", help=tr("as in K1=0.3:3"))
    parser.add_argument("--no-cycles", action="store_true", help=tr("leave out the cycles, which is quicker"))


def run(arguments: Namespace) -> int:
    model, params = options.model_and_params(arguments)
    start = options.assignments(arguments.start)
    model.resolve_start(params, start)
    diagram = bifurcations(model, options.span(arguments.vary), params, cycles=not arguments.no_cycles, start=start)
    warn([*diagram.notes, diagram.failure])
    if arguments.json:
        print_json(
            {
                "parameter": diagram.parameter,
                "points": [asdict(point) for point in diagram.points],
                "branches": [picked(each, *_BRANCH_KEYS) for each in diagram.branches],
                "cycles": [picked(each, *_CYCLE_KEYS) for each in diagram.cycles],
                "unstable_cycles": [picked(each, *_CYCLE_KEYS) for each in diagram.unstable_cycles],
                "cycles_below_zero": [picked(each, *_CYCLE_KEYS, "stable") for each in diagram.cycles_below_zero],
                "cycle_points": [picked(each, *_CYCLE_POINT_KEYS) for each in diagram.cycle_points],
                "seasonal": diagram.seasonal,
                "notes": diagram.notes,
                "failure": diagram.failure,
            }
        )
    else:
        _print_summary(diagram)
    return 1 if diagram.failure else 0


def _print_summary(diagram: Diagram) -> None:
    name = diagram.parameter
    points = diagram.points
    of_cycles = diagram.cycle_points
    if points:
        rows = [
            (
                index,
                "pitchfork" if each.pitchfork else each.kind,
                number(each.at, ".8g"),
                each.name,
                *each.state.values(),
                each.period or "",
                each.criticality or "",
            )
            for index, each in enumerate(points, 1)
        ]
        print_table(["", tr("kind"), name, tr("state"), *points[0].state, tr("period"), tr("criticality")], rows)
        print()
    if of_cycles:
        numbered = enumerate(of_cycles, len(points) + 1)
        print_table(
            ["", tr("kind, of a cycle"), name, tr("period")],
            [(index, each.kind, number(each.at, ".7g"), each.period) for index, each in numbered],
        )
        print()
    if not points and not of_cycles:
        text = tr("The search found no bifurcation for {name} from {low:g} to {high:g}.")
        print(text.format(name=name, low=diagram.low, high=diagram.high))
    for index, text in enumerate([each.explanation for each in points] + [each.explanation for each in of_cycles], 1):
        print(textwrap.fill(f"{index}. {text}", 100, subsequent_indent="   "))
    for family in (*diagram.cycles, *diagram.unstable_cycles):
        if family.stable:
            text = tr(
                "Stable cycles for {name} from {low:.4g} to {high:.4g}, with periods from {least:.4g} to {most:.4g}."
            )
        else:
            text = tr(
                "Unstable cycles for {name} from {low:.4g} to {high:.4g}, with periods from {least:.4g} to {most:.4g}."
            )
        periods = {"least": family.period.min(), "most": family.period.max()}
        print(text.format(name=name, low=family.at[0], high=family.at[-1], **periods))
