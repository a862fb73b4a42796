"""Shock the steady state reached from the start, and time its return."""

from argparse import ArgumentParser, Namespace

from reefgui.analysis.resilience.recovery import DEFAULT_WITHIN, recover
from reefgui.base.checks import parse_number
from reefgui.base.translation import tr
from reefgui.cli import options
from reefgui.cli.output import picked, print_json, print_table
from reefgui.models.time_units import unit_name


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser, start=True)
    options.add_assignments(parser, "--scale", tr("multiply variables, as in y=0.5"))
    parser.add_argument(
        "--within",
        default=str(DEFAULT_WITHIN),
        metavar="SHARE",
        help=tr("how close to its steady value each variable must stay (default: {share})").format(
            share=str(DEFAULT_WITHIN)
        ),
    )


def run(arguments: Namespace) -> int:
    model, params = options.model_and_params(arguments)
    start = options.assignments(arguments.start)
    scale = options.assignments(arguments.scale)
    result = recover(
        model,
        params,
        start,
        scale=scale,
        within=parse_number(tr("The margin (within)"), arguments.within, in_script=True),
    )
    steady = result.equilibrium
    if arguments.json:
        where = steady and picked(steady, "name", "state")
        print_json(picked(result, "time", "path_length", "speed", "reason") | {"equilibrium": where})
    elif steady and result.time is not None:
        time = tr("time ({unit})").format(unit=unit_name(model.time_unit)) if model.time_unit else tr("time")
        header = [tr("equilibrium"), time, tr("path length"), tr("mean speed")]
        print_table(header, [(steady.name, result.time, result.path_length, result.speed or "-")])
    else:
        print(result.reason)
    return int(result.failed)
