"""Labels of no known group: asked about where they change the result, and otherwise warned of or noted."""

from collections.abc import Sequence

import numpy as np

from reefgui.base.errors import InputError
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.cells.table import SHEET_COLUMN
from reefgui.surveys.grouping import FOLLOWED, Grouping
from reefgui.surveys.headings import is_value_heading, says_cover
from reefgui.surveys.observations import Group
from reefgui.surveys.questions import LabelDoubt, LabelQuestion, Question, choice
from reefgui.surveys.remarks import some
from reefgui.surveys.roles.role import Role
from reefgui.surveys.shares import Shares
from reefgui.surveys.vocabulary import (
    Kind,
    is_class_of_macroalgae,
    meaning,
    mentions,
    programme_kind,
    resemblance,
    words,
)

# Unknown cover changes a result if it is this share of the seabed in some year at some site.
_MATTERS = 0.01
_MOST_EXAMINED = 150
_OFTEN = 0.3


def require_coral(grouping: Grouping) -> None:
    if grouping.of(Group.CORAL):
        return
    amounts = grouping.amounts
    if any(not each.sample and meaning(each.name).kind == Kind.CORAL for each in amounts.roles.columns):
        raise InputError(tr("Every cover of coral is missing."))
    cause = tr("No label is known to mean hard coral.")
    sizes = {name: np.fmax(amounts.entries[name].values, 0).sum() for name in grouping.of(Group.UNKNOWN)}
    if sizes:
        names = sorted(sizes, key=lambda name: -sizes[name])
        doubts = [_doubt(grouping, name, None, rank) for rank, name in enumerate(names)]
        if len(amounts.entries) == 1:
            doubts = [LabelDoubt(names[0], Group.CORAL)]
        raise LabelQuestion(cause, doubts)
    roles = amounts.roles
    texts = [each.name for each in roles.columns if roles[each] == Role.UNUSED and each.sample and not each.is_numeric]
    texts = [name for name in texts if name != SHEET_COLUMN]
    raise Question(cause, choice("label_column", texts[:5]) if texts else [])


def _doubt(grouping: Grouping, name: str, share: float | None, rank: int) -> LabelDoubt:
    kind, likeness = resemblance(name) if rank < _MOST_EXAMINED else (None, "")
    if name in grouping.marked:
        return LabelDoubt(name, Group.OTHER, share)
    if is_value_heading(name) and not grouping.of(Group.CORAL):
        return LabelDoubt(name, Group.CORAL, share)
    if grouping.kind(name) == Kind.ALGAE:
        is_low = mentions(name, "algae", "low")
        return LabelDoubt(name, Group.OTHER if is_low or len(words(name)) == 1 else Group.MACROALGAE, share)
    return LabelDoubt(name, Group(kind or programme_kind(name) or Group.OTHER), share, likeness)


def check_unknown_labels(shares: Shares) -> None:
    grouping = shares.grouping
    open_groups = [group for group in FOLLOWED if group not in grouping.mapping.complete]
    names = _largest_first(shares, open_groups)
    if not names or not open_groups:
        return
    suspects = {group: _suspects(shares, group, names) for group in open_groups}
    matter = {name for own in suspects.values() if shares.visit_means(shares.of(own)).max() > _MATTERS for name in own}
    if matter:
        peaks = {name: _peak(shares, name) for name in names if name in matter}
        asked = sorted(peaks, key=lambda name: -peaks[name])
        cause = tr("The group of {names} is not known, and it changes the result.")
        doubts = [_doubt(grouping, name, peaks[name], rank) for rank, name in enumerate(asked)]
        raise LabelQuestion(cause.format(names=some(asked, 4)), doubts)
    seabed = [name for name in names if _is_seabed(shares, name) and not _overfills(shares, [name])]
    # Each of many sparse columns, such as those of fish, may fit where all of them together do not.
    if not any(suspects.values()) and _overfills(shares, seabed):
        seabed = [name for name in seabed if _is_stated_as_cover(shares, name)]
    share = shares.visit_means(shares.of(seabed))
    warned = share > (0 if any(suspects.values()) else _MATTERS)
    if warned.any():
        sentence = tr_later(
            "Not recognised, and counted as neither coral nor macroalgae: {names}. "
            "That is up to {share:.2g} % of the seabed in a year."
        )
        shares.visits.warn(shares.rows[warned], sentence, names=tuple(seabed), share=min(100 * share.max(), 99))
    else:
        sentence = tr_later("Not recognised, and counted as neither coral nor macroalgae: {names}.")
        grouping.log.note(sentence, names=tuple(names))


def _largest_first(shares: Shares, open_groups: Sequence[Group]) -> list[str]:
    """Those with any cover in hand. Plain "Algae" is no puzzle in a file that has no macroalgae."""
    grouping = shares.grouping
    algae_matter = bool(grouping.of(Group.MACROALGAE)) and Group.MACROALGAE in open_groups
    sizes = {}
    for name in grouping.of(Group.UNKNOWN):
        entry = shares.amounts.entries[name]
        if algae_matter or grouping.kind(name) != Kind.ALGAE:
            sizes[name] = np.fmax(entry.values, 0)[shares.focus[entry.units]].sum()
    return sorted(filter(sizes.__getitem__, sizes), key=lambda name: -sizes[name])


def _peak(shares: Shares, name: str) -> float:
    return float(shares.visit_means(shares.of([name])).max())


def _suspects(shares: Shares, group: Group, names: list[str]) -> list[str]:
    """The unknown labels that could belong to a group."""
    grouping = shares.grouping
    names = [name for name in names if group == Group.MACROALGAE or grouping.kind(name) != Kind.ALGAE]
    if not _is_ready_made(grouping, group) or _is_a_remainder(shares, group, names):
        return names
    return [name for name in names[:_MOST_EXAMINED] if _resembles(name, group) or _ousts(shares, name, group)]


def _resembles(name: str, group: Group) -> bool:
    kind, likeness = resemblance(name)
    if kind is None or kind.value != group:
        return False
    # A short form of the group's own name, beside that name, is more likely something else, such as coralline algae.
    return bool(likeness and not meaning(likeness).whole) or len(words(name)) > 1


def _is_ready_made(grouping: Grouping, group: Group) -> bool:
    """Whether the survey gives the group as such, so that a label of unknown meaning is hardly a part of it."""
    members = grouping.of(group)
    # A column of groups beside the species has sorted them already.
    stated = [grouping.amounts.entries[name].aliases[-1] for name in members]
    if grouping.amounts.roles.of(Role.FINER_LABEL) and members and all(meaning(text).whole for text in stated):
        return True
    if len(members) == 1:
        said = grouping.meanings[members[0]]
        if said.whole or (said.kind == Kind.UNKNOWN and group in grouping.mapping.complete):
            return True
    if any(mentions(name, "words", "remainder") for name in members):
        return False
    if group == Group.MACROALGAE and any("halimeda" not in words(name) for name in members):
        return all(map(is_class_of_macroalgae, members))
    return not members


def _is_a_remainder(shares: Shares, group: Group, unknown: Sequence[str]) -> bool:
    """A code such as MACA, beside far more cover of unknown codes, may be only what was not identified."""
    grouping = shares.grouping
    members = grouping.of(group)
    coded = all(name.isupper() and name not in grouping.chosen and grouping.meanings[name].whole for name in members)
    ratio = 2 if group == Group.MACROALGAE else 5
    larger = shares.of(unknown)[shares.focus].sum() > ratio * shares.of(members)[shares.focus].sum()
    return bool(members) and coded and shares.full and bool(larger)


def _ousts(shares: Shares, name: str, group: Group) -> bool:
    """Whether the group drops to zero just where this label appears, as if it had been renamed."""
    present = shares.of(shares.grouping.of(group)) > 0
    there = shares.of([name]) > 0
    return bool(not present[there].any() and 2 * present.sum() > (~there & (shares.sums > 0)).sum() > 0)


def _is_seabed(shares: Shares, name: str) -> bool:
    """In a table of sites with coral and macroalgae alone, an unknown column is more likely something measured."""
    grouping = shares.grouping
    if grouping.amounts.roles.is_long or shares.full or says_cover(name) or grouping.kind(name) == Kind.ALGAE:
        return True
    has_wholes = all(any(grouping.meanings[each].whole for each in grouping.of(group)) for group in FOLLOWED)
    return not has_wholes


def _is_stated_as_cover(shares: Shares, name: str) -> bool:
    return shares.amounts.roles.is_long or says_cover(name) or shares.grouping.kind(name) == Kind.ALGAE


def _overfills(shares: Shares, names: Sequence[str]) -> bool:
    """Whether columns often do not fit into what the known covers leave, as the biomass of a fish need not."""
    doubtful = [name for name in names if not _is_stated_as_cover(shares, name)]
    if not doubtful:
        return False
    known = shares.of(shares.grouping.certain)
    own = shares.of(doubtful)
    has_room = (own > 0) & (known <= 1 + _MATTERS / 2)
    return bool(has_room.any() and np.mean((known + own)[has_room] > 1 + _MATTERS / 2) > _OFTEN)
