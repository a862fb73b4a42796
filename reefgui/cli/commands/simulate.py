"""Follow a model, or a saved project, through time, and print the run as CSV."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from reefgui.analysis.simulation import DEFAULT_RTOL, simulate
from reefgui.base.errors import InputError
from reefgui.base.spreadsheet import write_csv
from reefgui.base.translation import tr
from reefgui.cli import options
from reefgui.cli.output import picked, print_json, warn
from reefgui.models.library import load_model
from reefgui.project.project_file import is_project, read_project
from reefgui.project.running import scenario_setup, simulate_setup
from reefgui.solvers.adaptive.workspace import AT_ZERO
from reefgui.solvers.run import Run


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser, start=True)
    parser.epilog = tr("MODEL may also be a project (.reef). Its saved settings then take the place of the defaults.")
    options.add_until(parser)
    parser.add_argument("--every", type=float, help=tr("the time between samples (default: a thousandth of the run)"))
    parser.add_argument(
        "--rtol", type=float, default=DEFAULT_RTOL, help=tr("relative tolerance (default: %(default)g)")
    )
    parser.add_argument("--at-zero", choices=AT_ZERO, help=tr("what a variable does on reaching zero (default: hold)"))
    parser.add_argument("--seed", type=int, help=tr("picks the path of a noisy model (default: 0)"))
    parser.add_argument("--dt", type=float, help=tr("the step of a noisy run"))
    events = parser.add_mutually_exclusive_group()
    events.add_argument(
        "--scenario", metavar="NAME", help=tr("a project's scenario (default: the one chosen when saved)")
    )
    events.add_argument(
        "--no-events", dest="scenario", action="store_const", const="", help=tr("run without a scenario")
    )


def run(arguments: Namespace) -> int:
    result, more = _run_project(arguments) if is_project(arguments.model) else (_run_model(arguments), {})
    model = result.problem.model
    note = tr("{event} at t = {t:.10g}")
    zeros = [note.format(event=model.variables[name].zero_label, t=t) for name, t in result.reached_zero.items()]
    warn([*zeros, *result.warnings, result.failure])
    if arguments.json:
        keys = ("t", "values", "outputs", "reached_zero", "warnings", "failure", "seed")
        print_json(picked(result, *keys) | more)
    else:
        columns = {"t": result.t, **result.values, **result.outputs}
        write_csv(sys.stdout, list(columns), zip(*columns.values(), strict=True))
    return 1 if result.failure else 0


def _settings(arguments: Namespace) -> dict[str, Any]:
    settings = picked(arguments, "until", "every", "rtol", "at_zero", "seed", "dt")
    return {name: value for name, value in settings.items() if value is not None}


def _run_model(arguments: Namespace) -> Run:
    if arguments.scenario:
        raise InputError(tr("Only a project (.reef) has scenarios."))
    model = load_model(arguments.model)
    params = model.resolve_params(options.assignments(arguments.set))
    # The run itself warns about the events.
    warn(model.warnings(params))
    return simulate(model, params, options.assignments(arguments.start), **_settings(arguments))


def _run_project(arguments: Namespace) -> tuple[Run, dict[str, Any]]:
    content = read_project(Path(arguments.model)).content
    setup = scenario_setup(content, arguments.scenario)
    names = [each.name for each in content.scenarios]
    name = arguments.scenario
    if name is None and content.scenario:
        name = content.scenario.name
        warn([tr("running the scenario {name}").format(name=repr(name))])
    elif name is None and names and not setup.events:
        note = tr("running without events; for --scenario, the project has {names}")
        warn([note.format(names=", ".join(map(repr, names)))])
    params = options.assignments(arguments.set)
    start = options.assignments(arguments.start)
    result = simulate_setup(setup, params, start, **_settings(arguments))
    warn(setup.model.warnings(result.problem.params))
    return result, {"scenario": name or None, "scenarios": names}
