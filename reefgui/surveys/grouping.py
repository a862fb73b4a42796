"""Gives each label its group: as the user says, else as the export or the vocabulary does."""

import difflib
import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError, unknown_name
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.amounts import Amounts, Entry, fills_the_reef
from reefgui.surveys.headings import says_cover
from reefgui.surveys.observations import Group
from reefgui.surveys.vocabulary import (
    GROUPS,
    Kind,
    Meaning,
    bare,
    key_of,
    known,
    marks_on,
    meaning,
    species_lookalikes,
    spoken_codes,
    words,
)

FOLLOWED = (Group.CORAL, Group.MACROALGAE)
_GROUP_OF_KIND = {Kind.ALGAE: Group.UNKNOWN, Kind.MEASURE: Group.IGNORED, Kind.TOTAL: Group.IGNORED}
# No percentage is above this, so a larger number is left out of sums that test for 100 %.
_LARGEST_PERCENTAGE = 102
# So many labels with one first word are compared with each other.
_MOST_ALIKE = 50
# A longer word after a genus is more likely its species.
_LONGEST_MARK = 2


class Grouping:
    """`chosen` are the labels that the user has settled, and `displaced` those that a complete list left out."""

    def __init__(self, amounts: Amounts):
        self.amounts = amounts
        self.mapping = amounts.roles.mapping
        self.log = amounts.visits.log
        self.meanings = _meanings(amounts)
        self.marked = _marked_twins(amounts, self.meanings)
        self.meanings |= dict.fromkeys(self.marked, Meaning(Kind.UNKNOWN))
        self.groups = {name: _GROUP_OF_KIND.get(x.kind) or Group(x.kind) for name, x in self.meanings.items()}
        given = _given_groups(amounts)
        self.chosen = set(given)
        self.groups |= given
        self.displaced = {group: self._displace(group) for group in FOLLOWED if group in self.mapping.complete}

    def of(self, *groups: Group) -> list[str]:
        return [name for name, group in self.groups.items() if group in groups]

    def kind(self, name: str) -> Kind:
        return self.meanings[name].kind

    @property
    def possible(self) -> list[str]:
        """All the labels that may be a share of the unit."""
        return [name for name, group in self.groups.items() if group != Group.IGNORED]

    @property
    def certain(self) -> list[str]:
        """Those that are known to be one."""
        return [name for name in self.possible if self.groups[name] != Group.UNKNOWN or self.kind(name) == Kind.ALGAE]

    @property
    def grand_totals(self) -> list[str]:
        return [name for name in self.of(Group.IGNORED) if self.kind(name) == Kind.TOTAL]

    def covers(self, names: Sequence[str]) -> Floats:
        """Their sum in each unit, less any number that no percentage can be."""
        return self.amounts.total(names, _LARGEST_PERCENTAGE)

    def put(self, names: Sequence[str], group: Group) -> None:
        self.groups |= dict.fromkeys(names, group)

    def _displace(self, group: Group) -> list[str]:
        """Returns those of which the user should be warned."""
        names = [name for name in self.of(group) if name not in self.chosen]
        members = [name for name in self.of(group) if name in self.chosen]
        has_whole = any(self.meanings[name].whole for name in members)
        for name in names:
            self.put([name], Group.IGNORED if has_whole or self.meanings[name].whole else Group.OTHER)
        are_its_parts = has_whole and agree(self.amounts.total(members), self.amounts.total(names))
        return [] if are_its_parts else names

    def check_listed(self) -> None:
        """A listed label that the file lacks is a misspelling, unless it is a species not seen this season."""
        entries = self.amounts.entries
        present = {key_of(alias) for entry in entries.values() for alias in entry.aliases}
        unchosen = [name for name in entries if name not in self.chosen]
        for group in self.mapping.complete:
            absent = [name for name, own in self.mapping.groups.items() if own == group and key_of(name) not in present]
            for name in absent:
                near = difflib.get_close_matches(name, unchosen, cutoff=0.88)
                if near or not self.of(Group(group)) or meaning(name).kind not in GROUPS:
                    raise InputError(unknown_name(tr("Unknown label {name}."), name, entries))
            self.log.note(tr_later("The file has no {names}."), names=tuple(absent))


def _meanings(amounts: Amounts) -> dict[str, Meaning]:
    """The labels of one survey help to explain each other."""
    profile = amounts.roles.profile
    meanings = {name: entry.meaning for name, entry in amounts.entries.items()}
    if not amounts.roles.is_long:
        for name in meanings:
            code = profile.groups.get(bare(name))
            if code or (profile.closed and meanings[name].kind not in GROUPS):
                meanings[name] = Meaning(Kind(code or Kind.OTHER))
    unknown = [name for name, each in meanings.items() if each.kind in (Kind.UNKNOWN, Kind.MEASURE)]
    meanings |= {name: Meaning(kind) for name, kind in spoken_codes(unknown).items()}
    if not profile.closed:
        meanings |= dict.fromkeys(species_lookalikes(list(meanings)), Meaning(Kind.UNKNOWN))
    measures = [name for name, each in meanings.items() if each.kind == Kind.MEASURE]
    if measures and amounts.roles.is_long and _are_covers(measures, amounts):
        meanings |= {
            name: replace(meanings[name], kind=Kind.UNKNOWN) for name in measures if not meanings[name].says_total
        }
    for name in measures:
        if meanings[name].kind == Kind.MEASURE and meanings[name].says_total:
            meanings[name] = Meaning(Kind.TOTAL, says_total=True)
    return meanings


def _marked_twins(amounts: Amounts, meanings: dict[str, Meaning]) -> set[str]:
    """Beside "Porites", the column "Porites_D" may be its dead colonies, its error or a kind of it."""
    if amounts.roles.is_long or amounts.roles.profile.closed:
        return set()
    by_first_word: dict[tuple[str, ...], list[str]] = {}
    for name, said in meanings.items():
        if said.kind in GROUPS:
            by_first_word.setdefault(words(name)[:1], []).append(name)
    pairs = (pair for alike in by_first_word.values() for pair in itertools.permutations(alike[:_MOST_ALIKE], 2))
    twins = [(name, plain) for name, plain in pairs if marks_on(name, plain)]
    marks = {name: marks_on(name, plain) for name, plain in twins}
    not_covers = {name for name, plain in twins if says_cover(plain) and not says_cover(name)}
    uses = Counter(word for own in marks.values() for word in own)

    def is_no_species(word: str) -> bool:
        return len(word) <= _LONGEST_MARK or word in known("words", "limits") or uses[word] > 1

    return not_covers | {name for name, own in marks.items() if any(map(is_no_species, own))}


def _are_covers(measures: list[str], amounts: Amounts) -> bool:
    """A label such as "Coral recruit" is seabed where points fall on it, or where the units need it to add up."""
    if amounts.tallied:
        return True
    rest = [name for name in amounts.entries if name not in measures]
    there = amounts.total(measures) > 0
    return fills_the_reef(amounts.total(amounts.entries)[there]) and not fills_the_reef(amounts.total(rest)[there])


def _given_groups(amounts: Amounts) -> dict[str, Group]:
    # Of two headings that differ only in case, the second has gained an asterisk.
    spelt = {name.rstrip("*"): name for name in reversed(amounts.entries)}
    given = {key_of(spelt.get(label, label)): Group(group) for label, group in amounts.roles.mapping.groups.items()}

    def group_of(entry: Entry) -> Group | None:
        return next((given[key] for key in map(key_of, entry.aliases) if key in given), None)

    found = {name: group_of(entry) for name, entry in amounts.entries.items()}
    return {name: group for name, group in found.items() if group}


def agree(total: Floats, parts: Floats, share: float = 0.8) -> bool:
    """Whether one is the sum of the others, to within rounding and a few slips."""
    telling = (total > 0) | (parts > 0)
    if not telling.any():
        return False
    slack = 0.02 * total[telling] + 0.005 * total.max()
    return bool(np.mean(abs(total - parts)[telling] <= slack) >= share)
