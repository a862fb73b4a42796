"""The entry point: a command, or else the window."""

import argparse
import importlib
import multiprocessing
import os
import pkgutil
import sys
from collections.abc import Sequence
from types import ModuleType

from reefgui.cli import commands
from reefgui.cli.window import open_window
from reefgui.errors import InputError, unknown_name
from reefgui.version import __version__


def main(argv: Sequence[str] | None = None) -> int:
    """Exits with 0, with 1 after a numerical failure, or with 2 on bad input."""
    # In a frozen app the compiler's process starts as another copy of the program.
    multiprocessing.freeze_support()
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _dispatch(words)
    except InputError as error:
        print(f"reefgui: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _dispatch(words: list[str]) -> int:
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    if not words:
        return open_window(None)
    first = words[0]
    if first not in names and not first.startswith("-"):
        if len(words) == 1 and (os.path.lexists(first) or "." in first):
            return open_window(first)
        raise InputError(f"{unknown_name('command', first, names)} See reefgui --help.")
    parser = argparse.ArgumentParser(
        prog="reefgui",
        description="Explore coral-reef models. With no command, or with a FILE, opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"ReefGUI {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    # Only the command in use is imported, with the libraries it needs.
    for name in [first] if first in names else [] if first == "--version" else names:
        command: ModuleType = importlib.import_module(f"{commands.__name__}.{name}")
        subparser = subparsers.add_parser(name, help=command.__doc__, description=command.__doc__, allow_abbrev=False)
        command.add_arguments(subparser)
        subparser.add_argument("--json", action="store_true", help="print one JSON object")
        subparser.set_defaults(run=command.run)
    arguments = parser.parse_args(words)
    return int(arguments.run(arguments))
