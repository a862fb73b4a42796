"""The entry point: a command, or else the window."""

import argparse
import contextlib
import importlib
import multiprocessing
import os
import pkgutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from reefgui.base.errors import InputError, unknown_name
from reefgui.base.languages import code_from_environment, load_language, region_for
from reefgui.base.translation import tr, tr_later, tr_plural, use_language
from reefgui.cli import commands
from reefgui.cli.destination import OutputError, guarded_output, guarded_warnings, output_to_file, prepare_streams
from reefgui.cli.progress import INTERRUPTED
from reefgui.cli.window import open_window
from reefgui.version import __version__

# Those of argparse's own texts that our commands can give.
_ARGPARSE_TEXTS = (
    *(tr_later("usage: "), tr_later("positional arguments"), tr_later("options")),
    *(tr_later("show this help message and exit"),),
    *(tr_later("%(prog)s: error: %(message)s\n"), tr_later("argument %(argument_name)s: %(message)s")),
    *(tr_later("the following arguments are required: %s"), tr_later("unrecognized arguments: %s")),
    *(tr_later("expected one argument"), tr_later("expected at least one argument")),
    *(tr_later("invalid %(type)s value: %(value)r"), tr_later("not allowed with argument %s")),
    tr_later("invalid choice: %(value)r (choose from %(choices)s)"),
)


def main(argv: Sequence[str] | None = None) -> int:
    """Exits with 0, with 1 after a numerical failure, or with 2 on bad input or output that cannot be written."""
    # In a frozen app the compiler's process starts as another copy of the program.
    multiprocessing.freeze_support()
    words = list(sys.argv[1:] if argv is None else argv)
    prepare_streams()
    with guarded_warnings():
        try:
            if code := code_from_environment():
                use_language(load_language(code, region_for(code)))
            with guarded_output():
                return _dispatch(words)
        except OutputError as error:
            # A reader may leave once it has enough, as `head` does.
            return 0 if error.reader_left else _refuse(error)
        except InputError as error:
            return _refuse(error)
        except KeyboardInterrupt:
            return INTERRUPTED


def _refuse(error: Exception) -> int:
    print(tr("reefgui: error: {reason}").format(reason=error), file=sys.stderr)
    return 2


def _dispatch(words: list[str]) -> int:
    if not words:
        return open_window(None)
    first = words[0]
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    # Only the commands that are needed are imported, with their libraries.
    if first in names:
        names = [first]
    elif first == "--version":
        names = []
    elif not first.startswith("-"):
        if len(words) == 1 and (os.path.lexists(first) or "." in first):
            return open_window(first)
        raise InputError(
            " ".join([unknown_name(tr("Unknown command {name}."), first, names), tr("See reefgui --help.")])
        )
    arguments = _parser(names).parse_args(words)
    path = vars(arguments).pop("printed_to", None)
    if path is None:
        return int(arguments.run(arguments))
    with output_to_file(path, _texts_among(arguments)):
        return int(arguments.run(arguments))


def _texts_among(arguments: argparse.Namespace) -> Iterator[str | Path]:
    for value in vars(arguments).values():
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, str | Path):
                yield each


def _parser(names: list[str]) -> argparse.ArgumentParser:
    # argparse looks its texts up in gettext's global domain, which cannot hold a catalogue that is read from memory.
    vars(argparse).update(_=lambda text: text and tr(text), ngettext=tr_plural)
    parser = argparse.ArgumentParser(
        prog="reefgui",
        description=tr("Explore coral-reef models. With no command, or with a FILE, opens the window."),
    )
    parser.add_argument(
        "--version",
        action="version",
        version=f"ReefGUI {__version__}",
        help=tr("show program's version number and exit"),
    )
    subparsers = parser.add_subparsers(title=tr("commands"), metavar="COMMAND", required=True)
    for name in names:
        command = importlib.import_module(f"{commands.__name__}.{name}")
        purpose = tr(str(command.__doc__))
        subparser = subparsers.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        command.add_arguments(subparser)
        subparser.add_argument("--json", action="store_true", help=tr("print one JSON object"))
        # A command may have an --output of its own.
        with contextlib.suppress(argparse.ArgumentError):
            advice = tr("write to this file, in UTF-8, instead of printing")
            subparser.add_argument("--output", dest="printed_to", type=Path, metavar="PATH", help=advice)
        subparser.set_defaults(run=command.run)
    return parser
