"""Give the sensitivity indices of a variable or output at the steady state reached from the start."""

from argparse import ArgumentParser, Namespace

from reefgui.analysis.sensitivity import sensitivity
from reefgui.cli import options
from reefgui.cli.output import print_json, print_table


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser, start=True)
    parser.add_argument("--of", required=True, metavar="NAME", help="a variable or an output, as in ratio")


def run(arguments: Namespace) -> int:
    model, params = options.model_and_params(arguments)
    result = sensitivity(model, params, options.assignments(arguments.start), of=arguments.of)
    steady = result.equilibrium
    if arguments.json:
        where = steady and {"name": steady.name, "state": steady.state}
        print_json(
            {key: getattr(result, key) for key in ("value", "indices", "slopes", "reason")} | {"equilibrium": where}
        )
    else:
        if result.reason:
            print(result.reason)
        if steady and result.value is not None:
            print(f"{result.of} = {result.value:.6g} at the equilibrium {steady.name}")
            names = sorted(result.indices, key=lambda name: -abs(result.indices[name]))
            rows = [(name, params[name], result.indices[name], result.slopes[name]) for name in names]
            print_table(["parameter", "value", "index", "slope"], [[c if c == c else "-" for c in row] for row in rows])
    return int(result.failed)
