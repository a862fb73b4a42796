"""The site and the date inside the name of an image, a sample or a sheet, as in Petrel_2018_T1_01.jpg."""

import datetime
import functools
import re

from reefgui.surveys.cells.table import SHEET_COLUMN, Column
from reefgui.surveys.dates import are_short_dates
from reefgui.surveys.headings import has_role, is_recognised, is_unit_heading, names_a_unit
from reefgui.surveys.spellings import COMPACT_DATE
from reefgui.surveys.vocabulary import known, words

_TOKEN = re.compile(r"[^\W_]+")
_SPELT_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]([01]\d)[-_.]([0-3]\d)(?!\d)")
_YEAR = re.compile(r"(?<!\d)(?:[0-3]\d[0-3]\d)?((?:19|20)\d\d)(?!\d)")
_UNIT_IN_NAME = re.compile(r"(?<=\w)[\s_-]+(?:transect|transek|quad)\D*\d", re.IGNORECASE)
_SIX_DIGITS = re.compile(r"(?<![^\W_])(\d\d)[-.]?(\d\d)[-.]?(\d\d)(?![^\W_])")
_EARLIEST_YEAR = 1960
_NEARLY_ALL = 0.9


def holds_file_names(column: Column) -> bool:
    # The last few cells may be those of summary rows.
    endings = {text.rpartition(".")[2].lower() for text in column.sample[:-3] or column.sample[:1]}
    return bool(endings) and endings <= known("words", "image_endings")


def holds_names(column: Column) -> bool:
    """Of images, samples or sheets."""
    if column.name == SHEET_COLUMN:
        return True
    if column.is_numeric or column.origin or not column.sample:
        return False
    is_named = is_unit_heading(column.name) and not has_role(column.name, "site")
    return is_named or holds_file_names(column) or holds_unit_codes(column)


def holds_unit_codes(column: Column) -> bool:
    """Such as PET_A_T1, under a heading that says nothing."""
    if column.is_numeric or column.origin or is_recognised(column.name):
        return False
    parts = [tokens(text) for text in column.sample[:50]]
    return bool(parts) and all(len(own) > 1 and names_a_unit(own[-1]) for own in parts)


def tokens(name: str) -> list[str]:
    return _TOKEN.findall(name.casefold())


def date_in_name(name: str) -> str:
    if spelt := _SPELT_DATE.search(name):
        return "-".join(spelt.groups())
    if compact := COMPACT_DATE.search(name):
        return f"{compact[0][:4]}-{compact[0][4:6]}-{compact[0][6:8]}"
    for found in _YEAR.finditer(name):
        before = tokens(name[: found.start()])
        is_counter = bool(before) and len(before[-1]) > 2 and before[-1] in known("words", "camera")
        if not is_counter and _EARLIEST_YEAR <= int(found[1]) <= datetime.date.today().year:
            return found[1]
    return ""


@functools.cache
def _months() -> frozenset[str]:
    return known("words", "month_names") | {short for month in known("words", "months") for short in month.split()}


@functools.cache
def _month_and_year() -> re.Pattern[str]:
    """As in Jun18 and 14-June-18."""
    months = "|".join(sorted(_months()))
    # In July_07_01_11 any of the numbers may be the year.
    year = r"(?![-_ ]\d\d[-_ ]\d\d(?!\d))[-_ ']?(\d\d)"
    return re.compile(rf"(?<![^\W_])(?:(\d\d?)-?)?({months}){year}(?![^\W_])", re.IGNORECASE)


def _short_date_in_name(name: str) -> str:
    """One whose year has two digits, spelt as it would be in a column of dates."""
    if named := _month_and_year().search(name):
        return " ".join(filter(None, named.groups()))
    digits = _SIX_DIGITS.search(name)
    return "-".join(digits.groups()) if digits else ""


def occasion_in_name(name: str) -> str:
    """The part that may tell surveys apart: a numbered start before a unit such as T1, or a number like a year."""
    unit = next((token for token in _TOKEN.finditer(name) if names_a_unit(token[0])), None)
    start = name[: unit.start()].strip(" _-") if unit else ""
    if any(map(str.isdigit, start)):
        return start
    # A counter begins below 10, so not all of its names have such a number.
    recent = range(10, datetime.date.today().year % 100 + 1)
    return next((x for x in tokens(name) if x.isdecimal() and len(x) in (2, 4) and int(x[-2:]) in recent), "")


def site_in_name(name: str) -> str:
    """From after any leading date up to the first part that is a number, a date or a sampling unit."""
    stem, dot, ending = name.rpartition(".")
    name = stem if dot and ending.lower() in known("words", "image_endings") else name
    name = _YEAR.sub(" 0 ", re.split(r"[/\\]", name)[-1])
    name = _month_and_year().sub(" 0 ", name)
    own: list[re.Match[str]] = []
    for token in _TOKEN.finditer(name):
        first_word = words(token[0])[0] if words(token[0]) else ""
        is_unit = names_a_unit(token[0]) or (len(first_word) > 2 and first_word in _unit_words())
        if is_unit and not (first_word in ("site", "station") and not own):
            break
        if not token[0][0].isdigit() or (len(own) == 1 and own[0][0].lower() in ("site", "station")):
            own.append(token)
        elif own:
            break
    return name[own[0].start() : own[-1].end()] if own else ""


def _unit_words() -> frozenset[str]:
    return known("columns", "unit") | known("words", "camera")


def site_in_sheet_name(name: str) -> str:
    """What is left without the date, a last sampling unit and such words as "Data"."""
    undated = _month_and_year().sub(" ", _YEAR.sub(" ", _SPELT_DATE.sub(" ", name)))
    parts = re.split(r"[\s_]+", undated.strip())
    for length in (1, 2):
        last = " ".join(parts[-length:])
        if names_a_unit(last) and not has_role(words(last)[0], "site"):
            parts = parts[:-length]
            break
    idle = known("words", "sheet") | known("words", "filler")
    while parts and set(words(parts[-1])) <= idle:
        parts.pop()
    site = " ".join(parts).strip(" -")
    return "" if all(word in idle or word.isdigit() for word in words(site)) else site


def date_part(column: Column) -> Column | None:
    """None unless nearly all of the names hold a date."""
    dates = [date_in_name(text) for text in column.sample]
    if not _nearly_all(dates):
        return _short_date_part(column)
    # A camera's counter may pass through numbers that look like years.
    counts_images = holds_file_names(column) and len(dates) > 3 and len(set(dates)) == len(dates)
    if counts_images and all(len(date) == 4 for date in dates) and len(set(map(site_in_name, column.sample))) == 1:
        years = sorted(map(int, dates))
        if years[-1] - years[0] < len(years):
            return None
    return column.part("date", date_in_name)


def _short_date_part(column: Column) -> Column | None:
    dates = [_short_date_in_name(text) for text in column.sample]
    # Six digits that differ in every name are a camera's counter or its clock.
    is_counter = len(set(dates)) == len(dates) and not any(map(_month_and_year().search, column.sample))
    if is_counter or not _nearly_all(dates) or not are_short_dates(list(filter(None, dates))):
        return None
    return column.part("date", _short_date_in_name)


def site_part(column: Column) -> Column | None:
    """None unless the names start with something that several of them share."""
    if column.name == SHEET_COLUMN:
        several = len(column.sample) > 1 and all(map(site_in_sheet_name, column.sample))
        return column.part("site", site_in_sheet_name) if several else None
    sites = [site_in_name(text) for text in column.sample]
    shared = len(set(sites)) < len(sites) and all(len(site) != 1 for site in sites)
    return column.part("site", site_in_name) if _nearly_all(sites) and shared else None


def site_before_unit(column: Column) -> Column | None:
    """Of a column of sites whose names go on to a sampling unit, as in "Bay 1 Transect 2"."""

    def cut(name: str) -> str:
        found = _UNIT_IN_NAME.search(name)
        return name[: found.start()] if found else name

    has_units = all(_UNIT_IN_NAME.search(text) for text in column.sample)
    return column.part("site", cut) if has_units and len(set(map(cut, column.sample))) < len(column.sample) else None


def site_without_year(column: Column) -> Column | None:
    """Of a column of sites in which one place comes with several years, as in Petrel_2018 and Petrel_2019."""

    def cut(name: str) -> str:
        return _YEAR.sub("", name).strip(" _-")

    if column.is_numeric or not all(len(date_in_name(text)) == 4 and cut(text) for text in column.sample):
        return None
    return column.part("site", cut) if len(set(map(cut, column.sample))) < len(column.sample) else None


def site_in_survey_name(column: Column) -> Column | None:
    """Of a column such as "Survey", in which "Petrel 2018" names a place and "Spring 2018" does not."""
    sites = site_without_year(column)
    if sites is None:
        return None
    idle = _months() | known("words", "occasions") | known("columns", "filler") | known("columns", "period")
    are_places = all(any(not (word in idle or word.isdigit()) for word in words(text)) for text in sites.sample)
    has_times = any(not _months().isdisjoint(words(text)) for text in sites.sample)
    return sites if are_places and not has_times else None


def _nearly_all(found: list[str]) -> bool:
    """One name may be that of a row of means."""
    return sum(map(bool, found)) >= min(_NEARLY_ALL * len(found), max(len(found) - 1, 2))
