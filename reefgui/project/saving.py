"""Saving a user's file, with a plain reason when that cannot be done."""

import contextlib
import errno
import glob
import os
import time
from collections.abc import Iterator
from pathlib import Path

from reefgui.base.errors import InputError
from reefgui.base.files import write_atomically
from reefgui.base.translation import tr, tr_later

_ABANDONED_AFTER_SECONDS = 600
_FULL = tr_later("The disk is full. Free some space, or save to another disk.")
_READ_ONLY = tr_later("The folder is read-only, or the file is open in another program. Save it somewhere else.")
_REASONS = {
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EFBIG: tr_later("The file is too large for that disk. Save to another disk."),
    errno.EACCES: _READ_ONLY,
    errno.EPERM: _READ_ONLY,
    errno.EROFS: tr_later("The disk is read-only. Save to another disk."),
    errno.ENOENT: tr_later("The folder is no longer there. If it was on a stick or a card, plug that in again."),
}


def save_bytes(path: Path, data: bytes) -> None:
    """Write a file whole, or raise InputError and leave what was there as it was."""
    with _explained(path):
        _check_replaceable(path)
        _remove_abandoned_drafts(path)
        write_atomically(path, data)


def check_can_save(path: Path) -> None:
    """Raises InputError where `save_bytes` is sure to. Call it before work that takes long."""
    with _explained(path):
        _check_replaceable(path)
        folder = Path(os.path.realpath(path)).parent
        if not folder.is_dir():
            raise _refusal(path, tr("There is no folder {path}.").format(path=folder))
        if not os.access(folder, os.W_OK):
            raise _refusal(path, tr(_READ_ONLY))


def _check_replaceable(path: Path) -> None:
    if path.exists() and not path.is_file():
        raise _refusal(path, tr("That is a folder or a device, not a file."))
    # Replacing a file needs no right to write to it, but whoever made it read-only meant it to stay.
    if path.exists() and not os.access(path, os.W_OK):
        raise _refusal(path, tr("The file is read-only. Save it under another name."))


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = tr(_REASONS[error.errno]) if error.errno in _REASONS else f"{error.strerror}."
        raise _refusal(path, reason) from error


def _refusal(path: Path, reason: str) -> InputError:
    return InputError(" ".join([tr("Cannot save {path}.").format(path=path), reason]))


def _remove_abandoned_drafts(path: Path) -> None:
    """A kill in the middle of a save leaves a hidden draft beside the file."""
    with contextlib.suppress(OSError):
        for draft in path.parent.glob(f".{glob.escape(path.name[:40])}.{'[0-9a-f]' * 8}.part"):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                draft.unlink()
