"""What becomes of cells that hold no cover. A gap is never a zero unless the file shows it to be."""

from dataclasses import dataclass

import numpy as np

from reefgui.base.arrays import Bools, Floats
from reefgui.base.errors import quoted
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.amounts import Entry
from reefgui.surveys.grouping import FOLLOWED
from reefgui.surveys.observations import Group, Scale
from reefgui.surveys.questions import Answer, Question, choice
from reefgui.surveys.scale import SLACK
from reefgui.surveys.shares import Shares
from reefgui.surveys.spellings import is_spreadsheet_error

# A unit that falls short by no more than rounding has no room for the cover that is missing from it.
_LEAST_ROOM = 0.006
_MOST_ROOM = 0.06
# Where so many cells are gaps, and hardly any is a zero, a gap is how the file writes zero.
_MANY_GAPS = 0.1
_MOST_OFFERED = 20


@dataclass(frozen=True, eq=False)
class Gaps:
    """For each unit, whether its gaps are zeros. In those `unmeasured`, a group is unknown though it has no gap."""

    shares: Shares
    zero: dict[Group, Bools]
    unmeasured: dict[Group, Bools]

    def values(self, entry: Entry) -> Floats:
        """Of an entry's cells, with NaN where nothing was measured."""
        values = entry.values
        group = self.shares.grouping.groups[entry.name]
        gaps = np.isnan(values)
        if gaps.any():
            zero = self.zero.get(group, self.zero[Group.OTHER])[entry.units]
            full = self.shares.sums[entry.units] > 1 - _LEAST_ROOM / 10
            values[gaps & np.where(_errors(entry), zero & full, zero)] = 0
        if group != Group.IGNORED:
            values[_impossible(entry, values, self.shares)] = np.nan
        values[values < 0] = np.nan
        return values


def _errors(entry: Entry) -> Bools:
    errors = np.zeros(len(entry.numbers), bool)
    for code in np.flatnonzero(np.isnan(entry.numbers)):
        errors[code] = is_spreadsheet_error(entry.column.texts[code])
    return errors[entry.column.codes[entry.rows]]


def _impossible(entry: Entry, values: Floats, shares: Shares) -> Bools:
    return (values < 0) | (values > SLACK * shares.wholes[entry.units])


def settle_gaps(shares: Shares) -> Gaps:
    """Raises a Question about a cell of coral or macroalgae that is neither a cover nor a known code."""
    grouping = shares.grouping
    entries = shares.amounts.entries
    _refuse_impossible_cells(shares, [entries[name] for name in grouping.of(*FOLLOWED)])
    gapped = np.zeros(len(shares.rows), bool)
    cells = gaps = zeros = 0
    for name in grouping.possible:
        values = entries[name].values
        gapped[entries[name].units[np.isnan(values)]] = True
        cells += len(values)
        gaps += int(np.isnan(values).sum())
        zeros += int((values == 0).sum())
    omits_zeros = gaps > _MANY_GAPS * cells and zeros < _MANY_GAPS * gaps
    shown = _shown_to_be_zero(shares, gapped, are_common=gaps > _MANY_GAPS * cells) if gaps else gapped
    zero = {Group.OTHER: shown | (omits_zeros & (shares.sums > 0))}
    for group in FOLLOWED:
        zero[group] = (
            _zeros_of(shares, group, shown, omits_zeros=omits_zeros, writes_zeros=zeros > 0) if gaps else shown
        )
    result = Gaps(shares, zero, {group: _unmeasured(shares, group, writes_zeros=zeros > 0) for group in FOLLOWED})
    if gaps:
        _warn_of_errors(result)
    return result


def _refuse_impossible_cells(shares: Shares, entries: list[Entry]) -> None:
    cause = ""
    cells: dict[str, None] = {}
    for entry in entries:
        bad = np.flatnonzero(_impossible(entry, entry.values, shares) & shares.focus[entry.units])
        cells |= dict.fromkeys(entry.column.texts[code] for code in np.unique(entry.column.codes[entry.rows[bad]]))
        if len(bad) and not cause:
            row = entry.rows[bad[0]]
            cause = tr("{cell} in {place}, for {label}, is not a cover from 0 to {whole:g}.").format(
                cell=quoted(entry.column.text(row)),
                place=shares.visits.roles.table.place(row).text,
                label=quoted(entry.name),
                whole=np.nan_to_num(shares.wholes[entry.units[bad[0]]]),
            )
    if cause:
        advice = tr("Correct the file, unless it is a code for a missing value or the units are wrong.")
        answers = [Answer("missing", tuple(cells))] if len(cells) <= _MOST_OFFERED else []
        larger = {Scale.FRACTION: ["percent", "points"], Scale.PERCENT: ["points"]}.get(shares.scale)
        if larger and all(cell.replace(".", "").replace(",", "").isdigit() for cell in cells):
            answers += choice("units", larger)
        raise Question(f"{cause} {advice}", answers)


def _shown_to_be_zero(shares: Shares, gapped: Bools, *, are_common: bool) -> Bools:
    """The units that are full without their gaps, by the standard that the file itself keeps."""
    sums = shares.sums
    if shares.scale == Scale.POINTS:
        # Shares of their own sum are always full, so the usual number of points is the standard.
        usual = np.median(np.nan_to_num(shares.wholes))
        sums = np.where(np.isnan(shares.totals), np.nan_to_num(shares.wholes) / max(usual, 1e-9), sums)
    if not shares.full:
        return abs(sums - 1) < _LEAST_ROOM
    complete = sums[~gapped & (sums > 0)]
    misses = np.quantile(abs(complete - 1), 0.95) if len(complete) >= 5 else 0
    room = _MOST_ROOM if are_common else np.clip(misses + 1e-9, _LEAST_ROOM, _MOST_ROOM)
    return sums > 1 - room


def _zeros_of(shares: Shares, group: Group, shown: Bools, *, omits_zeros: bool, writes_zeros: bool) -> Bools:
    """The units in which the gaps of one group are zeros. Says what was made of the others."""
    count = len(shares.rows)
    gapped = np.zeros(count, bool)
    given = np.zeros(count, bool)
    names = []
    for entry in (shares.amounts.entries[name] for name in shares.grouping.of(group)):
        gaps = np.isnan(entry.values)
        blanks = gaps & ~_errors(entry)
        gapped[entry.units[blanks]] = True
        given[entry.units[~gaps]] = True
        if (blanks & ~shown[entry.units] & shares.focus[entry.units]).any():
            names.append(entry.name)
    stated = shares.amounts.roles.mapping.gaps
    if stated:
        return shares.sums > 0 if stated == "zero" else np.zeros(count, bool)
    if (gapped & shown & shares.focus).any():
        sentence = tr_later("Gaps in {names} count as zero where the other covers fill the unit.")
        shares.visits.log.note(sentence, names=tuple(shares.grouping.of(group)))
    in_doubt = gapped & ~shown & (shares.sums > 0)
    if omits_zeros and (gapped & given).any():
        sentence = tr_later(
            "The file hardly ever writes a zero, so gaps in {names} count as zero, from {place}. "
            "If they mean not measured, the means are too low."
        )
        shares.visits.warn(shares.rows[in_doubt], sentence, names=tuple(names))
        return shown | in_doubt
    # In a file that writes its zeros, a group that is all gaps was plainly not measured.
    puzzling = in_doubt & (given | ((shares.visit_means(given) > 0) & (not writes_zeros)))
    sentence = tr_later("Gaps in {names} were skipped, from {place}. If they mean zero, the means are too high.")
    shares.visits.warn(shares.rows[puzzling], sentence, names=tuple(names))
    return shown


def _unmeasured(shares: Shares, group: Group, *, writes_zeros: bool) -> Bools:
    """A label that is absent from a unit is zero. Where a group is absent from a whole visit, that is less sure."""
    present = np.zeros(len(shares.rows), bool)
    for name in shares.grouping.of(group):
        present[shares.amounts.entries[name].units] = True
    if present.all() or not present.any():
        return np.zeros(len(shares.rows), bool)
    has_room = shares.sums < 1 - _MOST_ROOM
    if not shares.amounts.roles.is_long:
        # Its sheet has no column for the group.
        return ~present & (has_room | (shares.scale == Scale.POINTS))
    doubtful = (shares.visit_means(present) == 0) & (has_room | (writes_zeros and not shares.amounts.tallied))
    sentences = {
        Group.CORAL: tr_later(
            "Nothing is entered for coral in {visits}. That counts as zero, but may mean not recorded."
        ),
        Group.MACROALGAE: tr_later(
            "Nothing is entered for macroalgae in {visits}. That counts as zero, but may mean not recorded."
        ),
    }
    shares.visits.warn(shares.rows[doubtful], sentences[group])
    return np.zeros(len(shares.rows), bool)


def _warn_of_errors(gaps: Gaps) -> None:
    shares = gaps.shares
    for name in shares.grouping.of(*FOLLOWED):
        entry = shares.amounts.entries[name]
        rows = entry.rows[_errors(entry) & np.isnan(gaps.values(entry)) & shares.focus[entry.units]]
        if len(rows):
            sentence = tr_later("{label} holds the spreadsheet error {cell} in {place}. Such cells were skipped.")
            shares.visits.warn(rows, sentence, label=name, cell=entry.column.text(rows[0]))
