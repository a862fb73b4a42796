"""The arguments that say how to read a survey file."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from reefgui.base.translation import tr, tr_later
from reefgui.cli.output import picked
from reefgui.surveys.importer import build_mapping, read_survey
from reefgui.surveys.mapping import CHOICES, SurveyMapping, stated_roles, write_json
from reefgui.surveys.survey import Survey

_LABELS = {
    "add_coral": tr_later("labels that are hard coral, besides those recognised"),
    "add_macroalgae": tr_later("labels that are macroalgae, besides those recognised"),
    "other": tr_later("labels that are neither"),
    "not_seabed": tr_later("labels such as tape or shadow, whose points are left out of a count"),
    "ignore": tr_later("labels not to count at all, such as the parts of a total"),
    "coral": tr_later("all the labels that are hard coral, in place of those recognised"),
    "macroalgae": tr_later("all the labels that are macroalgae, in place of those recognised"),
}
# The flag, the mapping's name for it, what it takes and what it is for.
_LISTS = (
    *((f"--{name.replace('_', '-')}", name, "LABEL", purpose) for name, purpose in _LABELS.items()),
    ("--site-column", "site_columns", "COL", tr_later("the columns that name the site; 'none' for no site")),
    ("--sheet", "sheets", "NAME", tr_later("the sheet, or sheets, to read")),
    ("--unit-column", "unit_columns", "COL", tr_later("in a long table, the columns that tell sampling units apart")),
    ("--missing", "missing", "CODE", tr_later("further codes for a missing value")),
    ("--role", "roles", "COL=ROLE", tr_later("the role of a column, such as unit, cover, attribute or unused")),
    ("--keep", "keep", "COL=VALUE", tr_later("read only the rows that have this value")),
)
_SINGLES = {
    "date_column": tr_later("the column with the date or the year"),
    "label_column": tr_later("in a long table, the column that says what is covered"),
    "value_column": tr_later("in a long table, the column of covers; 'none' if each row is one point"),
    "layout": tr_later("how the table is laid out"),
    "units": tr_later("what the covers are given as; 'points' is for lengths of tape too"),
    "decimal": tr_later("the decimal sign, where 1,200 could be read in two ways"),
    "date_order": tr_later("the order of dates with a two-digit year"),
    "repeats": tr_later("what to do with a label that comes twice in one sampling unit"),
    "gaps": tr_later("whether a gap among a unit's covers is a zero, or leaves its group unknown there"),
    "encoding": tr_later("the encoding of a text file, such as cp1250"),
}


def add_survey(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=tr("a CSV, TSV or Excel file of benthic cover"))
    parser.add_argument("--site", metavar="NAME", help=tr("the site to use"))
    add_reading_flags(parser)


def add_reading_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(tr("how to read the file, where that is not clear from the file itself"))
    for flag, name, each, purpose in _LISTS:
        group.add_argument(flag, dest=name, nargs="+", action="extend", default=[], metavar=each, help=tr(purpose))
    for name, purpose in _SINGLES.items():
        takes = "COL" if name.endswith("column") else None
        group.add_argument(f"--{name.replace('_', '-')}", choices=CHOICES.get(name), metavar=takes, help=tr(purpose))
    group.add_argument("--year", type=int, help=tr("the year of a file that has no dates"))
    group.add_argument("--mapping", metavar="FILE", help=tr("read these settings from a file"))
    group.add_argument("--save-mapping", metavar="FILE", help=tr("save these settings for next season's file"))


def mapping_of(arguments: Namespace) -> SurveyMapping:
    settings = picked(arguments, "year", *(name for _, name, _, _ in _LISTS), *_SINGLES)
    settings["roles"] = stated_roles(settings["roles"])
    labels = {name: settings.pop(name) for name in _LABELS}
    return build_mapping(arguments.mapping, labels, settings)


def save_mapping(arguments: Namespace) -> None:
    """If the user has asked for that. Call it once the file has been read."""
    if arguments.save_mapping:
        write_json(Path(arguments.save_mapping), mapping_of(arguments).to_json())


def read(arguments: Namespace) -> Survey:
    result = read_survey(arguments.file, mapping_of(arguments), arguments.site)
    save_mapping(arguments)
    return result
