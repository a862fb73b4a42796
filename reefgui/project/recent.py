"""The files used last, and the project to reopen. Both are conveniences, so no trouble with them is reported."""

import contextlib
import json
from pathlib import Path

from reefgui.base.errors import InputError
from reefgui.base.files import read_text, write_atomically
from reefgui.base.paths import state_folder

MAX_RECENT = 10


def _list_file() -> Path:
    # The version is in the name, so that an older app neither misreads nor overwrites a newer list.
    return state_folder() / "recent-1.json"


def recent_files() -> list[Path]:
    """Newest first. Read afresh each time, since another copy of the app may have added to it."""
    try:
        names = json.loads(read_text(_list_file(), 1_000_000))
    except (InputError, ValueError, RecursionError):
        return []
    return [Path(name) for name in names[:MAX_RECENT] if isinstance(name, str)] if isinstance(names, list) else []


def remember_file(path: Path) -> None:
    path = path.absolute()
    set_recent_files([path, *(other for other in recent_files() if other != path)])


def set_recent_files(paths: list[Path]) -> None:
    with contextlib.suppress(OSError):
        write_atomically(_list_file(), json.dumps([str(path) for path in paths[:MAX_RECENT]], indent=0).encode())


def _last_project_file() -> Path:
    return state_folder() / "last-project-1.json"


def set_last_project(path: Path | None) -> None:
    """The project for the next launch to open, or None for a new one."""
    with contextlib.suppress(OSError):
        write_atomically(_last_project_file(), json.dumps(str(path or "")).encode())


def take_last_project() -> Path | None:
    """It is forgotten until it is set again, so that a project that crashes the app cannot do so at every launch."""
    try:
        name = json.loads(read_text(_last_project_file(), 100_000))
        _last_project_file().unlink()
    except (InputError, OSError, ValueError, RecursionError):
        return None
    return Path(name) if name and isinstance(name, str) else None
