"""The label of each row of a long table, from all the columns that say what it is about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reefgui.base.translation import tr, tr_later
from reefgui.surveys.cells.table import Column
from reefgui.surveys.numbering import combined, count_of, firsts
from reefgui.surveys.observations import Codes
from reefgui.surveys.questions import Question, choice
from reefgui.surveys.roles.assignment import Roles
from reefgui.surveys.roles.role import Role
from reefgui.surveys.spellings import is_missing
from reefgui.surveys.visits import Visits
from reefgui.surveys.vocabulary import (
    GROUPS,
    MACROALGAE,
    Kind,
    Meaning,
    key_of,
    known,
    meaning,
    mentions,
    phrase_of,
    words,
)

MAX_LABELS = 5000


@dataclass(frozen=True)
class RowLabel:
    name: str
    aliases: tuple[str, ...]
    meaning: Meaning


def label_rows(visits: Visits) -> tuple[Codes, list[RowLabel]]:
    """A number for each of the rows that hold observations, and the label of each number."""
    roles = visits.roles
    rows = visits.rows
    sources = [*roles.of(Role.LABEL), *roles.of(Role.FINER_LABEL)]
    naming = [
        _completed(each, sources, visits).renamed(lambda text: "" if is_missing(text) else text) for each in sources
    ]
    conditions = [each.folded for each in roles.of(Role.CONDITION)]
    numbering = combined(*(each.codes[rows] for each in (*naming, *conditions)))
    if count_of(numbering) > MAX_LABELS:
        cause = tr("There are more labels than the limit of {limit:,}.").format(limit=MAX_LABELS)
        raise Question(
            cause, choice("roles", [f"{each.name}={Role.UNUSED}" for each in sources[1:]]) if sources[1:] else []
        )
    first = rows[firsts(numbering)]
    texts = [[each.text(row) for each in naming] for row in first]
    states = [[each.text(row) for each in conditions if each.codes[row]] for row in first]
    finest = max(range(len(naming)), key=lambda index: len(naming[index].texts))
    names = _names(texts, states, finest)
    labels = []
    for row, name, own, state in zip(first, names, texts, states, strict=True):
        if any(_is_dead(each, row) for each in conditions):
            name = name if mentions(name, "words", "dead") else f"{own[finest] or own[0]}: {' '.join([*state, 'dead'])}"
            labels.append(RowLabel(name, (name,), Meaning(Kind.OTHER)))
        else:
            labels.append(RowLabel(name, (name, *filter(None, reversed(own))), _joint_meaning(own, state, roles)))
    _note_overruled(visits, texts, labels)
    return numbering, _distinct(labels)


def _completed(column: Column, sources: Sequence[Column], visits: Visits) -> Column:
    """With the machine's label wherever the person gave none."""

    def subject(heading: str) -> list[str]:
        return [word for word in words(heading) if word not in known("words", "machine") | known("words", "person")]

    machines = visits.roles.of(Role.MACHINE_LABEL)
    twins = [each for each in machines if subject(each.name) == subject(column.name)]
    if not twins and column is sources[0]:
        twins = [each for each in machines if subject(each.name) not in [subject(x.name) for x in sources]]
    blank = column.where(is_missing)
    if not twins or not blank[visits.rows].any():
        return column
    sentence = tr_later("Where {column} is blank, the machine's label in {machine} is used.")
    visits.log.note(sentence, column=column.name, machine=twins[0].name)
    codes = np.where(blank, twins[0].codes + len(column.texts), column.codes)
    return replace(column, texts=[*column.texts, *twins[0].texts], codes=codes)


def _names(texts: list[list[str]], states: list[list[str]], finest: int) -> list[str]:
    """The finest label alone where that is enough to tell it from the rest, else all that is said of it."""
    short = [own[finest] or next(filter(None, own), "") for own in texts]
    uses: dict[str, int] = {}
    for name in short:
        uses[name] = uses.get(name, 0) + 1
    full = [": ".join(dict.fromkeys(filter(None, [*own, *state]))) for own, state in zip(texts, states, strict=True)]
    return [(name if uses[name] == 1 else long) or "?" for name, long in zip(short, full, strict=True)]


def _distinct(labels: list[RowLabel]) -> list[RowLabel]:
    seen: set[str] = set()
    result = []
    for label in labels:
        name = label.name
        while key_of(name) in seen:
            name += "*"
        seen.add(key_of(name))
        result.append(replace(label, name=name, aliases=(name, *label.aliases[1:])))
    return result


def _is_dead(condition: Column, row: int) -> bool:
    state = condition.text(row)
    asks_if_dead = mentions(condition.name, "words", "dead")
    asks_one_thing = asks_if_dead != mentions(condition.name, "words", "alive")
    if asks_one_thing and phrase_of(state) in known("words", "yes" if asks_if_dead else "no"):
        return True
    if mentions(condition.name, "words", "mortality") and phrase_of(state) in known("words", "since_death"):
        return True
    is_said = mentions(state, "words", "dead") or phrase_of(state) in known("words", "short_dead")
    return is_said and not mentions(state, "words", "partly")


def _kind_of(text: str, roles: Roles) -> Kind:
    code = roles.profile.groups.get(text.lower())
    return Kind(code) if code else meaning(text).kind


def _joint_meaning(texts: Sequence[str], states: Sequence[str], roles: Roles) -> Meaning:
    """The file's own group stands, unless it says too little, or a finer label is plainly not of it."""
    main, *finer = texts
    finer = [text for text in finer if text and key_of(text) != key_of(main)]
    kind = _kind_of(main, roles)
    if kind == Kind.MEASURE:
        kind = meaning(main).amount_of or kind
    if roles.profile.closed:
        return Meaning(kind if kind in (*GROUPS, Kind.NOT_SEABED) else Kind.OTHER)
    if kind in GROUPS and any(_overrules(text, kind) for text in finer):
        return Meaning(Kind.OTHER)
    told: list[Kind] = [
        each for each in (_kind_of(text, roles) for text in finer) if each not in (Kind.UNKNOWN, Kind.MEASURE)
    ]
    if kind == Kind.OTHER and Kind.NOT_SEABED in told:
        return Meaning(Kind.NOT_SEABED)
    if kind == Kind.ALGAE:
        # "Algae" and "Fleshy" say together what neither does alone.
        told = [meaning(f"{text} {main}").kind for text in finer] + told
        told = [each for each in told if each in (Kind.MACROALGAE, Kind.OTHER)]
    if kind in (Kind.UNKNOWN, Kind.ALGAE) and told:
        return Meaning(next((each for each in told if each != Kind.ALGAE), told[0]))
    sums_up = [text for text in finer if meaning(text).kind == Kind.TOTAL or meaning(text).says_total]
    is_all = len(sums_up) == len(finer) and not states
    return Meaning(
        kind, meaning(main).whole and is_all, meaning(main).says_total or bool(sums_up), misspelt=meaning(main).misspelt
    )


def _overrules(finer: str, group: str) -> bool:
    is_jointed = group == MACROALGAE and mentions(finer, group, "jointed") and "turf" not in words(finer)
    return meaning(finer).kind == Kind.OTHER and mentions(finer, group, "overruled") and not is_jointed


def _note_overruled(visits: Visits, texts: list[list[str]], labels: list[RowLabel]) -> None:
    moved = [
        label.name
        for own, label in zip(texts, labels, strict=True)
        if label.meaning.kind == Kind.OTHER and _kind_of(own[0], visits.roles) in GROUPS
    ]
    sentence = tr_later("Filed under coral or macroalgae, but counted as neither: {names}.")
    visits.log.note(sentence, names=tuple(moved))
