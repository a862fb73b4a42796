"""Map which states are stable over two parameters, and print it as CSV."""

import sys
from argparse import ArgumentParser, Namespace

from reefgui.analysis.steady.equilibria import search_warnings
from reefgui.analysis.steady.reduction import reduced, reduction_notes
from reefgui.analysis.steady.stability_map import stability_map
from reefgui.base.spreadsheet import write_csv
from reefgui.base.translation import tr
from reefgui.cli import options
from reefgui.cli.output import print_json, warn


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser, start=True)
    parser.add_argument("--x", required=True, metavar="NAME=LOW:HIGH:COUNT", help=tr("as in g=0.01:0.79:300"))
    parser.add_argument("--y", required=True, metavar="NAME=LOW:HIGH:COUNT", help=tr("as in tau=0:12:300"))


def run(arguments: Namespace) -> int:
    model, params = options.model_and_params(arguments)
    x = options.axis(arguments.x)
    y = options.axis(arguments.y)
    start = options.assignments(arguments.start)
    result = stability_map(model, x, y, params, start)
    warnings = search_warnings(model) + reduction_notes(reduced(model, params, start, [x[:3], y[:3]]).model)
    warn(warnings)
    if arguments.json:
        regions = [{"stable": region.stable, "label": region.label} for region in result.regions]
        print_json({"x": result.x, "y": result.y, "regions": regions, "cells": result.cells, "warnings": warnings})
    else:
        names = [" & ".join(region.stable) or "none" for region in result.regions]
        rows = (
            (x, y, names[cell])
            for y, row in zip(result.y, result.cells, strict=True)
            for x, cell in zip(result.x, row, strict=True)
        )
        write_csv(sys.stdout, [result.x_name, result.y_name, "stable"], rows)
    return 0
