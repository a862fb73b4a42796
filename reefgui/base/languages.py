"""Which languages there are, which one the user wants, and reading its gettext catalogue."""

import contextlib
import gettext
import hashlib
import io
import os
import re
import string
from collections.abc import Iterable
from pathlib import Path

from reefgui.base.errors import InputError, unknown_name
from reefgui.base.files import read_bytes, read_text, write_atomically
from reefgui.base.paths import RESOURCES, cache_folder, state_folder
from reefgui.base.translation import ENGLISH, Language, tr

LOCALES = RESOURCES / "locales"
_MOST_BYTES = 20_000_000


def language_codes() -> list[str]:
    return [ENGLISH.code, *sorted(path.stem for path in LOCALES.glob("*.po"))]


def own_name(code: str) -> str:
    """What a language calls itself."""
    from babel import Locale

    return (Locale.parse(code).get_display_name() or code).title()


def code_from_environment() -> str | None:
    """REEFGUI_LANGUAGE, which may also be written as es_MX or fr-FR."""
    given = os.environ.get("REEFGUI_LANGUAGE", "").strip()
    if given and _language_part(given) not in language_codes():
        raise InputError(
            unknown_name(tr("REEFGUI_LANGUAGE names the unknown language {name}."), given, language_codes())
        )
    return _language_part(given) or None


def code_for_window(system_languages: Iterable[str]) -> str:
    """That of the environment, else the one chosen in the menu, else the first of the system's that we have."""
    wanted = [code_from_environment() or "", chosen_code(), *map(_language_part, system_languages)]
    return next((code for code in wanted if code in language_codes()), ENGLISH.code)


def _language_part(name: str) -> str:
    return name.lower().replace("-", "_").partition(".")[0].partition("_")[0]


def region_for(code: str, system_locale: str = "") -> str:
    """The country whose number format goes with the language `code`, such as MX, or nothing for the language's own.

    REEFGUI_LANGUAGE may name it. Otherwise it is the system's, unless that variable overrules the system's language.
    """
    given = os.environ.get("REEFGUI_LANGUAGE", "").strip()
    if given and _language_part(system_locale) != code:
        return _region_part(given)
    return _region_part(given) or _region_part(system_locale)


def _region_part(name: str) -> str:
    """Two letters for a country, or three digits for a part of the world, as in es-419."""
    found = re.search(r"[-_]([A-Z]{2}|\d{3})(?![A-Z\d])", name.partition(".")[0].upper())
    return found[1] if found else ""


def _choice_file() -> Path:
    return state_folder() / "language-1.txt"


def chosen_code() -> str:
    """Empty while the window follows the system."""
    with contextlib.suppress(InputError):
        return read_text(_choice_file(), 100).strip()
    return ""


def choose_code(code: str) -> None:
    try:
        write_atomically(_choice_file(), code.encode())
    except OSError as error:
        raise InputError(tr("Cannot save {path}.").format(path=_choice_file())) from error


def corrected_catalogue(code: str) -> Path:
    """Where a user's corrections go. They win over the translation that came with the app."""
    return state_folder() / f"{code}.po"


def load_language(code: str, region: str = "") -> Language:
    """With the number format that the Unicode CLDR gives for the language in that region, if it is spoken there."""
    if code == ENGLISH.code and region in ("", "US"):
        return ENGLISH
    from babel import localedata, numbers

    locale = f"{code}_{region}" if localedata.exists(f"{code}_{region}") else code
    decimal_sign = numbers.get_decimal_symbol(locale)
    thousands_sign = numbers.get_group_symbol(locale)
    if code != ENGLISH.code:
        return Language(code, _with_corrections(code), decimal_sign, thousands_sign)
    if (decimal_sign, thousands_sign) == (ENGLISH.decimal_sign, ENGLISH.thousands_sign):
        return ENGLISH
    return Language(code, ENGLISH.catalogue, decimal_sign, thousands_sign)


def _with_corrections(code: str) -> gettext.GNUTranslations:
    catalogue = _catalogue(LOCALES / f"{code}.po")
    # A file that cannot be read corrects nothing, and must not keep the app from starting.
    with contextlib.suppress(InputError, ValueError, LookupError, OSError):
        corrected = _catalogue(corrected_catalogue(code))
        corrected.add_fallback(catalogue)
        return corrected
    return catalogue


def _catalogue(path: Path) -> gettext.GNUTranslations:
    """Parsing takes a quarter of a second, so the compiled form is kept."""
    source = read_bytes(path, _MOST_BYTES)
    kept = cache_folder() / f"{path.stem}-{hashlib.sha256(source).hexdigest()[:16]}.mo"
    with contextlib.suppress(Exception):
        return gettext.GNUTranslations(io.BytesIO(kept.read_bytes()))
    compiled = _compiled(source)
    with contextlib.suppress(OSError):
        write_atomically(kept, compiled)
    return gettext.GNUTranslations(io.BytesIO(compiled))


def _compiled(source: bytes) -> bytes:
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    catalogue = read_po(io.BytesIO(source))
    compiled = io.BytesIO()
    for message in list(catalogue):
        if message.id and not keeps_slots(message.id, message.string or ""):
            catalogue.delete(message.id, message.context)
    write_mo(compiled, catalogue)
    return compiled.getvalue()


def keeps_slots(english: str | Iterable[str], translated: str | Iterable[str]) -> bool:
    """Whether each form is there, with the slots of the English. A singular may leave out what the English one does."""
    originals, forms = ([each] if isinstance(each, str) else list(each) for each in (english, translated))
    try:
        wanted = [_slots(each) for each in originals]
        return all(form and set.intersection(*wanted) <= _slots(form) <= set.union(*wanted) for form in forms)
    except ValueError:
        return False


def _slots(text: str) -> set[tuple[str, str | None, str | None]]:
    return {
        (name, spec, conversion) for _, name, spec, conversion in string.Formatter().parse(text) if name is not None
    }
