"""Open the window and work through every view with every model."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.cli.output import print_json, print_table
from reefgui.cli.window import check_window
from reefgui.project.known_answers import check_solvers


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--screenshots", type=Path, metavar="DIR", help=tr("save a PNG of each view here"))
    parser.add_argument("--quick", action="store_true", help=tr("open each tab once, which takes seconds"))


def run(arguments: Namespace) -> int:
    if arguments.screenshots:
        try:
            arguments.screenshots.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            reason = tr("Cannot make the folder {path}: {reason}.")
            raise InputError(reason.format(path=arguments.screenshots, reason=error.strerror)) from error
    checks = check_window(arguments.screenshots, arguments.quick)
    solvers = check_solvers()
    passed = not any(check["problem"] for check in checks) and not any(solvers.values())
    if arguments.json:
        print_json({"passed": passed, "checks": checks, "solvers": solvers})
    else:
        views = [(each["model"], each["view"], each["problem"] or tr("ok")) for each in checks]
        print_table([tr("model"), tr("view"), tr("result")], views)
        print()
        print_table([tr("solver"), tr("result")], [(name, problem or tr("ok")) for name, problem in solvers.items()])
    return 0 if passed else 1
