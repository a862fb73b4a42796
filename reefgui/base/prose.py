"""The prose in the app's own data files: models, lessons, papers and help. It is translated as it is read."""

import re
from collections.abc import Callable, MutableMapping, MutableSequence
from typing import Any

from reefgui.base.translation import ENGLISH, language, tr

Reword = Callable[[str], str]
_KEYS = {
    *("summary", "assumptions", "label", "unit", "description", "zero_label", "warning"),
    *("title", "takeaways", "discussion", "text", "question", "task", "hint", "explanation", "note", "remark"),
}
# Elsewhere a name is what equations and scripts refer to.
_TABLES_WITH_A_WORDED_NAME = ("", "presets")
_HTML_BLOCK = re.compile(r"(?s)(<(h1|h2|p|li|dt|dd)\b[^>]*>)(.*?)(</\2>)")


def reword_tables(data: Any, reword: Reword = tr, key: str = "") -> None:
    """Change, in place, the prose in the tables of a TOML file. `key` is the one that `data` stands under."""
    places = list(data if isinstance(data, MutableMapping) else range(len(data)))
    for place in places:
        value, own_key = data[place], place if isinstance(place, str) else key
        if isinstance(value, MutableMapping | MutableSequence):
            reword_tables(value, reword, own_key)
        elif isinstance(value, str) and (own_key in _KEYS or (own_key == "name" and key in _TABLES_WITH_A_WORDED_NAME)):
            data[place] = _reworded(value, reword)


def reword_html(page: str, reword: Reword = tr) -> str:
    return _HTML_BLOCK.sub(lambda block: block[1] + _reworded(block[3], reword) + block[4], page)


def translated_toml(text: str) -> str:
    """One of the app's own files in the user's language, for a copy to edit."""
    if language() is ENGLISH:
        return text
    import tomlkit

    document = tomlkit.parse(text)
    reword_tables(document)
    return tomlkit.dumps(document)


def _reworded(text: str, reword: Reword) -> str:
    """A paragraph at a time, however its lines were wrapped."""
    paragraphs = [" ".join(each.split()) for each in re.split(r"\n\s*\n", text)]
    return "\n\n".join(reword(each) if re.search(r"[A-Za-z]{2}", each) else _formula(each) for each in paragraphs)


def _formula(text: str) -> str:
    """A label without words, such as h = 0.15, needs only the language's decimal sign."""
    return re.sub(r"(?<=\d)\.(?=\d)", language().decimal_sign, text)
