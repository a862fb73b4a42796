"""One short profile for each known export. Columns that a profile does not name are left to the general rules."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from reefgui.surveys.observations import Group
from reefgui.surveys.roles.role import Role
from reefgui.surveys.vocabulary import phrase_of


@dataclass(frozen=True)
class Profile:
    """Every pattern is matched with a whole heading, as lower-case words with single spaces between them."""

    name: str = ""
    # It is known by having a heading for each of these.
    marks: tuple[str, ...] = ()
    # The first pattern that fits a heading gives its role.
    roles: Mapping[str, Role] = field(default_factory=dict)
    # The tool's own codes, in lower case.
    groups: Mapping[str, Group] = field(default_factory=dict)
    # All its names for coral and macroalgae are known, so any other label is neither, and none includes another.
    closed: bool = False
    # As in --units.
    units: str = ""
    # Cut from the start of a cover's heading, to leave its label.
    prefix: str = ""
    # Rows are left out where a heading holds one of these values.
    left_out: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Of several sheets from one tool, those of the highest rank are read.
    rank: int = 1

    def role_of(self, heading: str) -> Role | None:
        return next((role for pattern, role in self.roles.items() if fits(pattern, heading)), None)


def fits(pattern: str, heading: str) -> bool:
    return re.fullmatch(pattern, phrase_of(heading)) is not None


def _codes(coral: str, macroalgae: str, not_seabed: str = "") -> dict[str, Group]:
    listed = {Group.CORAL: coral, Group.MACROALGAE: macroalgae, Group.NOT_SEABED: not_seabed}
    return {code: group for group, codes in listed.items() for code in codes.split()}


# MERMAID's headings are those of the report serializers in its API's source, both as the field report spells them and
# as the API does. It exports observations, sample units (transects) and sample events (a site on a day).
_MERMAID_KEYS = {
    "site( name)?": Role.SITE,
    "(sample date )?year|sample date": Role.DATE,
    "(sample date )?(month|day)": Role.DATE_PART,
    "transect (number|label)|label|sample unit id": Role.UNIT,
    "(reef )?(exposure|type|zone)|country( name)?|management( name| rules)?|depth( average| avg)?": Role.ATTRIBUTE,
    "latitude": Role.LATITUDE,
    "longitude": Role.LONGITUDE,
}
_MERMAID_COVER = "percent cover (by )?benthic category"
_MERMAID_SUMMARIES = _MERMAID_KEYS | {
    "sample unit count|(number of |n )?(transects|sample units)": Role.WEIGHT,
    f"{_MERMAID_COVER} (standard deviation|sd) .+": Role.ERROR,
    f"{_MERMAID_COVER} .+": Role.COVER,
    ".*": Role.UNUSED,
}
_MERMAID_PREFIX = r"(?i)percent.cover.(by.)?benthic.category.((average|avg)\W*_?)?\W*"
MERMAID_UNITS = Profile(
    "MERMAID",
    marks=(f"{_MERMAID_COVER} .+", "transect number"),
    roles=_MERMAID_SUMMARIES,
    closed=True,
    units="percent",
    prefix=_MERMAID_PREFIX,
    rank=2,
)
MERMAID_EVENTS = Profile(
    "MERMAID",
    marks=(f"{_MERMAID_COVER} (average|avg) .+", "site( name)?"),
    roles=_MERMAID_SUMMARIES,
    closed=True,
    units="percent",
    prefix=_MERMAID_PREFIX,
)
MERMAID_OBSERVATIONS = Profile(
    "MERMAID",
    marks=("benthic category", "benthic attribute", "transect number"),
    roles=_MERMAID_KEYS
    | {
        "benthic category": Role.LABEL,
        "benthic attribute|growth form": Role.FINER_LABEL,
        "lit cm|length|(number of|num) points": Role.AMOUNT,
        ".*": Role.UNUSED,
    },
    closed=True,
    units="points",
    rank=3,
)

# CoralNet's headings are those of its export views. Covers are per cent of an image's points, with a last row of
# means. In an export of annotations, Label already holds the person's choice wherever there is one.
CORALNET_COVERS = Profile(
    "CoralNet",
    marks=("annotation status", "(image )?name"),
    roles={"(image )?name": Role.UNIT, "image id|annotation status|annotation area|points": Role.UNUSED},
    units="percent",
    left_out={"annotation status": ("unclassified", "not started", "needs annotation")},
)
CORALNET_POINTS = Profile(
    "CoralNet",
    marks=("name", "row", "column", "label( code)?"),
    roles={
        "name": Role.UNIT,
        "label( code)?": Role.LABEL,
        "machine suggestion 1": Role.MACHINE_LABEL,
        "machine .*|row|column|label id|annotator|date annotated|height cm|camera|strobes|patch size": Role.UNUSED,
        "framing gear used|white balance card|water quality": Role.UNUSED,
    },
    units="points",
)

# ReefCloud's export of points, as the published scripts that read it use it. Its labels are each project's own.
REEFCLOUD = Profile(
    "ReefCloud",
    marks=("point (machine|human) (classification|group code)", "site name", "image (name|id)"),
    roles={
        "site name": Role.SITE,
        "survey start date( utc)?": Role.DATE,
        "survey (title|transect number)|image (name|id)": Role.UNIT,
        "point human group code": Role.LABEL,
        "point human classification": Role.FINER_LABEL,
        "point machine (classification|group code)": Role.MACHINE_LABEL,
        "site latitude": Role.LATITUDE,
        "site longitude": Role.LONGITUDE,
        "site (reef .*|exposure|management|country|.*region)|survey depth": Role.ATTRIBUTE,
        "(project|site|survey|image|point) .*": Role.UNUSED,
    },
    units="points",
    left_out={"image disabled": ("true", "1", "yes")},
)

# CPCe's workbooks. cpce.py turns its summaries into tables; a "_raw" sheet has a row for each point.
CPCE_SUMMARY = Profile(
    "CPCe",
    roles={"major category": Role.LABEL, "subcategory": Role.FINER_LABEL, "percent cover": Role.AMOUNT},
    units="percent",
    rank=3,
)
CPCE_TRANSECT = replace(CPCE_SUMMARY, rank=2)
CPCE_POINTS = Profile(
    "CPCe",
    marks=("raw data", "frame limits"),
    roles={
        "major category": Role.LABEL,
        "raw data": Role.FINER_LABEL,
        "frame image name|transect": Role.UNIT,
        "frame limits|notes|cpc filename|analysis .*|photo time|easting|northing|transect .+": Role.UNUSED,
    },
    groups=_codes("c", "ma", "tws tape wand shad") | {"turf": Group.OTHER},
    units="points",
)

# AGRRA's products explain their codes on the sheet Key. MA is only the macroalgae that are neither fleshy nor
# calcareous. A t before a code marks a total, and avg and std mark the products that have a row for each site.
AGRRA = Profile(
    "AGRRA",
    marks=("batch", "lc( avg)?", "fma( avg)?"),
    roles={
        "site": Role.SITE,
        "trans": Role.UNIT,
        "nt": Role.WEIGHT,
        "code|zone|subregion|shelf|ecoregion|depth": Role.ATTRIBUTE,
        "batch|surveyor|length|total( avg| std)?|t [a-z]+( avg| std)?": Role.UNUSED,
    },
    groups=_codes("lc", "ma fma cma"),
    closed=True,
    units="percent",
)

# Reef Check's table of substrates: `total` counts the points, out of 40, in one of a transect's four segments.
REEF_CHECK = Profile(
    "Reef Check",
    marks=("substrate code", "segment code", "total"),
    roles={
        "substrate code": Role.LABEL,
        "total": Role.AMOUNT,
        "segment code": Role.UNIT,
        "survey id|substrate recorded by|errors|what errors": Role.UNUSED,
    },
    groups=_codes("hc hcb", "nia fs") | {"hc/b": Group.CORAL},
    closed=True,
    units="points",
)

# NOAA's National Coral Reef Monitoring Program, as its own analysis scripts read the data. In the Atlantic a
# category's cover is the sum of its shares on three kinds of bottom. In the Pacific a row is a point on a photograph.
NCRMP_ATLANTIC = Profile(
    "NCRMP",
    marks=("primary sample unit", "cover cat (cd|name)", "hardbottom p"),
    roles={
        "primary sample unit": Role.SITE,
        "year": Role.DATE,
        "month|day": Role.DATE_PART,
        "station nr": Role.UNIT,
        "cover cat name": Role.LABEL,
        "cover cat cd": Role.FINER_LABEL,
        "(hardbottom|softbottom|rubble) p": Role.AMOUNT,
        "lat degrees|latitude": Role.LATITUDE,
        "lon degrees|longitude": Role.LONGITUDE,
        "region|sub region name|zone name|mpa name|admin|prot|habitat cd|depth strat|max depth": Role.ATTRIBUTE,
        ".*": Role.UNUSED,
    },
    units="percent",
)
NCRMP_PACIFIC = Profile(
    "NCRMP",
    marks=("site", "tier 1", "obs year"),
    roles={
        "site": Role.SITE,
        "obs year|date": Role.DATE,
        "rep|replicate|photoid|image name": Role.UNIT,
        "tier 1": Role.LABEL,
        "genera name": Role.FINER_LABEL,
        "points": Role.AMOUNT,
        "latitude": Role.LATITUDE,
        "longitude": Role.LONGITUDE,
        "region( name)?|island|reef zone|depth bin|max depth": Role.ATTRIBUTE,
        ".*": Role.UNUSED,
    },
    groups=_codes("coral", "ma hal", "tw uc"),
    closed=True,
    units="points",
)


NO_PROFILE = Profile(rank=0)
_BY_HEADINGS = (
    MERMAID_OBSERVATIONS,
    MERMAID_UNITS,
    MERMAID_EVENTS,
    CORALNET_COVERS,
    CORALNET_POINTS,
    REEFCLOUD,
    CPCE_POINTS,
    AGRRA,
    REEF_CHECK,
    NCRMP_ATLANTIC,
    NCRMP_PACIFIC,
)


def profile_of(header: Sequence[str]) -> Profile:
    for profile in _BY_HEADINGS:
        if all(any(fits(mark, heading) for heading in header) for mark in profile.marks):
            return profile
    return NO_PROFILE
