"""What the heading of a column says of it. The words themselves are in resources/surveys/vocabulary.toml."""

import functools
import re

from reefgui.surveys.vocabulary import (
    SCALE_IN_LABEL,
    Kind,
    known,
    listed,
    meaning,
    mentions,
    phrase_of,
    undotted,
    words,
)

_BRACKETS = re.compile(r"[(\[].*[)\]]")
_PLUS_OR_MINUS = re.compile(r"±|\+\s*/?\s*[-−]")
# As in "Oxygen (mg/L)" and "Biomass_g_m2".
_OTHER_UNITS = re.compile(r"(?:\b|_)(?:[mkµu]?g|[mµu]?mol|ml|ind|no)[ ._]*(?:/|per)[ ._]*\w|°|[(\[]\w+/\w+[)\]]|m-2")
_COMMON_ROLES = ("year", "date", "period", "site", "stratum", "label", "unit", "image")


@functools.lru_cache(maxsize=20_000)
def heading_rank(heading: str, role: str) -> int | None:
    """How telling a heading is of a role in [columns]: 0 is best, and None is not at all."""
    own = words(_BRACKETS.sub("", heading))
    names = listed("columns", role)
    for phrase in (" ".join(own), " ".join(word for word in own if word not in known("columns", "filler"))):
        if phrase in names:
            return names.index(phrase)
    return None


def has_role(heading: str, *roles: str) -> bool:
    return any(heading_rank(heading, role) is not None for role in roles)


def is_recognised(heading: str) -> bool:
    if not heading or heading.endswith(":"):
        return False
    return has_role(heading, *_COMMON_ROLES) or is_value_heading(heading) or meaning(heading).kind != Kind.UNKNOWN


def says_cover(heading: str) -> bool:
    """As "Coral (%)" and "MacaCov" do."""
    return "%" in heading or mentions(heading, "words", "cover") or bool(re.search("(?i)cover|cvr|pct", heading))


@functools.lru_cache(maxsize=20_000)
def is_value_heading(heading: str) -> bool:
    """Whether a heading says "cover" and not of what."""
    own = words(SCALE_IN_LABEL.sub("", heading))
    if not (says_cover(heading) or mentions(heading, "columns", "value") or "cov" in heading.lower()):
        return False
    allowed = "|".join(known("columns", "value") | known("words", "filler"))
    return len(own) < 8 and all(len(word) < 30 and re.fullmatch(f"(?:{allowed}){{1,3}}", word) for word in own)


def is_error_heading(heading: str) -> bool:
    """A standard error, a deviation or a limit. "Coral (mean ± SE)" holds the means, and "SAND (SD)" is sand."""
    if _PLUS_OR_MINUS.search(heading):
        return not mentions(heading, "words", "mean")
    tokens = re.findall(r"[^\W_]+", undotted(heading))
    ends = tokens[:1] + tokens[-1:]
    has_initials = any(each.isupper() and each.lower() in known("words", "error_initials") for each in ends)
    if has_initials and (not heading.isupper() or undotted(heading) != heading):
        return True
    return mentions(heading, "words", "error") and (meaning(heading).kind != Kind.OTHER or len(words(heading)) == 1)


def has_other_units(heading: str) -> bool:
    return bool(_OTHER_UNITS.search(heading))


def stated_units(heading: str) -> str:
    """Gives "percent", "fraction", "points" or nothing."""
    if mentions(heading, "words", "fraction") or re.search(r"\b0\s*(?:-|–|to)\s*1\b", heading):
        return "fraction"
    if "%" in heading or mentions(heading, "words", "percent") or "percent" in heading.lower():
        return "percent"
    return "points" if mentions(heading, "words", "amount") and len(words(heading)) > 1 else ""


def names_a_unit(text: str) -> bool:
    """As "Transect 2", "Q14" and "Line B" do."""
    own = words(text)
    if len(own) == 2 and len(own[1]) == 1 and own[0] in known("columns", "lettered"):
        return True
    return len(own) > 1 and own[-1].isdigit() and own[0] in known("columns", "unit") | {"t", "q"}


def is_unit_heading(heading: str) -> bool:
    """As "Transect number" is, and "Transect length" and "Photo notes" are not."""
    described = mentions(heading, "columns", "remarks") or meaning(heading).kind in (Kind.CORAL, Kind.MACROALGAE)
    measured = mentions(heading, "columns", "of_a_unit") or has_role(heading, "points", "weight")
    measured = measured or any(word in heading.lower() for word in ("length", "width", "depth", "total"))
    named = mentions(heading, "columns", "unit") or has_role(heading, "sample")
    return named and not (described or measured or meaning(heading).kind == Kind.OTHER)


def is_summary_heading(text: str) -> bool:
    """As "Mean" and "2019 SE" are. SE alone may be a site, and "2019 mean" holds that year's covers."""
    phrase = " ".join(word for word in words(text) if not word.isdigit())
    has_year = phrase != phrase_of(text)
    if phrase == "se":
        return has_year
    if phrase in known("words", "mean"):
        return not has_year
    return phrase in known("words", "summary") | {"sd", "std", "sem", "count", "points", "ci"}
