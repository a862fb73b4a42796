"""The words for roles, groups and settings."""

from reefgui.base.translation import listed, tr, tr_context
from reefgui.surveys.mapping import NO_COLUMN
from reefgui.surveys.observations import Group
from reefgui.surveys.questions import Answer
from reefgui.surveys.roles.role import Role

GROUP_COLOURS = {Group.CORAL: "coral", Group.MACROALGAE: "macroalgae", Group.UNKNOWN: "grazed", Group.OTHER: "faint"}


def role_titles() -> dict[Role, str]:
    return {
        Role.SITE: tr("Site"),
        Role.DATE: tr("Date"),
        Role.DATE_PART: tr("Month or day"),
        Role.UNIT: tr("Sampling unit"),
        Role.COVER: tr("Cover"),
        Role.LABEL: tr_context("of a kind of cover", "Label"),
        Role.FINER_LABEL: tr("Finer label"),
        Role.MACHINE_LABEL: tr("Machine's label"),
        Role.CONDITION: tr("Alive or dead"),
        Role.AMOUNT: tr("Cover of the label"),
        Role.START: tr("Start on the tape"),
        Role.END: tr("End on the tape"),
        Role.ERROR: tr("Error of the mean"),
        Role.TOTAL: tr("Total points"),
        Role.WEIGHT: tr("Number of transects"),
        Role.ATTRIBUTE: tr("Describes the site"),
        Role.LATITUDE: tr("Latitude"),
        Role.LONGITUDE: tr("Longitude"),
        Role.UNUSED: tr("Not used"),
    }


def group_titles() -> dict[Group, str]:
    return {
        Group.CORAL: tr("Coral"),
        Group.MACROALGAE: tr("Macroalgae"),
        Group.OTHER: tr("Neither"),
        Group.NOT_SEABED: tr("Not seabed"),
        Group.IGNORED: tr("Leave out"),
        Group.UNKNOWN: tr("Not known"),
    }


def choice_titles() -> dict[str, dict[str, str]]:
    """For each setting of a mapping, those of its values."""
    return {
        "layout": {
            "wide": tr("a column for each cover"),
            "long": tr("a row for each cover"),
            "transposed": tr("covers down the side"),
        },
        "units": {"percent": tr("percent"), "fraction": tr("fractions"), "points": tr("points or lengths")},
        "decimal": {"point": tr("decimal point"), "comma": tr("decimal comma")},
        "date_order": {"dmy": tr("day, month, year"), "mdy": tr("month, day, year"), "ymd": tr("year, month, day")},
        "repeats": {"add": tr("add them"), "average": tr("average them")},
        "gaps": {"zero": tr("they mean zero"), "skip": tr("they mean not measured")},
        "value_column": {NO_COLUMN: tr("each row is one point")},
        "date_column": {NO_COLUMN: tr("there are no dates")},
    }


def answer_title(answer: Answer) -> str:
    names = ", ".join(answer.values)
    if answer.group:
        return tr("{name}: {value}").format(name=group_titles()[answer.group], value=names)
    if answer.setting == "missing":
        return tr("Not measured: {cells}").format(cells=names)
    if answer.setting == "roles":
        return tr("{name}: {value}").format(name=role_titles()[Role.UNUSED], value=names.rpartition("=")[0])
    return choice_titles().get(answer.setting, {}).get(names) or listed(answer.values)
