"""Where a command's output goes: the standard streams, or the file given with --output. Either may refuse it."""

import contextlib
import errno
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TextIO

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.project.saving import check_can_save, save_bytes


class OutputError(Exception):
    """Standard output refused the result. This is no OSError, since argparse would swallow that."""

    def __init__(self, cause: OSError):
        super().__init__(tr("The output could not be written: {reason}.").format(reason=cause.strerror or cause))
        # Windows reports a closed pipe as an invalid argument.
        closed_on_windows = sys.platform == "win32" and cause.errno == errno.EINVAL
        self.reader_left = closed_on_windows or isinstance(cause, BrokenPipeError)


class _GuardedStream:
    """A standard stream. Once a write fails it discards the rest, and raises OutputError if it `holds_result`."""

    def __init__(self, stream: TextIO, *, holds_result: bool):
        self._stream = stream
        self._holds_result = holds_result

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[..., object], *arguments: str) -> None:
        try:
            action(*arguments)
        except OSError as error:
            # Python would meet the same error again when it flushes at exit.
            with contextlib.suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if self._holds_result:
                raise OutputError(error) from error


def prepare_streams() -> None:
    """Makes sure that there are standard streams, and that they take any letter."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            # A Windows program without a console has neither.
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8", errors="replace"))  # noqa: SIM115
        elif hasattr(stream, "reconfigure"):
            # Windows would write to a file or pipe in a code page that lacks most letters.
            stream.reconfigure(encoding="utf-8" if sys.platform == "win32" else None, errors="backslashreplace")


@contextlib.contextmanager
def guarded_output() -> Iterator[None]:
    """Raises OutputError if what is printed inside does not all get out."""
    output: Any = _GuardedStream(sys.stdout, holds_result=True)
    with contextlib.redirect_stdout(output):
        try:
            yield
        finally:
            output.flush()


def guarded_warnings() -> contextlib.AbstractContextManager[Any]:
    """A warning that cannot be written must not cost the result."""
    warnings: Any = _GuardedStream(sys.stderr, holds_result=False)
    return contextlib.redirect_stderr(warnings)


@contextlib.contextmanager
def output_to_file(path: Path, inputs: Iterable[str | Path]) -> Iterator[None]:
    """What is printed inside becomes the file, in UTF-8. After an exception the file is as it was.

    `inputs` are the command's other arguments, any of which may name a file that it reads.
    """
    check_can_save(path)
    if any(_is_same_file(path, each) for each in inputs):
        raise InputError(tr("The command reads {path}, so its output must go to another file.").format(path=path))
    printed = io.BytesIO()
    with io.TextIOWrapper(printed, "utf-8", "backslashreplace") as text, contextlib.redirect_stdout(text):
        yield
        text.flush()
        save_bytes(path, printed.getvalue())


def _is_same_file(path: Path, other: str | Path) -> bool:
    try:
        return path.samefile(other)
    except (OSError, ValueError):
        return False
