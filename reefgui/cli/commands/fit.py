"""Fit parameters and the start to the yearly means of a survey."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr
from reefgui.cli import options, survey_options
from reefgui.cli.output import picked, print_json, print_table, warn
from reefgui.fitting.least_squares import fit
from reefgui.fitting.verdict import judge

_KEYS = ("parameters", "start", "rmse", "intervals", "flat_rmse", "unpinned", "hindcast", "years", "residuals")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser)
    survey_options.add_survey(parser)
    parser.add_argument(
        "--free",
        nargs="+",
        action="extend",
        required=True,
        metavar="NAME[=LOW:HIGH]",
        help=tr("the parameters to fit, as in g d, or g=0.1:0.6 for bounds other than the slider's"),
    )
    options.add_assignments(parser, "--start", tr("hold a start rather than fit it, as in M=0.05"))
    options.add_assignments(parser, "--variables", tr("which variables were surveyed, as in coral=x macroalgae=y"))


def run(arguments: Namespace) -> int:
    model, params = options.model_and_params(arguments)
    free: dict[str, tuple[float, float] | None] = {}
    for word in arguments.free:
        if "=" in word:
            name, low, high = options.span(word)
            free[name] = low, high
        else:
            free |= dict.fromkeys(filter(None, word.split(",")))
    variables = dict(map(_pair, arguments.variables))
    survey = survey_options.read(arguments)
    warn(survey.notes)
    result = fit(model, survey, params, options.assignments(arguments.start), free=free, variables=variables)
    site = survey.site_named(survey.site)
    warn(survey.warnings_for(site))
    if arguments.json:
        warn([*result.notes, result.failure])
        found = asdict(result)
        covers = {
            group: picked(each, "grade", "rmse", "flat_rmse")
            for group, each in judge(result, survey.by_site[site]).items()
        }
        print_json({key: found[key] for key in (*_KEYS, "notes", "warnings", "failure")} | {"covers": covers})
    else:
        span = tr("{low:.4g} to {high:.4g}")
        start = tr("{name} in {year}")
        ranges = {name: span.format(low=low, high=high) for name, (low, high) in result.intervals.items()}
        rows = [(name, value, ranges.get(name, "")) for name, value in result.parameters.items()]
        rows += [(start.format(name=name, year=result.years[0]), value, "") for name, value in result.start.items()]
        rows += [(tr("RMSE"), result.rmse, ""), (tr("RMSE of a flat line"), result.flat_rmse, "")]
        print_table(["", tr("value"), tr("95 % interval")], rows)
        print("", *result.notes, sep="\n")
        warn([result.failure])
    return 1 if result.failure else 0


def _pair(word: str) -> tuple[str, str]:
    group, equals, name = word.partition("=")
    if not equals:
        raise InputError(tr("Expected GROUP=VARIABLE, as in coral=x, not {word}.").format(word=quoted(word)))
    return group, name
