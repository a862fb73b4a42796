"""Brings resources/locales up to date with the app's texts. `python dev.py translations CODE` adds a language."""

import ast
import sys
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

ROOT = Path(__file__).resolve().parent.parent
_KEYWORDS = {"tr": None, "tr_later": None, "tr_plural": (1, 2), "tr_context": ((1, "c"), 2)}
_HEADER = "# ReefGUI. This translation is model-made and unreviewed. docs/languages.md says how to correct it."
Entry = tuple[Path, str | tuple[str, ...], str | None]


def template() -> Catalog:
    catalogue = Catalog(project="ReefGUI", header_comment=_HEADER, fuzzy=False)
    for path, message, context in (*_in_code(), *_in_data()):
        catalogue.add(message, locations=[(path.relative_to(ROOT).as_posix(), 0)], context=context)
    for entry in catalogue:
        # Babel takes a "% c" in prose for a slot. Ours are all in braces.
        entry.flags.discard("python-format")
    return catalogue


def _in_code() -> Iterator[Entry]:
    for path in sorted((ROOT / "reefgui").rglob("*.py")):
        if path.parent.name == "commands" and path.stem != "__init__":
            # It is the command's help.
            yield path, ast.get_docstring(ast.parse(path.read_bytes())) or "", None
        for _, message, _, context in extract_from_file("python", path, _KEYWORDS):
            yield path, message, context


def _in_data() -> Iterator[Entry]:
    from reefgui.base.prose import reword_html, reword_tables

    def in_toml(text: str, note: Callable[[str], str]) -> None:
        reword_tables(tomllib.loads(text), note)

    readers = {"resources/models/*.toml": in_toml, "resources/lessons/*.lesson": in_toml}
    readers["resources/challenges/*.challenge"] = in_toml
    readers["resources/gallery/*.toml"] = in_toml
    readers |= {"resources/help/*.html": reword_html, "packaging/start-here.html": reword_html}
    for pattern, read in readers.items():
        for path in sorted(ROOT.glob(pattern)):
            found: list[str] = []
            read(path.read_text(encoding="utf-8"), lambda text, found=found: found.append(text) or text)
            yield from ((path, text, None) for text in found)


def update(path: Path, texts: Catalog) -> int:
    """Returns how many entries still need translating."""
    if path.exists():
        with path.open("rb") as file:
            catalogue = read_po(file)
    else:
        catalogue = Catalog(locale=path.stem, project="ReefGUI", header_comment=_HEADER, fuzzy=False)
    catalogue.last_translator = catalogue.last_translator.replace("FULL NAME <EMAIL@ADDRESS>", "a language model")
    catalogue.version = catalogue.msgid_bugs_address = catalogue.language_team = "none"
    catalogue.update(texts, no_fuzzy_matching=True, update_creation_date=False)
    for entry in catalogue:
        entry.flags.discard("python-format")
    with path.open("wb") as file:
        write_po(file, catalogue, width=0, ignore_obsolete=True, include_lineno=False)
    return sum(1 for entry in catalogue if entry.id and (entry.fuzzy or not all(_forms(entry.string))))


def _forms(text: str | tuple[str, ...] | list[str] | None) -> list[str]:
    return list(text) if isinstance(text, tuple | list) else [text or ""]


def main(new_codes: list[str]) -> None:
    sys.path.insert(0, str(ROOT))
    from reefgui.base.languages import LOCALES

    texts = template()
    for path in sorted({*LOCALES.glob("*.po"), *(LOCALES / f"{code}.po" for code in new_codes)}):
        print(f"{path.name}: {len(texts):,} entries, {update(path, texts):,} to translate")


if __name__ == "__main__":
    main(sys.argv[1:])
