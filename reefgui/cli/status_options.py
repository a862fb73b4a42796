"""The arguments that make a record of several files, and say what to show of it."""

from argparse import ArgumentParser, Namespace

from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr
from reefgui.cli import survey_options
from reefgui.monitoring.status import Status
from reefgui.project.survey_status import checked_status, record_of


def add_status(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help=tr("survey files or projects, which make one record"))
    parser.add_argument("--by", metavar="COLUMN", help=tr("group the sites by this column"))
    parser.add_argument("--since", metavar="YEAR", type=int, help=tr("the year from which changes start"))
    parser.add_argument("--scale", metavar="NAME", help=tr("the grades: healthy-reefs, indo-pacific, or a .toml file"))
    parser.add_argument(
        "--merge",
        metavar="OLD=NEW",
        nargs="+",
        action="extend",
        default=[],
        help=tr("count the site OLD as the site NEW"),
    )
    parser.add_argument("--site", metavar="NAME", help=tr("the site to use"))
    survey_options.add_reading_flags(parser)


def read(arguments: Namespace) -> Status:
    merges = [_merge(text) for text in arguments.merge]
    record = record_of(arguments.files, survey_options.mapping_of(arguments), merges, arguments.scale)
    survey_options.save_mapping(arguments)
    return checked_status(record, arguments.by, arguments.since, arguments.site)


def _merge(text: str) -> tuple[str, str]:
    old, sign, new = text.partition("=")
    if not sign:
        raise InputError(tr("--merge takes OLD=NEW, not {text}.").format(text=quoted(text)))
    return old, new
