"""Machine code on disk. Each entry is one checksummed file, written atomically.

So damage heals, and several copies of the app can share the folder. What came with the app is looked at first.
"""

import contextlib
import hashlib
import zlib
from collections.abc import Iterable
from pathlib import Path

from reefgui.base.files import write_atomically
from reefgui.base.paths import cache_folder
from reefgui.jit.shipped import shipped_folder

_CHECKSUM_BYTES = 32


def entry_name(title: str, target: tuple[str, str, str], identity: Iterable[str]) -> str:
    """`target` is LLVM's triple, processor and features, and `identity` all else that decides the code."""
    triple, processor, features = target
    # On a Mac the triple ends in the version of the running system.
    parts = [triple.rstrip("0123456789."), processor, features, *identity]
    digest = hashlib.sha256("\0".join(parts).encode()).hexdigest()
    return f"{title[:40]}-{digest[:32]}.bin"


def load(name: str) -> bytes | None:
    shipped = shipped_folder()
    return (shipped and _read(shipped / name)) or _read(cache_folder() / name)


def save(name: str, code: bytes) -> None:
    payload = zlib.compress(code)
    # A full disk only costs another compilation next time.
    with contextlib.suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
        write_atomically(cache_folder() / name, hashlib.sha256(payload).digest() + payload, durable=False)


def _read(path: Path) -> bytes | None:
    try:
        data = path.read_bytes()
    except OSError:
        return None
    checksum = data[:_CHECKSUM_BYTES]
    payload = data[_CHECKSUM_BYTES:]
    return zlib.decompress(payload) if hashlib.sha256(payload).digest() == checksum else None
