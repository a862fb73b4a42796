"""Rules that propose the columns which say where and when: the date, the site and the sampling unit."""

from collections.abc import Callable, Iterable

import numpy as np

from reefgui.surveys.cells.table import SHEET_COLUMN, Column
from reefgui.surveys.headings import has_role, is_unit_heading, names_a_unit, says_cover
from reefgui.surveys.mapping import NO_COLUMN
from reefgui.surveys.numbering import combined, count_of, kinds_within
from reefgui.surveys.roles.assignment import Roles, ranked
from reefgui.surveys.roles.name_parts import (
    date_part,
    holds_file_names,
    holds_names,
    site_before_unit,
    site_in_survey_name,
    site_part,
    site_without_year,
)
from reefgui.surveys.roles.role import Role
from reefgui.surveys.spellings import looks_like_date, year_in
from reefgui.surveys.vocabulary import Kind, meaning, mentions

_MOSTLY = 0.6


def cut_up_names(roles: Roles) -> None:
    """Where no heading speaks of a site or a date, names may hold them. They become columns of their own."""
    names = [each for each in roles.columns if holds_names(each)]
    filled = [each for each in roles.columns if each.sample]
    dated = [*ranked(filled, "year"), *ranked(filled, "date")]
    if places := ranked(filled, "site"):
        undated = None if dated else site_without_year(places[0])
        _add_first(roles, [site_before_unit(places[0]), undated])
        if undated:
            names.append(places[0])
    else:
        by_sheet_first = sorted(names, key=lambda each: each.name != SHEET_COLUMN)
        _add_first(roles, [*map(site_part, by_sheet_first), *map(site_in_survey_name, ranked(filled, "period"))])
    on_every_sheet = any(roles.table.has(each).all() for each in dated)
    if not on_every_sheet:
        _add_first(roles, map(date_part, names))


def _add_first(roles: Roles, parts: Iterable[Column | None]) -> None:
    part = next(filter(None, parts), None)
    if part:
        roles.columns.insert(roles.columns.index(roles.named(part.origin)) + 1, part)


def _needs_a_date(roles: Roles) -> bool:
    return not (roles.of(Role.DATE) or roles.mapping.year or roles.mapping.date_column == NO_COLUMN)


def dates_by_heading(roles: Roles) -> None:
    """A column of years comes first, and one of dates fills its gaps."""
    if not _needs_a_date(roles):
        return
    free = _may_be_dates(roles)
    dates = ranked(free, "date") or [each for each in free if mentions(each.name, "columns", "date")]
    # A "Monitoring year" may count from 1.
    headed = [each for each in ranked(free, "year") if not dates or any(map(year_in, each.sample))]
    years = headed or [each for each in _columns_of_years(free) if _tells_the_year(each, dates)]
    roles.propose([*years[:1], *dates[:1]], Role.DATE)


def dates_by_cells(roles: Roles) -> None:
    """A heading such as "Time" or "Survey" says little, so the cells decide."""
    if not _needs_a_date(roles):
        return
    free = _may_be_dates(roles)
    yearly = [each for each in free if mentions(each.name, "columns", "year")]
    unexplained = _unexplained(free)
    dated = [each for each in ranked(free, "period") + yearly + unexplained if _share(each, looks_like_date) > _MOSTLY]
    # Such as "Spring 2019".
    with_years = [each for each in unexplained if not each.is_numeric and _share(each, year_in) == 1]
    roles.propose([*dated, *with_years, *yearly][:1], Role.DATE)


def dates_in_names(roles: Roles) -> None:
    stated = roles.mapping.year or roles.mapping.date_column or Role.DATE in roles.mapping.roles.values()
    if not stated and not any(roles.table.has(each).all() for each in roles.of(Role.DATE)):
        roles.propose([each for each in roles.free if each.origin and each.name.endswith("(date)")], Role.DATE)


def parts_of_dates(roles: Roles) -> None:
    roles.propose(ranked(roles.free, "date_part"), Role.DATE_PART)


def _may_be_dates(roles: Roles) -> list[Column]:
    free = [each for each in roles.free if not each.origin and each.name != SHEET_COLUMN]
    return [each for each in free if not mentions(each.name, "columns", "not_time")]


def _unexplained(columns: list[Column]) -> list[Column]:
    def is_explained(column: Column) -> bool:
        is_cover = column.is_numeric and meaning(column.name).kind != Kind.UNKNOWN
        is_name = is_unit_heading(column.name) or holds_file_names(column)
        return is_cover or is_name or has_role(column.name, "site", "remarks")

    return [each for each in columns if not is_explained(each)]


def _columns_of_years(columns: list[Column]) -> list[Column]:
    yearly = [each for each in columns if mentions(each.name, "columns", "year")]
    return [each for each in yearly + _unexplained(columns) if all(str(year_in(x)) == x for x in each.sample)]


def _tells_the_year(years: Column, dates: list[Column]) -> bool:
    """Of the survey, and not such as the year in which a park was made."""
    if not dates:
        return mentions(years.name, "columns", "year")
    dated = np.array([year_in(text) for text in dates[0].texts])[dates[0].codes]
    return bool(2 * (dated == years.numbers[years.codes]).sum() >= (dated > 0).sum())


def _share(column: Column, test: Callable[[str], object]) -> float:
    return sum(bool(test(text)) for text in column.sample) / len(column.sample)


def sites(roles: Roles) -> None:
    if roles.of(Role.SITE) or roles.mapping.site_columns == (NO_COLUMN,):
        return
    own = [each for each in roles.free if not each.origin]
    named = [each for each in roles.free if each.origin and each.name.endswith("(site)")] or ranked(own, "site")
    if named:
        regions = [each for each in ranked(own, "region") if each is not named[0] and _recurs_within(named[0], each)]
        roles.propose([*regions[:1], named[0]], Role.SITE)
        roles.propose([each for each in own if each.name == named[0].origin != SHEET_COLUMN], Role.UNIT)


def _recurs_within(site: Column, region: Column) -> bool:
    """Whether the same site names, such as 1, 2 and 3, are used on several reefs."""
    both = (site.codes > 0) & (region.codes > 0)
    regions = region.folded.codes[both]
    homes = kinds_within(site.folded.codes[both], regions)
    # Where each reef has one site only, the site may as well be the wider place; but a number is no such name.
    is_narrower = site.is_numeric or homes.sum() > len(np.unique(regions))
    return bool(is_narrower and 2 * (homes > 1).sum() >= (homes > 0).sum())


def coordinates(roles: Roles) -> None:
    for role in (Role.LATITUDE, Role.LONGITUDE):
        if not roles.of(role):
            roles.propose(ranked(roles.free, role)[:1], role)


def weights(roles: Roles) -> None:
    if not roles.of(Role.WEIGHT):
        roles.propose([each for each in ranked(roles.free, "weight") if each.is_numeric][:1], Role.WEIGHT)


def sizes_of_summaries(roles: Roles) -> None:
    """Beside means or their errors, with one row for each survey, "n" is the number of units behind them."""
    has_means = any(mentions(x.name, "words", "mean") and meaning(x.name).kind == Kind.CORAL for x in roles.free)
    candidates = [each for each in ranked(roles.free, "sample_size") if each.is_numeric]
    if roles.of(Role.WEIGHT) or not candidates:
        return
    keys = roles.of(Role.SITE, Role.DATE, Role.DATE_PART)
    surveys = combined(np.zeros(roles.table.length, np.int32), *(each.codes for each in keys))
    labels = roles.of(Role.LABEL, Role.FINER_LABEL)
    has_one_row_each = count_of(combined(surveys, *(each.codes for each in labels))) == len(surveys)
    for column in candidates:
        # "Transects" says what it counts, but a bare "n" may count points.
        counts_units = has_one_row_each and (has_means or len(column.name) > 1)
        given = column.codes > 0
        if (roles.of(Role.ERROR) or counts_units) and (kinds_within(surveys[given], column.codes[given]) <= 1).all():
            roles.propose([column], Role.WEIGHT)
            return


def sampling_units(roles: Roles) -> None:
    if roles.mapping.unit_columns:
        return
    for column in roles.free:
        if column.name == SHEET_COLUMN:
            is_unit = len(column.sample) > 1 and sheets_are_units(column.sample)
        else:
            is_unit = is_unit_heading(column.name) or holds_names(column) or _numbers_units(column)
        if is_unit and not column.origin and not _is_marker(column):
            roles.propose([column], Role.UNIT)


def sheets_are_units(names: list[str]) -> bool:
    return all(any(names_a_unit(name[start:]) for start in range(len(name))) for name in names) and not any(
        name.lower().startswith("sheet") for name in names
    )


def _numbers_units(column: Column) -> bool:
    """Whether it counts 1, 2, 3 and begins again, as a T for transect does and a T for turf does not."""
    if not column.is_numeric or not (len(column.name) == 1 or column.name.lower() == "count"):
        return False
    numbers = column.numbers[column.codes]
    counts_on = (np.diff(numbers) == 1) | (numbers[1:] == 1)
    return bool(len(numbers) > 1 and numbers[0] == 1 and counts_on.mean() > 0.97)


def _is_marker(column: Column) -> bool:
    """It only marks the first or the last point of each unit, with the same sign or word each time."""
    mostly_blank = np.mean(column.codes == 0) > 0.5
    return bool(mostly_blank) and len(column.sample) <= 2 and not any(map(str.isdigit, "".join(column.sample)))


def attributes_by_heading(roles: Roles) -> None:
    def describes_the_site(column: Column) -> bool:
        if mentions(column.name, "columns", "remarks") or column.origin:
            return False
        if has_role(column.name, "site", "region", "territory", "stratum", "depth"):
            return True
        is_a_cover = column.is_numeric and (says_cover(column.name) or meaning(column.name).kind != Kind.UNKNOWN)
        return mentions(column.name, "columns", "attribute") and not is_a_cover

    roles.propose(filter(describes_the_site, roles.free), Role.ATTRIBUTE)


def attributes_by_cells(roles: Roles) -> None:
    """Any other column that has one value for each site."""
    if not roles.of(Role.SITE):
        return
    site = roles.of(Role.SITE)[-1].folded
    for column in roles.free:
        idle = column.origin or column.name == SHEET_COLUMN or mentions(column.name, "columns", "remarks")
        # With one row for each site, any measurement has one value there.
        is_measured = column.is_numeric and roles.table.length < 2 * (len(site.texts) - 1)
        if idle or is_measured or has_role(column.name, "label") or not 1 < len(column.sample) < len(site.texts):
            continue
        given = column.codes > 0
        if np.mean(kinds_within(site.codes[given], column.folded.codes[given]) > 1) < 0.1:
            roles.propose([column], Role.ATTRIBUTE)
