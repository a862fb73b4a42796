import ast
import doctest
from pathlib import Path

import reefgui

PAGE = Path(__file__).parents[1] / "docs" / "python.md"


def test_the_examples_give_what_the_page_shows():
    result = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8", optionflags=doctest.ELLIPSIS)
    assert result.attempted > 10 and not result.failed


def test_the_page_and_type_checkers_know_every_public_name():
    block = next(each for each in ast.parse(Path(reefgui.__file__).read_bytes()).body if isinstance(each, ast.If))
    typed = {alias.asname: node.module for node in block.body for alias in node.names}
    assert typed == {name: getattr(reefgui, name).__module__ for name in reefgui.__all__}
    assert not [name for name in reefgui.__all__ if f"`{name}" not in PAGE.read_text(encoding="utf-8")]
