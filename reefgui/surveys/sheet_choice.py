"""Which sheets of a workbook hold the survey. The top of each is read on trial."""

import itertools
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from reefgui.base.errors import InputError, quoted, unknown_name
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.cells.layouts import find_block
from reefgui.surveys.cells.sheets import HEAD_ROWS, Sheet
from reefgui.surveys.cells.table import Block, stream_table
from reefgui.surveys.formats.cpce import cpce_block
from reefgui.surveys.headings import is_error_heading
from reefgui.surveys.interpretation import Reading, interpret, profile_for
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.means import Year
from reefgui.surveys.numbering import combined, kinds_within
from reefgui.surveys.observations import Group, Scale
from reefgui.surveys.questions import Answer, LabelQuestion, Question, choice
from reefgui.surveys.remarks import Remark, some
from reefgui.surveys.rivals import settled, years_in_hand
from reefgui.surveys.roles.key_rules import sheets_are_units
from reefgui.surveys.roles.role import Role
from reefgui.surveys.vocabulary import GROUPS, bare, key_of, mentions

# Columns of these roles are stacked under one heading, though each sheet may spell it in its own way.
_ALIGNED = (Role.SITE, Role.DATE, Role.UNIT, Role.LABEL, Role.AMOUNT, Role.TOTAL)
# Two sheets disagree where a cover differs by more than this.
_DIFFERENT = 0.01
_MOST_OFFERED = 8


@dataclass(frozen=True, eq=False)
class Trial:
    sheet: Sheet
    block: Block
    reading: Reading

    def headings(self, *roles: Role) -> list[str]:
        given = self.reading.roles
        columns = given.of(*roles) if given else []
        return [each.name for each in columns if each.name in self.block.header]

    @property
    def holds_covers(self) -> bool:
        """A list of codes names coral too, but has one row for each."""
        table = self.reading.table
        only_labels = self.headings(Role.LABEL) and not self.headings(Role.AMOUNT, Role.END)
        if table and only_labels and len(self.reading.groups) > 0.8 * table.length:
            return False
        if self.reading.groups:
            return any(group in GROUPS for group in self.reading.groups.values())
        mapping = self.reading.mapping
        cells = (cell for row in self.sheet.head[:60] for cell in row[:60] if len(cell) > 1)
        return isinstance(self.reading.problem, Question) and any(map(mapping.names_a_group, cells))

    @property
    def holds_errors(self) -> bool:
        names = [self.sheet.name, *self.block.titles[:2]]
        is_export = bool(profile_for(self.block).name)
        plain = [name for name in names if not mentions(name, "words", "mean") and name.upper() not in ("SE", "CI")]
        return not is_export and any(map(is_error_heading, plain))

    @property
    def merit(self) -> tuple[int, ...]:
        reading = self.reading
        is_ready_made = reading.draft is not None and reading.draft.scale != Scale.POINTS
        return (
            not self.sheet.hidden,
            not self.holds_errors,
            Group.CORAL in reading.groups.values(),
            profile_for(self.block).rank,
            reading.adds_up or (reading.draft is not None and not is_ready_made),
            reading.whole_groups,
            bool(self.headings(Role.DATE)),
            is_ready_made,
            bool(self.headings(Role.UNIT)),
        )

    def is_like(self, other: "Trial") -> bool:
        """Whether the two can be stacked as parts of one table."""
        if self.merit[:2] != other.merit[:2] or profile_for(self.block) != profile_for(other.block):
            return False
        if any(
            bool(self.headings(role)) != bool(other.headings(role))
            for role in (Role.LABEL, Role.AMOUNT, Role.UNIT, Role.SITE)
        ):
            return False
        are_counts = {each.reading.draft.scale == Scale.POINTS for each in (self, other) if each.reading.draft}
        if len(are_counts) > 1 and self.headings(Role.LABEL):
            return False
        own, theirs = ({bare(name) for name in each.headings(Role.COVER)} for each in (self, other))
        return 2 * len(own & theirs) > min(len(own), len(theirs)) or not (own or theirs)


def block_of(sheet: Sheet, mapping: SurveyMapping) -> Block | None:
    is_free = mapping.layout in ("", "transposed")
    return (cpce_block(sheet) if is_free else None) or find_block(sheet, mapping)


def choose_blocks(
    sheets: Sequence[Sheet], mapping: SurveyMapping
) -> Generator[int, None, tuple[list[Block], list[Trial]]]:
    """The blocks to read, and the other sheets that hold covers."""
    named = _named(sheets, mapping.sheets)
    if len(named) == 1:
        return [_required_block(named[0], mapping)], []
    trials = []
    for sheet, block in _blocks_worth_trying(named, mapping):
        trials.append(Trial(sheet, block, (yield from _tried(block, mapping))))
    if mapping.sheets:
        return _aligned(trials), []
    candidates = sorted((each for each in trials if each.holds_covers), key=lambda each: each.merit, reverse=True)
    if not candidates:
        return [_only_table(sheets, trials)], []
    stacks: list[list[Trial]] = []
    for trial in candidates:
        stack = next((each for each in stacks if each[0].is_like(trial)), None)
        if stack is None:
            stacks.append([trial])
        else:
            stack.append(trial)
    rivals = [sorted(each, key=trials.index) for each in stacks if each[0].merit == candidates[0].merit]
    if len(rivals) > 1:
        names = [tuple(each.sheet.name for each in stack) for stack in rivals]
        cause = tr("The survey could be on any of the sheets {names}.").format(names=some([each[0] for each in names]))
        raise Question(cause, [Answer("sheets", each) for each in names[:_MOST_OFFERED]], exhaustive=True)
    return _aligned(rivals[0]), [each for each in candidates if each not in rivals[0]]


def _blocks_worth_trying(sheets: Sequence[Sheet], mapping: SurveyMapping) -> Iterator[tuple[Sheet, Block]]:
    if mapping.sheets:
        return ((sheet, _required_block(sheet, mapping)) for sheet in sheets)
    # Beside CPCe's summaries, the other sheets are only their workings.
    find = cpce_block if not mapping.layout and any(map(cpce_block, sheets)) else partial(block_of, mapping=mapping)
    return ((sheet, block) for sheet in sheets if (block := find(sheet)))


def _named(sheets: Sequence[Sheet], names: Sequence[str]) -> Sequence[Sheet]:
    by_key = {key_of(sheet.name): sheet for sheet in sheets}
    if not names or not sheets[0].name:
        return sheets
    for name in names:
        if key_of(name) not in by_key:
            raise InputError(unknown_name(tr("Unknown sheet {name}."), name, [sheet.name for sheet in sheets]))
    return [by_key[key] for key in dict.fromkeys(map(key_of, names))]


def _required_block(sheet: Sheet, mapping: SurveyMapping) -> Block:
    if block := block_of(sheet, mapping):
        return block
    cause = tr("There is no row of headings, such as Year, Site, Coral, Macroalgae, above the numbers.")
    raise InputError(f"{quoted(sheet.name)}: {cause}" if sheet.name else cause)


def _only_table(sheets: Sequence[Sheet], trials: Sequence[Trial]) -> Block:
    """Where no sheet names coral, its labels can be asked about once the sheet is known."""
    tables = [each for each in trials if isinstance(each.reading.problem, LabelQuestion)]
    if len(tables) == 1:
        return tables[0].block
    cause = tr("No sheet among {names} names hard coral.").format(names=some([each.name for each in sheets], 30))
    names = [each.sheet.name for each in tables[:_MOST_OFFERED]]
    raise Question(cause, choice("sheets", names) if names else [])


def _tried(block: Block, mapping: SurveyMapping) -> Generator[int, None, Reading]:
    top = yield from stream_table([replace(block, rows=lambda: itertools.islice(block.rows(), HEAD_ROWS))])

    def read(changed: SurveyMapping) -> Generator[int, None, Reading]:
        reading = Reading(changed, table=top)
        try:
            yield from interpret(reading, "", None)
        except InputError as problem:
            reading.problem = problem
        return reading

    # Rows to keep, and the labels of a complete list, may lie further down or on another sheet.
    return (yield from settled(read, replace(mapping, keep=(), complete=())))


def _aligned(trials: Sequence[Trial]) -> list[Block]:
    """With "Site name" on one sheet under the "Site" of the first, and "Coral (%)" under "Coral"."""
    first = trials[0]
    covers = {bare(name): name for name in first.headings(Role.COVER)}
    blocks = [first.block]
    for trial in trials[1:]:
        renamed = {name: covers.setdefault(bare(name), name) for name in trial.headings(Role.COVER)}
        for role in _ALIGNED:
            own = [name for name in trial.headings(role) if name not in first.block.header]
            theirs = [name for name in first.headings(role) if name not in trial.block.header]
            if len(own) == len(theirs):
                renamed |= zip(own, theirs, strict=True)
        header = tuple(renamed.get(name, name) for name in trial.block.header)
        is_distinct = len(set(map(key_of, header))) == len(header)
        blocks.append(replace(trial.block, header=header) if is_distinct else trial.block)
    return blocks


def refuse_overlap(reading: Reading) -> None:
    """Two sheets may be two versions of one survey. They are not, if each holds its own days or sampling units."""
    draft = reading.draft
    if draft is None or reading.table is None or reading.roles is None or len(reading.table.blocks) < 2:
        return
    names = [block.sheet for block in reading.table.blocks]
    if reading.mapping.sheets or sheets_are_units(names):
        return
    units = draft.units
    same = combined(units.site, units.year, units.date.codes, units.name.codes)
    shared = kinds_within(same, units.sheet.codes)[same] > 1
    if reading.site is not None:
        shared &= units.site == [each.name for each in draft.sites].index(reading.site)
    if shared.any():
        overlapping = [names[code] for code in sorted(set(units.sheet.codes[shared].tolist()))]
        rest = [name for name in names if name not in overlapping]
        answers = [Answer("sheets", (name, *rest)) for name in overlapping[:_MOST_OFFERED]]
        cause = tr("The sheets {names} cover the same site and year.").format(names=some(overlapping))
        raise Question(cause, [*answers, Answer("sheets", tuple(names))], exhaustive=len(overlapping) <= _MOST_OFFERED)


def report_left_out(reading: Reading, others: Sequence[Trial]) -> None:
    """A sheet of covers that was not read is worth a warning if it has further surveys, or other covers."""
    read = years_in_hand(reading)
    further = tuple(each.sheet.name for each in others if _adds_or_differs(each, reading, read))
    if further:
        sentence = tr_later("Sheets with other surveys or other covers were not read: {names}.")
        reading.log.warnings.append(Remark(sentence, {"names": further}))
    rest = tuple(each.sheet.name for each in others if each.sheet.name not in further)
    reading.log.note(tr_later("Sheets of covers that were not read: {names}."), names=rest)


def _adds_or_differs(trial: Trial, reading: Reading, read: dict[tuple[str, int | None], Year]) -> bool:
    if trial.sheet.hidden or trial.holds_errors or trial.reading.table is None or not read:
        return False
    if trial.block.profile:
        # The sheet of one of CPCe's transects is a part of its summary.
        return False
    theirs = years_in_hand(trial.reading)
    if reading.site is not None and any(site for site, _ in theirs):
        theirs = {visit: year for visit, year in theirs.items() if key_of(visit[0]) == key_of(reading.site)}
    years = {year for _, year in read}
    if any(year and year not in years for _, year in theirs):
        return True
    ours = {(key_of(site), year): own for (site, year), own in read.items()}
    has_sites = any(site for site, _ in read)
    is_whole = trial.reading.table.length < HEAD_ROWS and not trial.reading.problem
    for (site, year), other in theirs.items():
        own = ours.get((key_of(site), year))
        if own is None and site and has_sites and (year or None in years):
            return True
        if own is None or own.coral is None or other.coral is None:
            continue
        if is_whole and abs(own.coral - other.coral) > _DIFFERENT:
            return True
    return False
