"""Forecast each site of a survey, and say how far to trust it."""

import textwrap
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from reefgui.base.translation import tr
from reefgui.cli import survey_options
from reefgui.cli.output import picked, print_json, print_table, warn
from reefgui.cli.progress import INTERRUPTED, follow
from reefgui.forecast.assessment import YEARS
from reefgui.forecast.heat import Sensitivity
from reefgui.forecast.pressures import control_events
from reefgui.forecast.sentences import chance, cover
from reefgui.forecast.site_outlook import SiteOutlook, stream_outlook

_WIDTH = 100


def add_arguments(parser: ArgumentParser) -> None:
    survey_options.add_survey(parser)
    parser.add_argument(
        "--years", type=int, default=YEARS, help=tr("how many years to look ahead of each site's last survey")
    )
    parser.add_argument(
        "--grazing", type=float, default=1.0, metavar="MULTIPLE", help=tr("multiply each site's own grazing, as in 1.3")
    )
    parser.add_argument(
        "--loss",
        type=float,
        default=0.0,
        metavar="SHARE",
        help=tr("remove this share of the coral in the first year, as in 0.4"),
    )
    parser.add_argument(
        "--heat",
        type=float,
        default=0.0,
        metavar="DHW",
        help=tr("add a heat wave of so many degree heating weeks in the first year, as in 8"),
    )
    parser.add_argument(
        "--sensitivity",
        choices=[each.value for each in Sensitivity],
        default=Sensitivity.TYPICAL.value,
        help=tr("how much coral the reef loses to heat"),
    )
    parser.add_argument(
        "--seed", type=int, default=0, help=tr("another seed shows how much of a result is sampling error")
    )


def run(arguments: Namespace) -> int:
    events = control_events(**picked(arguments, "grazing", "loss", "heat", "sensitivity"))
    survey = survey_options.read(arguments)
    warn(survey.notes)
    stream = stream_outlook(survey, None, years=arguments.years, events=events, seed=arguments.seed)
    result, interrupted = follow(stream, lambda partial: len(partial.sites) / len(survey.by_site))
    warn(result.warnings)
    if arguments.json:
        print_json(asdict(result))
    else:
        for site in result.sites:
            _print_site(site)
        _print_paragraphs(*result.notes)
    return INTERRUPTED if interrupted else 0


def _print_site(site: SiteOutlook) -> None:
    _print_paragraphs(site.site, site.headline, site.effect, *site.advice)
    header = [tr("Year") if site.since is not None else tr("Years ahead"), tr("Coral"), tr("Range")]
    columns = [site.years, *_cover_columns(site.coral.tolist())]
    if site.macroalgae is not None and site.coral_leads is not None:
        header += [tr("Macroalgae"), tr("Range"), tr("Chance of more coral than macroalgae")]
        columns += [*_cover_columns(site.macroalgae.tolist()), ["", *map(chance, site.coral_leads[1:])]]
    print_table(header, zip(*columns, strict=True))
    print()
    tipping = [site.tipping["summary"], site.tipping["remedy"]] if site.tipping["told"] else []
    _print_paragraphs(*tipping, site.record["summary"])


def _cover_columns(bands: list[list[float]]) -> list[list]:
    ranges = [tr("{low} to {high}").format(low=cover(band[0]), high=cover(band[-1])) for band in bands]
    return [[cover(band[2]) for band in bands], ranges]


def _print_paragraphs(*paragraphs: str) -> None:
    print(*(textwrap.fill(each, _WIDTH) for each in paragraphs if each), "", sep="\n")
