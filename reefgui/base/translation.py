"""The one way in which every layer words a text or a number for the user. docs/languages.md has the rules."""

import gettext
import numbers
import string
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from reefgui.base.valued import Valued


@dataclass(frozen=True, eq=False)
class Language:
    code: str
    catalogue: gettext.NullTranslations = field(default_factory=gettext.NullTranslations)
    decimal_sign: str = "."
    thousands_sign: str = ","


ENGLISH = Language("en")
_language = ENGLISH


def language() -> Language:
    """Whatever keeps a translated text is keyed by this."""
    return _language


def use_language(chosen: Language) -> None:
    global _language
    _language = chosen


class _NumberFormatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        return with_local_signs(text) if isinstance(value, numbers.Number) else text


class _Sentence(str):
    """Numbers in its slots are written in the language's own way."""

    def format(self, *args: Any, **slots: Any) -> str:
        return _NumberFormatter().vformat(self, args, slots)


def _sentence(text: str) -> str:
    return text if _language is ENGLISH else _Sentence(text)


def tr(sentence: str) -> str:
    """A whole sentence or label in the user's language. Fill its named slots afterwards, with `format`."""
    return _sentence(_language.catalogue.gettext(sentence)) if sentence else ""


def tr_plural(singular: str, plural: str, count: int) -> str:
    """The form of a sentence that suits `count`."""
    return _sentence(_language.catalogue.ngettext(singular, plural, int(count)))


def tr_context(context: str, text: str) -> str:
    """For a short text that has two meanings in English."""
    return _sentence(_language.catalogue.pgettext(context, text))


def tr_later(sentence: str) -> str:
    """Marks a constant for the catalogue. Pass it to `tr` where it is shown."""
    return sentence


def paragraph_of(sentences: Iterable[str]) -> str:
    """Translated sentences whose slots are yet to be filled, joined so that numbers still get the language's signs."""
    return _sentence(" ".join(sentences))


def listed(names: Iterable[str]) -> str:
    """Such as "a, b and c". For names and values, never for parts of a sentence."""
    *first, last = list(names) or [""]
    return tr("{first} and {last}").format(first=", ".join(first), last=last) if first else last


def labelled(name: str, value: str) -> str:
    """Such as "Coral: 12 %". French puts a space before the colon."""
    return tr("{name}: {value}").format(name=name, value=value)


def number(value: float, spec: str = "g") -> Valued:
    """A number that stands alone, as in a table's cell. `spec` is that of `format`."""
    return Valued(with_local_signs(format(value, spec)), value)


def with_local_signs(digits: str) -> str:
    """A number as Python writes it, such as 1,234.5, with the language's own signs."""
    return digits.translate({ord("."): _language.decimal_sign, ord(","): _language.thousands_sign})
