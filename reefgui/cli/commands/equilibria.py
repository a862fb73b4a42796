"""List every equilibrium with its stability."""

from argparse import ArgumentParser, Namespace

from reefgui.analysis.resilience.unlisted import unlisted_end_warnings
from reefgui.analysis.steady.equilibria import equilibria, search_warnings
from reefgui.analysis.steady.reduction import reduction_notes
from reefgui.base.translation import number, tr
from reefgui.cli import options
from reefgui.cli.output import picked, print_json, print_table, warn

_KEYS = ("name", "label", "state", "stable", "stability", "unstable_roots", "roots", "isolated", "on_switch")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser, start=True)


def run(arguments: Namespace) -> int:
    model, params = options.model_and_params(arguments)
    start = options.assignments(arguments.start)
    found = equilibria(model, params, start)
    warnings = search_warnings(model, found) + unlisted_end_warnings(model, params, start, found)
    if not found:
        warnings.append(tr("No equilibrium was found."))
    if not all(each.isolated for each in found):
        warnings.append(tr("Some equilibria form a whole line or surface; a few samples of it are listed."))
    warnings += reduction_notes(found[0].system.model) if found else []
    warn(warnings)
    if arguments.json:
        entries = [picked(each, *_KEYS) | {"outputs": model.output_values(params, each.state)} for each in found]
        print_json({"equilibria": entries, "warnings": warnings})
    else:
        rows = [
            (each.name, *each.state.values(), each.stability, each.unstable_roots, _roots_text(each.roots.tolist()))
            for each in found
        ]
        print_table([tr("name"), *model.variables, tr("stability"), tr("unstable roots"), tr("rightmost roots")], rows)
    return 0


def _roots_text(roots: list[complex]) -> str:
    shown = [root for root in roots if root.imag >= 0][:3]
    parts = [(number(root.real, ".5g"), number(root.imag, ".5g") if root.imag else "") for root in shown]
    return ", ".join(f"{real} +- {imaginary}i" if imaginary else real for real, imaginary in parts)
