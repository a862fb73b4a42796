"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import contextlib
import os
import shutil
import sys
import time
from pathlib import Path

from reefgui.base.errors import InputError
from reefgui.base.translation import tr

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PAUSES_WHILE_IN_USE = (0.01, 0.03, 0.1, 0.3, 0.6)


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        if not path.is_file():
            raise InputError(
                (tr("{path} is not a file.") if path.exists() else tr("There is no file {path}.")).format(path=path)
            )
        if path.stat().st_size > limit:
            reason = tr("{file} is larger than the limit of {limit:g} MB.")
            raise InputError(reason.format(file=path.name, limit=limit / 1e6))
        return path.read_bytes()
    except OSError as error:
        raise InputError(tr("Cannot read {path}: {reason}.").format(path=path, reason=error.strerror)) from error


def unicode_encoding(data: bytes) -> str:
    """The Unicode encoding that a byte-order mark or the zero bytes point to; UTF-8 otherwise."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    return "utf-8-sig"


def read_text(path: Path, limit: int) -> str:
    """A file saved by any text editor, with its line ends made "\\n"."""
    data = read_bytes(path, limit)
    encoding = unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # A stray byte, or Notepad's "ANSI". A wrong guess can only change letters in names and labels, never a number.
        text = data.decode(encoding, errors="replace")
        if encoding == "utf-8-sig" and 2 * text.count("\ufffd") > sum(not letter.isascii() for letter in text):
            text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(tr("{file} is not a text file.").format(file=path.name))
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def write_atomically(path: Path, data: bytes, *, durable: bool = True) -> None:
    """Replace `path` in one step, so that a crash or a full disk leaves the old file whole.

    A `durable` write also waits for the disk, so that a power cut cannot damage it.
    """
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".{path.name[:40]}.{os.urandom(4).hex()}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        if path.is_file():
            shutil.copymode(path, draft)
        _replace(draft, path)
        if durable:
            _sync_folder(path.parent)
    finally:
        if draft.exists():
            draft.unlink()


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while any program has either file open, as a virus scanner does for a moment after a write."""
    for seconds in _PAUSES_WHILE_IN_USE if sys.platform == "win32" else ():
        with contextlib.suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(seconds)
    draft.replace(path)


def _sync_folder(folder: Path) -> None:
    """So that a power cut cannot undo the renaming. Windows and some file systems have no such call."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
