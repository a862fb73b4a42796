"""What the labels in a survey mean. The words themselves are in resources/surveys/vocabulary.toml."""

import difflib
import functools
import re
import tomllib
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from reefgui.base.paths import RESOURCES
from reefgui.base.translation import tr_later

# The two groups that the models follow. They are also the names of their fields in a Year.
CORAL = "coral"
MACROALGAE = "macroalgae"
GROUPS = (CORAL, MACROALGAE)
GROUP_TITLES = {CORAL: tr_later("coral"), MACROALGAE: tr_later("macroalgae")}

_LONGEST = 200
# Names of so many letters are not one slip of the pen away from any other word.
_LONG_NAME = 8
_WORD_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=avg$|std$|Cov$)|(?<=^t)(?=[A-Z]{2})")
# As in "S.E.".
_DOTTED_INITIALS = re.compile(r"(?<![^\W_])([^\W\d_])\.([^\W\d_])(?![^\W_])")
_BRACKETED_CODE = re.compile(r"(?<=\w)\s*\(([A-Z][A-Z0-9]{0,7})\)\s*$")
_EXCLUSION = re.compile(r"(?<=.)\b(?:excl|excluding|except|without)\b.*", re.IGNORECASE)
_JOINED = re.compile(r" (?:(on|over|sobre|sur)|and|or|with|y|et|e|dan) |[&+/]", re.IGNORECASE)
SCALE_IN_LABEL = re.compile(r"\b0\s*(?:-|–|to)\s*1(?:00)?\b")


class Kind(StrEnum):
    """What a name says of a label. The first five are also groups."""

    CORAL = "coral"
    MACROALGAE = "macroalgae"
    OTHER = "other"
    NOT_SEABED = "not_seabed"
    UNKNOWN = "unknown"
    # Algae of no stated kind, which may or may not be macroalgae.
    ALGAE = "algae"
    # A number that is no cover.
    MEASURE = "measure"
    # The sum of all covers.
    TOTAL = "total"


@dataclass(frozen=True)
class Meaning:
    """`whole` if the label names all of its group, as "Hard coral" does and "Porites" does not.

    `amount_of` is the kind that a measure such as "Coral (cm)" or "Sand points" would be as a cover.
    """

    kind: Kind
    whole: bool = False
    says_total: bool = False
    amount_of: Kind | None = None
    misspelt: bool = False


@functools.cache
def _data() -> dict[str, Any]:
    return tomllib.loads((RESOURCES / "surveys" / "vocabulary.toml").read_text(encoding="utf-8"))


@functools.cache
def listed(table: str, key: str) -> tuple[str, ...]:
    return tuple(" ".join(entry.split()) for entry in _data()[table][key].split(","))


@functools.cache
def known(table: str, key: str) -> frozenset[str]:
    return frozenset(listed(table, key))


@functools.cache
def _squeezed(table: str, key: str) -> frozenset[str]:
    return frozenset(entry.replace(" ", "") for entry in listed(table, key))


def undotted(text: str) -> str:
    return _DOTTED_INITIALS.sub(r"\1\2", text)


@functools.lru_cache(maxsize=20_000)
def words(text: str) -> tuple[str, ...]:
    """In lower case and without accents: "percentCover_allCoral" has four."""
    # Only in brackets is m a length rather than a genus cut short.
    text = unicodedata.normalize("NFKD", undotted(text[:_LONGEST]).replace("(m)", "(cm)"))
    plain = "".join(each for each in text if not unicodedata.combining(each))
    return tuple(re.findall(r"[^\W\d_]+|\d+", _WORD_BREAK.sub(" ", plain).casefold()))


def phrase_of(text: str) -> str:
    return " ".join(words(text))


def key_of(text: str) -> str:
    """Equal for spellings that differ only in case, spacing or a final full stop."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split()).rstrip(".")


def mentions(text: str, table: str, key: str) -> bool:
    return not known(table, key).isdisjoint(words(text))


def _without_filler(own: Sequence[str]) -> list[str]:
    return [word for word in own if word not in known("words", "filler")]


def bare(label: str) -> str:
    """In one word, without such as "percent" and "cover"."""
    return "".join(_without_filler(words(label)))


def spoken_codes(unknown: Sequence[str]) -> dict[str, Kind]:
    """Short codes mean different things to different programmes, so a set counts only where a survey speaks it."""
    by_set = ({label: codes[bare(label)] for label in unknown if bare(label) in codes} for codes in _code_sets())
    spoken = max(by_set, key=len)
    return spoken if len(spoken) >= max(3, len(unknown) / 3) else {}


def species_lookalikes(labels: Sequence[str]) -> list[str]:
    """Among codes such as POAS for Porites astreoides, MACA may be a coral too: any four letters may."""
    coded = [label for label in labels if len(bare(label)) == 4]
    codes = {genus[:2] + epithet[:2] for genus, epithet in map(str.split, listed(CORAL, "species"))}
    if sum(bare(label) in codes for label in coded) < 2:
        return []
    return [label for label in coded if meaning(label).kind == Kind.MACROALGAE and meaning(label).whole]


@functools.cache
def _code_sets() -> list[dict[str, Kind]]:
    kinds = (Kind.CORAL, Kind.MACROALGAE, Kind.OTHER)
    sets = [{code: kind for kind in kinds for code in each[kind].split()} for each in _data()["codes"]]
    return [*sets, _species_codes()]


def _species_codes() -> dict[str, Kind]:
    """Such as PORAST, POR ASTR and PORI ASTR for Porites astreoides."""
    codes = {}
    for kind in (Kind.CORAL, Kind.MACROALGAE, Kind.OTHER):
        for genus, epithet in map(str.split, listed(kind, "species")):
            for first, second in ((3, 3), (3, 4), (4, 4), (4, 3)):
                codes[genus[:first] + epithet[:second]] = kind
    return codes


@functools.cache
def _short_binomials() -> dict[str, Kind]:
    """Such as "p astreoides", and the same in one word."""
    kinds = (Kind.CORAL, Kind.MACROALGAE, Kind.OTHER)
    return {name[0] + name.split()[1]: kind for kind in kinds for name in listed(kind, "species")}


def programme_kind(label: str) -> Kind | None:
    """What this is as the code of some programme, if it is one."""
    return next((codes[bare(label)] for codes in _code_sets() if bare(label) in codes), None)


@functools.cache
def _long_names() -> dict[str, Kind]:
    lists = [
        (Kind.OTHER, "words"),
        *((kind, key) for kind in (Kind.CORAL, Kind.MACROALGAE) for key in ("taxa", "names")),
    ]
    return {name: kind for kind, key in lists for name in listed(kind, key) if len(name) > 4}


@functools.lru_cache(maxsize=2000)
def resemblance(label: str) -> tuple[Kind | None, str]:
    """The kind and the name of which an unknown label may be a misspelling or a short form."""
    names = _long_names()
    own = _without_filler(words(label))
    for text in (" ".join(own), *own):
        near = difflib.get_close_matches(text, names, 1, 0.82)
        near = near or [name for name in names if len(text) > 2 and name.startswith(text) and " " not in name]
        if len({names[name] for name in near}) == 1:
            return names[near[0]], near[0] if len(near) == 1 and near[0] not in own else ""
    species = _species_cut_short("".join(own))
    if len(set(species.values())) == 1:
        name, kind = next(iter(species.items()))
        return kind, name if len(species) == 1 else ""
    return (Kind.CORAL if mentions(label, CORAL, "hints") else None), ""


def _species_cut_short(code: str) -> dict[str, Kind]:
    """Those whose genus and epithet begin as the two halves of a code such as StPis do."""
    halves = [(code[:cut], code[cut:]) for cut in range(1, len(code) - 2)]
    return {
        name: kind
        for kind in (Kind.CORAL, Kind.MACROALGAE, Kind.OTHER)
        for name in listed(kind, "species")
        if any(name.startswith(genus) and name.split()[1].startswith(epithet) for genus, epithet in halves)
    }


def is_loose(label: str) -> bool:
    """Whether a name for coral leaves open that it is hard coral."""
    return " ".join(_without_filler(words(label))) in known(CORAL, "loose")


def is_class_of_macroalgae(label: str) -> bool:
    """As "Macroalgae", "Fleshy macroalgae" and "CMA" are, and most genera are not."""
    core = _without_filler(_own_words(label))
    return _is_named(core, MACROALGAE, "classes") or _is_form(core, MACROALGAE) or _is_large_algae(core)


def names_all_algae(label: str) -> bool:
    """As "Algae" and "Total algal cover" do, and "Other algae" does not."""
    return set(_without_filler(words(label))) <= known(Kind.ALGAE, "words") | known("words", "total")


def marks_on(label: str, plain: str) -> list[str]:
    """The words that a label adds to a plain one, as q in "Porites_q95". None if they name a growth form or species."""
    own = _without_filler(words(label))
    stem = _without_filler(words(plain))
    if not stem or not set(stem) < set(own):
        return []
    marks = [word for word in own if word not in stem and not word.isdigit()]
    return marks if _words_of_kinds().isdisjoint(marks) else []


@functools.cache
def _words_of_kinds() -> frozenset[str]:
    epithets = {name.split()[1] for group in GROUPS for name in listed(group, "species")}
    forms = known(CORAL, "forms") | known(MACROALGAE, "forms") | _short_forms(CORAL) | known(Kind.ALGAE, "words")
    return forms | known(CORAL, "nouns") | known(CORAL, "qualities") | known(MACROALGAE, "names") | epithets


def _own_words(label: str) -> tuple[str, ...]:
    """Without a code in brackets, a remark such as "excl. turf", or the t for "total" before AGRRA's codes."""
    exclusion = _EXCLUSION.search(label)
    if exclusion and mentions(exclusion[0], "other", "words"):
        label = label[: exclusion.start()]
    code = _BRACKETED_CODE.search(label)
    if code and code[1].lower() not in known("words", "measure"):
        label = label[: code.start()]
    own = words(label)
    return own[1:] if len(own) > 1 and re.match(r"t[A-Z]{2}", label) else own


@functools.lru_cache(maxsize=20_000)
def meaning(label: str) -> Meaning:
    label = SCALE_IN_LABEL.sub("", label[:_LONGEST])
    mixture = _kind_of_mixture(label)
    if mixture:
        return Meaning(mixture)
    own = _own_words(label)
    core = _without_filler(own)
    says_total = not known("words", "total").isdisjoint(own)
    if set(core) <= known("words", "total"):
        return Meaning(Kind.TOTAL if says_total else Kind.UNKNOWN)
    # "SAND (SD)" is sand, but "Coral (SD)" is a standard deviation.
    code = _BRACKETED_CODE.search(label)
    if code and _kind([word for word in core if word != code[1].lower()])[0] == Kind.OTHER:
        return Meaning(Kind.OTHER)
    # "CM" alone is massive coral, not a length, and "SD" is sand.
    if not known("words", "measure").isdisjoint(own) and " ".join(own) not in known(CORAL, "codes") | {"sd"}:
        return _as_a_measure(core, says_total)
    kind, whole = _kind(core)
    if kind == Kind.UNKNOWN:
        kind = _kind([_respelt(word) for word in core])[0]
        return Meaning(kind, says_total=says_total, misspelt=kind != Kind.UNKNOWN)
    return Meaning(kind, whole, says_total)


def _sounds(word: str) -> str:
    """Without what people most often get wrong in Latin: doubled letters, y for i, and e for ae."""
    return re.sub(r"(.)\1", r"\1", word.replace("y", "i").replace("ae", "e"))


def _one_letter_less(word: str) -> set[str]:
    return {word, *(word[:index] + word[index + 1 :] for index in range(1, len(word)))}


@functools.cache
def _near_spellings() -> dict[str, dict[Kind, str]]:
    spellings: dict[str, dict[Kind, str]] = {}
    for kind, key in ((Kind.CORAL, "taxa"), (Kind.MACROALGAE, "taxa"), (Kind.OTHER, "words")):
        for name in listed(kind, key):
            if len(name) >= _LONG_NAME and " " not in name:
                for spelling in _one_letter_less(_sounds(name)):
                    spellings.setdefault(spelling, {})[kind] = name
    return spellings


def _respelt(word: str) -> str:
    """The long name from which this differs by one letter, such as psammocora for psammacora, if there is just one."""
    found: dict[Kind, str] = {}
    for spelling in sorted(_one_letter_less(_sounds(word))) if len(word) >= _LONG_NAME else ():
        found |= _near_spellings().get(spelling, {})
    return found.popitem()[1] if len(found) == 1 else word


def _kind_of_mixture(label: str) -> Kind | None:
    """ "Dictyota on rubble" is an alga, and "Macroalgae and turf" is neither one thing nor the other."""
    first, *rest = _JOINED.split(label.replace("_", " "))
    if not rest or mentions(first, "words", "dead"):
        return None
    kinds = {meaning(part).kind for part in (first, *rest[1::2])}
    if Kind.OTHER not in kinds or kinds.isdisjoint(GROUPS):
        return None
    grows_on = bool(rest[0])
    return meaning(first).kind if grows_on else Kind.UNKNOWN


def _as_a_measure(core: list[str], says_total: bool) -> Meaning:
    rest = [word for word in core if word not in known("words", "amount")]
    if not rest or not known("words", "measure").isdisjoint(rest):
        return Meaning(Kind.MEASURE, says_total=says_total)
    kind, whole = _kind(rest)
    return Meaning(Kind.MEASURE, whole, says_total, None if kind == Kind.UNKNOWN else kind)


def _kind(core: list[str]) -> tuple[Kind, bool]:
    """And whether the words name all of a group."""
    names = {" ".join(core), " ".join(word for word in core if word not in known(CORAL, "forms"))}
    if not known(Kind.NOT_SEABED, "words").isdisjoint(core) or names & known(Kind.NOT_SEABED, "names"):
        return Kind.NOT_SEABED, False
    if not known(Kind.OTHER, "words").isdisjoint(core) or names & known(Kind.OTHER, "names"):
        return Kind.OTHER, False
    for group in GROUPS:
        if _is_named(core, group, "names"):
            return Kind(group), True
    if _is_described(core, known(CORAL, "nouns"), known(CORAL, "qualities")):
        return Kind.CORAL, True
    found = [group for group in GROUPS if _is_part(core, group)]
    if len(found) == 1:
        return Kind(found[0]), False
    if not known(Kind.ALGAE, "words").isdisjoint(core):
        return (Kind.ALGAE if known(Kind.ALGAE, "crusts").isdisjoint(core) else Kind.OTHER), False
    return _short_binomials().get("".join(core), Kind.UNKNOWN), False


def _is_described(core: list[str], nouns: frozenset[str], qualities: frozenset[str]) -> bool:
    """Whether it is one of the nouns with nothing but such qualities, in any order."""
    return not nouns.isdisjoint(core) and set(core) <= nouns | qualities


def _is_large_algae(core: list[str]) -> bool:
    is_algae = _is_described(core, known(Kind.ALGAE, "words"), known(MACROALGAE, "forms") | known(MACROALGAE, "large"))
    return is_algae and not known(MACROALGAE, "large").isdisjoint(core)


def _is_named(core: list[str], group: str, key: str) -> bool:
    joined = "".join(core)
    plain = re.sub(r"^(?:percent|pct|perc|total|mean|cover|all)+|(?:cover|percent|pct|cov)+$", "", joined)
    forms = {joined, plain, plain.removesuffix("s") if len(plain) > 4 else plain}
    return not forms.isdisjoint(_squeezed(group, key))


def _is_part(core: list[str], group: str) -> bool:
    taxa = known(group, "taxa")
    if not taxa.isdisjoint(core) or " ".join(core[:2]) in taxa:
        return True
    if group == CORAL and len(core) > 1 and core[0] in known(CORAL, "short_taxa"):
        return set(core[1:]) <= known(CORAL, "forms") | _short_forms(CORAL)
    is_class = group == MACROALGAE and (_is_named(core, group, "classes") or _is_large_algae(core))
    return is_class or _is_named(core, group, "codes") or _is_form(core, group)


def _is_form(core: list[str], group: str) -> bool:
    """The name of the group with a growth form, which may be cut short, as in "HC_encr"."""
    forms = known(group, "forms")
    in_full = [word for word in core if word not in forms]
    cut_short = [word for word in in_full if word not in _short_forms(group)]
    return any(len("".join(rest)) > 1 and _is_named(rest, group, "names") for rest in (in_full, cut_short))


@functools.cache
def _short_forms(group: str) -> frozenset[str]:
    starts = {form[:length] for form in listed(group, "forms") for length in range(2, len(form))}
    return frozenset(starts - known(group, "names") - {"un", "di", "dis", "juv", "cor"})
