"""Follow a model through time, and print the run as CSV."""

import sys
from argparse import ArgumentParser, Namespace

from reefgui.analysis.simulation import DEFAULT_RTOL, simulate
from reefgui.cli import options
from reefgui.cli.output import print_json, warn
from reefgui.solvers.workspace import AT_ZERO
from reefgui.spreadsheet import write_csv


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser, start=True)
    parser.add_argument("--until", type=float, help="the length of the run (default: the model's)")
    parser.add_argument("--every", type=float, help="the time between samples (default: a thousandth of the run)")
    parser.add_argument("--rtol", type=float, default=DEFAULT_RTOL, help="relative tolerance (default: %(default)g)")
    parser.add_argument("--at-zero", choices=AT_ZERO, default="hold", help="what a variable does on reaching zero")
    parser.add_argument("--seed", type=int, default=0, help="picks the path of a noisy model (default: 0)")
    parser.add_argument("--dt", type=float, help="the step of a noisy run")


def run(arguments: Namespace) -> int:
    model, params = options.model_and_params(arguments)
    settings = {name: getattr(arguments, name) for name in ("until", "every", "rtol", "at_zero", "seed", "dt")}
    result = simulate(model, params, options.assignments(arguments.start), **settings)
    zeros = [f"{model.variables[name].zero_label} at t = {time:.10g}" for name, time in result.reached_zero.items()]
    warn([*zeros, *result.warnings, *filter(None, [result.failure])])
    if arguments.json:
        keys = ("t", "values", "outputs", "reached_zero", "warnings", "failure", "seed")
        print_json({key: getattr(result, key) for key in keys})
    else:
        columns = {"t": result.t, **result.values, **result.outputs}
        write_csv(sys.stdout, list(columns), zip(*columns.values(), strict=True))
    return 1 if result.failure else 0
