"""Puts what has been read into the table of observations."""

import numpy as np

from reefgui.base.arrays import Bools, Floats, Ints
from reefgui.base.precedence import share_the_gil
from reefgui.surveys.amounts import Amounts, Entry, numbers_of
from reefgui.surveys.cells.table import Column, joined
from reefgui.surveys.gaps import Gaps
from reefgui.surveys.headings import has_role
from reefgui.surveys.numbering import combined, count_of, firsts, kinds_within
from reefgui.surveys.observations import Codes, Label, Observations, Site, Texts, Units
from reefgui.surveys.roles.cover_rules import is_deviation
from reefgui.surveys.roles.role import Role
from reefgui.surveys.spellings import degrees, is_missing
from reefgui.surveys.visits import dates_at

_MOST_TRANSECTS = 1e6
_LARGEST_DEGREES = {Role.LATITUDE: 90, Role.LONGITUDE: 360}


def assemble(name: str, gaps: Gaps) -> Observations:
    """Without the notes and warnings, which are not complete yet."""
    shares = gaps.shares
    amounts = shares.amounts
    table = amounts.roles.table
    amounts.forget_sums()
    site, sites = _sites(amounts)
    units = Units(
        site=site,
        year=amounts.visits.years[shares.rows],
        date=dates_at(amounts.visits, shares.rows),
        name=_unit_names(amounts, site),
        weight=_weights(amounts),
        total=shares.totals,
        sheet=Texts([block.sheet for block in table.blocks], table.block[shares.rows]),
    )
    entries = list(amounts.entries.values())
    has_errors = any(entry.error for entry in entries)
    # Room for every cell is set aside at once: joining parts would need the memory twice.
    room = sum(len(entry.rows) for entry in entries) + sum(int(each.sum()) for each in gaps.unmeasured.values())
    unit, label, row = (np.empty(room, np.int32) for _ in range(3))
    amount = np.empty(room)
    error = np.full(room, np.nan) if has_errors else None
    unmeasured = dict(gaps.unmeasured)
    used = 0
    for index, entry in enumerate(entries):
        share_the_gil()
        own_units, own_rows, values = _observed(entry, gaps)
        lacking = np.flatnonzero(unmeasured.pop(shares.grouping.groups[entry.name], np.zeros(0, bool)))
        if error is not None and entry.error:
            error[used : used + len(values)] = _errors(entry.error, own_rows, units.weight[own_units], amounts)
        for part in ((own_units, own_rows, values), (lacking, shares.rows[lacking], np.full(len(lacking), np.nan))):
            span = slice(used, used + len(part[0]))
            unit[span] = part[0]
            row[span] = table.source[part[1]]
            amount[span] = part[2]
            label[span] = index
            used = span.stop
    return Observations(
        name,
        shares.scale,
        sites,
        tuple(Label(each, shares.grouping.groups[each]) for each in amounts.entries),
        units,
        unit=_cut(unit, used),
        label=_cut(label, used),
        amount=_cut(amount, used),
        row=_cut(row, used),
        error=None if error is None else _cut(error, used),
        transposed=table.blocks[0].transposed,
    )


def _cut(array: np.ndarray, length: int) -> np.ndarray:
    """A copy, where that frees much of the memory."""
    return array[:length].copy() if 2 * length < len(array) else array[:length]


def _observed(entry: Entry, gaps: Gaps) -> tuple[Codes, Ints, Floats]:
    """The unit, the first row and the amount of each observation. Zeros are left out, and points are tallied."""
    values = gaps.values(entry)
    if gaps.shares.amounts.roles.is_long:
        numbering = combined(entry.units)
        if count_of(numbering) < len(values):
            first = firsts(numbering)
            return entry.units[first], entry.rows[first], np.bincount(numbering, values).astype(float)
    kept = values != 0
    if kept.all():
        return entry.units, entry.rows, values
    return entry.units[kept], entry.rows[kept], values[kept]


def _errors(column: Column, rows: Ints, weights: Floats, amounts: Amounts) -> Floats:
    """Standard errors. A standard deviation gives one only where the number of transects is known."""
    values = numbers_of(column, amounts.thousands, ())[column.codes[rows]]
    values[~(values >= 0)] = np.nan
    return np.where(weights > 1, values / np.sqrt(weights), np.nan) if is_deviation(column) else values


def _weights(amounts: Amounts) -> Floats:
    column = amounts.roles.first(Role.WEIGHT)
    return (
        np.broadcast_to(1.0, len(amounts.first_rows))
        if column is None
        else np.clip(np.nan_to_num(amounts.at_units(column)), 1, _MOST_TRANSECTS)
    )


def _unit_names(amounts: Amounts, site: Codes) -> Texts:
    """Empty where the file names none."""
    roles = amounts.roles
    rows = amounts.first_rows
    naming = roles.of(Role.UNIT)
    # Transect 1 on the crest is not transect 1 on the slope.
    strata = [each for each in roles.of(Role.ATTRIBUTE) if has_role(each.name, "stratum", "site")]
    naming = [each for each in strata if naming and _varies_within(each, rows, site)] + naming
    names = joined([Column(x.name, x.texts, x.codes[rows]) for x in naming], len(rows), " / ")
    return Texts(names.texts, names.codes)


def _varies_within(column: Column, rows: Ints, site: Codes) -> bool:
    given: Bools = column.codes[rows] > 0
    return bool((kinds_within(site[given], column.folded.codes[rows][given]) > 1).any())


def _sites(amounts: Amounts) -> tuple[Codes, tuple[Site, ...]]:
    """The site of each unit, and the sites in alphabetical order."""
    roles = amounts.roles
    column = amounts.visits.sites
    rows = amounts.first_rows
    codes = sorted(np.unique(column.codes[rows]).tolist(), key=lambda code: column.texts[code].casefold())
    index = np.zeros(len(column.texts), np.int32)
    index[codes] = np.arange(len(codes))
    site = index[column.codes[rows]]
    # A code that only restates the site describes it, and names no sampling unit.
    for each in roles.of(Role.UNIT) if roles.of(Role.SITE) else ():
        if has_role(each.name, "site") and each not in roles.stated and not _varies_within(each, rows, site):
            roles.change(each, Role.ATTRIBUTE)
    described = [*roles.of(Role.SITE)[:-1], *sorted(roles.of(Role.ATTRIBUTE), key=roles.columns.index)]
    latest_first = np.argsort(-amounts.visits.years[rows], kind="stable") if described else rows
    attributes = {each.name: _described(each, rows[latest_first], site[latest_first], len(codes)) for each in described}
    latitudes, longitudes = (_positions(amounts, role, site, len(codes)) for role in _LARGEST_DEGREES)
    sites = []
    for number, code in enumerate(codes):
        share_the_gil()
        own = {heading: texts[number] for heading, texts in attributes.items() if texts[number]}
        position = (latitudes[number], longitudes[number])
        is_placed = not np.isnan(position).any() and any(position)
        sites.append(Site(column.texts[code], own, *(position if is_placed else ())))
    return site, tuple(sites)


def _described(column: Column, rows: Ints, site: Codes, count: int) -> list[str]:
    """For each site, the first text among these rows; or the mean, of depths that differ."""
    given = ~column.where(is_missing)[rows]
    rows = rows[given]
    site = site[given]
    texts = [""] * count
    for first in firsts(site):
        texts[site[first]] = column.folded.text(rows[first])
    if column.is_numeric and has_role(column.name, "depth"):
        depths = _means(column.numbers[column.codes[rows]], site, count)
        for number in np.flatnonzero(kinds_within(site, column.codes[rows]) > 1):
            if np.isfinite(depths[number]):
                texts[number] = f"{round(depths[number], 1):g}"
    return texts


def _means(values: Floats, site: Codes, count: int) -> Floats:
    given = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.bincount(site[given], values[given], count) / np.bincount(site[given], minlength=count)


def _positions(amounts: Amounts, role: Role, site: Codes, count: int) -> list[float]:
    """Those of each site's latest survey that has any."""
    column = amounts.roles.first(role)
    result = np.full(count, np.nan)
    if column:
        rows = amounts.first_rows
        values = np.array([degrees(text) for text in column.texts])[column.codes[rows]]
        usable = np.flatnonzero(abs(values) <= _LARGEST_DEGREES[role])
        usable = usable[np.argsort(-amounts.visits.years[rows[usable]], kind="stable")]
        latest = usable[firsts(site[usable])]
        result[site[latest]] = np.where(values[latest] > 180, values[latest] - 360, values[latest])
    return list(result.tolist())
