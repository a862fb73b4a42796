"""Checks parts against totals, so that no cover is counted twice."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.errors import quoted
from reefgui.base.precedence import share_the_gil
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.amounts import ROUNDING, fills_the_reef, matches
from reefgui.surveys.grouping import FOLLOWED, Grouping, agree
from reefgui.surveys.observations import Group
from reefgui.surveys.questions import Question, grouped
from reefgui.surveys.remarks import some
from reefgui.surveys.vocabulary import (
    CORAL,
    GROUP_TITLES,
    Kind,
    Meaning,
    is_class_of_macroalgae,
    is_loose,
    mentions,
    names_all_algae,
    words,
)

# Sums are compared in this many units, and among this many labels, at most.
_SAMPLED_UNITS = 2000
_MOST_COMPARED = 300
_MOST_COMBINED = 12
_MANY_LABELS = 20
# The more sets of labels are tried, the more units must agree before it is no accident.
_UNITS_FOR_A_NAME = 3
_UNITS_FOR_A_RUN = 4
_UNITS_FOR_ANY_SET = 6
# A label that is never less than some kinds of its group, in this many units, is their total.
_ENOUGH_UNITS = 10
_HARDLY_EVER = 0.05
_OFTEN = 0.3


def settle_totals(grouping: Grouping) -> None:
    """Leaves out either a total or its parts. Raises a Question where the numbers leave a doubt."""
    amounts = grouping.amounts
    if amounts.tallied or amounts.roles.profile.closed or amounts.roles.table.blocks[0].profile:
        return
    _prefer_hard_coral(grouping)
    if CORAL not in grouping.mapping.complete:
        _adopt_bare_total(grouping)
    if not _none_is_counted_twice(grouping, grouping.possible):
        _SumFinder(grouping).drop_all()
        _leave_out_all_algae(grouping)
    for group in FOLLOWED:
        if _share_units(grouping, grouping.of(group)) and not _none_is_counted_twice(grouping, grouping.of(group)):
            _settle_whole(grouping, group)
    _leave_out_surplus(grouping)


def _drop_parts(grouping: Grouping, parts: Sequence[str], total: str) -> None:
    if grouping.chosen.issuperset([total, *parts]) and grouping.groups[total] in FOLLOWED:
        cause = tr("{total} is the total of {names}, so adding them would count that cover twice.")
        answers = [grouped(Group.IGNORED, parts), grouped(Group.IGNORED, [total])]
        raise Question(cause.format(total=quoted(total), names=some(parts)), answers)
    grouping.put(parts, Group.IGNORED)
    sentence = tr_later("{total} is taken to include {names}, which are not added again.")
    grouping.log.note(sentence, total=total, names=tuple(parts))


def _prefer_hard_coral(grouping: Grouping) -> None:
    """Beside hard and soft coral, a larger "Total coral" is both together."""
    total = grouping.amounts.total
    wholes = [name for name in grouping.of(Group.CORAL) if grouping.meanings[name].whole]
    hard = [name for name in wholes if not is_loose(name)]
    if not hard or not any(mentions(name, CORAL, "soft") for name in grouping.groups):
        return
    for name in wholes:
        if name not in (*hard, *grouping.chosen) and not (total([name]) < total(hard[:1])).any():
            grouping.put([name], Group.IGNORED)
            sentence = tr_later("{names} may include soft coral, so {hard} is used.")
            grouping.log.note(sentence, names=(name,), hard=hard[0])


def _adopt_bare_total(grouping: Grouping) -> None:
    """Beside the genera of coral, a column headed only "All" may be their sum."""
    if any(grouping.meanings[name].whole for name in grouping.of(Group.CORAL)):
        return
    for name in grouping.grand_totals:
        total = grouping.amounts.total([name])
        if name in grouping.chosen or fills_the_reef(total) or (len(total) > 1 and np.ptp(total) == 0):
            continue
        for parts in (grouping.of(Group.CORAL), grouping.of(Group.CORAL, Group.UNKNOWN)):
            if grouping.of(Group.CORAL) and agree(total, grouping.amounts.total(parts)):
                grouping.put([name], Group.CORAL)
                grouping.meanings[name] = Meaning(Kind.CORAL, whole=True, says_total=True)
                _drop_parts(grouping, parts, name)
                return


def _leave_out_all_algae(grouping: Grouping) -> None:
    """Beside macroalgae as a whole, plain "Algae" that is never less takes them in, with turf that may not be given."""
    total = grouping.amounts.total
    wholes = [name for name in grouping.of(Group.MACROALGAE) if grouping.meanings[name].whole]
    macroalgae = total(wholes[:1])
    if np.count_nonzero(macroalgae) < _UNITS_FOR_A_NAME or fills_the_reef(grouping.covers(grouping.possible)):
        return
    for name in grouping.of(Group.UNKNOWN):
        is_plain = grouping.kind(name) == Kind.ALGAE and names_all_algae(name)
        if is_plain and not (total([name]) < (1 - ROUNDING) * macroalgae).any():
            grouping.put([name], Group.IGNORED)
            sentence = tr_later("{total} is never less than {names}, so it is taken as all algae and is not added.")
            grouping.log.note(sentence, total=name, names=tuple(wholes[:1]))


def _share_units(grouping: Grouping, names: Sequence[str]) -> bool:
    """Labels that never share a unit, as when one was renamed, cannot include each other."""
    if len(names) < 2:
        return False
    held = np.zeros(len(grouping.amounts.first_rows), np.int32)
    for entry in map(grouping.amounts.entries.__getitem__, names):
        held[entry.units[entry.values > 0]] += 1
    return bool((held > 1).any())


def _none_is_counted_twice(grouping: Grouping, names: Sequence[str]) -> bool:
    """So it is where the labels add up to the whole seabed, or always to one count."""
    holding = grouping.amounts.total(names) > 0
    counts = grouping.amounts.total(grouping.possible)[holding]
    steady = len(counts) > 2 and bool(grouping.of(Group.OTHER)) and matches(counts, float(np.median(counts)), 0.002)
    # Totals that are all given again also come to a steady sum: twice the whole.
    steady = steady and not matches(counts, 200) and not matches(counts, 2)
    return steady or any(fills_the_reef(grouping.covers(own)[holding]) for own in (grouping.possible, grouping.certain))


class _SumFinder:
    """Looks for labels that equal the sum of others. Small ones come first, so that subtotals can join a total."""

    def __init__(self, grouping: Grouping):
        self.grouping = grouping
        amounts = grouping.amounts
        step = len(amounts.first_rows) // _SAMPLED_UNITS + 1
        self.values = {name: amounts.total([name])[::step].copy() for name in grouping.possible}
        self.sizes = {name: float(own.sum()) for name, own in self.values.items()}

    def drop_all(self) -> None:
        grouping = self.grouping
        named = [
            name for name, each in grouping.meanings.items() if name in self.sizes and (each.whole or each.says_total)
        ]
        largest = sorted(self.sizes, key=self.sizes.__getitem__)[-_MOST_COMPARED:]
        for name in sorted({*named, *largest}, key=lambda each: (self.sizes[each], each in named, each)):
            share_the_gil()
            if grouping.groups[name] != Group.IGNORED and self.sizes[name] > 0:
                parts = next(self._parts_of(name), None)
                if parts:
                    self._drop_one_side(name, parts)

    def _parts_of(self, name: str) -> Iterator[list[str]]:
        grouping = self.grouping
        others = [each for each in grouping.possible if each != name]
        units = np.count_nonzero(self.values[name])
        said = grouping.meanings[name]
        if said.whole or said.says_total or units >= _UNITS_FOR_A_NAME:
            for parts in self._sets_by_name(name, others):
                may_be_one = len(parts) > 1 or said.whole or said.says_total or units >= _UNITS_FOR_ANY_SET
                if parts and may_be_one and self._adds_up(name, parts, 0.8):
                    yield parts
        # A label that never changes would equal any others that never do.
        if len(np.unique(self.values[name])) < 3:
            return
        if units >= _UNITS_FOR_A_RUN:
            yield from (parts for parts in self._runs(name) if self._adds_up(name, parts, 0.95))
        if units >= _UNITS_FOR_ANY_SET:
            twins = [[each] for each in others if grouping.groups[each] == grouping.groups[name]]
            twins = [each for each in twins if abs(self.sizes[each[0]] - self.sizes[name]) < 0.005 * self.sizes[name]]
            sets = itertools.chain(twins, self._any_sets(name, others))
            yield from (parts for parts in sets if self._adds_up(name, parts, 0.95))

    def _sets_by_name(self, name: str, others: list[str]) -> Iterator[list[str]]:
        """All the others of its group, those that extend its name, or all the species, with or without unknown ones."""
        groups = self.grouping.groups
        if groups[name] not in FOLLOWED:
            if self.grouping.kind(name) == Kind.ALGAE:
                yield [
                    each
                    for each in others
                    if groups[each] == Group.MACROALGAE or mentions(each, "macroalgae", "overruled")
                ]
            return
        own = [each for each in others if groups[each] == groups[name]]
        stem = set(words(name)) - {"total", "all", "spp", "sp"}
        yield own
        yield [each for each in own if stem < set(words(each))]
        yield [each for each in own if not self.grouping.meanings[each].whole]
        if self.grouping.meanings[name].whole:
            yield [each for each in others if groups[each] in (groups[name], Group.UNKNOWN)]

    def _runs(self, name: str) -> Iterator[list[str]]:
        """Labels that stand side by side in the file, and whose sum over all units is that of this one."""
        others = [each for each in self.grouping.possible if each != name and self.sizes[each] > 0]
        running = np.cumsum([0, *(self.sizes[each] for each in others)])
        size = self.sizes[name]
        lows = np.searchsorted(running, running + (1 - ROUNDING) * size)
        highs = np.searchsorted(running, running + (1 + ROUNDING) * size, side="right")
        spans = [
            (start, end) for start in range(len(others)) for end in range(max(lows[start], start + 2), highs[start])
        ]
        spans.sort(key=lambda span: abs(running[span[1]] - running[span[0]] - size))
        return (others[start:end] for start, end in spans[:20])

    def _any_sets(self, name: str, others: list[str]) -> Iterator[list[str]]:
        groups = self.grouping.groups
        own = [
            each for each in others if groups[each] in (groups[name], Group.UNKNOWN) or groups[name] == Group.UNKNOWN
        ]
        own = [each for each in own if 0 < self.sizes[each] < self.sizes[name]]
        if len(own) > _MOST_COMBINED:
            return
        for count in range(2, len(own) + 1):
            for parts in itertools.combinations(own, count):
                if abs(sum(map(self.sizes.__getitem__, parts)) - self.sizes[name]) < 0.005 * self.sizes[name]:
                    yield list(parts)

    def _adds_up(self, name: str, parts: Sequence[str], share: float) -> bool:
        sums: Floats = np.sum([self.values[each] for each in parts], axis=0)
        return agree(self.values[name], sums, share)

    def _drop_one_side(self, total: str, parts: list[str]) -> None:
        """The total is kept where it is all of one group, since parts more often have gaps."""
        grouping = self.grouping
        group = grouping.groups[total]
        present = {grouping.groups[each] for each in parts if self.sizes[each] > 0}
        # A file's own sum of hard coral stands, though it may take in fire coral.
        strays = [each for each in parts if grouping.groups[each] not in (group, Group.UNKNOWN) and self.sizes[each]]
        is_own_sum = group in FOLLOWED and not any(mentions(each, group, "overruled") for each in strays)
        if group != Group.UNKNOWN and (
            present <= {group, Group.UNKNOWN} or (is_own_sum and present <= {group, Group.UNKNOWN, Group.OTHER})
        ):
            _drop_parts(grouping, parts, total)
        elif total not in grouping.chosen:
            if len(parts) == len([each for each in grouping.possible if self.sizes[each] > 0]) - 1:
                grouping.meanings[total] = Meaning(Kind.TOTAL)
            grouping.put([total], Group.IGNORED)
            sentence = tr_later("{total} is the sum of {names}, and is not added to them.")
            grouping.log.note(sentence, total=total, names=tuple(parts))


def _settle_whole(grouping: Grouping, group: Group) -> None:
    """A label that names the whole group, but is not the sum of the others, is their total or a remainder."""
    members = grouping.of(group)
    wholes = [name for name in members if grouping.meanings[name].whole]
    if len(members) < 2 or not wholes or grouping.chosen.issuperset(members):
        return
    # Among the codes of many species, CORAL is the coral that was not identified, and "CoralCov" is all of it.
    spelt_out = [each for each in wholes if not each.isupper() and len(grouping.groups) > _MANY_LABELS]
    name, *rivals = spelt_out or wholes
    parts = [each for each in members if each != name]
    total = grouping.amounts.total([name])
    rest = grouping.amounts.total(parts)
    # The share of units in which the others come to more than it.
    exceeded = np.mean((rest > (1 + ROUNDING) * total)[rest > 0]) if rest.any() else 0.0
    all_added = grouped(group, members)
    if rivals or (len(wholes) > 1 and exceeded):
        answers = [grouped(Group.IGNORED, [each for each in members if each != kept]) for kept in wholes[:3]]
        cause = tr("Each of {names} could be all of the {group}.").format(
            names=some(wholes), group=tr(GROUP_TITLES[group])
        )
        raise Question(cause, [*answers, all_added], exhaustive=True)
    never_less = not exceeded and np.count_nonzero(rest) >= _ENOUGH_UNITS and not any(map(_may_be_apart, parts))
    leaves_no_room = exceeded < _HARDLY_EVER and fills_the_reef((grouping.covers(grouping.certain) - rest)[rest > 0])
    # Coral that was not identified is a small remainder; a large one may be the total beside other measures.
    is_large = group == Group.CORAL and 4 * total.sum() > rest.sum()
    if grouping.meanings[name].says_total or len(wholes) > 1 or never_less or leaves_no_room or not rest.any():
        _drop_parts(grouping, parts, name)
    elif exceeded < _OFTEN or is_large:
        cause = tr("{total} may or may not include {names}.").format(total=quoted(name), names=some(parts))
        raise Question(cause, [grouped(Group.IGNORED, parts), all_added], exhaustive=True)
    else:
        sentence = tr_later("{total} is often less than {names}, so all are added.")
        grouping.log.note(sentence, total=name, names=tuple(parts))


def _may_be_apart(label: str) -> bool:
    """Many surveys count bleached coral, Halimeda or the fleshy algae beside their group rather than within it."""
    return is_class_of_macroalgae(label) or mentions(label, CORAL, "apart")


def _leave_out_surplus(grouping: Grouping) -> None:
    """Where the known covers fill the reef already, there is no room for an unknown one. It may be their sum."""
    unknown = [name for name in grouping.of(Group.UNKNOWN) if grouping.kind(name) != Kind.ALGAE]
    if not unknown:
        return
    known = grouping.covers(grouping.certain)
    counted = grouping.amounts.total(grouping.certain)
    everything = grouping.covers(grouping.possible)
    for name in unknown:
        entry = grouping.amounts.entries[name]
        values = entry.values
        there = entry.units[values > 0]
        if len(there) > 1 and matches(counted[there], values[values > 0], 0.002) and grouping.of(Group.OTHER):
            grouping.put([name], Group.IGNORED)
            grouping.meanings[name] = Meaning(Kind.TOTAL)
        elif fills_the_reef(known[there]) and not fills_the_reef(everything[there]):
            grouping.put([name], Group.IGNORED)
