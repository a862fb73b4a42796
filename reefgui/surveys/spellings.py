"""Numbers and years as people write them."""

import math
import re
import unicodedata
from collections.abc import Sequence

from reefgui.base.checks import EITHER_SIGN, ungrouped
from reefgui.base.errors import quoted
from reefgui.base.translation import tr
from reefgui.surveys.mapping import FIRST_YEAR, LAST_YEAR, SurveyMapping
from reefgui.surveys.questions import Question, choice
from reefgui.surveys.vocabulary import known

_NUMBER = re.compile(r"[-+]?(?:\d{1,30}(?:\.\d*)?|\.\d+)(?:[eE](?:-\d+|\+?0*\d\d?))?")
_FULL_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
COMPACT_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:\d{4}|\d{6})?(?!\d)")
CLOCK = re.compile(r"[T\s]\s*\d{1,2}:\d\d.*$")
SHORT_DATE = re.compile(r"(\d\d?)[-/. ](\d\d?)[-/. ](\d\d?)")
_SEASON = re.compile(r"((?:19|20)\d\d)\s*[-/–]\s*(?:19|20)?(\d\d)")
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d][\w/ ]*[!?]|#[¡¿].*|#N/?[ADV]|Err:\d+")
_DEGREES = re.compile(r"-?(\d+(?:\.\d+)?)(?:[°º˚:\s]+(\d+(?:\.\d+)?))?(?:['’′:\s]+(\d+(?:\.\d+)?))?[°º˚'’′\"”″\s]*")
# As the error in "35 (2.1)". With a per cent sign, as in "70 (35%)", it is rather the cover after its count.
_BRACKETED = re.compile(r"(?<=[\d%]) ?\((?:±|\+/-)? ?(\d+(?:[.,]\d+)?)\)$")
_MANY_UNCLEAR = 6


def number(text: str, thousands: str = "") -> float:
    """NaN unless the text is a number. The sign in 1,200 or 1.200 is a decimal one unless it is that of `thousands`."""
    if not thousands and _NUMBER.fullmatch(text):
        return float(text)
    text = _BRACKETED.sub("", unicodedata.normalize("NFKC", text))
    text = text.lstrip("'").partition("±")[0].strip().removesuffix("%")
    text = ungrouped(text, thousands)
    return float(text) if _NUMBER.fullmatch(text) else math.nan


def in_brackets(text: str) -> float:
    """The second number of a cell such as "35 (2.1)", else NaN."""
    found = _BRACKETED.search(text)
    return number(found[1]) if found else math.nan


def thousands_sign(texts: Sequence[str], mapping: SurveyMapping) -> str:
    """The sign, if any, that separates thousands in such cells as 1,200, going by how the other `texts` are written."""
    unclear = list(filter(EITHER_SIGN.fullmatch, texts))
    if not unclear or mapping.decimal:
        return {"point": ",", "comma": "."}[mapping.decimal] if unclear else ""
    signs = {text[-4] for text in unclear}
    clear = [text for text in texts if not EITHER_SIGN.fullmatch(text)]
    decimals = {found[1] for text in clear if (found := re.fullmatch(r"\d*(?:[.,]\d{3})?([.,])\d+", text))}
    decimals -= {text[-4] for text in clear if re.fullmatch(r"\d+([.,])\d{3}\1\d{3}", text)}
    if signs <= decimals or mapping.units in ("percent", "fraction"):
        return ""
    # Whoever writes three decimals writes them for 300 too.
    if len(signs - decimals) == 1 and (decimals or any(x.isdecimal() and 100 < int(x) < 999 for x in clear)):
        return (signs - decimals).pop()
    # Among many counts in the thousands, some would lie in the hundreds.
    if mapping.units != "points" and len(signs) == 1 and len(set(unclear)) >= _MANY_UNCLEAR:
        return ""
    if mapping.units == "points" or any(text.isdecimal() and text != "0" for text in clear):
        cause = tr("The sign in numbers such as {number} may be a decimal sign, or may separate thousands.")
        raise Question(cause.format(number=quoted(unclear[0])), choice("decimal"), exhaustive=True)
    return ""


def is_number(text: str) -> bool:
    return not math.isnan(number(text))


def is_spreadsheet_error(text: str) -> bool:
    """Such as #REF! or #¡VALOR!."""
    return bool(_SPREADSHEET_ERROR.fullmatch(text))


def degrees(text: str) -> float:
    """A latitude or longitude, decimal or with minutes and seconds. NaN if it is neither."""
    value = number(text)
    if not math.isnan(value):
        return value
    parts = _DEGREES.fullmatch(text.strip("NSEW ").replace(",", "."))
    if parts is None:
        return math.nan
    value = sum(float(part or 0) / 60**power for power, part in enumerate(parts.groups()))
    return -value if re.search("[-SW]", text) else value


def is_missing(text: str, codes: Sequence[str] = ()) -> bool:
    if not text or text in codes:
        return True
    value = number(text)
    if math.isnan(value):
        return text.casefold() in known("words", "missing") or is_spreadsheet_error(text)
    return f"{value:g}" in known("words", "missing") or any(value == number(code) for code in codes)


def year_in(text: str) -> int:
    """The year of a date that spells it out in four digits, else 0."""
    if not math.isnan(value := number(text)):
        if FIRST_YEAR <= value <= LAST_YEAR:
            return int(value)
        if re.fullmatch(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])", text):
            return int(text[:4])
        if re.fullmatch(r"[0-3]\d[0-3]\d(?:19|20)\d\d", text) and not COMPACT_DATE.search(text):
            return int(text[-4:])
        if grouped := re.fullmatch(r"([12])[,.]([09]\d\d)", text):
            return year_in(grouped[1] + grouped[2])
    if compact := COMPACT_DATE.search(text):
        return int(compact[1])
    if is_season(text):
        return int(text[:4])
    years = set(_FULL_YEAR.findall(CLOCK.sub("", text)) or _FULL_YEAR.findall(text))
    return int(years.pop()) if len(years) == 1 else 0


def is_season(text: str) -> bool:
    """As in 2019/20."""
    season = _SEASON.fullmatch(text)
    return season is not None and (int(season[1]) + 1) % 100 == int(season[2])


def looks_like_date(text: str) -> bool:
    if is_number(text):
        return text.isdigit() and year_in(text) > 0
    return bool(SHORT_DATE.fullmatch(text)) or (year_in(text) > 0 and sum(map(str.isalpha, text)) <= len("September"))
