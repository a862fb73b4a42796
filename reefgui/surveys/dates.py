"""The year and the day of each date in a column. The dates of one column help to explain each other."""

import contextlib
import datetime
import re
from collections.abc import Sequence

from reefgui.base.errors import quoted
from reefgui.base.translation import tr
from reefgui.surveys.mapping import CHOICES
from reefgui.surveys.questions import Question, choice
from reefgui.surveys.spellings import CLOCK, COMPACT_DATE, SHORT_DATE, number, year_in
from reefgui.surveys.vocabulary import listed, words

_NAMED_MONTH = re.compile(r"(?:\d\d?[-/. ]*)?[^\W\d_]{3,}\.?[-/. ']*(?:\d\d?,? +)?(\d\d)")
_THREE_PARTS = re.compile(r"(\d{1,4})[-/. ](\d\d?)[-/. ](\d{1,4})")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
# Spreadsheets that show the number 2018 as a date show a day in 1905, or in 1909 if they count from 1904.
_EPOCH_BY_YEAR_SHOWN = {1905: _EXCEL_EPOCH, 1909: datetime.date(1904, 1, 1)}
_SERIAL_DAYS = (15_000, 73_000)
_EARLIEST_SURVEY = 1950
# Years of two digits up to this one are taken to be of this century.
_PIVOT = 49


def years_of(texts: Sequence[str], order: str = "") -> list[int]:
    """The year of each date, or 0. Which of day and month comes first never matters."""
    years = [_stated_year(text, order) for text in texts]
    matches = {index: SHORT_DATE.fullmatch(CLOCK.sub("", text)) for index, text in enumerate(texts) if not years[index]}
    short = {index: found.groups() for index, found in matches.items() if found}
    if not short:
        return years
    orders = [each for each in CHOICES["date_order"] if all(_day(parts, each) for parts in short.values())]
    tried = [order] if order else orders
    readings = {tuple(_in_full(parts[each.index("y")]) for parts in short.values()) for each in tried}
    if len(readings) != 1 or (order and order not in orders):
        cause = tr("In dates such as {date} it is not clear which part is the year.")
        answers = choice("date_order", orders) if orders else []
        raise Question(cause.format(date=quoted(texts[next(iter(short))])), answers, exhaustive=not order)
    for index, year in zip(short, readings.pop(), strict=True):
        years[index] = year
    return years


def days_of(texts: Sequence[str], order: str = "") -> list[str]:
    """Each date as 2019-08-14 where its day is certain, else as it is written. A bare year gives nothing."""
    plain = [CLOCK.sub("", text) for text in texts]
    parts = {text: found.groups() for text in plain if (found := _THREE_PARTS.fullmatch(text))}
    year_last = [own for own in parts.values() if len(own[0]) < 4]
    orders = [order] if order else [each for each in CHOICES["date_order"] if all(_day(x, each) for x in year_last)]

    def day_of(text: str) -> str:
        if text in parts:
            days = {_day(parts[text], each) for each in (["ymd"] if len(parts[text][0]) == 4 else orders)}
        else:
            days = {_serial_day(text) or _compact_day(text) or _named_day(text)}
        day = days.pop() if len(days) == 1 else None
        if day:
            return "" if day.year in _EPOCH_BY_YEAR_SHOWN else day.isoformat()
        return "" if number(text) == year_in(text) else text

    return [day_of(text) for text in plain]


def are_short_dates(texts: Sequence[str]) -> bool:
    """Whether all could be past dates such as 14-06-18, in one order, or such as "Jun 18"."""
    numeric = [found.groups() for text in texts if (found := SHORT_DATE.fullmatch(text))]
    if len(numeric) == len(texts):
        return any(all(_day(parts, order) for parts in numeric) for order in CHOICES["date_order"])
    return all(_EARLIEST_SURVEY <= _stated_year(text, "") <= datetime.date.today().year for text in texts)


def may_lack_a_year(text: str) -> bool:
    """As "Jun 18" does if it is the eighteenth of June."""
    named = _NAMED_MONTH.fullmatch(text)
    return named is not None and len(re.findall(r"\d+", text)) == 1 and 1 <= int(named[1]) <= 31


def month_number(text: str) -> int:
    """Of a number or a name, else 0."""
    if text.isdecimal():
        return int(text[:3]) if 1 <= int(text[:3]) <= 12 else 0
    for index, names in enumerate(listed("words", "months"), 1):
        if any(word.startswith(tuple(names.split())) for word in words(text)):
            return index
    return 0


def _stated_year(text: str, order: str) -> int:
    year = year_in(text)
    if year in _EPOCH_BY_YEAR_SHOWN:
        return _year_shown_as_a_date(text, _EPOCH_BY_YEAR_SHOWN[year])
    if year:
        return year
    if day := _serial_day(text):
        return day.year
    if named := _NAMED_MONTH.fullmatch(CLOCK.sub("", text)):
        return _in_full(named[1])
    return _in_full(text) if order and re.fullmatch(r"\d\d?", text) else 0


def _year_shown_as_a_date(text: str, epoch: datetime.date) -> int:
    plain = CLOCK.sub("", text)
    parts = _THREE_PARTS.fullmatch(plain)
    days = [_day(parts.groups(), order) for order in CHOICES["date_order"]] if parts else [_named_day(plain)]
    numbers = {(day - epoch).days for day in days if day}
    years = [each for each in numbers if _EARLIEST_SURVEY <= each <= datetime.date.today().year]
    return years[0] if len(years) == 1 else 0


def _serial_day(text: str) -> datetime.date | None:
    """Of a spreadsheet's count of days."""
    days = number(text)
    return _EXCEL_EPOCH + datetime.timedelta(days) if _SERIAL_DAYS[0] <= days <= _SERIAL_DAYS[1] else None


def _compact_day(text: str) -> datetime.date | None:
    found = COMPACT_DATE.search(text)
    return _day((found[0][:4], found[0][4:6], found[0][6:8]), "ymd") if found else None


def _named_day(text: str) -> datetime.date | None:
    """As in "4 mars 2019" and "Mar 4, 19"."""
    numbers = re.findall(r"\d+", text)
    month = month_number(re.sub(r"\d", " ", text))
    if len(numbers) != 2 or not month:
        return None
    return _day((numbers[0], str(month), numbers[1]), "ymd" if len(numbers[0]) == 4 else "dmy")


def _in_full(year: str) -> int:
    if len(year) > 2:
        return int(year)
    return int(year) + (2000 if int(year) <= _PIVOT else 1900)


def _day(parts: Sequence[str], order: str) -> datetime.date | None:
    """None if there is no such day. A year of two digits cannot lie in the future."""
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    if len(year) == 4 or (len(year) == 2 and _in_full(year) <= datetime.date.today().year):
        with contextlib.suppress(ValueError, OverflowError):
            return datetime.date(_in_full(year), int(month), int(day))
    return None
