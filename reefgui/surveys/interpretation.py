"""Reads one table, step by step: roles, visits, amounts, groups, scale, gaps, and last the checks."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from reefgui.base.errors import InputError
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.amounts import wide_amounts
from reefgui.surveys.assembly import assemble
from reefgui.surveys.cells.table import SHEET_COLUMN, Block, SurveyTable
from reefgui.surveys.checks import check_reading
from reefgui.surveys.formats import tidy
from reefgui.surveys.formats.profiles import Profile, profile_of
from reefgui.surveys.gaps import settle_gaps
from reefgui.surveys.grouping import Grouping
from reefgui.surveys.log import Log
from reefgui.surveys.long_amounts import long_amounts
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.means import WHOLE
from reefgui.surveys.observations import Group, Observations, Scale
from reefgui.surveys.roles.assignment import Roles
from reefgui.surveys.roles.proposal import give_roles
from reefgui.surveys.roles.role import Role
from reefgui.surveys.scale import find_scale, stated_totals
from reefgui.surveys.shares import Shares
from reefgui.surveys.survey import Survey
from reefgui.surveys.totals import settle_totals
from reefgui.surveys.unknown_labels import check_unknown_labels, require_coral
from reefgui.surveys.visits import find_visits
from reefgui.surveys.vocabulary import Kind, key_of

_SCALE_NOTES = {
    Scale.PERCENT: tr_later("The covers are read as percentages."),
    Scale.FRACTION: tr_later("The covers are read as fractions."),
    Scale.POINTS: tr_later("The covers are read as counts of points, or lengths."),
}


@dataclass
class Reading:
    """A finished reading has either `observations` or a `problem`. It keeps what was understood before a problem."""

    mapping: SurveyMapping
    log: Log = field(default_factory=Log)
    # All the sheets of a workbook, whether read or not.
    sheets: list[str] = field(default_factory=list)
    table: SurveyTable | None = None
    roles: Roles | None = None
    groups: dict[str, Group] = field(default_factory=dict)
    # How many of coral and macroalgae the file gives as a whole, rather than by their parts.
    whole_groups: int = 0
    # Whether ready-made covers come to 100 %. Shares of their own sum always do, which is no evidence for them.
    adds_up: bool = False
    # The observations as they stand, though a question about them may be open.
    draft: Observations | None = None
    # The site in hand, as the file spells it.
    site: str | None = None
    problem: InputError | None = None

    @property
    def observations(self) -> Observations | None:
        if self.problem or self.draft is None:
            return None
        return replace(self.draft, notes=tuple(self.log.notes), warnings=tuple(self.log.warnings))

    @property
    def survey(self) -> Survey | None:
        """The yearly means."""
        if self.problem or self.draft is None:
            return None
        return self._means.with_remarks(self.log.notes, self.log.warnings)

    @cached_property
    def _means(self) -> Survey:
        assert self.draft is not None
        return Survey.of(self.draft, self.site)


def profile_for(block: Block) -> Profile:
    return block.profile or profile_of(block.header)


def interpret(reading: Reading, name: str, site: str | None) -> Iterator[int]:
    """Fills in a reading that has its table. Yields the number of rows, as a chance to cancel."""
    table = reading.table
    assert table is not None
    reading.roles = roles = Roles(table, reading.mapping, profile_for(table.blocks[0]))
    if tidy.is_tidy(table):
        _read_tidy(reading, roles, name, site)
    else:
        yield from _read_by_roles(reading, roles, name, site)
    yield table.length
    survey = reading.survey
    if survey is None or not survey.years:
        raise InputError(tr("Every cover is missing."))


def _read_by_roles(reading: Reading, roles: Roles, name: str, site: str | None) -> Iterator[int]:
    table = roles.table
    give_roles(roles)
    yield table.length
    visits = find_visits(roles, site, name, reading.log)
    reading.site = visits.site
    yield table.length
    grouping = Grouping(long_amounts(visits) if roles.is_long else wide_amounts(visits))
    reading.groups = grouping.groups
    reading.whole_groups = len({each.kind for each in grouping.meanings.values() if each.whole})
    grouping.check_listed()
    require_coral(grouping)
    yield table.length
    settle_totals(grouping)
    yield table.length
    scale = find_scale(grouping)
    totals = np.broadcast_to(np.nan, len(grouping.amounts.first_rows))
    if scale == Scale.POINTS:
        totals = stated_totals(grouping)
    for column in roles.of(Role.TOTAL) if np.isnan(totals).all() else ():
        roles.change(column, Role.UNUSED)
    shares = Shares(grouping, scale, totals)
    reading.adds_up = shares.full and scale in WHOLE
    yield table.length
    gaps = settle_gaps(shares)
    try:
        yield table.length
        check_reading(shares)
        yield table.length
        check_unknown_labels(shares)
    except InputError as problem:
        # The window shows the covers as they stand, beside the question.
        reading.problem = problem
    yield table.length
    reading.draft = assemble(name, gaps)
    _describe(reading, grouping, scale)
    if reading.problem:
        raise reading.problem


def _read_tidy(reading: Reading, roles: Roles, name: str, site: str | None) -> None:
    for column in roles.columns:
        roles.change(column, tidy.ROLES.get(key_of(column.name), Role.ATTRIBUTE))
    reading.draft = tidy.read_tidy(roles.table, name, reading.mapping)
    reading.groups = {label.name: label.group for label in reading.draft.labels}
    reading.whole_groups = 2
    reading.adds_up = True
    reading.site = None if site is None else Survey.of(reading.draft).site_named(site)
    reading.log.note(tr_later("The file is an export of {names}."), names=("ReefGUI",))


def _describe(reading: Reading, grouping: Grouping, scale: Scale) -> None:
    log = reading.log
    roles = grouping.amounts.roles
    log.note(_SCALE_NOTES[scale])
    if roles.profile.name:
        log.note(tr_later("The file is an export of {names}."), names=(roles.profile.name,))
    log.note(tr_later("Sheets read: {names}."), names=tuple(each.sheet for each in roles.table.blocks if each.sheet))
    log.note(tr_later("Counted as coral: {names}."), names=tuple(grouping.of(Group.CORAL)))
    log.note(tr_later("Counted as macroalgae: {names}."), names=tuple(grouping.of(Group.MACROALGAE)))
    misspelt = tuple(name for name, said in grouping.meanings.items() if said.misspelt and name not in grouping.chosen)
    log.note(tr_later("Taken as known names with one letter wrong: {names}."), names=misspelt)
    if scale == Scale.POINTS:
        log.note(
            tr_later("Not seabed, and left out of each total: {names}."), names=tuple(grouping.of(Group.NOT_SEABED))
        )
    if not grouping.of(Group.MACROALGAE):
        algae = tuple(name for name in grouping.of(Group.UNKNOWN) if grouping.kind(name) == Kind.ALGAE)
        log.note(tr_later("Macroalgal cover is unknown: {names} may include turf."), names=algae)
        if not algae:
            log.note(tr_later("Macroalgal cover is unknown: no label is known to mean it."))
    own = [each for each in roles.columns if each.sample and not each.origin and each.name != SHEET_COLUMN]
    log.note(tr_later("Columns not used: {names}."), names=tuple(x.name for x in own if roles[x] == Role.UNUSED))
